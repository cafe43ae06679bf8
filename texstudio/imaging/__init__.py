"""Pixels: loading, saving, framing and deliberate damage."""
