"""Image quilting, then texture optimization with PatchMatch, constrained to form the code."""
