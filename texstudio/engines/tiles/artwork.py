"""A finished tiling as vector art."""

from texstudio.engines.tiles.render import render
from texstudio.imaging.pixels import Array
from texstudio.tileset.variants import Variants
from texstudio.vector.artwork import Artwork


def tiling_artwork(
    variants: Variants, labels: Array, scale: int = 1, with_border: bool = False
) -> Artwork:
    """The match of `render`, with the same arguments."""
    return Artwork.of_pixels(render(variants, labels, scale, with_border), sharp=True)
