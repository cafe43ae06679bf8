"""Counterchange: one tiling on two grounds, a deep one in the dark modules and the paper elsewhere.

It gives contrast to a set of thin motifs, and leaves those whole. They are dimmed where a dark
module needs it. The few that stray into a light module show faintly, so no line breaks off.
"""

from typing import NamedTuple

import cv2
import numpy as np

from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.margins import SAMPLES, margins, sharp_margins, to_light, to_luma
from texstudio.engines.qr.markers import with_markers
from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.guidance.grounds import Grounds, grounds_of
from texstudio.engines.tiles.guidance.layouts import plane_of_tiles
from texstudio.engines.tiles.guidance.modules import light_of
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array, Pixels, Size, mosaic, size_of
from texstudio.message.qr import QUIET_MODULES
from texstudio.tileset.variants import Variants

_OUTLINE_SAMPLES, _ROUNDING_SIGMA, SPREAD = 2 * SAMPLES, 0.21, 0.03
"""In modules: the blur that rounds the dark modules' outline, and how far that is moved outwards,
since light bleeds into dark."""
CORNER_RADIUS = 1.86 * _ROUNDING_SIGMA
"""That of the arc that cuts as much off a corner, along its diagonal, as the blur does."""
_PIXEL_ART_SIGMA = 0.13
"""A wider corner of so few pixels would look ragged."""
_GHOST_OPACITY, _MAX_FADING = 0.42, 0.7
"""A motif in a light module has the first at most, and may lose this share of it."""
_BLEND_SIGMA = 0.3
"""In modules: how gradually the dimming changes along a motif."""
_ROUNDS, _STEPS_PER_AMOUNT = 5, 80.0
"""Full dimming darkens a module with a light motif by about this many 8-bit steps."""
_EVENNESS, _MARGIN_PER_UNEVENNESS = 0.8, 60.0
"""No module is dimmed less than this share of the median, so that a line keeps one colour. Nor is
one dimmed much more unless safety asks for it, since it would look scorched."""
_FLAT_QUANTILE = 0.8
"""Pixel art and vector art keep flat colours, so all of it is dimmed as much as this share of it
needs."""
_DARK_EXTRA_MARGIN = 5.0
"""A light line runs through the very middle of a dark module, where a reader samples it."""
_BAND_PIXELS = 2**19
_DRAWING = Frame("Changing the ground", 1.0)


class FlatTones(NamedTuple):
    """One dimming for all the motifs of a code, and one opacity for those on the paper."""

    dimming: float
    ghost: float


