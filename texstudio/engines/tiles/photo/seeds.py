"""From a periodic patch to a guess: these tiles, on this grid, with its lines here."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from texstudio.engines.tiles.photo.shapes import DETAIL, centred, shapes
from texstudio.imaging.colour import opponent
from texstudio.imaging.mesh import Box, Mesh
from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.tileset.variants import Variants

SEED_BOX = Box(-3, -3, 3, 3)
_GREY_SHARE = 0.002
"""A patch with less than this share of its variance in chroma is taken for a grey print."""


@dataclass(frozen=True)
class Seed:
    score: float
    """The log of how much better the tiles fit with the lines here than anywhere else."""
    variants: Variants
    mesh: Mesh
    orientation: int
    grey: bool


def seeds_on(pyramid: Pyramid, lattice: Mesh, sets: Sequence[Variants]) -> list[Seed]:
    """One for each tileset."""
    box = Box(SEED_BOX.left, SEED_BOX.top, SEED_BOX.right + 1, SEED_BOX.bottom + 1)
    image = opponent(lattice.straighten(pyramid, box, DETAIL))
    variance = image.reshape(-1, 3).var(axis=0)
    grey = bool(variance[1:].sum() < _GREY_SHARE * variance[0])
    side = SEED_BOX.columns * DETAIL
    windows = sliding_window_view(image, (DETAIL, DETAIL), axis=(0, 1))[:side, :side]
    cells = centred(windows.reshape(side * side, 3, -1))
    energy = np.einsum("ij,ij->i", cells, cells)
    weight = 1 / (energy + np.percentile(energy, 60) + 1)
    seeds = []
    for variants in sets:
        known = shapes(variants, grey)
        explained = np.stack([(turn @ cells.T).max(axis=0) for turn in known])
        fit = _by_phase(np.square(np.maximum(explained, 0)) * weight)
        misfit = 1.02 - fit / (_by_phase(energy * weight) + 1e-6)
        turn, down, across = np.unravel_index(misfit.argmin(), misfit.shape)
        mesh = lattice.shifted(across / DETAIL, down / DETAIL)
        score = float(np.log(misfit.mean() / misfit.min()))
        seeds.append(Seed(score, variants, mesh, int(turn), grey))
    return seeds


def _by_phase(values: Array) -> Array:
    """Sum a value at every sample over the cells, keeping its place within a cell."""
    return values.reshape(-1, SEED_BOX.rows, DETAIL, SEED_BOX.columns, DETAIL).sum(axis=(1, 3))
