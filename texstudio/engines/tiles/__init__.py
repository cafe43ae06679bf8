"""Tile synthesis, after Lefebvre, Wei and Barnes, Informational Texture Synthesis (2021)."""
