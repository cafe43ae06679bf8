"""Assembling the tiles of a finished tiling into the final image (section 4, step 5)."""

import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.border import add_border, border_margin
from texstudio.imaging.pixels import MAX_PIXELS, Array, Pixels, Size, mosaic
from texstudio.tileset.variants import Variants

EMPTY = -1
"""The label of a cell that is left transparent."""


def check_drawable(variants: Variants, size: Size, scale: int, with_border: bool) -> None:
    width, height = (n * side * scale for n, side in zip(size, variants.tile_size, strict=True))
    border = 2 * border_margin((width, height)) if with_border else 0
    if (width + border) * (height + border) > MAX_PIXELS:
        raise InputError(
            f"The image would be {width:,}x{height:,} pixels, and the limit is "
            f"{MAX_PIXELS // 10**6} megapixels. Choose a smaller size or scale."
        )


def render(variants: Variants, labels: Array, scale: int = 1, with_border: bool = False) -> Pixels:
    """RGB, or RGBA if any tile is transparent or any cell is `EMPTY`."""
    tiles = variants.images
    if (labels == EMPTY).any():
        labels = np.where(labels == EMPTY, len(tiles), labels)
        tiles = np.concatenate([tiles, np.full_like(tiles[:1], (255, 255, 255, 0))])
    opaque = (tiles[..., 3] == 255).all()
    image = mosaic(np.ascontiguousarray(tiles[..., : 3 if opaque else 4]), labels)
    if scale > 1:
        image = image.repeat(scale, axis=1).repeat(scale, axis=0)
    return add_border(image) if with_border else image
