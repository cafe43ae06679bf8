"""Moving a mesh onto the dots: paper curls by more than the distance between two of them."""

from collections.abc import Iterator

import cv2
import numpy as np

from texstudio.engines.coating.layout import Grid
from texstudio.engines.coating.reading.evidence import Evidence
from texstudio.imaging.edges import CELLS, SPAN
from texstudio.imaging.mesh import Mesh
from texstudio.imaging.pixels import Array

_PRIOR = (4.0, 0.8)
"""As in `imaging.mesh`, and suppler still: the dots hold every part of the mesh."""
_HALF_WRAPS = (43, 30)
"""In degrees."""
_ENOUGH = 0.6
"""Of the median dot."""
_WIDE_REACH, _NARROW_REACH = 4, 2
"""In pixels of the code plane."""
_PILOTS_A_LOOK = 60
"""A cell's shift is judged by about this many pilots around it, or with all dots, a third."""


def bulged(mesh: Mesh, bulge: tuple[float, float]) -> Mesh:
    along = np.linspace(0, 1, SPAN + 1)
    give = 4 * along * (1 - along) * SPAN
    return _shifted(mesh, give * bulge[0], give * bulge[1])


def wrapped(mesh: Mesh) -> Iterator[Mesh]:
    """As if the texture were on a cylinder, either way round, which crowds it towards two edges."""
    along = np.linspace(-1, 1, SPAN + 1)
    for angle in np.radians(_HALF_WRAPS):
        shift = (np.sin(along * angle) / np.sin(angle) - along) * SPAN / 2
        for pair in ((shift, 0 * shift), (0 * shift, shift)):
            yield _shifted(mesh, *pair)


def aligned(mesh: Mesh, grid: Grid, evidence: Evidence, first: bool) -> Mesh:
    """At `first` only the pilots count, since decisions made in the wrong place would hold it."""
    reach = _WIDE_REACH if first else _NARROW_REACH
    agreement = _agreement(evidence.shown, grid, grid.pilots if first else evidence.expected, reach)
    pilots = grid.blocks * grid.pilots_a_block
    blur = SPAN * np.sqrt(_PILOTS_A_LOOK / (1 if first else 3) / pilots / (4 * np.pi))
    agreement = cv2.GaussianBlur(agreement, (0, 0), max(blur, 0.6), borderType=cv2.BORDER_CONSTANT)

    steps = np.arange(-reach, reach + 1)
    offsets = np.stack(np.meshgrid(steps, steps), axis=2).reshape(-1, 2)
    spread = agreement.std(axis=2, keepdims=True) + 1e-9
    odds = np.exp(4 * (agreement - agreement.max(axis=2, keepdims=True)) / spread)
    odds *= np.exp(-np.square(offsets).sum(axis=1) / (2 * reach**2))
    odds /= odds.sum(axis=2, keepdims=True)
    shifts = odds @ offsets
    doubt = 0.3 + odds @ np.square(offsets).sum(axis=1) - np.square(shifts).sum(axis=2)
    peak = agreement.max(axis=2).clip(0)
    sure = np.minimum(peak / (np.median(peak) + 1e-9), 1) ** 2 / doubt
    to_cells = SPAN / np.array(grid.plane)
    return _moved(mesh, shifts * to_cells, sure / to_cells.prod())


def _agreement(shown: Array, grid: Grid, signs: Array, reach: int) -> Array:
    """`[row, column, shift]`: how well each cell's dots would have their signs, if moved that way.

    Standing out further than most dots do is the material's doing, and earns nothing.
    """
    counted = np.flatnonzero(signs)
    x, y = grid.dots[counted].T
    enough = _ENOUGH * np.median(np.abs(shown[y, x]))
    windows = np.lib.stride_tricks.sliding_window_view(shown, [2 * reach + 1] * 2)
    values = windows[y - reach, x - reach].reshape(len(counted), -1)
    votes = values.clip(-enough, enough) * signs[counted, None]
    column, row = np.rint((grid.dots[counted] + 0.5) * SPAN / grid.plane).astype(int).T
    agreement = np.zeros((SPAN + 1, SPAN + 1, votes.shape[1]))
    np.add.at(agreement, (row, column), votes)
    return agreement


def _shifted(mesh: Mesh, across: Array, down: Array) -> Mesh:
    shifts = np.stack(np.meshgrid(across, down), axis=2)
    return _moved(mesh, shifts, np.full(shifts.shape[:2], 1e4))


def _moved(mesh: Mesh, shifts: Array, weights: Array) -> Mesh:
    stiffness = weights[..., None, None] * np.eye(2)
    return mesh.moved(CELLS, shifts * weights[..., None], stiffness, _PRIOR)
