"""What the chain notes as it goes, in bounded memory: the curves, and each pixel's mean colour."""

from typing import NamedTuple

import numpy as np

from texstudio.engines.annealing.solver.board import Board
from texstudio.engines.annealing.solver.patches import SIDE
from texstudio.engines.tasks import Curves
from texstudio.imaging.pixels import Array, Pixels
from texstudio.jit import kernel

ROWS_A_RUN = 1000
FILLED, EVERY, BLEND_EVERY, ACCEPTED, SINCE = range(5)
_BLENDS_A_RUN, _BLEND = 400, 0.1


class Trace(NamedTuple):
    rows: Array
    """Each is the step, the temperature, the share accepted since the last row, then the terms."""
    state: Array
    density: Array
    """`[cell, channel]`: the exponentially smoothed colour."""
    palette: Array


def new_trace(board: Board, palette: Pixels, terms: int, steps: int) -> Trace:
    blend_every = max(steps // _BLENDS_A_RUN, len(board.pixels) // 4)
    state = np.array([0, max(1, steps // ROWS_A_RUN), blend_every, 0, 0])
    colours = palette.astype(np.float32)
    return Trace(np.zeros((3 * ROWS_A_RUN, 3 + terms)), state, colours[board.pixels], colours)


@kernel
def note(trace: Trace, step: int, temperature: float, terms: Array) -> None:
    """When the rows are full, as after many reheats, every other one goes."""
    rows, state = trace.rows, trace.state
    if state[FILLED] == len(rows):
        for row in range(len(rows) // 2):
            for column in range(rows.shape[1]):
                rows[row, column] = rows[2 * row, column]
        state[FILLED], state[EVERY] = len(rows) // 2, 2 * state[EVERY]
    entry = rows[state[FILLED]]
    entry[0], entry[1] = step, temperature
    entry[2] = state[ACCEPTED] / (step - state[SINCE]) if step > state[SINCE] else np.nan
    for k in range(len(terms)):
        entry[3 + k] = terms[k]
    state[FILLED], state[ACCEPTED], state[SINCE] = state[FILLED] + 1, 0, step


@kernel
def blend(trace: Trace, pixels: Array) -> None:
    for cell in range(len(pixels)):
        for channel in range(3):
            change = trace.palette[pixels[cell], channel] - trace.density[cell, channel]
            trace.density[cell, channel] += np.float32(_BLEND) * change


def curves_of(trace: Trace, styled: bool) -> Curves:
    """A patch size's term is summed over the scales."""
    rows = trace.rows[: trace.state[FILLED]].T.copy()
    steps, terms = rows[0], rows[3:]
    values = {"Energy": terms.sum(axis=0)}
    values |= {f"Energy: {n + 1}x{n + 1}": terms[n:-1:SIDE].sum(axis=0) for n in range(SIDE)}
    values |= {"Energy: target": terms[-1]} if styled else {}
    curves = {name: (steps, each) for name, each in values.items()}
    return curves | {"Temperature": (steps, rows[1]), "Acceptance": (steps[1:], rows[2, 1:])}
