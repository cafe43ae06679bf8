"""The encoding capacity of dense mode, measured by trial runs (section 7).

Runs differ in how many bytes their choices encode, and the writer repeats those that fall short. So
any capacity that a fair share of runs reach can be guaranteed.
"""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.dense.coding import Attempt
from texstudio.engines.tiles.dense.stream import Stream, content_size, stream_size
from texstudio.engines.tiles.solver.memoize import memoize_task
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import DONE, RUNNING, WORK
from texstudio.message.envelope import sealed_size

_MAX_TRIALS = 200
_MIN_TRIALS = 4
_TRIAL_WORK_BUDGET = 2_000_000
"""Trials stop at this much propagation in all, some 60 ms."""
_MAX_FAILURES, _MAX_FAILURES_PER_SUCCESS = 9, 5
"""The trials are abandoned after this many failures, plus this many for each success."""
_EARLY_FAILURE_WEIGHT = 3
"""A trial that fails before its free rows counts as this many failures, since that is seldom bad
luck."""

_UNBIASED_PERCENTILE = 5
"""Rejecting only this percentage of runs leaves the distribution of tiles as it was."""
_SAFE_PERCENTILE = 60
_TARGET_SHARE_OF_MEAN = 0.88
"""Where runs vary widely, the unbiased percentile wastes much capacity. Users choose equal weights
to get capacity, so there the guarantee rises until the message alone gets this share of the mean,
but not beyond the safe percentile."""
_FEW_TRIALS_MARGIN = 0.97


@dataclass(frozen=True)
class DenseCapacity:
    envelope_bytes: int
    free_rows: int = 0
    """Rows at the bottom that the message leaves alone, so that a wrapping grid can be closed."""


@memoize_task
def measure_capacity(problem: Problem) -> Task[DenseCapacity]:
    """The result depends only on the problem, not on the machine, the message or the seed."""
    free_rows = 0
    while free_rows < problem.size[1]:
        if encoded_bytes := (yield from _run_trials(problem, free_rows)):
            return DenseCapacity(
                content_size(_guaranteed_bytes(encoded_bytes, problem.uniform)), free_rows
            )
        if not problem.periodic:
            break
        free_rows = max(1, 2 * free_rows)
    return DenseCapacity(0)


def _run_trials(problem: Problem, free_rows: int) -> Task[list[int]]:
    """The bytes that each finished run encoded, or an empty list if runs mostly fail."""
    encoded_bytes: list[int] = []
    work, failures, length = 0, 0, _capacity_upper_bound(problem)
    for trial in count():
        enough = len(encoded_bytes) >= _MIN_TRIALS and work >= _TRIAL_WORK_BUDGET
        if enough or len(encoded_bytes) >= _MAX_TRIALS:
            break
        if failures >= _MAX_FAILURES + _MAX_FAILURES_PER_SUCCESS * len(encoded_bytes):
            return []
        stream = Stream(bytes(length), True, f"trial {trial}")
        attempt = Attempt(problem, stream, free_rows, trial=True)
        while (status := attempt.advance()) == RUNNING:
            yield Frame("Measuring the room")
        work += int(attempt.wave.state[WORK]) * len(problem.rules.full_domain)
        if status == DONE:
            # A shorter stream is quicker to make, but a trial that uses it all up measures nothing.
            if attempt.settled_bytes < stream.needed_bytes:
                encoded_bytes.append(attempt.settled_bytes)
            length = min(
                2 * max([attempt.settled_bytes, *encoded_bytes]) + 32,
                _capacity_upper_bound(problem),
            )
        else:
            failures += 1 if attempt.encoding_finished else _EARLY_FAILURE_WEIGHT
    return encoded_bytes


def _capacity_upper_bound(problem: Problem) -> int:
    """A length of stream that the grid cannot hold."""
    return math.ceil(problem.cells * len(problem.variants).bit_length() / 8)


def _guaranteed_bytes(encoded_bytes: list[int], uniform: bool) -> int:
    # A run that the rules trap at once, such as ground with no sky above it, is simply repeated.
    """The length of stream to guarantee, given the lengths that the trials encoded."""
    encoded_bytes = [
        count
        for count in encoded_bytes
        if 4 * count >= np.percentile(encoded_bytes, _SAFE_PERCENTILE)
    ]
    unbiased, safe = np.percentile(
        encoded_bytes, [_UNBIASED_PERCENTILE, _SAFE_PERCENTILE], method="lower"
    )
    if len(encoded_bytes) < 100 // _UNBIASED_PERCENTILE:
        unbiased = safe = unbiased * _FEW_TRIALS_MARGIN
    target = _TARGET_SHARE_OF_MEAN * np.mean(encoded_bytes) + stream_size(
        sealed_size(0, locked=False)
    )
    return int(max(unbiased, min(safe, target)) if uniform else unbiased)
