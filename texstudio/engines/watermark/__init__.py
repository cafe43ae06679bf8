"""The torus code: a periodic watermark with its own synchronization, so that any piece reads.

Blends and annealed patterns both carry it, and one reader serves them. docs/format.md specifies it
as version 2 of the coating format.
"""
