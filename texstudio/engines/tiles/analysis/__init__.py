"""Measuring a tileset's encoding capacity (section 7), and tuning its weights to raise it."""
