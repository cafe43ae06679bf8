"""Pixels: loading, saving and framing."""
