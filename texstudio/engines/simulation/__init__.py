"""Universal simulation (Brown): reorder the LZ78 phrases of exemplars, and count the ways to."""
