"""Staining and bleaching a material, where its own pieces are not dark or light enough.

An *exposure* under 0 deepens the colour as a stain does, and one over 0 bleaches it. Both keep the
grain and the hue.
"""

import cv2
import numpy as np

from texstudio.imaging.colour import luma_of
from texstudio.imaging.pixels import Array, Pixels

MAX_EXPOSURE = 3.0
_LEVELS = 64
"""So many curves are tabled on each side of an exposure of 0."""
_STAIN_GAMMA, _STAIN_GAIN = 0.3, 0.5
_BLEACH_GAMMA, _BLEACH_LIFT = 0.45, 0.4
"""For each unit of exposure. The gammas alone would leave highlights white and gaps black."""
_BLEACHED = 246.0


def expose(image: Pixels, exposures: Array) -> Pixels:
    """The image under an exposure for each pixel."""
    levels = np.rint(exposures * (_LEVELS / MAX_EXPOSURE) + _LEVELS).clip(0, 2 * _LEVELS)
    return _CURVES.ravel().take((levels.astype(np.uint16) << 8)[..., None] | image)


def exposure_for(image: Pixels, lumas: Array) -> Array:
    """The exposures that bring the image's mean to each of these lumas, as far as any does."""
    shares = np.bincount(luma_of(image).ravel(), minlength=256) / image[..., 0].size
    return np.interp(lumas, _CURVES @ shares, _EXPOSURES).astype(np.float32)


def segments(image: Pixels, seeds: Array) -> Array:
    """Grow each numbered seed up to the material's own edges, by Meyer's watershed.

    Pixels that are 0 in `seeds` take a number, so a stone or a thread gets one exposure as a whole.
    """
    framed = np.pad(cv2.GaussianBlur(image, (0, 0), 0.8), ((1, 1), (1, 1), (0, 0)), "edge")
    numbers = cv2.watershed(framed, np.pad(np.ascontiguousarray(seeds, np.int32), 1))[1:-1, 1:-1]
    numbers = numbers.astype(np.float32)
    while (unsettled := numbers <= 0).any():
        numbers[unsettled] = cv2.dilate(numbers, np.ones((3, 3), np.uint8))[unsettled]
    return numbers.astype(np.int32)


def _make_curves(exposures: Array) -> Array:
    """`[level, value]`."""
    amounts, values = np.abs(exposures)[:, None], np.arange(256.0)
    stained = 255 * (values / 255) ** (1 + _STAIN_GAMMA * amounts) * np.exp(-_STAIN_GAIN * amounts)
    depths = np.clip(1 - values / _BLEACHED, 0, 1)
    lifted = depths ** (1 + _BLEACH_GAMMA * amounts) * np.exp(-_BLEACH_LIFT * amounts)
    bleached = values + _BLEACHED * (depths - lifted)
    return np.rint(np.where(exposures[:, None] < 0, stained, bleached)).astype(np.uint8)


_EXPOSURES = np.linspace(-MAX_EXPOSURE, MAX_EXPOSURE, 2 * _LEVELS + 1)
_CURVES = _make_curves(_EXPOSURES)
