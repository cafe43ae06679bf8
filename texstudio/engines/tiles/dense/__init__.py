"""Dense mode: the message makes every choice. It holds the most, and is for files."""
