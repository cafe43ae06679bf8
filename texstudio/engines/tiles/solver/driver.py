"""The driver of Wave Function Collapse: a task that runs a solver and reports its progress."""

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


class SteppedSolver(Protocol):
    wave: Wave

    def advance(self, choices: int) -> int: ...


def lay_out(
    problem: Problem, seed: int, pace: Pace | None, by_entropy: bool = False
) -> Task[tuple[Wave, float]]:
    """Solve the problem without a message. Returns the wave and the seconds that it took."""
    yield Frame("Preparing")
    _warm_up(Problem(problem.variants, (1, 1), uniform=problem.uniform), by_entropy)
    began = time.perf_counter()
    wave = yield from problem.start()
    solver = problem.solver(wave, seed, by_entropy=by_entropy)
    seconds = time.perf_counter() - began
    status, solving_seconds = yield from run_solver(problem, solver, pace)
    if status != DONE:
        raise problem.exhausted_error(wave)
    return wave, seconds + solving_seconds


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
