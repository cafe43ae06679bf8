"""An image at every power-of-two reduction, to be sampled along any curved grid."""

import math
import threading

import cv2
import numpy as np

from texstudio.imaging.pixels import Array, Pixels, Size, size_of

_REMAP_LIMIT = 32000
_BORDER = cv2.BORDER_REPLICATE


class Pyramid:
    """Positions are (x, y) in the full image, from the outer corner of its first pixel."""

    def __init__(self, image: Pixels) -> None:
        self.size = size_of(image)
        self._levels: list[Array] = [np.ascontiguousarray(image)]
        self._growing = threading.Lock()

    def level(self, number: int) -> Pixels:
        with self._growing:
            while len(self._levels) <= number:
                last = self._levels[-1]
                height, width = max(1, len(last) // 2), max(1, last.shape[1] // 2)
                even = last[: 2 * height, : 2 * width]
                self._levels.append(cv2.resize(even, (width, height), interpolation=cv2.INTER_AREA))
        return self._levels[number]

    def sample(self, positions: Array, spacing: float) -> Array:
        """The colours at a grid of positions that are about `spacing` pixels apart."""
        number = self._level_for(spacing)
        where = (positions / 2**number - 0.5).astype(np.float32, copy=False)
        return cv2.remap(self.level(number), where, None, cv2.INTER_LINEAR, borderMode=_BORDER)

    def warp(self, homography: Array, size: Size, spacing: float) -> Array:
        """Like `sample`, at the positions that this takes an image's pixels to."""
        number = self._level_for(spacing)
        to_level = np.array([[0.5**number, 0, -0.5], [0, 0.5**number, -0.5], [0, 0, 1]])
        matrix = to_level @ homography @ np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpPerspective(
            self.level(number), matrix, size, flags=flags, borderMode=_BORDER
        )

    def contains(self, positions: Array) -> Array:
        return np.asarray(((positions >= 0) & (positions <= self.size)).all(axis=-1))

    def _level_for(self, spacing: float) -> int:
        sharp_enough = math.floor(math.log2(max(spacing, 1) * 1.25))
        return max(sharp_enough, math.ceil(math.log2(max(self.size) / _REMAP_LIMIT)))
