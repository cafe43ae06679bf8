"""The share of trials that pass at each level of a series, from few trials, and fewer that fail.

One seed is taken to pass every level up to its threshold and none beyond, so a trial at one level
answers for the others on its side.
"""

from collections.abc import Callable

from texstudio.engines.tasks import Task

Trial = Callable[[int, int], Task[bool]]
"""From a level's index and a seed."""


def staircase(trial: Trial, levels: int, seeds: int, start: int) -> Task[tuple[float, ...]]:
    """The share of seeds that pass each level, up to the first level that none does.

    The first seed starts at the level `start`, and each later one at the severest passed so far. A
    level that the first third of the seeds all fail is given up, and its share is 0: a failure
    costs several successes, and that level can no longer count as survived.
    """
    thresholds: list[int] = []
    for seed in range(seeds):
        best = max(thresholds, default=0)
        ceiling = levels if 3 * seed < seeds else best
        first = max(best - 1, 0) if thresholds else start
        thresholds.append((yield from _threshold(trial, seed, first, ceiling)))
    reported = range(min(max(thresholds) + 1, levels))
    return tuple(sum(each > level for each in thresholds) / seeds for level in reported)


def _threshold(trial: Trial, seed: int, level: int, ceiling: int) -> Task[int]:
    """How many of the first `ceiling` levels this seed passes, from a guess at the last of them.

    The guess is mostly right or one out, so its neighbour is next, and then the rest are bisected.
    """
    low, high, guessed = 0, ceiling, True
    while low < high:
        if (yield from trial(level, seed)):
            low = level + 1
        else:
            high = level
        level = min(max(level, low), high - 1) if guessed else (low + high) // 2
        guessed = False
    return low
