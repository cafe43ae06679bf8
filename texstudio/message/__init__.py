"""Messages: the envelope, passwords and the range coder."""
