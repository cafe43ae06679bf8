"""Mesh alignment by local cross-correlation with the dots' signs.

It is needed because paper curls by more than the distance between two dots.
"""

import cv2
import numpy as np

from texstudio.engines.coating.layout import Grid
from texstudio.engines.coating.reader.evidence import Evidence
from texstudio.imaging.pixels import Array
from texstudio.jit import vectorized
from texstudio.vision.edges import PRINT_BOX, PRINT_SIDE_CELLS
from texstudio.vision.mesh import Mesh, SurfacePrior

_PRIOR = (SurfacePrior(0.55, PRINT_SIDE_CELLS / 2, (0.6, 0.6)),)
"""A flexible prior, since the dots constrain every part of the mesh and it is never
extrapolated."""
_CLIP_SHARE = 0.6
"""Responses are clipped at this share of the median dot's. Anything larger comes from the material,
and is no evidence of alignment."""
_PILOT_RADIUS, _DECISION_RADIUS = 4, 2
"""Search radii, in pixels of the code plane. Pilots alone may be sought almost as far as the next
dot; the data dots, whose signs are decisions, only half as far."""
_PILOTS_PER_CELL = 60
"""A mesh cell's shift is estimated from about this many pilots around it, or from the area of a
third as many when all dots are used."""


def align_mesh(mesh: Mesh, grid: Grid, evidence: Evidence, pilots_only: bool) -> Mesh:
    """Refit the mesh to each cell's expected shift, weighted by that shift's precision.

    The first alignment uses `pilots_only`, since decisions made at the wrong positions would hold
    the mesh there.
    """
    radius = _PILOT_RADIUS if pilots_only else _DECISION_RADIUS
    signs = grid.pilots.astype(float) if pilots_only else evidence.soft_signs.astype(float)
    limit = _CLIP_SHARE * np.median(np.abs(evidence.response[grid.dots[:, 1], grid.dots[:, 0]]))
    correlation: Array = np.zeros(
        (PRINT_SIDE_CELLS, PRINT_SIDE_CELLS, (2 * radius + 1) ** 2), np.float32
    )
    _correlate(evidence.response.clip(-limit, limit), grid.dots, signs, radius, correlation)
    pilots = grid.blocks * grid.pilots_per_block
    sigma = PRINT_SIDE_CELLS * np.sqrt(
        _PILOTS_PER_CELL / (1 if pilots_only else 3) / pilots / (4 * np.pi)
    )
    correlation = cv2.GaussianBlur(
        correlation, (0, 0), max(sigma, 0.6), borderType=cv2.BORDER_CONSTANT
    )

    steps = np.arange(-radius, radius + 1)
    offsets = np.stack(np.meshgrid(steps, steps), axis=2).reshape(-1, 2)
    deviation = correlation.std(axis=2, keepdims=True) + 1e-9
    posterior = np.exp(4 * (correlation - correlation.max(axis=2, keepdims=True)) / deviation)
    posterior *= np.exp(-np.square(offsets).sum(axis=1) / (2 * radius**2))
    posterior /= posterior.sum(axis=2, keepdims=True)
    shifts = posterior @ offsets
    variance = 0.3 + posterior @ np.square(offsets).sum(axis=1) - np.square(shifts).sum(axis=2)
    peak = correlation.max(axis=2).clip(0)
    to_cells = PRINT_SIDE_CELLS / np.array(grid.plane_size)
    precision = np.minimum(peak / (np.median(peak) + 1e-9), 1) ** 2 / variance / to_cells.prod()
    return mesh.refitted(
        PRINT_BOX,
        shifts * to_cells * precision[..., None],
        precision[..., None, None] * np.eye(2),
        _PRIOR,
    )


@vectorized
def _correlate(response: Array, dots: Array, signs: Array, radius: int, correlation: Array) -> None:
    """`[row, column, shift]`: the correlation of each cell's signs with the shifted response."""
    side = 2 * radius + 1
    for dot in range(len(dots)):
        if signs[dot]:
            x, y = dots[dot, 0], dots[dot, 1]
            sums = correlation[
                y * PRINT_SIDE_CELLS // response.shape[0], x * PRINT_SIDE_CELLS // response.shape[1]
            ]
            for shift in range(side * side):
                sums[shift] += (
                    signs[dot] * response[y - radius + shift // side, x - radius + shift % side]
                )
