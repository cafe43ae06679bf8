"""Illumination correction by locally weighted regression of a photo on a drawing of the print.

Shade is a gain and glare is an offset. Both mostly change slowly, so the regression finds them. A
shadow has an edge, which a median filter of the residual keeps.
"""

import cv2
import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import vectorized

_NEAR_SIGMA_CELLS, _FAR_SIGMA_CELLS, _FAR_SHARE = 1.3, 4.0, 0.03
"""The regression's two Gaussian windows. The far one has little weight, but extrapolates the light
to cells that are unknown."""
_GAIN_LIMITS = 0.08, 12.0
"""The gain is relative to the light where reading began. A lamp's spot in a dark room spans about
this range."""
_OFFSET_PENALTY = 0.03
"""Where the drawing is flat, gain and offset cannot be told apart, and shade is the likelier."""
_SHADOW_EDGE_SLOPE = 0.25
"""This is in log gain over two cells. The regression spreads a shadow of two thirds to about this
slope."""
_MIN_WEIGHT = 0.001
"""The minimum weight of a cell whose drawing is worth comparing."""
_NEIGHBOURS = np.ones((3, 3), np.uint8)
_MIN_SHADOW = 0.06
"""A smaller step in log brightness is left to the regression, so that no tile is explained away."""
_LOG_STEPS = 80
"""The steps per unit of log brightness, since OpenCV's wide median filter takes only bytes."""
_LUMA_OFFSET = 25
"""This is added to luma before a ratio is taken, or the noise in dark ink would dominate it."""


def equalize_light(seen: Array, drawn: Array, weight: Array) -> Array:
    """The planes (luma, then two of chroma) as they would be under the drawing's own light.

    `weight[row, column]` says how reliable the drawing of each square cell is.
    """
    sums = np.empty((*weight.shape, 5), np.float32)
    _cell_moments(seen, drawn, weight, sums)
    near, far = (
        cv2.GaussianBlur(sums, (0, 0), sigma, borderType=cv2.BORDER_CONSTANT)
        for sigma in (_NEAR_SIGMA_CELLS, _FAR_SIGMA_CELLS)
    )
    pooled = near + _FAR_SHARE * far + 1e-4 * sums.mean(axis=(0, 1)) + 1e-12
    square, mean, product, seen_mean = np.moveaxis(pooled[..., 1:] / pooled[..., :1], 2, 0)
    count = 1 + _OFFSET_PENALTY
    gain = (product * count - mean * seen_mean) / (square * count - mean * mean + 1e-6)
    gain = gain.clip(*_GAIN_LIMITS)
    size = seen.shape[:0:-1]
    equalized = seen.copy()
    equalized[0] -= cv2.resize((seen_mean - gain * mean) / count, size)
    equalized *= cv2.resize(1 / gain, size)
    steep = cv2.morphologyEx(np.log(gain), cv2.MORPH_GRADIENT, _NEIGHBOURS) > _SHADOW_EDGE_SLOPE
    at_edge = steep & (weight > _MIN_WEIGHT)
    return (
        _remove_shadow_edges(equalized, drawn, at_edge)
        if at_edge.sum() > len(weight) / 2
        else equalized
    )


def _remove_shadow_edges(equalized: Array, drawn: Array, at_edge: Array) -> Array:
    """Take out of these cells a step of light that the regression has smoothed over."""
    side = len(equalized[0]) // len(at_edge)
    ratio = cv2.log(
        np.maximum(equalized[0] + _LUMA_OFFSET, 1) / np.maximum(drawn[0] + _LUMA_OFFSET, 1)
    )
    known = (
        cv2.morphologyEx(at_edge.view(np.uint8), cv2.MORPH_CLOSE, _NEIGHBOURS)
        .repeat(side, 0)
        .repeat(side, 1)
    )
    steps = cv2.convertScaleAbs(ratio.clip(-1.5, 1.5) * known, alpha=_LOG_STEPS, beta=128)
    shade = (np.arange(256, dtype=np.float32) - 128) / _LOG_STEPS
    shade *= np.clip(np.abs(shade) / _MIN_SHADOW - 0.5, 0, 1)
    gain = cv2.LUT(cv2.medianBlur(steps, 3 * side // 2 | 1), np.exp(-shade))
    corrected = equalized * gain
    corrected[0] += _LUMA_OFFSET * (gain - 1)
    return corrected


@vectorized
def _cell_moments(seen: Array, drawn: Array, weight: Array, sums: Array) -> None:
    """Each cell's weight, and its weighted means of what the regression needs."""
    side = seen.shape[1] // len(weight)
    for row in range(weight.shape[0]):
        for column in range(weight.shape[1]):
            square = mean = product = seen_mean = np.float32(0)
            for y in range(row * side, (row + 1) * side):
                for x in range(column * side, (column + 1) * side):
                    mean += drawn[0, y, x]
                    seen_mean += seen[0, y, x]
                    for channel in range(3):
                        square += drawn[channel, y, x] * drawn[channel, y, x]
                        product += drawn[channel, y, x] * seen[channel, y, x]
            share = weight[row, column] / (side * side)
            sums[row, column, 0] = weight[row, column]
            sums[row, column, 1], sums[row, column, 2] = share * square, share * mean
            sums[row, column, 3], sums[row, column, 4] = share * product, share * seen_mean
