"""Weights that make a tileset's choices worth the most bits.

Equal weights are not the best: a tile that leaves its neighbours many choices is worth more than
one that forces them. The search is an evolution strategy on the weights' logarithms, scored by
trial runs. A limit on the look then takes the best point on the way there that keeps within it.
"""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from texstudio.engines.tasks import Frame, Task, relayed
from texstudio.engines.tiles.analysis.inspection import TRIAL_SIZE, bits_per_tile
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.solver import Solver
from texstudio.engines.tiles.solver.wave import (
    DONE,
    RUNNING,
    WORK,
    entropy_bits,
    labels_of,
    new_wave,
)
from texstudio.errors import InputError
from texstudio.imaging.pixels import Array
from texstudio.message.randomness import random_state
from texstudio.tileset.edits import set_weights
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import WEIGHT_SCALE, expand

_GENERATIONS = 60
_PAIRS = (8, 64)
"""The fewest and the most pairs of trials in a generation."""
_GENERATION_WORK = 1_000_000
_TRIAL_WORK_A_CELL = 200
_SPREAD, _FIRST_STEP, _LAST_STEP = 0.4, 0.45, 0.12
"""In natural logarithms of weight."""
_WIDEST = np.log(1000)
"""No tile becomes rarer than this against the heaviest."""
_BISECTIONS = 7


@dataclass(frozen=True)
class Tuning:
    tileset: Tileset
    bits_before: float
    bits_per_tile: float
    look_moved: float
    """The percentage of a texture's tiles that would have to be swapped to get the old mix back."""

    @property
    def summary(self) -> str:
        if not self.look_moved:
            return (
                f"{self.bits_before:.2f} bits a tile; no better weights were found within the limit"
            )
        return (
            f"{self.bits_before:.2f} to {self.bits_per_tile:.2f} bits a tile, "
            f"and the look moves by {self.look_moved:.0f}%"
        )


class _Score(NamedTuple):
    bits: float
    shares: Array


class _Trials:
    """Runs with other weights. Tiles of weight 0 keep it, and are not among `names`."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.runs, self.work = problem, 0, 0
        variants = problem.variants
        tiles = list(dict.fromkeys(placed.tile for placed in variants.placed))
        weights = [variants.tileset.by_name[name].weight for name in tiles]
        self._free = np.array(weights) > 0 if any(weights) else np.ones(len(tiles), bool)
        self._tile = np.array([tiles.index(placed.tile) for placed in variants.placed])
        self.names = [name for name, free in zip(tiles, self._free, strict=True) if free]
        self.start = np.log([variants.tileset.by_name[name].weight or 1 for name in self.names])

    def score(self, logs: Array, runs: int) -> Task[_Score]:
        """A run that gets stuck is worth nothing."""
        problem, weights = self._problem, np.zeros(len(self._free), np.int64)
        weights[self._free] = np.maximum(1, np.exp(logs - logs.max()) * WEIGHT_SCALE)
        rules = problem.rules._replace(weights=weights[self._tile])
        bits, counts = 0.0, np.zeros(len(weights))
        for _ in range(runs):
            self.runs += 1
            wave, random = new_wave(rules, problem.size, False), random_state("tune", self.runs)
            solver = Solver(wave, rules, random, _TRIAL_WORK_A_CELL * problem.cells)
            while (status := solver.advance()) == RUNNING:
                yield Frame("Tuning")
            self.work += int(wave.state[WORK]) * len(rules.everything)
            if status == DONE:
                bits += entropy_bits(wave) / problem.cells
                tiles = self._tile[labels_of(wave, rules).ravel()]
                counts += np.bincount(tiles, minlength=len(counts))
            yield Frame("Tuning")
        return _Score(bits / runs, counts / max(1, counts.sum()))

    @property
    def affordable_pairs(self) -> int:
        return int(np.clip(_GENERATION_WORK * self.runs // (2 * self.work + 1), *_PAIRS))


def tune(tileset: Tileset, subset: str | None, limit: float | None) -> Task[Tuning]:
    """The same set always gives the same weights. If none is better, it comes back as it was."""
    if limit is not None and not 0 <= limit <= 100:
        raise InputError(f"The limit is {limit}; it must be a percentage from 0 to 100.")
    subset = tileset.chosen_subset(subset)
    problem = Problem(expand(tileset, subset), TRIAL_SIZE)
    before = yield from bits_per_tile(problem)
    trials = _Trials(problem)
    yield from trials.score(trials.start, _PAIRS[0])
    runs = 4 * trials.affordable_pairs
    own = yield from trials.score(trials.start, runs)
    equal = yield from trials.score(0 * trials.start, runs)
    goal = yield from _climb(trials, trials.start * (own.bits > equal.bits))
    best, moved, low, high, share = (own.bits, trials.start), 0.0, 0.0, 1.0, 1.0
    for _ in range(_BISECTIONS if limit != 0 else 0):
        logs = trials.start + share * (goal - trials.start)
        score = yield from _shown_at(trials.score(logs, runs), 1.0)
        distance = float(50 * np.abs(score.shares - own.shares).sum())
        within = limit is None or distance <= limit
        if within and score.bits > best[0]:
            best, moved = (score.bits, logs), distance
        if within and share == 1:
            break
        low, high = (share, high) if within else (low, share)
        share = (low + high) / 2
    tuned = _reweighted(tileset, trials, best[1])
    after = yield from bits_per_tile(Problem(expand(tuned, subset), TRIAL_SIZE))
    if after <= before or not moved:
        return Tuning(tileset, before, before, 0.0)
    return Tuning(tuned, before, after, moved)


def _climb(trials: _Trials, logs: Array) -> Task[Array]:
    """Steps of a set length along a gradient that mirrored pairs of trials estimate."""
    random, path, heading = np.random.default_rng(0), [], np.zeros(len(logs))
    pairs = trials.affordable_pairs
    for k, step in enumerate(np.geomspace(_FIRST_STEP, _LAST_STEP, _GENERATIONS)):
        gradient = np.zeros(len(logs))
        for nudge in random.standard_normal((pairs, len(logs))):
            for signed in (nudge, -nudge):
                trial = trials.score(logs + _SPREAD * signed, 1)
                gradient += signed * (yield from _shown_at(trial, k / _GENERATIONS)).bits
        heading = (heading + gradient) / 2
        logs = logs + step * heading / (np.sqrt(np.square(heading).mean()) + 1e-9)
        logs = np.maximum(logs - logs.max(), -_WIDEST)
        path.append(logs)
    return np.mean(path[-_GENERATIONS // 4 :], axis=0)


def _shown_at(task: Task[_Score], progress: float) -> Task[_Score]:
    return relayed(task, lambda frame: Frame(frame.stage, progress))


def _reweighted(tileset: Tileset, trials: _Trials, logs: Array) -> Tileset:
    """With the same sum as before, to three digits."""
    weights = np.exp(logs - logs.max())
    weights *= np.exp(trials.start).sum() / weights.sum()
    new = {name: float(f"{w:.3g}") for name, w in zip(trials.names, weights, strict=True)}
    return dataclasses.replace(set_weights(tileset, new), rules=tileset.rules)
