"""A texture's shape: what is left of its rectangle by a mask of the parts to keep clear."""

import math
from functools import lru_cache

import cv2
import numpy as np

from texstudio.errors import InputError
from texstudio.exemplar.model import Exemplar
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.imaging.resampling import resize

TRIM_SHARE = 0.03
"""A die may cut this share of a shape's size off it, all round. Capacity leaves it out. The size
is the side of a square with the texture's area."""
PIECE_REPEATS = 1.25
"""The side of a piece that reads wherever it is cut, in repeats. One repeat holds the whole code,
and the rest makes up for its cut edges."""
_DEPTH_SIDE = 512
_MIN_INK, _MAX_INK = 16, 64
"""A mask's pixel is inside if it is half as far from white as its strongest is, within these 8-bit
steps. The first allows for a scan's paper, and the second keeps a yellow or a grey beside black."""
MAX_STRETCH = 1.15
"""A circle that is stretched more than this is plainly an ellipse."""


def proportioned(size: Size, aspect: float) -> Size:
    """A size of about the same area, with this ratio of width to height up to 32 to 1."""
    stretch, side = np.sqrt(np.clip(aspect, 1 / 32, 32)), np.sqrt(np.prod(size))
    return round(side * stretch), round(side / stretch)


class Shape:
    def __init__(self, inside: Array) -> None:
        self._inside, self.aspect = inside.astype(np.float32), inside.shape[1] / inside.shape[0]
        self.size = size_of(inside)
        self._depths = lru_cache(4)(self._measure_depths)

    def proportioned(self, size: Size) -> Size:
        return proportioned(size, self.aspect)

    def coverage(self, size: Size) -> Array:
        """The share of each pixel or cell that is inside the shape, from 0 to 1."""
        if np.prod(size) <= self._inside.size:
            return resize(self._inside, size)
        smooth = cv2.resize(cv2.GaussianBlur(self._inside, (3, 3), 0.6), size)
        return np.clip(0.5 + (smooth - 0.5) * 2 * size[0] / self._inside.shape[1], 0, 1)

    def trim(self, size: Size) -> float:
        return TRIM_SHARE * math.sqrt(size[0] * size[1])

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
    if mask is None:
        return None
    ink = 255 - mask.pixels.min(axis=2)
    if (inside := ink > np.clip(ink.max() / 2, _MIN_INK, _MAX_INK)).all():
        return None
    if not inside.any():
        raise InputError(
            f"The mask '{mask.name}' keeps everything clear. Its white or transparent parts stay "
            "empty, so draw the texture's shape in black."
        )
    return Shape(inside)


def mask_notes(mask: Exemplar | None, size: Size) -> tuple[str, ...]:
    """Warnings of a mask that may not do what was meant."""
    if mask is None:
        return ()
    if (shape := shape_of(mask)) is None:
        return (
            f"The mask '{mask.name}' has no white or transparent part, so nothing is kept clear.",
        )
    if abs(math.log(size[0] / size[1] / shape.aspect)) > math.log(MAX_STRETCH):
        width, height = shape.proportioned(size)
        return (f"The mask was stretched to this size. {width}x{height} has its proportions.",)
    return ()


def too_thin_text(purpose: str) -> str:
    return (
        f"The shape is too thin {purpose}, once {TRIM_SHARE:.0%} of its size is allowed for "
        "trimming all round. Make it bolder, or invert the mask."
    )
