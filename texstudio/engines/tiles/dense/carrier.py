"""The dense carrier: restarts with new random offsets (section 4.2) until the envelope fits."""

import time

from texstudio.engines.tasks import FULL_SPEED, Pace, Task
from texstudio.engines.tiles.dense.capacity import measure_capacity
from texstudio.engines.tiles.dense.coding import Attempt
from texstudio.engines.tiles.dense.stream import SALT_BYTES, Stream
from texstudio.engines.tiles.parameters import TileParameters
from texstudio.engines.tiles.solver.driver import run_solver
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.solver import UNLIMITED, Solver
from texstudio.engines.tiles.solver.wave import (
    DONE,
    TOUCHED_END,
    Wave,
    labels_of,
    rewind,
    run_propagation,
    wide_of,
)
from texstudio.errors import InputError, NoTiling
from texstudio.imaging.pixels import Size
from texstudio.message.randomness import random_state

MAX_ATTEMPTS = 2000
_OVERHANG_WORK_PER_CELL = 500
"""A run without contradictions takes 3 to 10. Beyond this, another interior is the better bet."""


class DenseCarrier:
    max_envelope_bytes = None

    def __init__(self, parameters: TileParameters) -> None:
        conflicts = {
            "parts kept clear": parameters.keep_clear,
            "pins": parameters.pins,
            "a guide": parameters.guide or parameters.lettering,
            "least-entropy order": parameters.order != "scanline",
        }
        if what := next(filter(conflicts.get, conflicts), None):
            raise InputError(
                f"Dense mode cannot be used with {what}, which a reader could not replay. "
                "Use robust mode."
            )

    def envelope_capacity(self, problem: Problem) -> Task[int]:
        return (yield from measure_capacity(_coded_part(problem))).envelope_bytes

    def write(
        self, problem: Problem, envelope: bytes, seed: int, pace: Pace
    ) -> Task[tuple[Wave, float]]:
        return lay_out_dense(problem, envelope, seed, pace)

    def notes(self, problem: Problem) -> Task[list[str]]:
        """Dense mode makes no claim about cameras, so it has nothing to warn of."""
        yield from ()
        return []

    def piece(self, problem: Problem, envelope_bytes: int) -> Task[Size | None]:
        """A replay needs every cell."""
        yield from ()
        return None


def _coded_part(problem: Problem) -> Problem:
    """The interior is a dense texture of its own, so that it reads without its overhang."""
    return problem.interior if problem.overhang else problem


def _grow_overhang(problem: Problem, attempt: Attempt, seed: int) -> Task[Wave | None]:
    """Continue the interior's pattern outwards, if the rules allow that."""
    wave, rules, inner = problem.wave(), problem.rules, attempt.wave
    cut, labels = problem.overhang, labels_of(inner, rules)
    wave.pins.reshape(wave.height, wave.width)[cut:-cut, cut:-cut] = labels
    wave.state[TOUCHED_END] = problem.cells
    rewind(wave, rules, wide_of(rules), 0)
    if run_propagation(wave, rules, wide_of(rules), UNLIMITED) != DONE:
        return None
    budget = _OVERHANG_WORK_PER_CELL * (problem.cells - labels.size)
    solver = Solver(wave, rules, random_state("overhang", seed), budget)
    if (yield from run_solver(problem, solver, None))[0] != DONE:
        return None
    inverse_probs = wave.inverse_probs.reshape(wave.height, wave.width)
    inverse_probs[cut:-cut, cut:-cut] = inner.inverse_probs.reshape(labels.shape)
    return wave


def lay_out_dense(
    problem: Problem, envelope: bytes, seed: int, pace: Pace
) -> Task[tuple[Wave, float]]:
    """A finished wave that holds the envelope, and the seconds that it took."""
    whole, problem = problem, _coded_part(problem)
    capacity = yield from measure_capacity(problem)
    salted = len(envelope) + SALT_BYTES <= capacity.envelope_bytes
    seconds = 0.0
    for number in range(MAX_ATTEMPTS):
        # Below full speed, an attempt runs unseen first, and is shown only if it succeeds.
        for shown in (True,) if pace.steps >= FULL_SPEED else (False, True):
            began = time.perf_counter()
            stream = Stream(envelope, salted, f"dense {seed} {number}")
            attempt = Attempt(problem, stream, capacity.free_rows)
            seconds += time.perf_counter() - began
            status, solving_seconds = yield from run_solver(
                problem, attempt, pace if shown else None
            )
            seconds += solving_seconds
            if status != DONE:
                break
        else:
            if not whole.overhang:
                return attempt.wave, seconds
            if wave := (yield from _grow_overhang(whole, attempt, seed)):
                return wave, seconds
    raise NoTiling(
        f"None of {MAX_ATTEMPTS:,} attempts fitted the message into {problem.size_text} tiles. "
        "Choose a larger size.",
        problem.size,
    )
