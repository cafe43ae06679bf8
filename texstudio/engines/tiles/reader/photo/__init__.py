"""Label extraction from a photo: region seeds, region growing, and expectation-maximization."""
