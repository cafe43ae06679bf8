"""Dodging and burning: motifs are lightened in light modules, and darkened in dark ones.

A module's *exposure* bends a tone curve, towards the paper if it is positive and towards black if
it is negative. The curve keeps the opposite end as it is, so a line brightens or darkens while its
ground stays flat, and no halo shows.
"""

import cv2
import numpy as np

from texstudio.engines.qr.inks import Inks
from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.margins import (
    PROXY_SAMPLES,
    SAMPLES,
    margins,
    plane_from_proxy,
    proxy_of,
    to_light,
)
from texstudio.engines.qr.markers import with_markers
from texstudio.imaging.colour import YCBCR, luma_of
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array, Pixels, Size, on_white
from texstudio.message.qr import Symbol

_MAX_EXPOSURE, _LEVELS = 1.1, 32
"""The curve's exponent is e to the exposure; with more, a motif loses its own colours. So many
curves are tabled on each side of 0."""
_MAX_BURN = 0.45
"""More would turn a mid-tone muddy, where a dark bead looks like a bush or a stone."""
_OWN_COLOUR = 0.68
"""Dodging tends to half the paper plus this much of the colour itself, so that grass stays
green."""
_EDGE_SIGMA = 0.15
"""In modules: the softness of an exposure's edge."""
_ITERATIONS, _STEPS_PER_EXPOSURE = 3, 35.0
"""An exposure of 1 moves a mid-tone by about this many 8-bit steps."""
_BAND_ROWS = 256


def plan_exposures(art: Pixels, symbol: Symbol, inks: Inks, margin: float) -> Array:
    """Each module's exposure. `art` is the symbol's own part.

    This is a fixed-point iteration on a small proxy, since exposing a module moves the thresholds
    of its neighbours.
    """
    luma, shares = luma_of(on_white(proxy_of(art, symbol))), _shares(inks)
    lightest = np.minimum(inks.paper @ YCBCR[0] / 2 + _OWN_COLOUR * np.arange(256), 255)
    goals = np.where(np.arange(len(shares))[:, None] > _LEVELS, lightest, 0)
    light = to_light(np.arange(256) + shares * (goals - np.arange(256)))
    signs, amounts = np.where(symbol.dark, -1, 1) * ~symbol.in_marker, np.zeros(symbol.dark.shape)
    most = np.where(symbol.dark, _MAX_BURN, _MAX_EXPOSURE)
    for _ in range(_ITERATIONS):
        exposed = _look_up(light, _levels(amounts * signs, (PROXY_SAMPLES,) * 2), luma)
        shortfalls = margin - margins(with_markers(plane_from_proxy(exposed), symbol, inks), symbol)
        amounts = np.clip(amounts + shortfalls / _STEPS_PER_EXPOSURE, 0, most)
    return amounts * signs


def expose(art: Pixels, layout: Layout, inks: Inks, exposures: Array) -> None:
    """Apply the exposures to the symbol's own part of a picture, in place."""
    levels, shares = _levels(exposures, layout.pitch), _shares(inks)
    lightest = np.rint(inks.paper / 2 + _OWN_COLOUR * np.arange(256)[:, None, None])
    lightest = lightest.clip(0, 255).astype(np.uint8)
    for top in range(0, len(art), _BAND_ROWS):
        band, numbers = art[top : top + _BAND_ROWS], levels[top : top + _BAND_ROWS]
        colours = np.ascontiguousarray(band[..., :3])
        share = _look_up(shares, numbers, luma_of(on_white(band)))
        goal = cv2.copyTo(cv2.LUT(colours, lightest), (numbers > _LEVELS).view(np.uint8))
        band[..., :3] = cv2.blendLinear(goal, colours, share, 1 - share)


def _levels(exposures: Array, pitch: Size) -> Array:
    """The number of each pixel's curve."""
    fine = exposures.astype(np.float32).repeat(SAMPLES, axis=0).repeat(SAMPLES, axis=1)
    numbers = gaussian_blur(fine, _EDGE_SIGMA * SAMPLES) * (_LEVELS / _MAX_EXPOSURE) + _LEVELS
    size = len(exposures) * pitch[0], len(exposures) * pitch[1]
    method = cv2.INTER_AREA if min(pitch) < SAMPLES else cv2.INTER_LINEAR
    return cv2.resize(np.rint(numbers).astype(np.uint8), size, interpolation=method)


def _shares(inks: Inks) -> Array:
    """`[curve, luma]`: how far a colour moves towards the paper, or towards black."""
    ink, paper = inks.lumas
    exposures = np.linspace(-_MAX_EXPOSURE, _MAX_EXPOSURE, 2 * _LEVELS + 1)[:, None]
    tones = np.clip((np.arange(256) - ink) / (paper - ink), 0, 1)
    remaining = np.where(exposures > 0, 1 - tones, tones)
    shares = 1 - remaining ** np.expm1(np.abs(exposures))
    # Burning stops at the ink, and dodging leaves what is lighter than the paper.
    reach = np.where(exposures > 0, tones < 1, np.clip(1 - ink / np.arange(1, 257), 0, 1))
    return (shares * reach).astype(np.float32)


def _look_up(table: Array, levels: Array, luma: Array) -> Array:
    return table.ravel().take(levels.astype(np.uint16) << 8 | luma)
