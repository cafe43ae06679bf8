"""A finished tiling as vector art."""

import numpy as np

from texstudio.engines.tiles.render import EMPTY, render
from texstudio.imaging.border import border_margin
from texstudio.imaging.pixels import Array
from texstudio.tileset.drawings import tile_drawing
from texstudio.tileset.variants import Variants, cached_on_variants
from texstudio.vector.artwork import Artwork, Tiling
from texstudio.vector.border import border_fills
from texstudio.vector.drawing import Drawing

MAX_VECTOR_CELLS = 256 * 256
"""Viewers build each placed tile anew, so they need gigabytes for a larger grid."""
_TOO_MANY_CELLS = (
    f"Over {MAX_VECTOR_CELLS:,} tiles are too many for other programs to open as vector art, so "
    "the texture's pixels were used."
)


def tiling_artwork(
    variants: Variants, labels: Array, scale: int = 1, with_border: bool = False
) -> Artwork:
    """The match of `render`, with the same arguments."""
    if labels.size > MAX_VECTOR_CELLS:
        squares = Artwork.of_pixels(render(variants, labels, scale, with_border), sharp=True)
        return Artwork(squares.size, squares.layers, (_TOO_MANY_CELLS,))
    used = np.unique(labels[labels != EMPTY])
    numbers: dict[Drawing, int] = {}
    placements, notes, smooth = [], list[str](), _traces_smoothly(variants)
    for placed in (variants.placed[label] for label in used):
        tile = variants.tileset.by_name[placed.tile]
        index, orientation = 0, placed.orientation
        if len(tile.images) > 1:
            index, orientation = tile.symmetry.poses.index(placed.orientation), 0
        drawing, remarks = tile_drawing(tile, index, smooth=smooth)
        placements.append((numbers.setdefault(drawing, len(numbers)), orientation))
        notes += remarks
    width, height = (scale * np.multiply(labels.shape[::-1], variants.tile_size)).tolist()
    margin = border_margin((width, height)) if with_border else 0
    size = width + 2 * margin, height + 2 * margin
    cells = np.where(labels == EMPTY, -1, np.searchsorted(used, labels))
    tiling = Tiling(tuple(numbers), tuple(placements), cells, (margin, margin, width, height))
    return Artwork(size, (tiling, *border_fills(size, margin)), tuple(dict.fromkeys(notes)))


@cached_on_variants
def _traces_smoothly(variants: Variants) -> bool | None:
    """Decided for the whole set, or a curve in one tile might meet steps in the next."""
    originals = (
        tile.recoloured_from[0] if tile.recoloured_from else tile for tile in variants.tileset.tiles
    )
    if not (images := [image for tile in originals if not tile.art for image in tile.images]):
        return None
    from texstudio.vector.tracing import is_smooth  # its libraries are slow to load

    return is_smooth(images)
