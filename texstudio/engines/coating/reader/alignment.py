"""Moving a mesh onto the dots: paper curls by more than the distance between two of them."""

import cv2
import numpy as np

from texstudio.engines.coating.layout import Grid
from texstudio.engines.coating.reader.evidence import Evidence
from texstudio.imaging.pixels import Array
from texstudio.jit import vectorized
from texstudio.vision.edges import PRINT, SPAN
from texstudio.vision.mesh import Mesh, Surface

_PRIOR = (Surface(0.55, SPAN / 2, (0.6, 0.6)),)
"""Supple, since the dots hold every part of the mesh and it is never extrapolated."""
_ENOUGH = 0.6
"""Of the median dot. Standing out further is the material's doing, and earns nothing."""
_WIDE_REACH, _NARROW_REACH = 4, 2
"""In pixels of the code plane. A pilot alone may be looked for almost as far as the next dot; the
others, whose signs are decisions, only half as far."""
_PILOTS_A_CELL = 60
"""A cell's shift is judged by about this many pilots around it, or with all dots, a third."""


def aligned(mesh: Mesh, grid: Grid, evidence: Evidence, first: bool) -> Mesh:
    """At `first` only the pilots count, since decisions made in the wrong place would hold it."""
    reach = _WIDE_REACH if first else _NARROW_REACH
    signs = grid.pilots.astype(float) if first else evidence.expected.astype(float)
    enough = _ENOUGH * np.median(np.abs(evidence.shown[grid.dots[:, 1], grid.dots[:, 0]]))
    agreement: Array = np.zeros((SPAN, SPAN, (2 * reach + 1) ** 2), np.float32)
    _correlate(evidence.shown.clip(-enough, enough), grid.dots, signs, reach, agreement)
    pilots = grid.blocks * grid.pilots_a_block
    blur = SPAN * np.sqrt(_PILOTS_A_CELL / (1 if first else 3) / pilots / (4 * np.pi))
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
    to_cells = SPAN / np.array(grid.plane)
    precision = np.minimum(peak / (np.median(peak) + 1e-9), 1) ** 2 / doubt / to_cells.prod()
    return mesh.refitted(
        PRINT,
        shifts * to_cells * precision[..., None],
        precision[..., None, None] * np.eye(2),
        _PRIOR,
    )


@vectorized
def _correlate(shown: Array, dots: Array, signs: Array, reach: int, agreement: Array) -> None:
    """`[row, column, shift]`: how well each cell's dots have their signs, if moved so."""
    side = 2 * reach + 1
    for dot in range(len(dots)):
        if signs[dot]:
            x, y = dots[dot, 0], dots[dot, 1]
            sums = agreement[y * SPAN // shown.shape[0], x * SPAN // shown.shape[1]]
            for shift in range(side * side):
                sums[shift] += (
                    signs[dot] * shown[y - reach + shift // side, x - reach + shift % side]
                )
