"""Finding missing Wang tiles: four neighbours that can surround a cell, which no tile fits.

Each such edge combination is called a gap.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from texstudio.imaging.pixels import ORIENTATIONS, Array
from texstudio.tileset.pairs import DOWN, LEFT, RIGHT, UP, opposite, orient_sides
from texstudio.tileset.variants import Variants

_MAX_CORNER_PAIRS = 2000
"""The most pairs of edge classes to try at a corner. The search costs the square of this."""
_MAX_CANDIDATES = 300
"""The most combinations of edge classes to search for actual neighbours."""


class _EdgeClasses(NamedTuple):
    """The neighbours on one side of a cell, in classes by the variants that they allow in it."""

    fits: Array
    edge_class: Array


def find_gaps(variants: Variants, limit: int) -> list[tuple[int, ...]]:
    """For each gap, a neighbour on each side. No gap is a rotation or reflection of another."""
    edges = [_edge_classes(variants, side) for side in range(4)]
    joins = [_corner_compatibility(variants, edges, side) for side in range(4)]
    near, far = (np.argwhere(joins[side])[:_MAX_CORNER_PAIRS].T for side in (RIGHT, LEFT))
    halves = (
        (edges[side].fits[a] & edges[side + 1].fits[b]).astype(np.float32)
        for side, (a, b) in ((RIGHT, near), (LEFT, far))
    )
    filled = next(halves) @ next(halves).T > 0
    possible = joins[DOWN][np.ix_(near[1], far[0])] & joins[UP][np.ix_(far[1], near[0])].T
    gaps: list[tuple[int, ...]] = []
    seen: set[tuple[int, ...]] = set()
    for a, b in np.argwhere(possible & ~filled)[:_MAX_CANDIDATES]:
        classes = (*near[:, a].tolist(), *far[:, b].tolist())
        if (
            len(gaps) < limit
            and classes not in seen
            and (gap := _find_neighbours(variants, edges, classes))
        ):
            gaps.append(gap)
            seen.update(_orbit(variants, edges, gap))
    return gaps


def _find_neighbours(
    variants: Variants, edges: list[_EdgeClasses], classes: tuple[int, ...]
) -> tuple[int, ...]:
    """Four neighbours of these edge classes that can all stand around a cell, if any can."""
    members = [
        np.flatnonzero(edges[side].edge_class == wanted) for side, wanted in enumerate(classes)
    ]
    joins = [
        variants.allowed[after, members[side]].astype(np.float32)
        @ variants.allowed[side, members[after]].T
        > 0
        for side, after in enumerate((DOWN, LEFT, UP, RIGHT))
    ]
    for right, left in np.argwhere((joins[RIGHT] @ joins[DOWN]) & (joins[LEFT] @ joins[UP]).T)[:1]:
        below = (joins[RIGHT][right] & joins[DOWN][:, left]).argmax()
        above = (joins[LEFT][left] & joins[UP][:, right]).argmax()
        return tuple(int(members[side][k]) for side, k in enumerate((right, below, left, above)))
    return ()


def _edge_classes(variants: Variants, side: int) -> _EdgeClasses:
    table = variants.allowed[opposite(side)]
    _, first, edge_class = np.unique(
        np.packbits(table, axis=1), axis=0, return_index=True, return_inverse=True
    )
    return _EdgeClasses(table[first], edge_class.ravel())


def _corner_compatibility(variants: Variants, edges: list[_EdgeClasses], side: int) -> Array:
    """`[a, b]`: some variant fits the corner between class a on this side and b on the next."""
    after = (side + 1) % 4
    reach = []
    for own, towards in ((edges[side], after), (edges[after], side)):
        table = np.zeros(own.fits.shape, bool)
        np.logical_or.at(table, own.edge_class, variants.allowed[towards])
        # A dead end is reported separately, so it is left out here.
        reach.append((table & own.fits.any(axis=1, keepdims=True)).astype(np.float32))
    return reach[0] @ reach[1].T > 0


def _orbit(
    variants: Variants, edges: list[_EdgeClasses], around: tuple[int, ...]
) -> Iterator[tuple[int, ...]]:
    for orientation in ORIENTATIONS:
        moved = variants.action[list(around), orientation]
        if (moved >= 0).all():
            by_side = moved[np.argsort(orient_sides(np.arange(4), orientation))]
            yield tuple(int(edges[side].edge_class[v]) for side, v in enumerate(by_side))
