"""Missing edge combinations: four neighbours that can stand around a cell, and no tile for it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from texstudio.imaging.pixels import ORIENTATIONS, Array
from texstudio.tileset.pairs import DOWN, LEFT, RIGHT, UP, opposite, orient_sides
from texstudio.tileset.variants import Variants

_MOST_CORNERS = 2000
"""Pairs of edges that are tried at a corner. Their square is what the search costs."""
_MOST_DOUBTS = 300
"""Combinations that are tried for real neighbours."""


class _Edges(NamedTuple):
    """The neighbours on one side of a cell, grouped by the tiles that they let into it."""

    fits: Array
    kind: Array


def find_gaps(variants: Variants, most: int) -> list[tuple[int, ...]]:
    """A neighbour for each side of each gap. None is a turn or a mirror of another."""
    edges = [_edges(variants, side) for side in range(4)]
    meet = [_corner(variants, edges, side) for side in range(4)]
    near, far = (np.argwhere(meet[side])[:_MOST_CORNERS].T for side in (RIGHT, LEFT))
    halves = (
        (edges[side].fits[a] & edges[side + 1].fits[b]).astype(np.float32)
        for side, (a, b) in ((RIGHT, near), (LEFT, far))
    )
    filled = next(halves) @ next(halves).T > 0
    possible = meet[DOWN][np.ix_(near[1], far[0])] & meet[UP][np.ix_(far[1], near[0])].T
    gaps: list[tuple[int, ...]] = []
    seen: set[tuple[int, ...]] = set()
    for a, b in np.argwhere(possible & ~filled)[:_MOST_DOUBTS]:
        kinds = (*near[:, a].tolist(), *far[:, b].tolist())
        if len(gaps) < most and kinds not in seen and (ring := _ring(variants, edges, kinds)):
            gaps.append(ring)
            seen.update(_turns(variants, edges, ring))
    return gaps


def _ring(variants: Variants, edges: list[_Edges], kinds: tuple[int, ...]) -> tuple[int, ...]:
    """Neighbours with these edges that can all stand there at once, if there are any."""
    members = [np.flatnonzero(edges[side].kind == kind) for side, kind in enumerate(kinds)]
    meet = [
        variants.allowed[after, members[side]].astype(np.float32)
        @ variants.allowed[side, members[after]].T
        > 0
        for side, after in enumerate((DOWN, LEFT, UP, RIGHT))
    ]
    for right, left in np.argwhere((meet[RIGHT] @ meet[DOWN]) & (meet[LEFT] @ meet[UP]).T)[:1]:
        below = (meet[RIGHT][right] & meet[DOWN][:, left]).argmax()
        above = (meet[LEFT][left] & meet[UP][:, right]).argmax()
        return tuple(int(members[side][k]) for side, k in enumerate((right, below, left, above)))
    return ()


def _edges(variants: Variants, side: int) -> _Edges:
    table = variants.allowed[opposite(side)]
    _, first, kind = np.unique(
        np.packbits(table, axis=1), axis=0, return_index=True, return_inverse=True
    )
    return _Edges(table[first], kind.ravel())


def _corner(variants: Variants, edges: list[_Edges], side: int) -> Array:
    """`[a, b]`: an edge on this side and one on the next have a tile for the corner between."""
    after = (side + 1) % 4
    reach = []
    for own, towards in ((edges[side], after), (edges[after], side)):
        table = np.zeros(own.fits.shape, bool)
        np.logical_or.at(table, own.kind, variants.allowed[towards])
        # A dead end is a finding of its own.
        reach.append((table & own.fits.any(axis=1, keepdims=True)).astype(np.float32))
    return reach[0] @ reach[1].T > 0


def _turns(
    variants: Variants, edges: list[_Edges], around: tuple[int, ...]
) -> Iterator[tuple[int, ...]]:
    for orientation in ORIENTATIONS:
        moved = variants.moves[list(around), orientation]
        if (moved >= 0).all():
            by_side = moved[np.argsort(orient_sides(np.arange(4), orientation))]
            yield tuple(int(edges[side].kind[v]) for side, v in enumerate(by_side))
