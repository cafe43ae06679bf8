"""Driving a solver to its end, frame by frame."""

import time
from functools import partial
from typing import Protocol

from texstudio.engines.tasks import FULL_SPEED, Frame, Pace, Task
from texstudio.engines.tiles.solver.preview import Previewer
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import (
    CHOICES,
    DONE,
    RUNNING,
    Wave,
    entropy_bits,
    share_decided,
)


class Advancing(Protocol):
    wave: Wave

    def advance(self, choices: int) -> int: ...


def lay_out(
    problem: Problem, seed: int, pace: Pace | None, by_entropy: bool = False
) -> Task[tuple[Wave, float]]:
    """A finished wave with no message, and the seconds that it took."""
    yield Frame("Preparing")
    _warm_up(Problem(problem.variants, (1, 1), uniform=problem.uniform), by_entropy)
    began = time.perf_counter()
    wave = yield from problem.start()
    solver = problem.solver(wave, seed, by_entropy=by_entropy)
    seconds = time.perf_counter() - began
    status, solving = yield from watch(problem, solver, pace)
    if status != DONE:
        raise problem.gave_up(wave)
    return wave, seconds + solving


def watch(problem: Problem, solver: Advancing, pace: Pace | None) -> Task[tuple[int, float]]:
    """Advance to the end, unseen if there is no pace; return how it ended, and the seconds."""
    wave, status, seconds = solver.wave, RUNNING, 0.0
    preview = partial(Previewer(problem.variants, problem.rules, problem.size).draw, wave)
    while status == RUNNING:
        began = time.perf_counter()
        status = solver.advance(pace.steps if pace else FULL_SPEED)
        seconds += time.perf_counter() - began
        progress, step = share_decided(wave, problem.rules), int(wave.state[CHOICES])
        if pace:
            yield Frame(
                "Laying tiles", progress, step, preview, lambda: {"Bits": entropy_bits(wave)}
            )
        else:
            yield Frame("Preparing")
    return status, seconds


def _warm_up(single_cell: Problem, by_entropy: bool) -> None:
    """Load or compile the kernels and build the tables, so that neither is timed."""
    for _ in single_cell.start():
        pass
    single_cell.solver(single_cell.wave(), 0, by_entropy=by_entropy).advance()
