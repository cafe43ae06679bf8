"""Mesh alignment by maximum likelihood, and the box around all of the code that is in view.

The dots are as dense as their pulses allow, so a third of a pitch already spoils one in five. The
template gives a broad peak of likelihood, and the pilots and the dots' two levels a sharp one.
"""

import cv2
import numpy as np

from texstudio.engines.watermark.layout import PLANE_PITCH
from texstudio.engines.watermark.reader.evidence import Evidence, large_patches
from texstudio.imaging.pixels import Array
from texstudio.jit import signed, single, unsigned, vectorized
from texstudio.vision.mesh import Box, Mesh, SurfacePrior

_PRIOR = (
    SurfacePrior(0.25, 22, (0.4, 0.4)),
    SurfacePrior(0.8, 18, (0.45, 0.45)),
    SurfacePrior(2.5, 18, (0.6, 0.15)),
    SurfacePrior(2.5, 18, (0.15, 0.6)),
)
"""Flat paper, curled paper, and a bottle along either axis, in dots."""
_SUBPIXELS, _RADIUS = 2, 7
"""Shifts are tried in halves of a pixel of the code plane, up to this many each way."""
_CELL_DOTS, _WINDOW_SIGMA = 4, 3.2
"""Likelihoods are summed in cells, and then over a Gaussian window. Both are in dots."""
_DOTS_PER_MEASUREMENT = 16
"""Windows overlap, so this many dots share the precision of one window's shift."""
_LEVEL, _SHORT_SIGMA, _AMPLE_SIGMA = 0.8, 0.42, 0.9
"""In a file, a residual times its dot's sign peaks at `_LEVEL`. It seldom falls short, but is often
more."""
_FILE_AMPLITUDE, _MIN_SIGNAL_SHARE, _NOISE_VARIANCE = 1.05, 0.3, 0.4
"""The template's amplitude in a file. A photo's shortfall from it tells how much is noise."""
_RESPONSE_VARIANCE, _OUTLIER_DENSITY = 1.5, 0.01
"""Responses have a mean magnitude of 1. A joint or a speck may give any."""
_TABLE_STEP, _TABLE_REACH = 1 / 16, 64
_CHANCE_ROW, _NEGLIGIBLE_WEIGHT = 3, 0.05
_SHIFTS = np.indices((2 * _RADIUS + 1,) * 2)[::-1].reshape(2, -1).T / 1.0 - _RADIUS
_SHIFTS /= _SUBPIXELS * PLANE_PITCH
_SHIFT_SIGMA, _MIN_SHIFT_VARIANCE = 0.6, 0.02
"""In pitches: the prior on a cell's shift, and the least doubt that its measurement leaves."""
_OUTLIER_SHIFT_VARIANCE = 0.3
"""A cell counts half if its squared distance from the fitted plane is this."""


def _log_densities(amplitude: float) -> Array:
    """`[sign + 1, residual]`, where an unknown sign is 0, and then those of a response by chance.

    A shift is scored by the ratio of the two. Otherwise it would be drawn to wherever the responses
    are small, which in a noisy photo is between the dots.
    """
    share = np.clip(amplitude / _FILE_AMPLITUDE, _MIN_SIGNAL_SHARE, 1)
    values = np.arange(-_TABLE_REACH, _TABLE_REACH + 1) * _TABLE_STEP
    excess = values - _LEVEL * share
    variances = np.square(share * np.where(excess < 0, _SHORT_SIGMA, _AMPLE_SIGMA))
    above = np.exp(-0.5 * np.square(excess) / (variances + _NOISE_VARIANCE * (1 - share**2)))
    chance = np.exp(-0.5 * np.square(values) / _RESPONSE_VARIANCE)
    densities = np.array([above[::-1], (above + above[::-1]) / 2, above, chance])
    return np.log(densities + _OUTLIER_DENSITY).astype(np.float32)


