"""Simulated annealing of an image toward its samples' patch distributions."""
