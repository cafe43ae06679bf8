"""Finding the pixels that keep two edges from matching, in a set whose rules follow its pixels."""

from typing import NamedTuple

import numpy as np

from texstudio.imaging.pixels import ORIENTATIONS, Array
from texstudio.tileset.pairs import DOWN, LEFT, RIGHT, SIDES, UP, opposite, orient_sides
from texstudio.tileset.placing import Placed
from texstudio.tileset.rules import premultiply
from texstudio.tileset.variants import Variants, cached_on_variants


class Seam(NamedTuple):
    """Two tiles side by side, which would match but for some pixels along their edges."""

    tile: Placed
    side: int
    neighbour: Placed
    pixels: tuple[tuple[int, int], ...]
    """The (x, y) of each such pixel in `tile` as it is turned, the most different first."""

    def flipped(self, tile_size: tuple[int, int]) -> "Seam":
        """The same seam as the neighbour has it."""
        right, bottom = tile_size[0] - 1, tile_size[1] - 1
        facing = ((x, bottom - y) if self.side % 2 else (right - x, y) for x, y in self.pixels)
        return Seam(self.neighbour, opposite(self.side), self.tile, tuple(facing))

    def __str__(self) -> str:
        (x, y), *others = self.pixels
        more = f" and {len(others):,} more" * bool(others)
        return (
            f"'{self.neighbour}' would fit on the {SIDES[self.side]} of '{self.tile}' but for "
            f"pixel ({x}, {y}){more}."
        )


def nearest_seam(variants: Variants, v: int, side: int, among: Array) -> Seam | None:
    """The seam with the variant, of those flagged, that comes nearest to matching on this side.

    A pair must match in every orientation that it implies, so the seam is given in its worst one.
    There is none if the nearest pair does match, since then the artist has forbidden it.
    """
    edges, tolerance = _edges(variants), variants.tileset.design.tolerance
    errors = np.zeros((len(ORIENTATIONS), len(variants)))
    sides = [int(orient_sides(np.array(side), orientation)) for orientation in ORIENTATIONS]
    for orientation, (turned, moved) in enumerate(zip(sides, variants.action.T, strict=True)):
        if moved[v] >= 0:
            squares = _squared_errors(edges[turned][moved[v]], edges[opposite(turned)][moved])
            errors[orientation] = np.where(moved >= 0, squares.mean(axis=1), 0)
    other = int(np.where(among, errors.max(axis=0), np.inf).argmin())
    worst = errors[:, other].argmax()
    if not among[other] or errors[worst, other] <= tolerance**2:
        return None
    side, (a, b) = sides[worst], variants.action[[v, other], worst]
    squares = _squared_errors(edges[side][a], edges[opposite(side)][b])
    places = np.argsort(-squares, kind="stable")[: np.count_nonzero(squares > tolerance**2)]
    width, height = variants.tile_size
    edge = {RIGHT: width - 1, DOWN: height - 1, LEFT: 0, UP: 0}[side]
    pixels = tuple((k, edge) if side % 2 else (edge, k) for k in places.tolist())
    return Seam(variants.placed[a], side, variants.placed[b], pixels)


def _squared_errors(edge: Array, others: Array) -> Array:
    """Of each pixel, in the percent that the tolerance is given in."""
    return np.square(others - edge).sum(axis=-1) / 3 * (100 / 255) ** 2


@cached_on_variants
def _edges(variants: Variants) -> list[Array]:
    """`[side][variant, pixel, channel]`."""
    images = variants.images
    edges = images[:, :, -1], images[:, -1], images[:, :, 0], images[:, 0]
    return [premultiply(edge).reshape(edge.shape) for edge in edges]
