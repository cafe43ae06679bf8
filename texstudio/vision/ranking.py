"""The order in which lattices are tried: the best first, but not one grid over and over."""

from collections.abc import Sequence

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.vision.lattice import Lattice
from texstudio.vision.mesh import Mesh

_SAME_GRID = 0.12
"""Steps that differ by less than this share are one grid, as perspective changes it over a
print."""
_REPEAT_SHARE, _REPEAT_LOSS = 0.6, 0.5
"""Each try of a grid leaves this share of the scores of its other windows, less this. A page of
text or a halftone scores high in every window, and would otherwise take all the tries."""
_SAME_AREA, _SCALE_SHARE = 1.8, 0.85
"""Grids whose cells are within this factor in area keep this share, so that other scales get a
turn."""


class LatticeQueue:
    def __init__(self) -> None:
        self._meshes: list[Mesh] = []
        self._scores, self._steps = np.zeros(0), np.zeros((0, 2, 2))

    def add(self, lattices: Sequence[Lattice]) -> None:
        self._meshes += [each.mesh for each in lattices]
        self._scores = np.append(self._scores, [each.score for each in lattices])
        steps = np.reshape([each.mesh.steps for each in lattices], (-1, 2, 2))
        self._steps = np.concatenate([self._steps, steps])

    def pop(self, least: float) -> Lattice | None:
        """The best, unless it scores under `least`."""
        if not self._meshes or self._scores[best := int(self._scores.argmax())] < least:
            return None
        lattice = Lattice(self._meshes[best], float(self._scores[best]))
        self._scores[best] = -np.inf
        return lattice

    def demote(self, tried: Mesh) -> None:
        ratios = np.abs(np.linalg.det(self._steps)) / (tried.pitch**2 + 1e-9)
        self._scores[(ratios > 1 / _SAME_AREA) & (ratios < _SAME_AREA) & (self._scores > 0)] *= (
            _SCALE_SHARE
        )
        same = same_grid(self._steps, tried.steps)
        self._scores[same] = self._scores[same] * _REPEAT_SHARE - _REPEAT_LOSS


def same_grid(steps: Array, other: Array) -> Array:
    """For one pair of steps or a stack of them, in whatever order and direction they are given."""
    change = np.abs(steps @ np.linalg.pinv(other))
    straight, crossed = (
        np.abs(change - each).max(axis=(-2, -1)) for each in (np.eye(2), 1 - np.eye(2))
    )
    return np.minimum(straight, crossed) < _SAME_GRID