def counterchange(
    variants: Variants, layout: Layout, labels: Array, margin: float
) -> Task[tuple[Pixels, FlatTones]]:
    """The picture of a tiling before its markers are drawn, and the tones for its vector art."""
    yield _DRAWING
    grounds, outline = grounds_of(variants), _outline(layout)
    yield _DRAWING
    planes, tones = _plan(grounds, layout, labels, outline, margin)
    fields = outline, *planes
    (width, height), tile = layout.size, variants.tile_size
    image = np.empty((height, width, 3), np.uint8)
    image[:] = np.tile(grounds.inks.paper.astype(np.uint8), (width, 1))
    left, top = np.floor_divide(layout.box()[:2], tile).tolist()
    symbol_labels = labels[top:-top, left:-left]
    rows = max(1, _BAND_PIXELS // (width * tile[1]))
    for row in range(0, len(symbol_labels), rows):
        yield _DRAWING
        deep, dimmed, pale = (mosaic(each, symbol_labels[row : row + rows]) for each in grounds[1:])
        corner, size = (left * tile[0], (top + row) * tile[1]), size_of(deep)
        inside, dimming, ghost = (_enlarged(each, layout, corner, size) for each in fields)
        inside = np.clip(0.5 + inside * min(layout.pitch), 0, 1)
        band = image[corner[1] :, corner[0] :][: size[1], : size[0]]
        band[:] = _blend(
            _blend(band, pale, ghost),
            _blend(deep, dimmed, dimming),
            np.rint(inside) if layout.is_pixel_art else inside,
        )
    return image, tones


def dark_pixels(layout: Layout) -> Array:
    """Whether each pixel of the picture is within the dark modules' outline."""
    return _enlarged(_outline(layout), layout, (0, 0), layout.size) > 0


def _outline(layout: Layout) -> Array:
    """Over the symbol and its quiet zone: how far each place is within the dark modules' outline,
    in modules. That is a true distance only near the outline."""
    symbol, sigma = layout.symbol, _PIXEL_ART_SIGMA if layout.is_pixel_art else _ROUNDING_SIGMA
    dark = np.pad(symbol.dark & ~symbol.is_flat, QUIET_MODULES).astype(np.float32)
    fine = dark.repeat(_OUTLINE_SAMPLES, axis=0).repeat(_OUTLINE_SAMPLES, axis=1)
    slope = 1 / (sigma * (2 * np.pi) ** 0.5)
    return (gaussian_blur(fine, sigma * _OUTLINE_SAMPLES) - 0.5) / slope + SPREAD


def _plan(
    grounds: Grounds, layout: Layout, labels: Array, outline: Array, margin: float
) -> tuple[tuple[Array, Array], FlatTones]:
    """Two planes: how far the motifs are dimmed, and their opacity on the paper.

    This is a fixed-point iteration, since a module's tone moves its neighbours' thresholds.
    """
    symbol, paper = layout.symbol, np.float32(grounds.inks.lumas[1])
    deep, dimmed, pale = (
        to_luma(plane_of_tiles(light_of(each), layout, labels)) for each in grounds[1:]
    )
    inside = np.clip(0.5 + outline * _OUTLINE_SAMPLES, 0, 1)
    inside = cv2.resize(inside, deep.shape, interpolation=cv2.INTER_AREA)
    dark, light = (tone & ~symbol.is_flat for tone in (symbol.dark, ~symbol.dark))
    amounts = np.zeros(symbol.dark.shape, np.float32)
    for done in range(_ROUNDS + 1):
        dimming = _blended(amounts, dark)
        ghost = _GHOST_OPACITY * (1 - _blended(amounts, light))
        if done < _ROUNDS:
            plane = inside * to_light(deep + dimming * (dimmed - deep))
            plane += (1 - inside) * to_light(paper + ghost * (pale - paper))
            plane = with_markers(plane, symbol, grounds.inks)
            blurred = margins(plane, symbol) - _DARK_EXTRA_MARGIN * dark
            amounts += (
                margin - np.minimum(blurred, sharp_margins(plane, symbol))
            ) / _STEPS_PER_AMOUNT
            amounts = amounts.clip(0, np.where(dark, 1, _MAX_FADING), dtype=np.float32)
            amounts[dark] = _evened(amounts[dark], margin, flat=layout.is_pixel_art)
    most, faintest = (float(np.quantile(amounts[e], _FLAT_QUANTILE)) for e in (dark, light))
    return (dimming, ghost), FlatTones(most, _GHOST_OPACITY * (1 - faintest))


def _evened(dimming: Array, margin: float, *, flat: bool) -> Array:
    if flat:
        return np.full_like(dimming, np.quantile(dimming, _FLAT_QUANTILE))
    usual = np.median(dimming)
    return dimming.clip(_EVENNESS * usual, usual + margin / _MARGIN_PER_UNEVENNESS)


def _blended(amounts: Array, known: Array) -> Array:
    """A plane that runs smoothly through the amounts of the known modules."""
    sums, weights = (
        gaussian_blur(
            np.pad(each, QUIET_MODULES).repeat(SAMPLES, axis=0).repeat(SAMPLES, axis=1),
            _BLEND_SIGMA * SAMPLES,
        )
        for each in (amounts * known, known.astype(np.float32))
    )
    return sums / (weights + np.float32(1e-4))


def _enlarged(field: Array, layout: Layout, corner: Size, size: Size) -> Array:
    """A field over the symbol and its quiet zone, at the pixels of this part of the picture."""
    samples = len(field) / layout.symbol.outer_side
    steps = samples / np.array(layout.pitch)
    start = (np.subtract(corner, layout.origin) + 0.5) * steps + QUIET_MODULES * samples - 0.5
    return cv2.warpAffine(
        field,
        np.column_stack([np.diag(steps), start]),
        size,
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        borderMode=cv2.BORDER_REPLICATE,
    )


def _blend(below: Pixels, above: Pixels, share: Array) -> Pixels:
    return np.asarray(cv2.blendLinear(above, below, share, 1 - share), np.uint8)
