"""Many textures from one table of messages."""
