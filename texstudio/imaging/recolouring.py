"""Replacing a picture's inks by others, in its flat areas and its anti-aliased edges alike."""

from dataclasses import dataclass

Rgb = tuple[int, int, int]


@dataclass(frozen=True)
class Recolouring:
    pairs: tuple[tuple[Rgb, Rgb], ...]
    """Each ink of the art, and the colour that it becomes."""
