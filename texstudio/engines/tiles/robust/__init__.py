"""Robust mode: each small block of tiles hashes to one symbol of an error-correcting code."""
