"""The driver of Wave Function Collapse: a task that runs a solver and reports its progress."""

import time
from functools import partial
from typing import Protocol

import numpy as np

from texstudio.engines.tasks import FULL_SPEED, CurveName, Frame, Pace, Task, Titles, finish, timed
from texstudio.engines.tiles.solver.edge_classes import edge_classes
from texstudio.engines.tiles.solver.lookahead import look_ahead
from texstudio.engines.tiles.solver.preview import Previewer
from texstudio.engines.tiles.solver.problem import Guide, Problem
from texstudio.engines.tiles.solver.refinement import Refiner
from texstudio.engines.tiles.solver.wave import (
    CHOICES,
    DONE,
    RUNNING,
    Wave,
    entropy_bits,
    share_decided,
)
from texstudio.errors import InputError
from texstudio.message.randomness import random_state
from texstudio.tileset.variants import Variants

_GUIDE_STRENGTHS = (1.0, 0.25, 0.05, 0.0)
_MAX_GUIDE_FLOATS = 2**26
"""The limit on a guide's costs and messages: 256 MB."""
_CELLS_PER_REFINING_FRAME = 1000
_BITS = CurveName.titled(
    "Bits",
    Titles(
        "Room for a message so far",
        "Bits",
        "Tiles chosen",
        "The entropy of the choices of tile. Eight bits are about one letter.",
    ),
)


class SteppedSolver(Protocol):
    wave: Wave

    def advance(self, choices: int) -> int: ...


def lay_out(
    problem: Problem, seed: int, pace: Pace | None, by_entropy: bool = False
) -> Task[tuple[Wave, float]]:
    """Solve the problem without a message. Returns the wave and the seconds that it took."""
    guide = problem.guide if problem.guide and not problem.guide.is_idle else None
    yield from warm_up(problem.variants, problem.uniform, by_entropy, guided=bool(guide))
    if guide:
        return (yield from timed(_lay_out_guided(problem, guide, seed, pace)))
    began = time.perf_counter()
    wave = yield from problem.start()
    solver = problem.solver(wave, seed, by_entropy=by_entropy)
    seconds = time.perf_counter() - began
    status, solving_seconds = yield from run_solver(problem, solver, pace)
    if status != DONE:
        raise problem.exhausted_error(wave)
    return wave, seconds + solving_seconds


def _lay_out_guided(problem: Problem, guide: Guide, seed: int, pace: Pace | None) -> Task[Wave]:
    """Look ahead, solve, and refine. The order is by scanline, for which the lookahead is made.

    A strong guide can lead the solver into the same contradiction after every repair. It then
    starts again with a weaker one, and the refinement makes up for that.
    """
    rules, classes = problem.rules, edge_classes(problem.variants)
    max_cells = _MAX_GUIDE_FLOATS // (len(rules.weights) + 4 * classes.message_length)
    if problem.cells > max_cells:
        raise InputError(
            f"With a guide and {len(rules.weights):,} variants, the limit is {max_cells:,} tiles "
            "in all. Choose a smaller size."
        )
    wave, costs = (yield from problem.start()), problem.guide_costs(guide)
    penalties = yield from look_ahead(wave, rules, classes, costs)
    for attempt, strength in enumerate(_GUIDE_STRENGTHS):
        if attempt:
            wave = yield from problem.start()
        wave = wave._replace(penalties=penalties)
        solver = problem.solver(wave, seed, guide_strength=strength)
        if (yield from run_solver(problem, solver, pace))[0] == DONE:
            break
    else:
        raise problem.exhausted_error(wave)
    refiner = Refiner(wave, rules, costs, random_state("refinement", seed), guide.refinements)
    preview = partial(Previewer(problem.variants, rules, problem.size).draw, wave)
    choices, stride = int(wave.state[CHOICES]), 1 + _CELLS_PER_REFINING_FRAME // wave.width
    for done, row in enumerate(refiner.rows, 1):
        refiner.refine(*row)
        if not pace:
            yield from [Frame("Preparing")] * (done % stride == 0)
        elif done % min(stride, 1 + pace.steps // wave.width) == 0:
            yield Frame("Refining", done / len(refiner.rows), choices + done * wave.width, preview)
    return wave


def run_solver(
    problem: Problem, solver: SteppedSolver, pace: Pace | None
) -> Task[tuple[int, float]]:
    """Run to the end; return the final status and the seconds. With no pace there is no preview."""
    wave, status, seconds = solver.wave, RUNNING, 0.0
    preview = partial(Previewer(problem.variants, problem.rules, problem.size).draw, wave)
    while status == RUNNING:
        began = time.perf_counter()
        status = solver.advance(pace.steps if pace else FULL_SPEED)
        seconds += time.perf_counter() - began
        progress, step = share_decided(wave, problem.rules), int(wave.state[CHOICES])
        if pace:
            yield Frame(
                "Laying tiles", progress, step, preview, lambda: {_BITS: entropy_bits(wave)}
            )
        else:
            yield Frame("Preparing")
    return status, seconds


def warm_up(
    variants: Variants, uniform: bool, by_entropy: bool = False, *, guided: bool = False
) -> Task[None]:
    """Load or compile the kernels and build the tables on a single cell, so that neither is
    timed."""
    yield Frame("Preparing")
    cell = Problem(variants, (1, 1), uniform=uniform)
    finish(cell.start())
    cell.solver(wave := cell.wave(), 0, by_entropy=by_entropy).advance()
    if guided:
        yield Frame("Preparing")
        costs = np.zeros((1, len(variants)), np.float32)
        finish(look_ahead(wave, cell.rules, edge_classes(variants), costs))
        yield Frame("Preparing")
        Refiner(wave, cell.rules, 0 * costs, random_state(), 1).refine(0, 0)
