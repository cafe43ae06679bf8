"""Dense mode as the engine uses it: its room, and a grid that holds an envelope."""

import time

from texstudio.engines.tasks import FULL_SPEED, Pace, Task
from texstudio.engines.tiles.dense.capacity import measure_room
from texstudio.engines.tiles.dense.coding import Attempt
from texstudio.engines.tiles.dense.stream import SALT_BYTES, Stream
from texstudio.engines.tiles.parameters import TileParameters
from texstudio.engines.tiles.solver.driver import watch
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import DONE, Wave
from texstudio.errors import InputError, NoTiling

MAX_ATTEMPTS = 2000


class DenseCarrier:
    most_bytes = None

    def __init__(self, parameters: TileParameters) -> None:
        if parameters.pins or parameters.order != "scanline":
            what = "pins" if parameters.pins else "least-entropy order"
            raise InputError(
                f"Dense mode cannot be used with {what}, which a reader could not replay. "
                "Use robust mode."
            )

    def room(self, problem: Problem) -> Task[int]:
        return (yield from measure_room(problem)).envelope_bytes

    def write(
        self, problem: Problem, envelope: bytes, seed: int, pace: Pace
    ) -> Task[tuple[Wave, float]]:
        return lay_out_dense(problem, envelope, seed, pace)

    def notes(self, problem: Problem) -> Task[list[str]]:
        """Dense mode makes no claim about cameras, so it has nothing to warn of."""
        yield from ()
        return []


def lay_out_dense(
    problem: Problem, envelope: bytes, seed: int, pace: Pace
) -> Task[tuple[Wave, float]]:
    """A finished wave that holds the envelope, and the seconds that it took."""
    room = yield from measure_room(problem)
    salted = len(envelope) + SALT_BYTES <= room.envelope_bytes
    seconds = 0.0
    for number in range(MAX_ATTEMPTS):
        # Someone who watches slowly is shown only the attempt that works.
        for shown in (True,) if pace.steps >= FULL_SPEED else (False, True):
            began = time.perf_counter()
            stream = Stream(envelope, salted, f"dense {seed} {number}")
            attempt = Attempt(problem, stream, room.free_rows)
            seconds += time.perf_counter() - began
            status, solving = yield from watch(problem, attempt, pace if shown else None)
            seconds += solving
            if status != DONE:
                break
        else:
            return attempt.wave, seconds
    raise NoTiling(
        f"None of {MAX_ATTEMPTS:,} attempts fitted the message into {problem.label} tiles. "
        "Choose a larger size.",
        problem.size,
    )
