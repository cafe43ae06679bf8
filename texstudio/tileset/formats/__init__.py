"""Tileset files: one module for each format."""
