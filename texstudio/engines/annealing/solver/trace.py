"""The chain's trace in bounded memory: its curves, and exponential smoothing of its pixels."""

from typing import NamedTuple

import numpy as np

from texstudio.engines.annealing.solver.board import Board
from texstudio.engines.annealing.solver.patches import PATCH_SIDE
from texstudio.engines.tasks import CurveName, Curves, Titles
from texstudio.imaging.pixels import Array, Pixels
from texstudio.jit import kernel

ROWS_PER_RUN = 1000
ROW_COUNT, STEPS_PER_ROW, STEPS_PER_SMOOTHING, ACCEPTED, LAST_ROW_STEP = range(5)
"""Indices into `Trace.state`: the rows in use; the steps between rows and between smoothings; the
moves accepted since the last row; and the step of that row."""
_SMOOTHINGS_PER_RUN, _SMOOTHING_FACTOR = 400, 0.1
"""At each smoothing, the current pixels enter the average with this weight."""
_TRIED = "Changes tried"
_ENERGY = CurveName.titled(
    "Energy",
    Titles(
        "Difference from the samples",
        "Energy",
        _TRIED,
        "The energy: a distance between the patch distributions of the texture and the samples. "
        "It has no unit, and 0 is a perfect match. The thin lines are its terms.",
    ),
)
_TEMPERATURE = CurveName.titled(
    "Temperature",
    Titles(
        "Temperature",
        "Energy",
        _TRIED,
        "A change that adds this much energy is still kept about one time in three.",
    ),
)
_ACCEPTANCE = CurveName.titled(
    "Acceptance",
    Titles("Changes kept", "Share of 1", _TRIED, "The acceptance rate of the Metropolis rule."),
)


class Trace(NamedTuple):
    rows: Array
    """Each is the step, the temperature, the share accepted since the last row, then the terms."""
    state: Array
    density: Array
    """`[cell, channel]`: the exponentially smoothed colour."""
    palette: Array


def new_trace(board: Board, palette: Pixels, terms: int, steps: int) -> Trace:
    steps_per_smoothing = max(steps // _SMOOTHINGS_PER_RUN, len(board.pixels) // 4)
    state = np.array([0, max(1, steps // ROWS_PER_RUN), steps_per_smoothing, 0, 0])
    colours = palette.astype(np.float32)
    return Trace(np.zeros((3 * ROWS_PER_RUN, 3 + terms)), state, colours[board.pixels], colours)


@kernel
def record_row(trace: Trace, step: int, temperature: float, terms: Array) -> None:
    """If the rows are full, as after many reheats, every other one is dropped first."""
    rows, state = trace.rows, trace.state
    if state[ROW_COUNT] == len(rows):
        for row in range(len(rows) // 2):
            for column in range(rows.shape[1]):
                rows[row, column] = rows[2 * row, column]
        state[ROW_COUNT], state[STEPS_PER_ROW] = len(rows) // 2, 2 * state[STEPS_PER_ROW]
    entry = rows[state[ROW_COUNT]]
    entry[0], entry[1] = step, temperature
    entry[2] = (
        state[ACCEPTED] / (step - state[LAST_ROW_STEP]) if step > state[LAST_ROW_STEP] else np.nan
    )
    for k in range(len(terms)):
        entry[3 + k] = terms[k]
    state[ROW_COUNT], state[ACCEPTED], state[LAST_ROW_STEP] = state[ROW_COUNT] + 1, 0, step


@kernel
def smooth_density(trace: Trace, pixels: Array) -> None:
    """Exponential smoothing, to dampen the noise: move the average toward the current pixels."""
    for cell in range(len(pixels)):
        for channel in range(3):
            change = trace.palette[pixels[cell], channel] - trace.density[cell, channel]
            trace.density[cell, channel] += np.float32(_SMOOTHING_FACTOR) * change


def curves_of(trace: Trace, groups: int, styled: bool) -> Curves:
    """The trace as named curves. A patch size's term is summed over the scales."""
    rows = trace.rows[: trace.state[ROW_COUNT]].T.copy()
    steps, terms, message = rows[0], rows[3 : 4 + groups], rows[4 + groups :]
    values: dict[str, Array] = {_ENERGY: terms.sum(axis=0)}
    values |= {
        f"Energy: {n + 1}x{n + 1}": terms[n:-1:PATCH_SIDE].sum(axis=0) for n in range(PATCH_SIDE)
    }
    values |= {"Energy: target": terms[-1]} if styled else {}
    values |= {"Energy: message": message[0].clip(0)} if len(message) else {}
    curves = {name: (steps, each) for name, each in values.items()}
    return curves | {_TEMPERATURE: (steps, rows[1]), _ACCEPTANCE: (steps[1:], rows[2, 1:])}
