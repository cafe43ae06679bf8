"""Tiles in a photo: find a few, follow their lattice outwards, then read every cell."""
