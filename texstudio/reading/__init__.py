"""From an image to a message: what all carriers share."""
