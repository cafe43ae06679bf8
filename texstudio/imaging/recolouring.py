"""Replacing a picture's inks by others, in its flat areas and its anti-aliased edges alike.

Each pixel is unmixed into at most three inks, and mixed again from their new colours. Readers
repeat this to rebuild a colourway's tiles, so it is all in integers, and must never change.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.pixels import Array, Pixels
from texstudio.imaging.unmixing import MAX_INKS, WHOLE, distinct_pixels, unmix

Rgb = tuple[int, int, int]

LUMA_PERCENT = np.array([30, 59, 11])
_ROUNDING_ERROR = 4
"""A pixel's luma may be this far from its mix's by rounding and resampling. More is shading."""


@dataclass(frozen=True)
class Recolouring:
    pairs: tuple[tuple[Rgb, Rgb], ...]
    """Each ink of the art, and the colour that it becomes."""

    def __post_init__(self) -> None:
        if not 0 < len(self.pairs) <= MAX_INKS:
            raise InputError(f"A colourway has 1 to {MAX_INKS} inks, not {len(self.pairs):,}.")
        for colour in (colour for pair in self.pairs for colour in pair):
            if len(colour) != 3 or not all(0 <= channel <= 255 for channel in colour):
                raise InputError(f"{colour!r} is not a red, a green and a blue from 0 to 255.")
        if len(set(self.inks)) < len(self.pairs):
            raise InputError("A colourway gives one ink two colours.")

    @classmethod
    def unchanged(cls, inks: Iterable[Rgb]) -> "Recolouring":
        return cls(tuple((ink, ink) for ink in inks))

    @property
    def inks(self) -> tuple[Rgb, ...]:
        return tuple(ink for ink, _ in self.pairs)

    @property
    def colours(self) -> tuple[Rgb, ...]:
        """The new colours, each once."""
        return tuple(dict.fromkeys(colour for _, colour in self.pairs))

    def colour(self, rgb: Rgb) -> Rgb:
        red, green, blue = self.pixels(np.array([[rgb]], np.uint8))[0, 0].tolist()
        return red, green, blue

    def pixels(self, image: Pixels) -> Pixels:
        """Recolour an RGB or RGBA image, or a stack of them. Alpha is kept."""
        old, new = np.array(sorted(self.pairs), np.int64).swapaxes(0, 1)
        colours, nearby, where = distinct_pixels(image, old)
        result = image.copy()
        result[..., :3] = _remix(colours, *unmix(colours, nearby, old), old, new)[where]
        if image.shape[-1] == 4:
            result[image[..., 3] == 0] = image[image[..., 3] == 0]
        return result

    def coverage(self, image: Pixels) -> Array:
        """`[..., colour]`: the share, from 0 to 1, of each of `colours` in a pixel."""
        pairs = sorted(self.pairs)
        old = np.array([ink for ink, _ in pairs], np.int64)
        becomes = np.array([[to == each for each in self.colours] for _, to in pairs], np.float32)
        colours, nearby, where = distinct_pixels(image, old)
        parts, shares = unmix(colours, nearby, old)
        return np.einsum("np,npc->nc", shares.astype(np.float32) / WHOLE, becomes[parts])[where]

    def with_colour(self, ink: Rgb, colour: Rgb) -> "Recolouring":
        return Recolouring(tuple({**dict(self.pairs), ink: colour}.items()))

    def swapped(self, first: Rgb, second: Rgb) -> "Recolouring":
        """Exchange the colours of two inks."""
        colours = dict(self.pairs)
        return self.with_colour(first, colours[second]).with_colour(second, colours[first])


def _remix(colours: Array, parts: Array, shares: Array, old: Array, new: Array) -> Pixels:
    """What the inks do not explain is shading. An ink that stays keeps all of its shading, and one
    that changes keeps only the light and dark of it, so that no trace of the old hue is left."""
    residual = colours * WHOLE - (shares[..., None] * old[parts]).sum(axis=1)
    luma = (residual @ LUMA_PERCENT // 100)[:, None]
    shading = np.sign(luma) * np.maximum(np.abs(luma) - _ROUNDING_ERROR * WHOLE, 0)
    kept = (shares * (old == new).all(axis=1)[parts]).sum(axis=1, keepdims=True)
    mixed = (shares[..., None] * new[parts]).sum(axis=1)
    mixed += (kept * residual + (WHOLE - kept) * shading) // WHOLE
    return ((mixed + WHOLE // 2) // WHOLE).clip(0, 255).astype(np.uint8)
