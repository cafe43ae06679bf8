"""Designs: a texture fitted to a page, around logos and clear areas, and saved as one file."""
