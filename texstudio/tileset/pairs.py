"""Pairs of variants as rows of (side, a, b), and what turning or mirroring makes of them."""

from collections.abc import Iterator

import numpy as np

from texstudio.imaging.pixels import Array

SIDES = ("right", "bottom", "left", "top")
RIGHT, DOWN, LEFT, UP = range(4)


def opposite(side: int) -> int:
    return (side + 2) % 4


def orient_sides(sides: Array, orientation: int) -> Array:
    turned = (sides - orientation) % 4
    return (LEFT - turned) % 4 if orientation >= 4 else turned


def closure(pairs: Array, moves: Array) -> Array:
    """`[side, a, b]`: each pair in every orientation that both of its tiles can take."""
    table = np.zeros((4, len(moves), len(moves)), bool)
    for _, side, a, b in _orientations(pairs, moves):
        table[side, a, b] = table[side + 2, b, a] = True
    return table


def distinct(pairs: Array, moves: Array) -> Array:
    """Of pairs that imply each other, only the first."""
    shape = 2, len(moves), len(moves)
    own = np.ravel_multi_index(tuple(pairs.T), shape)
    least = own.copy()
    for kept, *moved in _orientations(pairs, moves):
        least[kept] = np.minimum(least[kept], np.ravel_multi_index(moved, shape))
    return pairs[own == least]


def _orientations(pairs: Array, moves: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Which pairs can take each orientation, and those as they then are, facing right or down."""
    for orientation, moved in enumerate(moves.T):
        kept = (moved[pairs[:, 1]] >= 0) & (moved[pairs[:, 2]] >= 0)
        side, a, b = pairs[kept].T
        side, a, b = orient_sides(side, orientation), moved[a], moved[b]
        back = side >= LEFT
        yield kept, side % 2, np.where(back, b, a), np.where(back, a, b)
