"""Texture synthesis by simulated annealing, which matches the patch distributions of a sample.

It follows Peter Karpov's article, Binary Texture Generation as an Optimization Problem.
"""