def align_mesh(evidence: Evidence, signs: Array) -> Mesh:
    """Refit the mesh to each cell's likeliest shift. `signs` has 0 for each dot that is unknown."""
    view, box = evidence.view, evidence.view.box
    fine = cv2.resize(
        evidence.plane, None, fx=_SUBPIXELS, fy=_SUBPIXELS, interpolation=cv2.INTER_CUBIC
    )
    fine = cv2.copyMakeBorder(fine, _RADIUS, _RADIUS, _RADIUS, _RADIUS, cv2.BORDER_REPLICATE)
    y, x = (_SUBPIXELS * each for each in view.dots_in_plane)
    sums = np.zeros(
        (-(-box.rows // _CELL_DOTS), -(-box.columns // _CELL_DOTS), len(_SHIFTS)), np.float32
    )
    terms = np.dstack([evidence.gains, evidence.amplitude * view.template(), evidence.surface])
    _sum_likelihoods(
        fine,
        y,
        x,
        np.asarray(terms, np.float32),
        signs.astype(np.int64) + 1,
        _log_densities(evidence.amplitude),
        sums,
    )
    sigma = _WINDOW_SIGMA / _CELL_DOTS
    rows, columns = (
        np.exp(-0.5 * np.square((np.arange(n)[:, None] - np.arange(n)) / sigma)).astype(np.float32)
        for n in sums.shape[:2]
    )
    windows = columns @ (rows @ sums.reshape(len(sums), -1)).reshape(sums.shape)
    windows -= np.asarray(np.square(_SHIFTS).sum(axis=1) / (2 * _SHIFT_SIGMA**2), np.float32)
    posterior = np.exp(windows - windows.max(axis=2, keepdims=True))
    posterior /= posterior.sum(axis=2, keepdims=True)
    # The plane's pixels are half a subpixel from those of its enlargement.
    shifts = posterior @ _SHIFTS
    variances = posterior @ np.square(_SHIFTS).sum(axis=1) - np.square(shifts).sum(axis=2)
    shifts = shifts - 0.5 / (_SUBPIXELS * PLANE_PITCH)
    precisions = 1 / (variances + _MIN_SHIFT_VARIANCE) / _DOTS_PER_MEASUREMENT
    shifts, precisions = (
        each.repeat(_CELL_DOTS, 0).repeat(_CELL_DOTS, 1)[: box.rows, : box.columns]
        for each in (shifts, precisions)
    )
    return _refit(view.mesh, box, shifts, precisions * evidence.presence)


def _refit(mesh: Mesh, box: Box, shifts: Array, precisions: Array) -> Mesh:
    """Perspective is fitted first and freely, so that the prior weighs only on true bends."""
    x, y = np.meshgrid(*box.centres())
    x, y, zero = (x - x.mean()) / box.columns, (y - y.mean()) / box.columns, 0 * x
    design = np.array(
        [
            [1 + zero, x, y, zero, zero, zero, x * x, x * y],
            [zero, zero, zero, 1 + zero, x, y, x * y, y * y],
        ]
    ).transpose(2, 3, 0, 1)
    flat, weights = design.reshape(-1, 8), precisions.repeat(2)
    for _ in range(2):
        terms = np.linalg.solve(
            flat.T * weights @ flat + 0.02 * np.eye(8), flat.T @ (weights * shifts.ravel())
        )
        errors = shifts - design @ terms
        robust = precisions / (1 + np.square(errors).sum(axis=2) / _OUTLIER_SHIFT_VARIANCE)
        weights = robust.repeat(2)
    nodes = np.dstack(np.meshgrid(*box.nodes()))
    u, v = np.moveaxis((nodes - nodes.mean(axis=(0, 1))) / box.columns, 2, 0)
    depth = terms[6] * u + terms[7] * v
    moved = np.dstack(
        [
            terms[0] + terms[1] * u + terms[2] * v + depth * u,
            terms[3] + terms[4] * u + terms[5] * v + depth * v,
        ]
    )
    mesh = Mesh.from_nodes(mesh.map(nodes + moved), box)
    return mesh.refitted(
        box, errors * robust[..., None], robust[..., None, None] * np.eye(2), _PRIOR
    )


@vectorized
def _sum_likelihoods(
    fine: Array, ys: Array, xs: Array, terms: Array, rows: Array, table: Array, sums: Array
) -> None:
    """Add each dot's log-likelihood ratio at every shift to its cell. `terms` holds the dot's gain,
    its template and its weight, and `rows` its row of the table."""
    side, last, chance = 2 * _RADIUS + 1, single(2 * _TABLE_REACH), table[_CHANCE_ROW]
    for row in range(ys.shape[0]):
        for column in range(ys.shape[1]):
            gain, template, weight = terms[row, column]
            if weight < _NEGLIGIBLE_WEIGHT:
                continue
            gain, template = gain / single(_TABLE_STEP), template / single(_TABLE_STEP)
            total, own = sums[row // _CELL_DOTS, column // _CELL_DOTS], table[rows[row, column]]
            for dy in range(side):
                line = fine[ys[row, column] + dy, xs[row, column] :]
                for dx in range(side):
                    place = line[dx] * gain + single(_TABLE_REACH + 0.5)
                    response = unsigned(signed(min(max(place, single(0)), last)))
                    residual = unsigned(signed(min(max(place - template, single(0)), last)))
                    total[unsigned(dy * side + dx)] += weight * (own[residual] - chance[response])


def present_box(evidence: Evidence, min_share: float = 0.0) -> Box | None:
    """The box around the patches in which the code is present, but for those under this share of
    the largest."""
    present = large_patches(evidence.presence > 0.5, min_share)
    rows, columns = (np.flatnonzero(present.any(axis=k)).tolist() for k in (1, 0))
    box = evidence.view.box
    return (
        Box(columns[0], rows[0], columns[-1] + 1, rows[-1] + 1).shifted(box.left, box.top)
        if rows
        else None
    )


def carry_over(values: Array, box: Box, new_box: Box) -> Array:
    """A value for each dot of `box`, laid out over `new_box` with 0 for its other dots."""
    moved, shared = np.zeros((new_box.rows, new_box.columns)), box.intersection(new_box)
    moved[shared.within(new_box)] = values[shared.within(box)]
    return moved
