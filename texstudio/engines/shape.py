"""A texture's shape: what is left of its rectangle by a mask of the parts to keep clear."""

from functools import lru_cache

import cv2
import numpy as np

from texstudio.errors import InputError
from texstudio.exemplar.model import Exemplar
from texstudio.imaging.colour import luma_of
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.imaging.resampling import resize

TRIM_SHARE = 0.03
"""A die may cut this share of the longer side off a shape, all round. Capacity leaves it out."""
PIECE_REPEATS = 1.25
"""The side of a piece that reads wherever it is cut, in repeats. One repeat holds the whole code,
and the rest makes up for its cut edges."""
_DEPTH_SIDE = 512


class Shape:
    def __init__(self, inside: Array) -> None:
        self._inside, self.aspect = inside.astype(np.float32), inside.shape[1] / inside.shape[0]
        self.size = size_of(inside)
        self._depths = lru_cache(4)(self._measure_depths)

    def proportioned(self, size: Size) -> Size:
        """A size of about the same area, with the mask's proportions up to 8 to 1."""
        stretch, side = np.sqrt(np.clip(self.aspect, 1 / 8, 8)), np.sqrt(np.prod(size))
        return round(side * stretch), round(side / stretch)

    def coverage(self, size: Size) -> Array:
        """The share of each pixel or cell that is inside the shape, from 0 to 1."""
        if np.prod(size) <= self._inside.size:
            return resize(self._inside, size)
        smooth = cv2.resize(cv2.GaussianBlur(self._inside, (3, 3), 0.6), size)
        return np.clip(0.5 + (smooth - 0.5) * 2 * size[0] / self._inside.shape[1], 0, 1)

    def trim(self, size: Size) -> float:
        return TRIM_SHARE * max(size)

    def trimmed_area(self, size: Size) -> float:
        return float((self._depths(size) > self.trim(size)).mean() * np.prod(size))

    def depth_at(self, positions: Array, size: Size) -> Array:
        """How far inside the shape some points are, in the units of `size`.

        `positions` are (x, y) in shares of the width and the height.
        """
        depths = self._depths(size)
        x, y = np.moveaxis((positions * size_of(depths)).astype(int), -1, 0)
        return depths[y, x]

    def cut_out(self, image: Pixels) -> Pixels:
        """The image with an alpha channel, and white wherever it is transparent."""
        alpha = np.rint(255 * self.coverage(size_of(image))).astype(np.uint8)
        return np.dstack([np.where(alpha[..., None], image, np.uint8(255)), alpha])

    def _measure_depths(self, size: Size) -> Array:
        scale = _DEPTH_SIDE / max(size)
        inside = self.coverage((max(1, round(size[0] * scale)), max(1, round(size[1] * scale))))
        padded = np.pad(inside > 0.5, 1).astype(np.uint8)
        return cv2.distanceTransform(padded, cv2.DIST_L2, 5)[1:-1, 1:-1] / scale


@lru_cache(4)
def shape_of(mask: Exemplar | None) -> Shape | None:
    """None if nothing is to be kept clear. A mask is put on white when it is loaded."""
    if mask is None or (inside := luma_of(mask.pixels) < 128).all():
        return None
    if not inside.any():
        raise InputError(
            f"The mask '{mask.name}' keeps everything clear. Its white or transparent parts stay "
            "empty, so draw the texture's shape in black."
        )
    return Shape(inside)
