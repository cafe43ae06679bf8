"""A picture of a set's tiles side by side."""

import math

import numpy as np

from texstudio.imaging.pixels import Pixels, mosaic
from texstudio.tileset.model import Tileset

_MAX_TILES = 64


def contact_sheet(tileset: Tileset) -> Pixels:
    """The first tiles in a square grid, with transparent gutters."""
    images = np.stack([tile.images[0] for tile in tileset.tiles[:_MAX_TILES]])
    gutter, columns = max(1, max(tileset.tile_size) // 24), math.ceil(math.sqrt(len(images)))
    padded = np.pad(images, ((0, -len(images) % columns), (gutter,) * 2, (gutter,) * 2, (0, 0)))
    return mosaic(padded, np.arange(len(padded)).reshape(-1, columns))
