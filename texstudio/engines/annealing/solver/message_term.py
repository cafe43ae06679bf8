"""The energy's term for a message: a loss on the response of each dot of the torus code.

The responses are kept up to date as the patch histograms are, from only the dots that a move
reaches. The difference of Gaussians (DoG) is a sum of two separable filters, so its weights are
tabled for each axis.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from texstudio.engines.annealing.solver.patches import PATCH_SIDE
from texstudio.engines.watermark.layout import PLANE_PITCH, TEMPLATE_GAIN, template_at
from texstudio.engines.watermark.placement import Placement
from texstudio.engines.watermark.response import DOT_SIGMA, SURROUND_SIGMA
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, unsigned

REACH = 6
"""A move changes this many rows and columns of dots, which is 2.5 sigmas of the surround."""
_MIN_WEIGHT, _MAX_WEIGHT, _MAX_WEIGHT_ENERGIES = 0.012, 0.05, 2.0
"""The term's weight is a Lagrange multiplier. It rises from the least while the loss lags, up to
`_MAX_WEIGHT`, or to this many times the patch energy if that is more. Spots need the least, and
more would spoil them; blobs of four colours need far more."""
_FIRST_LOSS, _LAST_LOSS, _CONTROL_GAIN = 1.3, 0.13, 0.3
"""The mean loss should fall geometrically between these two over a run."""
_AMPLE_WEIGHT = 0.12
"""The loss for a response beyond the margin, as a share of that for one as far short of it. It
keeps the pattern's own contrast from drowning the template."""
_TEMPLATE_MARGINS, _TEMPLATE_WEIGHT = 1.45, 0.3
"""The template's amplitude in margins, which matches the responses' RMS; and the loss if it were
absent. The hinge alone leaves it too faint in a pattern of thin lines."""


@dataclass(frozen=True)
class Watermark:
    placement: Placement
    signs: Array
    """For each dot of the torus, 1 or -1."""
    shown: Array
    """`[row, column]`: whether each dot of the texture is in its shape."""
    levels: Array
    """Each colour's coded component, less the samples' mean, in margins."""


class MessageTerm(NamedTuple):
    """Without a message, `levels` is empty."""

    levels: Array
    excesses: Array
    """Each dot's response less the template, times its sign, in margins."""
    signs: Array
    slopes: Array
    """The template's share of each dot's loss, for each margin of excess."""
    weights: Array
    columns: Array
    """`[x, parity of the row, k]`: the dots that a block at x reaches."""
    x_taps: Array
    """`[x, parity, k, Gaussian, pixel of the block]`: the weights across."""
    rows: Array
    y_taps: Array
    changes: Array
    """Scratch: the change of each of the `REACH` x `REACH` excesses under the present move."""


def new_message_term(
    watermark: Watermark | None, pixels: Array, free: Array, periodic: bool, padding: int
) -> MessageTerm:
    """Pixels that are not `free` count as the mean, since a reader levels such areas."""
    changes = np.zeros((REACH, REACH))
    if watermark is None:
        indices, taps = np.zeros((0, 2, REACH), np.int64), np.zeros((0, 2, REACH, 2, PATCH_SIDE))
        none = np.zeros((0, 0))
        return MessageTerm(
            np.zeros(0), none, none, none, none, indices, taps, indices, taps, changes
        )
    placement, (y, x) = watermark.placement, watermark.placement.dots
    (width, height), (across, down) = placement.size, placement.pitches / PLANE_PITCH
    columns, x_taps = _axis_taps(x[:2], across, width, periodic, padding)
    rows, y_taps = _axis_taps(y[:, :1].T, down, height, periodic, padding)
    values, responses = watermark.levels[pixels] * free, np.zeros(y.shape)
    for gaussian, sign in enumerate((1, -1)):
        by_row = _dense(rows[:, 0], y_taps[:, 0, :, gaussian, 0], padding, len(y)) @ values
        for parity in (0, 1):
            taps = _dense(
                columns[:, parity], x_taps[:, parity, :, gaussian, 0], padding, y.shape[1]
            )
            responses[parity::2] += sign * by_row[parity::2] @ taps.T
    signs = watermark.signs.ravel()[placement.indices].astype(float)
    return MessageTerm(
        watermark.levels,
        (responses - _TEMPLATE_MARGINS * template_at(y, x)) * signs,
        signs,
        -_TEMPLATE_WEIGHT / (_TEMPLATE_MARGINS * TEMPLATE_GAIN**2) * template_at(y, x) * signs,
        watermark.shown * _MIN_WEIGHT / watermark.shown.sum(),
        columns,
        x_taps,
        rows,
        y_taps,
        changes,
    )


