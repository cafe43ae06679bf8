"""Tile decoding (section 5): from a file, a photo or video to labels, and then to a message."""
