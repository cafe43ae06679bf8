"""Choosing the component, the size and the margin, for each version of the code."""
