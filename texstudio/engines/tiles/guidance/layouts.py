"""The ways in which a QR symbol's modules can lie on a grid of tiles."""

from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np

from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.margins import SAMPLES, margins
from texstudio.engines.qr.markers import with_markers
from texstudio.engines.qr.safety import load
from texstudio.engines.tiles.guidance.modules import tile_inks, tile_light
from texstudio.imaging.pixels import Array, Size, mosaic
from texstudio.message.qr import QUIET_MODULES, Symbol
from texstudio.tileset.variants import Variants

_PHASES = ((0.0, 0.0), (0.5, 0.5), (0.5, 0.0), (0.0, 0.5))
"""A module's corner may lie on a tile's corner, or half a tile along."""
_MAX_OBLONG = 1.2
"""Readers allow for a module that is this much longer than wide, as they do for a tilted print."""
_FINE_SAMPLES = 3 * SAMPLES
"""With so many samples to a module, half a tile is a whole number of them, up to four tiles."""


@dataclass(frozen=True)
class TileLayout(Layout):
    counterchanged: bool = False
    """Whether the contrast comes from two grounds, and not from the tiles' own tones."""


def module_sizes(tile_size: Size) -> list[Size]:
    """The tiles across and down that make a module nearly square, the fewest first."""
    options = sorted(product((1, 2, 3, 4), repeat=2), key=lambda each: each[0] * each[1])
    sides = [np.multiply(each, tile_size) for each in options]
    return [
        (across, down)
        for (across, down), pixels in zip(options, sides, strict=True)
        if pixels.max() <= _MAX_OBLONG * pixels.min()
    ]


def layouts_of(variants: Variants, symbol: Symbol, tiles: Size) -> list[TileLayout]:
    """A layout for each phase. One that is out of step takes a further tile each way."""
    tile, layouts = np.array(variants.tile_size), []
    for phase in _PHASES:
        shift, pitch = (tile * phase).astype(int), tile * tiles
        size = symbol.outer_side * pitch + tile * shift.any()
        origin = QUIET_MODULES * pitch + shift
        size, origin, pitch = (tuple(each.tolist()) for each in (size, origin, pitch))
        layouts.append(TileLayout(symbol, size, origin, pitch))
    return list(dict.fromkeys(layouts))


def grid_of(variants: Variants, layout: Layout, surround: int = 0) -> Size:
    """The tiles across and down."""
    width, height = np.floor_divide(layout.size_with(surround), variants.tile_size).tolist()
    return width, height


def tiling_plane(variants: Variants, layout: Layout, labels: Array) -> Array:
    """The plane of a tiling with its markers, without drawing it at full size."""
    plane = plane_of_tiles(tile_light(variants), layout, labels)
    return with_markers(plane, layout.symbol, tile_inks(variants))


def needs_retouching(variants: Variants, layout: Layout, labels: Array, safety: int) -> bool:
    found = margins(tiling_plane(variants, layout, labels), layout.symbol)
    return load(found, layout.symbol, safety) > 1


def plane_of_tiles(tiles: Array, layout: Layout, labels: Array) -> Array:
    """The same without markers, for any `[variant, y, x]` pictures in linear light."""
    size = (np.multiply(tiles.shape[:0:-1], _FINE_SAMPLES) // layout.pitch).tolist()
    small = np.stack([cv2.resize(each, size, interpolation=cv2.INTER_AREA) for each in tiles])
    light = mosaic(small[..., None], labels)[..., 0]
    corner = np.divide(layout.origin, layout.pitch) - QUIET_MODULES
    (left, top), side = np.rint(corner * _FINE_SAMPLES).astype(int), layout.symbol.outer_side
    part = light[top:, left:][: side * _FINE_SAMPLES, : side * _FINE_SAMPLES]
    return cv2.resize(part, (side * SAMPLES,) * 2, interpolation=cv2.INTER_AREA)
