"""Dots of ink or paper on the modules that are still short of their margin.

Dots are crisp and of few sizes, so that they pass for beads or berries of the design. Soft spots of
light and shade were tried: they read less well, and looked smudged.
"""

from functools import lru_cache

import cv2
import numpy as np

from texstudio.engines.qr.inks import Inks
from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.margins import SAMPLES, margins
from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.message.qr import QUIET_MODULES, Symbol

_RADII = (0.0, 0.16, 0.21, 0.26, 0.31, 0.36, 0.41, 0.46)
"""A dot's sizes, in modules. Even the largest leaves the art showing between two dots."""
_ROUNDS = len(_RADII) + 1
_COMMON_QUANTILE = 0.4
"""No dot is smaller than this quantile of the dots of its colour, so that they look like a set."""
_SUPERSAMPLING = 8


def plan_dots(plane: Array, symbol: Symbol, inks: Inks, margin: float) -> Array:
    """`[row, column]`: the number of each module's radius.

    Dots grow a size at a time, since each one moves the thresholds of its neighbours.
    """
    sizes = np.zeros(symbol.dark.shape, int)
    for _ in range(_ROUNDS):
        short = (
            margins(with_dots(plane, symbol, inks, sizes), symbol) < margin
        ) & ~symbol.in_marker
        if not (short := short & (sizes < len(_RADII) - 1)).any():
            break
        sizes += short
    for tone in (symbol.dark, ~symbol.dark):
        if (dotted := tone & (sizes > 0)).any():
            common = np.quantile(sizes[dotted], _COMMON_QUANTILE, method="lower")
            sizes[dotted] = np.maximum(sizes[dotted], common)
    return sizes


def with_dots(plane: Array, symbol: Symbol, inks: Inks, sizes: Array) -> Array:
    """A copy of the plane, as it is with these dots."""
    ink, paper = inks.light
    dotted, rim = plane.copy(), QUIET_MODULES * SAMPLES
    modules = _by_module(dotted[rim:-rim, rim:-rim], (SAMPLES, SAMPLES))
    colours = np.where(symbol.dark, ink, paper)[..., None, None]
    modules += (colours - modules) * _coverages((SAMPLES, SAMPLES))[sizes]
    return dotted


def draw_dots(art: Pixels, layout: Layout, inks: Inks, sizes: Array) -> None:
    """Draw on the symbol's own part of a picture, in place."""
    modules, coverages = _by_module(art, layout.pitch), _coverages(layout.pitch)
    if layout.is_pixel_art:
        coverages = (coverages >= 0.5).astype(np.float32)
    for tone, colour in zip((layout.symbol.dark, ~layout.symbol.dark), inks, strict=True):
        flat = np.empty(modules.shape[2:], np.uint8)
        flat[:] = np.append(colour, 255)[: art.shape[2]]
        for row, column in np.argwhere(tone & (sizes > 0)):
            module, coverage = modules[row, column], coverages[sizes[row, column]]
            module[:] = cv2.blendLinear(flat, module, coverage, 1 - coverage)


def _by_module(symbol: Array, pitch: Size) -> Array:
    """A view as `[row, column, y, x]`."""
    rows = len(symbol) // pitch[1]
    return symbol.reshape(rows, pitch[1], rows, pitch[0], *symbol.shape[2:]).swapaxes(1, 2)


@lru_cache(8)
def _coverages(pitch: Size) -> Array:
    """`[size, y, x]`: how much of each of a module's pixels a dot covers."""
    times = max(2, _SUPERSAMPLING * SAMPLES // min(pitch))
    x, y = (
        (np.arange(times * side, dtype=np.float32) + 0.5) / (times * side) - 0.5 for side in pitch
    )
    distances = np.hypot(x, y[:, None])
    discs = ((distances < radius).astype(np.float32) for radius in _RADII)
    return np.stack([cv2.resize(each, pitch, interpolation=cv2.INTER_AREA) for each in discs])
