"""The simulated printer and camera, and other deliberate damage."""
