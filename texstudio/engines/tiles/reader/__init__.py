"""From a file, a photo or video frames to tile labels, and from those to a message."""
