"""Adjacent pairs of variants, as rows of (side, a, b), and their orbits under the group D4."""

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


def symmetric_closure(pairs: Array, action: Array) -> Array:
    """`[side, a, b]`: each pair in every orientation that both of its tiles can take."""
    table = np.zeros((4, len(action), len(action)), bool)
    for _, side, a, b in _orient_pairs(pairs, action):
        table[side, a, b] = table[side + 2, b, a] = True
    return table


def orbit_representatives(pairs: Array, action: Array) -> Array:
    """The first pair of each orbit, that is, of each group of pairs that imply each other."""
    shape = 2, len(action), len(action)
    own = np.ravel_multi_index(tuple(pairs.T), shape)
    smallest = own.copy()
    for kept, *moved in _orient_pairs(pairs, action):
        smallest[kept] = np.minimum(smallest[kept], np.ravel_multi_index(moved, shape))
    return pairs[own == smallest]


def _orient_pairs(pairs: Array, action: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
    """For each orientation, the mask of pairs that can take it, and their side, a and b in it.

    The side is always right or down.
    """
    for orientation, moved in enumerate(action.T):
        kept = (moved[pairs[:, 1]] >= 0) & (moved[pairs[:, 2]] >= 0)
        side, a, b = pairs[kept].T
        side, a, b = orient_sides(side, orientation), moved[a], moved[b]
        back = side >= LEFT
        yield kept, side % 2, np.where(back, b, a), np.where(back, a, b)
