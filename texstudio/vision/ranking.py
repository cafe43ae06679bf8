"""The order in which lattices are tried: the best first, but not one grid over and over."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.vision.lattice import Lattice
from texstudio.vision.margins import JPEG_BLOCK
from texstudio.vision.mesh import Mesh

_SAME_GRID = 0.12
"""Steps that differ by less than this share are one grid, as perspective changes it over a
print."""
_PROMISES, _REPEAT_SHARES, _REPEAT_LOSS = (0.1, 0.4, 1), (0.6, 0.8, 0.9), 0.5
"""By its promise, a try of a grid leaves such a share of the scores of its other windows, less
this. A page of text or a halftone scores high in every window, and would otherwise take all
the tries; but a true grid may need a few, as its steps are only measured to some hundredths."""
_SAME_SPOT, _SPOT_SHARE = 3, 0.6
"""Within half a seed's side, the same grid keeps only this share of that: the spot may be
covered."""
_SUPERLATTICES = np.array([[(2, 0), (0, 2)], [(1, -1), (1, 1)], [(3, 0), (0, 3)]])
_SUPER_SHARE = 0.6
"""Symmetric tiles can hide a grid's own frequencies, and show a half, a third or a diagonal.
So the grids that a tried one may be that of are queued, with this share of its score."""
_BARREN, _NEARBY, _BARREN_LOSS = 0.25, 12, 1.0
"""A try of less promise than the first costs all lattices within so many cells this many nats. That
soon leaves out a noisy patch of desk, whose lattices score under 7, but hardly moves a print's."""
_PLACE_SHARE = 0.8
"""And any try leaves them this share, so that a barcode that did not read takes only its turn."""
_JPEG_TOLERANCE, _JPEG_LOSS = 0.07, 3.0
"""In cycles a block, about a peak's width; and in nats. The blocks of a plain surface score up to
about 8, and the loss is little to a clear grid that truly has their size."""
_LEAST_PITCH = 2.8
"""In pixels. It is about half of what tiles need in a photo."""
_SAME_AREA, _SCALE_SHARE = 1.8, 0.85
"""Grids whose cells are within this factor in area keep this share, so that other scales get a
turn."""


class LatticeQueue:
    def __init__(self) -> None:
        self._lattices: list[Lattice] = []
        self._scores, self._steps = np.zeros(0), np.zeros((0, 2, 2))
        self._places = np.zeros((0, 2))

    def add(self, lattices: Sequence[Lattice]) -> None:
        lattices = [each for each in lattices if each.mesh.pitch >= _LEAST_PITCH]
        self._lattices += lattices
        steps = np.reshape([each.mesh.steps for each in lattices], (-1, 2, 2))
        scores = np.array([each.score for each in lattices]) - _JPEG_LOSS * _jpeg_waves(steps)
        self._scores = np.append(self._scores, scores)
        self._steps = np.concatenate([self._steps, steps])
        places = np.reshape([each.mesh.homography[:, 2] for each in lattices], (-1, 3))
        self._places = np.concatenate([self._places, places[:, :2] / places[:, 2:]])

    def pop(self, least: float) -> Lattice | None:
        """The best, unless it scores under `least`."""
        if not self._lattices or self._scores[best := int(self._scores.argmax())] < least:
            return None
        lattice = replace(self._lattices[best], score=float(self._scores[best]))
        self._scores[best] = -np.inf
        return lattice

    def add_superlattices(self, tried: Lattice) -> None:
        homography, score = tried.mesh.homography, _SUPER_SHARE * tried.score
        meshes = (
            Mesh(np.c_[homography[:, :2] @ each, homography[:, 2]]) for each in _SUPERLATTICES
        )
        self.add([Lattice(mesh, score, measured=False) for mesh in meshes if tried.measured])

    def demote(self, tried: Mesh, promise: float = 0) -> None:
        """`promise` is how near it came to giving a texture, from 0 to 1."""
        ratios = np.abs(np.linalg.det(self._steps)) / (tried.pitch**2 + 1e-9)
        self._scores[(ratios > 1 / _SAME_AREA) & (ratios < _SAME_AREA) & (self._scores > 0)] *= (
            _SCALE_SHARE
        )
        cells_away = np.hypot(*(self._places - tried.middle).T) / tried.pitch
        near = cells_away < _NEARBY
        self._scores[near & (self._scores > 0)] *= _PLACE_SHARE
        if promise < _BARREN:
            self._scores[near] -= _BARREN_LOSS
        same = same_grid(self._steps, tried.steps)
        self._scores[same & (cells_away < _SAME_SPOT) & (self._scores > 0)] *= _SPOT_SHARE
        self._scores[same] = (
            self._scores[same] * np.interp(promise, _PROMISES, _REPEAT_SHARES) - _REPEAT_LOSS
        )


def _jpeg_waves(steps: Array) -> Array:
    """How many of each lattice's two frequencies are those of a JPEG's blocks."""
    cycles = np.linalg.inv(steps) * JPEG_BLOCK
    return (np.abs(cycles - np.rint(cycles)).max(axis=1) < _JPEG_TOLERANCE).sum(axis=1) * (
        np.abs(cycles).max(axis=(1, 2), initial=0) > 1 / 2
    )


def same_grid(steps: Array, other: Array) -> Array:
    """For one pair of steps or a stack of them, in whatever order and direction they are given."""
    change = np.abs(steps @ np.linalg.pinv(other))
    straight, crossed = (
        np.abs(change - each).max(axis=(-2, -1)) for each in (np.eye(2), 1 - np.eye(2))
    )
    return np.minimum(straight, crossed) < _SAME_GRID
