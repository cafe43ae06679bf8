"""Coarse-to-fine patch synthesis, in which the material itself forms the code."""
