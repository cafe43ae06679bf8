"""The dense carrier: restarts with new random offsets (section 4.2) until the envelope fits."""

import time

from texstudio.engines.tasks import FULL_SPEED, Pace, Task
from texstudio.engines.tiles.dense.capacity import measure_capacity
from texstudio.engines.tiles.dense.coding import Attempt
from texstudio.engines.tiles.dense.stream import SALT_BYTES, Stream
from texstudio.engines.tiles.parameters import TileParameters
from texstudio.engines.tiles.solver.driver import run_solver
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import DONE, Wave
from texstudio.errors import InputError, NoTiling
from texstudio.imaging.pixels import Size

MAX_ATTEMPTS = 2000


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
        return (yield from measure_capacity(problem)).envelope_bytes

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


def lay_out_dense(
    problem: Problem, envelope: bytes, seed: int, pace: Pace
) -> Task[tuple[Wave, float]]:
    """A finished wave that holds the envelope, and the seconds that it took."""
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
            return attempt.wave, seconds
    raise NoTiling(
        f"None of {MAX_ATTEMPTS:,} attempts fitted the message into {problem.size_text} tiles. "
        "Choose a larger size.",
        problem.size,
    )
