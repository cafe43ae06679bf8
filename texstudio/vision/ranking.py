"""A priority queue of lattices with soft non-maximum suppression, so no grid takes every try."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.vision.lattice import Lattice
from texstudio.vision.margins import JPEG_BLOCK
from texstudio.vision.mesh import Mesh

_SAME_GRID_TOLERANCE = 0.12
"""Steps that differ by less than this share are one grid, as perspective changes it over a
print."""
_PROMISES, _REPEAT_SHARES, _REPEAT_PENALTY = (0.1, 0.4, 1), (0.6, 0.8, 0.9), 0.5
"""After a try, the same grid in other windows keeps a share of its score, interpolated by the try's
promise, less the penalty. A page of text or a halftone scores high in every window, and would
otherwise take all the tries; but a true grid may need a few, as its steps are only measured to some
hundredths."""
_SAME_SPOT_CELLS, _SPOT_SHARE = 3, 0.6
"""Within half a region seed's side, the same grid is also cut to this share, since that spot may be
covered."""
_SUPERLATTICES = np.array([[(2, 0), (0, 2)], [(1, -1), (1, 1)], [(3, 0), (0, 3)]])
_SUPERLATTICE_SHARE = 0.6
"""Symmetric tiles can hide a grid's own frequencies, and show a half, a third or a diagonal of it.
So the superlattices of a tried lattice are queued, with this share of its score."""
_LOW_PROMISE, _NEARBY_CELLS, _LOW_PROMISE_PENALTY = 0.25, 12, 1.0
"""After a try whose promise is under `_LOW_PROMISE`, every lattice within `_NEARBY_CELLS` of it
loses `_LOW_PROMISE_PENALTY` nats. That soon leaves out a noisy patch of desk, whose lattices score
under 7, but hardly moves a print's."""
_NEARBY_SHARE = 0.8
"""After any try, nearby lattices keep this share, so that an undetected barcode does not take every
try."""
_JPEG_TOLERANCE, _JPEG_PENALTY = 0.07, 3.0
"""The tolerance is in cycles per JPEG block, and about a peak's width. The penalty is in nats: the
blocks of a plain surface score up to about 8, and a clear grid that truly has their size can afford
it."""
_MIN_PITCH_PIXELS = 2.8
"""About half of the pitch that tiles need in a photo."""
_SAME_AREA_RATIO, _SCALE_SHARE = 1.8, 0.85
"""Grids whose cells are within this factor in area keep this share, so that other scales are tried
too."""


class LatticeQueue:
    def __init__(self) -> None:
        self._lattices: list[Lattice] = []
        self._scores, self._steps = np.zeros(0), np.zeros((0, 2, 2))
        self._places = np.zeros((0, 2))

    def add(self, lattices: Sequence[Lattice]) -> None:
        lattices = [each for each in lattices if each.mesh.pitch >= _MIN_PITCH_PIXELS]
        self._lattices += lattices
        steps = np.reshape([each.mesh.steps for each in lattices], (-1, 2, 2))
        scores = np.array(
            [each.score for each in lattices]
        ) - _JPEG_PENALTY * _count_jpeg_frequencies(steps)
        self._scores = np.append(self._scores, scores)
        self._steps = np.concatenate([self._steps, steps])
        places = np.reshape([each.mesh.homography[:, 2] for each in lattices], (-1, 3))
        self._places = np.concatenate([self._places, places[:, :2] / places[:, 2:]])

    def pop(self, min_score: float) -> Lattice | None:
        """Take the best lattice, unless it scores under `min_score`."""
        if not self._lattices or self._scores[best := int(self._scores.argmax())] < min_score:
            return None
        lattice = replace(self._lattices[best], score=float(self._scores[best]))
        self._scores[best] = -np.inf
        return lattice

    def add_superlattices(self, tried: Lattice) -> None:
        homography, score = tried.mesh.homography, _SUPERLATTICE_SHARE * tried.score
        meshes = (
            Mesh(np.c_[homography[:, :2] @ each, homography[:, 2]]) for each in _SUPERLATTICES
        )
        self.add([Lattice(mesh, score, measured=False) for mesh in meshes if tried.measured])

    def demote(self, tried: Mesh, promise: float = 0) -> None:
        """Lower the lattices like one that failed. `promise` is how near it came, from 0 to 1."""
        ratios = np.abs(np.linalg.det(self._steps)) / (tried.pitch**2 + 1e-9)
        self._scores[
            (ratios > 1 / _SAME_AREA_RATIO) & (ratios < _SAME_AREA_RATIO) & (self._scores > 0)
        ] *= _SCALE_SHARE
        cells_away = np.hypot(*(self._places - tried.middle).T) / tried.pitch
        near = cells_away < _NEARBY_CELLS
        self._scores[near & (self._scores > 0)] *= _NEARBY_SHARE
        if promise < _LOW_PROMISE:
            self._scores[near] -= _LOW_PROMISE_PENALTY
        same = same_grid(self._steps, tried.steps)
        self._scores[same & (cells_away < _SAME_SPOT_CELLS) & (self._scores > 0)] *= _SPOT_SHARE
        self._scores[same] = (
            self._scores[same] * np.interp(promise, _PROMISES, _REPEAT_SHARES) - _REPEAT_PENALTY
        )


def _count_jpeg_frequencies(steps: Array) -> Array:
    """How many of each lattice's two frequencies are those of a JPEG's blocks."""
    cycles = np.linalg.inv(steps) * JPEG_BLOCK
    return (np.abs(cycles - np.rint(cycles)).max(axis=1) < _JPEG_TOLERANCE).sum(axis=1) * (
        np.abs(cycles).max(axis=(1, 2), initial=0) > 1 / 2
    )


def same_grid(steps: Array, other: Array) -> Array:
    """Whether two pairs of steps are one grid, in any order and direction. `steps` may be a
    stack."""
    change = np.abs(steps @ np.linalg.pinv(other))
    straight, crossed = (
        np.abs(change - each).max(axis=(-2, -1)) for each in (np.eye(2), 1 - np.eye(2))
    )
    return np.minimum(straight, crossed) < _SAME_GRID_TOLERANCE
