"""Measuring a tileset's encoding capacity, and tuning its weights to raise it."""
