"""The exemplar's Gaussian pyramid, with the local gradient magnitude as a fourth channel."""

import cv2
import numpy as np

from texstudio.engines.coating.components import component_of
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array, Pixels, Size

_COARSEST_SIDE = 40
_DETAIL_WEIGHT = 2.5
"""The gain of the fourth channel. Without that channel, smooth patches match everything best, and
the texture blurs."""


def build_pyramid(exemplar: Pixels, size: Size) -> list[Array]:
    luma = component_of(exemplar, "y")
    gradient = np.hypot(*(np.diff(luma, axis=k, append=luma.take([-1], k)) for k in (0, 1)))
    detail = _DETAIL_WEIGHT * gaussian_blur(gradient, 2.0)
    levels = [np.dstack([exemplar, np.clip(detail - detail.mean() + 128, 0, 255)])]
    while min(levels[-1].shape[:2]) >= 2 * _COARSEST_SIDE and min(size) >> len(levels) >= 12:
        height, width = (side // 2 for side in levels[-1].shape[:2])
        smoothed = gaussian_blur(levels[-1][: 2 * height, : 2 * width], 0.6)
        levels.append(cv2.resize(smoothed, (width, height), interpolation=cv2.INTER_AREA))
    return [to_uint8(level) for level in levels]


def size_at(size: Size, level: int) -> Size:
    return -(-size[0] >> level), -(-size[1] >> level)


def to_uint8(image: Array) -> Pixels:
    return np.asarray(cv2.convertScaleAbs(np.maximum(image, 0)), np.uint8)


def flatten_rows(image: Array) -> Array:
    """The layout that the kernels take: each row's pixels and channels along one axis."""
    return image.reshape(len(image), -1)
