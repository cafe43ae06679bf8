"""The exemplar at each halving of its size, with a fourth channel for how busy it is."""

import cv2
import numpy as np

from texstudio.engines.coating.components import blurred, component_of
from texstudio.imaging.pixels import Array, Pixels, Size

_COARSEST_SIDE = 40
_DETAIL_WEIGHT = 2.5
"""Without that channel, smooth patches match everything best, and the texture blurs."""


def levels_of(sample: Pixels, size: Size) -> list[Array]:
    luma = component_of(sample, "y")
    steps = np.hypot(*(np.diff(luma, axis=k, append=luma.take([-1], k)) for k in (0, 1)))
    detail = _DETAIL_WEIGHT * blurred(steps, 2.0)
    levels = [np.dstack([sample, np.clip(detail - detail.mean() + 128, 0, 255)])]
    while min(levels[-1].shape[:2]) >= 2 * _COARSEST_SIDE and min(size) >> len(levels) >= 12:
        height, width = (side // 2 for side in levels[-1].shape[:2])
        even = blurred(levels[-1][: 2 * height, : 2 * width], 0.6)
        levels.append(cv2.resize(even, (width, height), interpolation=cv2.INTER_AREA))
    return [to_bytes(level) for level in levels]


def size_at(size: Size, level: int) -> Size:
    return -(-size[0] >> level), -(-size[1] >> level)


def to_bytes(image: Array) -> Pixels:
    return np.asarray(cv2.convertScaleAbs(np.maximum(image, 0)), np.uint8)


def lines_of(image: Array) -> Array:
    """As the kernels take it: each line's pixels and channels in one row."""
    return image.reshape(len(image), -1)
