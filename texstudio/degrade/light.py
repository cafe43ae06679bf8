"""Linear light and illumination fields: falloff, a shadow's edge and a specular highlight.

Fields take `x` and `y` from the print's centre, in units of its longer side.
"""

import cv2
import numpy as np

from texstudio.imaging.pixels import Array, Pixels

_GAMMA = 2.2
_LINEAR = ((np.arange(256) / 255) ** _GAMMA).astype(np.float32)
_PENUMBRA = 0.01
"""The sun is half a degree wide, so a hand 60 mm above a 60 mm print casts an edge this soft."""
_HIGHLIGHT_SIGMA = 0.2
"""A lamp's reflection in satin paper, which is above half its peak over a sixth of the print."""
_MAX_OFFSET = 0.25
"""Shadows' edges and highlights stay this near the centre, so that they are always on the print."""


def to_linear(pixels: Pixels) -> Array:
    return cv2.LUT(pixels, _LINEAR)


def to_encoded(linear: Array) -> Array:
    """Gamma-encode linear light, as floats from 0 to 255."""
    return linear.clip(0, 1) ** np.float32(1 / _GAMMA) * 255


def falloff(x: Array, y: Array, stops: float, rng: np.random.Generator) -> Array:
    """Light from a lamp to one side, which changes by this many stops across the print."""
    return np.exp2(stops * _along_random_axis(x, y, rng).clip(-1, 1))


def shadow(x: Array, y: Array, depth: float, rng: np.random.Generator) -> Array:
    """The light that is left, where a straight shadow takes the share `depth` of it."""
    behind = _along_random_axis(x, y, rng) - rng.uniform(-_MAX_OFFSET, _MAX_OFFSET)
    return 1 - depth * (behind / _PENUMBRA + 0.5).clip(0, 1)


def highlight(x: Array, y: Array, rng: np.random.Generator) -> Array:
    """A specular lobe with a peak of 1. It comes off the surface, so ink does not darken it."""
    left, top = rng.uniform(-_MAX_OFFSET, _MAX_OFFSET, 2).tolist()
    return np.exp(-((x - left) ** 2 + (y - top) ** 2).clip(0, 2) / (2 * _HIGHLIGHT_SIGMA**2))


def _along_random_axis(x: Array, y: Array, rng: np.random.Generator) -> Array:
    angle = rng.uniform(0, 2 * np.pi)
    return x * float(np.cos(angle)) + y * float(np.sin(angle))
