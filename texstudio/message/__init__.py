"""Messages: the envelope, encryption, Reed-Solomon and turbo codes, and the range coder."""
