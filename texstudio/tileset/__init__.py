"""Tilesets: the model, its symmetries, the file formats and the library."""
