"""Missing edge combinations: four neighbours that can stand around a cell, and no tile for it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from texstudio.imaging.pixels import ORIENTATIONS, Array
from texstudio.tileset.pairs import DOWN, LEFT, RIGHT, UP, opposite, orient_sides
from texstudio.tileset.variants import Variants

_MOST_CORNERS = 2000
"""Pairs of edges that are tried at a corner. Their square is what the search costs."""


class Gaps(NamedTuple):
    missing: int
    possible: int
    examples: list[tuple[int, ...]]
    """A neighbour for each side. None is a turn or a mirror of another."""


class _Edges(NamedTuple):
    """The neighbours on one side of a cell, grouped by the tiles that they let into it."""

    fits: Array
    kind: Array
    first: Array


def find_gaps(variants: Variants, most_examples: int) -> Gaps:
    edges = [_edges(variants, side) for side in range(4)]
    meet = [_corner(variants, edges, side) for side in range(4)]
    near, far = (np.argwhere(meet[side])[:_MOST_CORNERS].T for side in (RIGHT, LEFT))
    halves = (
        (edges[side].fits[a] & edges[side + 1].fits[b]).astype(np.float32)
        for side, (a, b) in ((RIGHT, near), (LEFT, far))
    )
    filled = next(halves) @ next(halves).T > 0
    possible = meet[DOWN][np.ix_(near[1], far[0])] & meet[UP][np.ix_(far[1], near[0])].T
    missing = np.argwhere(possible & ~filled)
    examples: list[tuple[int, ...]] = []
    seen: set[tuple[int, ...]] = set()
    for a, b in missing:
        if len(examples) == most_examples:
            break
        kinds = (*near[:, a].tolist(), *far[:, b].tolist())
        if kinds not in seen:
            examples.append(tuple(int(edges[side].first[kinds[side]]) for side in range(4)))
            seen.update(_turns(variants, edges, examples[-1]))
    return Gaps(len(missing), int(possible.sum()), examples)


def _edges(variants: Variants, side: int) -> _Edges:
    table = variants.allowed[opposite(side)]
    _, first, kind = np.unique(
        np.packbits(table, axis=1), axis=0, return_index=True, return_inverse=True
    )
    return _Edges(table[first], kind.ravel(), first)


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
