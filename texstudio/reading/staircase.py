"""An adaptive staircase, as in psychophysics: the pass rate at each level of severity.

It needs few trials, and fewer still that fail. Each seed is assumed to pass every level up to its
threshold and none beyond, so a pass also decides all milder levels, and a failure all severer ones.
Each threshold is found by one up-down step from a guess, and then by bisection.
"""

from collections.abc import Callable

from texstudio.engines.tasks import Task

Trial = Callable[[int, int], Task[bool]]
"""Takes a level's index and a seed, and returns whether the trial passed."""


def run_staircase(trial: Trial, levels: int, seeds: int, start: int) -> Task[tuple[float, ...]]:
    """Return the share of seeds that pass each level, up to the first level that none passes.

    The first seed starts at the level `start`, and each later one at the severest passed so far. A
    level that the first third of the seeds all fail is given up, and its share is 0: a failure
    costs several successes, and that level can no longer count as survived.
    """
    thresholds: list[int] = []
    for seed in range(seeds):
        best = max(thresholds, default=0)
        ceiling = levels if 3 * seed < seeds else best
        first = max(best - 1, 0) if thresholds else start
        thresholds.append((yield from _find_threshold(trial, seed, first, ceiling)))
    reported = range(min(max(thresholds) + 1, levels))
    return tuple(sum(each > level for each in thresholds) / seeds for level in reported)


def _find_threshold(trial: Trial, seed: int, level: int, ceiling: int) -> Task[int]:
    """Count how many of the first `ceiling` levels this seed passes. `level` is a guess at the
    last.

    The guess is usually right or off by one, so its neighbour is tried next, before bisecting.
    """
    low, high, first_trial = 0, ceiling, True
    while low < high:
        if (yield from trial(level, seed)):
            low = level + 1
        else:
            high = level
        level = min(max(level, low), high - 1) if first_trial else (low + high) // 2
        first_trial = False
    return low
