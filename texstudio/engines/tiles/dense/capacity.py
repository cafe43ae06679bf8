"""How much a grid holds in dense mode, measured by trial runs (section 7).

Runs differ in how many bytes their choices settle, and the writer repeats those that fall short.
So any level that a fair share of runs reach is a promise that can be kept.
"""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.dense.coding import Attempt
from texstudio.engines.tiles.dense.stream import Stream, content_size, stream_size
from texstudio.engines.tiles.solver.memoize import remembered
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import DONE, RUNNING, WORK
from texstudio.message.envelope import sealed_size

_MOST_TRIALS = 200
_FEWEST_TRIALS = 4
_TRIAL_WORK = 2_000_000
"""Trials stop at this much propagation in all, some 60 ms."""
_PATIENCE, _PATIENCE_A_SUCCESS = 9, 5
"""The failed trials after which a setting is given up."""
_STUCK = 3
"""A trial that fails before its free rows counts as this many: that is seldom bad luck."""

_UNSEEN_PERCENTILE = 5
"""Dropping only this share of runs leaves the distribution of tiles as it was."""
_SAFE_PERCENTILE = 60
_WANTED_SHARE = 0.88
"""Where runs vary widely, the unseen level wastes much. Equal weights are asked for to get room,
so there the promise rises to this share of the mean for the message alone, up to the safe level."""
_FEW_TRIALS_MARGIN = 0.97


@dataclass(frozen=True)
class Room:
    envelope_bytes: int
    free_rows: int = 0
    """Rows at the bottom that the message leaves alone, so that a wrapping grid can be closed."""


@remembered
def measure_room(problem: Problem) -> Task[Room]:
    """The same for the same problem, on any machine and whatever the message and the seed."""
    free_rows = 0
    while free_rows < problem.size[1]:
        if reached := (yield from _trials(problem, free_rows)):
            return Room(content_size(_promise(reached, problem.uniform)), free_rows)
        if not problem.periodic:
            break
        free_rows = max(1, 2 * free_rows)
    return Room(0)


def _trials(problem: Problem, free_rows: int) -> Task[list[int]]:
    """The bytes that each finished run settled; none if runs mostly fail."""
    reached: list[int] = []
    work, failures, length = 0, 0, _more_than_fits(problem)
    for trial in count():
        enough = len(reached) >= _FEWEST_TRIALS and work >= _TRIAL_WORK
        if enough or len(reached) >= _MOST_TRIALS:
            break
        if failures >= _PATIENCE + _PATIENCE_A_SUCCESS * len(reached):
            return []
        stream = Stream(bytes(length), True, f"trial {trial}")
        attempt = Attempt(problem, stream, free_rows, trial=True)
        while (status := attempt.advance()) == RUNNING:
            yield Frame("Measuring the room")
        work += int(attempt.wave.state[WORK]) * len(problem.rules.everything)
        if status == DONE:
            # A shorter stream is quicker to make, but a trial that uses it all up measures nothing.
            if attempt.settled_bytes < stream.needed:
                reached.append(attempt.settled_bytes)
            length = min(2 * max([attempt.settled_bytes, *reached]) + 32, _more_than_fits(problem))
        else:
            failures += 1 if attempt.coded else _STUCK
    return reached


def _more_than_fits(problem: Problem) -> int:
    return math.ceil(problem.cells * len(problem.variants).bit_length() / 8)


def _promise(reached: list[int], uniform: bool) -> int:
    # A run that the rules trap at once, such as ground with no sky above it, is simply repeated.
    reached = [count for count in reached if 4 * count >= np.percentile(reached, _SAFE_PERCENTILE)]
    unseen, safe = np.percentile(reached, [_UNSEEN_PERCENTILE, _SAFE_PERCENTILE], method="lower")
    if len(reached) < 100 // _UNSEEN_PERCENTILE:
        unseen = safe = unseen * _FEW_TRIALS_MARGIN
    wanted = _WANTED_SHARE * np.mean(reached) + stream_size(sealed_size(0, locked=False))
    return int(max(unseen, min(safe, wanted)) if uniform else unseen)
