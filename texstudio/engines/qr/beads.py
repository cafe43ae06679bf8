"""Beads of ink or paper on the modules that are still short of their margin.

Beads are crisp and of few sizes, so that they pass for pearls or berries of the design. A bead lies
behind any motif that is already of its tone, so a dark rose still shows on a dark bead. Soft spots
of light and shade were tried: they read less well, and looked smudged.
"""

from functools import lru_cache

import cv2
import numpy as np

from texstudio.engines.qr.inks import Inks, as_rgb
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
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.colour import YCBCR, luma_of
from texstudio.imaging.pixels import Array, Pixels, Size, mosaic, on_white
from texstudio.imaging.recolouring import Rgb
from texstudio.message.qr import QUIET_MODULES, Symbol

RADII = (0.0, 0.16, 0.21, 0.26, 0.3, 0.34, 0.38, 0.42)
"""A bead's sizes, in modules. Even the largest leaves the art showing between two beads."""
_ROUNDS = len(RADII) + 1
_COMMON_QUANTILE = 0.25
"""No bead is smaller than this quantile of the beads of its colour, so that they look like a
set."""
_DARK_MOTIFS, _LIGHT_MOTIFS, _MOTIF_SOFTNESS = 0.42, 0.88, 0.1
"""From 0 at the ink to 1 at the paper: art that is darker than the first stays in front of a dark
bead, and art that is lighter than the second in front of a light one."""
_SUPERSAMPLING = 8
_MAX_MARGIN_SHARE = 0.18
"""Even a plain code has little more margin than this share of the range from its ink to its
paper."""
_BEADING = Frame("Adding beads", 1.0)


def with_beads(
    image: Pixels, layout: Layout, inks: Inks, margin: float
) -> Task[tuple[Pixels, Array]]:
    """A copy of a picture whose markers are not drawn yet, and the number of each module's radius.
    The copy gains no new colour."""
    yield _BEADING
    (left, top, right, bottom), beaded = layout.box(), image.copy()
    art = beaded[top:bottom, left:right]
    margin = min(margin, _MAX_MARGIN_SHARE * np.ptp(inks.lumas))
    sizes = _plan_beads(art, layout.symbol, inks, margin)
    yield _BEADING
    _draw_beads(art, layout, inks, sizes)
    return beaded, sizes


def colour_under_bead(inks: Inks, dark: bool, colour: Rgb) -> Rgb:
    """What becomes of a flat colour of the art: it stays in front, or the bead replaces it."""
    is_replaced = _opacities(inks, dark)[round(float(YCBCR[0] @ colour))] >= 0.5
    return as_rgb(inks.ink if dark else inks.paper) if is_replaced else colour


def _plan_beads(art: Pixels, symbol: Symbol, inks: Inks, margin: float) -> Array:
    """`[row, column]`: the number of each module's radius. `art` is the symbol's own part.

    Beads grow a size at a time, since each one moves the thresholds of its neighbours.
    """
    sizes, proxy = np.zeros(symbol.dark.shape, int), on_white(proxy_of(art, symbol))
    dark = symbol.dark.repeat(PROXY_SAMPLES, axis=0).repeat(PROXY_SAMPLES, axis=1)
    luma, (ink, paper) = luma_of(proxy), inks.lumas
    shares = np.where(dark, *(_opacities(inks, tone).take(luma) for tone in (True, False)))
    plane, filled = (
        with_markers(plane_from_proxy(to_light(each)), symbol, inks)
        for each in (luma, luma + shares * (np.where(dark, ink, paper) - luma))
    )
    for _ in range(_ROUNDS):
        short = (margins(_beaded_plane(plane, filled, sizes), symbol) < margin) & ~symbol.is_flat
        if not (short := short & (sizes < len(RADII) - 1)).any():
            break
        sizes += short
    for tone in (symbol.dark, ~symbol.dark):
        if (beaded := tone & (sizes > 0)).any():
            common = np.quantile(sizes[beaded], _COMMON_QUANTILE, method="lower")
            sizes[beaded] = np.maximum(sizes[beaded], common)
    return sizes


def _draw_beads(art: Pixels, layout: Layout, inks: Inks, sizes: Array) -> None:
    """Draw on the symbol's own part of a picture, in place."""
    modules, covers = _by_module(art, layout.pitch), coverages(layout.pitch)
    for dark, colour in zip((True, False), inks, strict=True):
        flat, opacities = np.empty(modules.shape[2:], np.uint8), _opacities(inks, dark)
        flat[:] = np.append(colour, 255)[: art.shape[2]]
        for row, column in np.argwhere((layout.symbol.dark == dark) & (sizes > 0)):
            module = modules[row, column]
            share = covers[sizes[row, column]] * opacities.take(luma_of(on_white(module)))
            share = np.rint(share) if layout.is_pixel_art else share
            module[:] = cv2.blendLinear(flat, module, share, 1 - share)


def _opacities(inks: Inks, dark: bool) -> Array:
    """For each luma of the art, how far a bead of this tone replaces it."""
    ink, paper = inks.lumas
    tones = (np.arange(256) - ink) / (paper - ink)
    wrongness = tones - _DARK_MOTIFS if dark else _LIGHT_MOTIFS - tones
    return np.clip(0.5 + wrongness / _MOTIF_SOFTNESS, 0, 1).astype(np.float32)


def _beaded_plane(plane: Array, filled: Array, sizes: Array) -> Array:
    """`filled` is the plane as it would be if every bead covered its whole module."""
    coverage = mosaic(coverages((SAMPLES, SAMPLES))[..., None], sizes)[..., 0]
    return plane + np.pad(coverage, QUIET_MODULES * SAMPLES) * (filled - plane)


def _by_module(symbol: Array, pitch: Size) -> Array:
    """A view as `[row, column, y, x]`."""
    rows = len(symbol) // pitch[1]
    return symbol.reshape(rows, pitch[1], rows, pitch[0], *symbol.shape[2:]).swapaxes(1, 2)


@lru_cache(8)
def coverages(pitch: Size) -> Array:
    """`[size, y, x]`: how much of each of a module's pixels a bead covers."""
    times = max(2, _SUPERSAMPLING * SAMPLES // min(pitch))
    x, y = (
        (np.arange(times * side, dtype=np.float32) + 0.5) / (times * side) - 0.5 for side in pitch
    )
    distances = np.hypot(x, y[:, None])
    discs = ((distances < radius).astype(np.float32) for radius in RADII)
    return np.stack([cv2.resize(each, pitch, interpolation=cv2.INTER_AREA) for each in discs])
