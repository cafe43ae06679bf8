"""An image pyramid (mipmap): the picture at every power-of-two reduction, by a box filter."""

import math

import cv2
import numpy as np

from texstudio.imaging.pixels import Array, Pixels, size_of

_MAX_LEVEL = 16
"""Every image is one pixel at this level."""


class Pyramid:
    """Positions are (x, y) in the full image, from the outer corner of its first pixel.

    Levels are made when they are first asked for.
    """

    def __init__(self, image: Pixels) -> None:
        self.size = size_of(image)
        self._colours: list[Pixels] = [np.ascontiguousarray(image)]

    def colour(self, level: int) -> Pixels:
        return _build_level(self._colours, level)

    def level_within(self, side: int) -> int:
        """The finest level whose longer side is at most this."""
        return max(0, math.ceil(math.log2(max(self.size) / side)))

    def level_for(self, spacing: float) -> int:
        """The coarsest level whose pixels are no further apart than this."""
        return min(math.floor(math.log2(spacing)), _MAX_LEVEL) if 1 < spacing < math.inf else 0

    def contains(self, positions: Array) -> Array:
        x, y = positions[..., 0], positions[..., 1]
        return (x >= 0) & (y >= 0) & (x <= self.size[0]) & (y <= self.size[1])


def _build_level(levels: list[Pixels], level: int) -> Pixels:
    while len(levels) <= level:
        last = levels[-1]
        height, width = max(1, len(last) // 2), max(1, last.shape[1] // 2)
        even = last[: 2 * height, : 2 * width]
        levels.append(np.asarray(cv2.resize(even, (width, height), interpolation=cv2.INTER_AREA)))
    return levels[level]
