"""Exemplars: the pictures of materials that engines imitate."""
