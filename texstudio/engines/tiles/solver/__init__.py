"""Wave Function Collapse: choose a tile, propagate its constraints, and repair contradictions."""