def _axis_taps(
    dots: Array, scale: float, length: int, periodic: bool, padding: int
) -> tuple[Array, Array]:
    """The dots that a block reaches from each padded position, and the weights of its pixels.

    `dots[parity]` are in pixels of the code plane, of which one is `scale` pixels of the texture.
    A pixel's weight depends on that pixel alone, whichever block holds it.
    """
    count, starts = dots.shape[1], np.arange(-padding, length + padding)[:, None, None]
    pitch, first = PLANE_PITCH * scale, (dots[:, :1] + 0.5) * scale
    nearest = np.ceil((starts + PATCH_SIDE / 2 - first) / pitch - REACH / 2).astype(np.int64)
    numbers = nearest + np.arange(REACH)
    distances = (first + numbers * pitch - starts - 0.5)[..., None, None] - np.arange(PATCH_SIDE)
    sigmas, reach = scale * np.array([[DOT_SIGMA], [SURROUND_SIGMA]]), REACH / 2 * pitch - 1.5
    taps = np.exp(-0.5 * np.square(distances / sigmas)) * (np.abs(distances) < reach - 1e-6)
    span = np.arange(-int(reach), int(reach) + 1)
    taps /= np.exp(-0.5 * np.square(span / sigmas)).sum(axis=1, keepdims=True)
    if not periodic:
        taps *= ((numbers >= 0) & (numbers < count))[..., None, None]
    return numbers % count, taps


def _dense(indices: Array, taps: Array, padding: int, count: int) -> Array:
    """`[dot, pixel]`: the weights along one axis."""
    indices, taps = indices[padding:-padding], taps[padding:-padding]
    matrix = np.zeros((count, len(indices)))
    np.add.at(matrix, (indices, np.arange(len(indices))[:, None]), taps)
    return matrix


def message_energy(term: MessageTerm) -> float:
    errors = term.excesses - 1
    losses = errors**2 * np.where(errors < 0, 1, _AMPLE_WEIGHT) + term.slopes * term.excesses
    return float((term.weights * losses).sum())


def reweigh(term: MessageTerm, progress: float, patch_energy: float) -> None:
    """One step of dual ascent. `progress` is the share of the run that is over."""
    weight, target = float(term.weights.sum()), _FIRST_LOSS * (_LAST_LOSS / _FIRST_LOSS) ** progress
    lag = max(message_energy(term), 0) / weight / target
    most = max(_MAX_WEIGHT, _MAX_WEIGHT_ENERGIES * patch_energy)
    term.weights[:] *= np.clip(weight * lag**_CONTROL_GAIN, _MIN_WEIGHT, most) / weight


@inline
def _loss(excess: float) -> float:
    return (excess - 1) ** 2 * (1.0 if excess < 1 else _AMPLE_WEIGHT)


@inline
def add_pixel(term: MessageTerm, x: int, y: int, position: int, step: float) -> None:
    """Note that a pixel of the block at (x, y) changes its level by `step`."""
    column, row = unsigned(position & 3), unsigned(position >> 2)
    for j in range(REACH):
        taps = term.x_taps[unsigned(x), unsigned(term.rows[unsigned(y), 0, j] & 1)]
        dot = step * term.y_taps[unsigned(y), 0, j, 0, row]
        surround = step * term.y_taps[unsigned(y), 0, j, 1, row]
        for k in range(REACH):
            term.changes[j, k] += dot * taps[k, 0, column] - surround * taps[k, 1, column]


@inline
def message_change(term: MessageTerm, x: int, y: int) -> float:
    """The change in the term under the pixels that were noted."""
    change = 0.0
    for j in range(REACH):
        row = unsigned(term.rows[unsigned(y), 0, j])
        for k in range(REACH):
            column = unsigned(term.columns[unsigned(x), row & unsigned(1), k])
            old = term.excesses[row, column]
            new = old + term.changes[j, k] * term.signs[row, column]
            linear = term.slopes[row, column] * (new - old)
            change += term.weights[row, column] * (_loss(new) - _loss(old) + linear)
    return change


@inline
def settle_move(term: MessageTerm, x: int, y: int, accepted: bool) -> None:
    """Apply or drop the pixels that were noted. `changes` is all 0 afterwards."""
    for j in range(REACH):
        row = term.rows[y, 0, j]
        for k in range(REACH):
            if accepted:
                column = term.columns[x, row & 1, k]
                term.excesses[row, column] += term.changes[j, k] * term.signs[row, column]
            term.changes[j, k] = 0
