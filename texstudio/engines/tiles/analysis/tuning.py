"""An evolution strategy that tunes a tileset's weights for the most bits per tile.

Equal weights are not the best: a tile that leaves its neighbours many choices is worth more than
one that forces them. The search works on the weights' logarithms, and scores them by trial runs. If
there is a limit on how far the tile frequencies may move, bisection then finds the best weights
within it on the line from the old weights to the new.
"""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from texstudio.engines.tasks import Frame, Task, map_frames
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
_PAIRS_PER_GENERATION = (8, 64)
"""The fewest and the most pairs of trials in a generation."""
_WORK_PER_GENERATION = 1_000_000
_TRIAL_WORK_PER_CELL = 200
_SIGMA, _FIRST_STEP, _LAST_STEP = 0.4, 0.45, 0.12
"""The standard deviation of a perturbation, and the first and last step sizes, in natural
logarithms of weight."""
_MAX_LOG_WEIGHT_RATIO = np.log(1000)
"""No log weight falls further than this below the largest."""
_BISECTIONS = 7


@dataclass(frozen=True)
class Tuning:
    tileset: Tileset
    bits_before: float
    bits_per_tile: float
    look_moved: float
    """The total variation distance between the old and the new tile frequencies, in percent: the
    share of a texture's tiles that would have to be swapped to get the old mix back."""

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
    frequencies: Array


class _Trials:
    """Trial runs with other weights. Tiles of weight 0 keep it, and are not among `names`."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.runs, self.work = problem, 0, 0
        variants = problem.variants
        tiles = list(dict.fromkeys(placed.tile for placed in variants.placed))
        weights = [variants.tileset.by_name[name].weight for name in tiles]
        self._tunable = np.array(weights) > 0 if any(weights) else np.ones(len(tiles), bool)
        self._tile_of_variant = np.array([tiles.index(placed.tile) for placed in variants.placed])
        self.names = [name for name, tunable in zip(tiles, self._tunable, strict=True) if tunable]
        self.initial = np.log([variants.tileset.by_name[name].weight or 1 for name in self.names])

    def score(self, log_weights: Array, runs: int) -> Task[_Score]:
        """The mean over `runs` runs. A run that does not finish scores 0 bits."""
        problem, weights = self._problem, np.zeros(len(self._tunable), np.int64)
        weights[self._tunable] = np.maximum(
            1, np.exp(log_weights - log_weights.max()) * WEIGHT_SCALE
        )
        rules = problem.rules._replace(weights=weights[self._tile_of_variant])
        bits, counts = 0.0, np.zeros(len(weights))
        for _ in range(runs):
            self.runs += 1
            wave, random = new_wave(rules, problem.size, False), random_state("tune", self.runs)
            solver = Solver(wave, rules, random, _TRIAL_WORK_PER_CELL * problem.cells)
            while (status := solver.advance()) == RUNNING:
                yield Frame("Tuning")
            self.work += int(wave.state[WORK]) * len(rules.full_domain)
            if status == DONE:
                bits += entropy_bits(wave) / problem.cells
                tiles = self._tile_of_variant[labels_of(wave, rules).ravel()]
                counts += np.bincount(tiles, minlength=len(counts))
            yield Frame("Tuning")
        return _Score(bits / runs, counts / max(1, counts.sum()))

    @property
    def affordable_pairs(self) -> int:
        return int(
            np.clip(_WORK_PER_GENERATION * self.runs // (2 * self.work + 1), *_PAIRS_PER_GENERATION)
        )


def tune(tileset: Tileset, subset: str | None, limit: float | None) -> Task[Tuning]:
    """The same set always gives the same weights. If none is better, it comes back as it was."""
    if limit is not None and not 0 <= limit <= 100:
        raise InputError(f"The limit is {limit}; it must be a percentage from 0 to 100.")
    subset = tileset.chosen_subset(subset)
    problem = Problem(expand(tileset, subset), TRIAL_SIZE)
    before = yield from bits_per_tile(problem)
    trials = _Trials(problem)
    yield from trials.score(trials.initial, _PAIRS_PER_GENERATION[0])
    runs = 4 * trials.affordable_pairs
    original = yield from trials.score(trials.initial, runs)
    equal = yield from trials.score(0 * trials.initial, runs)
    optimum = yield from _ascend_gradient(trials, trials.initial * (original.bits > equal.bits))
    best, best_distance, low, high, share = (original.bits, trials.initial), 0.0, 0.0, 1.0, 1.0
    for _ in range(_BISECTIONS if limit != 0 else 0):
        log_weights = trials.initial + share * (optimum - trials.initial)
        score = yield from _with_progress(trials.score(log_weights, runs), 1.0)
        distance = float(50 * np.abs(score.frequencies - original.frequencies).sum())
        within = limit is None or distance <= limit
        if within and score.bits > best[0]:
            best, best_distance = (score.bits, log_weights), distance
        if within and share == 1:
            break
        low, high = (share, high) if within else (low, share)
        share = (low + high) / 2
    tuned = _apply_weights(tileset, trials, best[1])
    after = yield from bits_per_tile(Problem(expand(tuned, subset), TRIAL_SIZE))
    if after <= before or not best_distance:
        return Tuning(tileset, before, before, 0.0)
    return Tuning(tuned, before, after, best_distance)


def _ascend_gradient(trials: _Trials, log_weights: Array) -> Task[Array]:
    """Normalized gradient ascent with momentum, on gradients estimated by antithetic sampling."""
    random, path, momentum = np.random.default_rng(0), [], np.zeros(len(log_weights))
    pairs = trials.affordable_pairs
    for k, step in enumerate(np.geomspace(_FIRST_STEP, _LAST_STEP, _GENERATIONS)):
        gradient = np.zeros(len(log_weights))
        for noise in random.standard_normal((pairs, len(log_weights))):
            for perturbation in (noise, -noise):
                trial = trials.score(log_weights + _SIGMA * perturbation, 1)
                gradient += perturbation * (yield from _with_progress(trial, k / _GENERATIONS)).bits
        momentum = (momentum + gradient) / 2
        log_weights = log_weights + step * momentum / (np.sqrt(np.square(momentum).mean()) + 1e-9)
        log_weights = np.maximum(log_weights - log_weights.max(), -_MAX_LOG_WEIGHT_RATIO)
        path.append(log_weights)
    return np.mean(path[-_GENERATIONS // 4 :], axis=0)


def _with_progress(task: Task[_Score], progress: float) -> Task[_Score]:
    return map_frames(task, lambda frame: Frame(frame.stage, progress))


def _apply_weights(tileset: Tileset, trials: _Trials, log_weights: Array) -> Tileset:
    """The tileset with the new weights, scaled to the old sum and rounded to three digits."""
    weights = np.exp(log_weights - log_weights.max())
    weights *= np.exp(trials.initial).sum() / weights.sum()
    new = {name: float(f"{w:.3g}") for name, w in zip(trials.names, weights, strict=True)}
    return dataclasses.replace(set_weights(tileset, new), rules=tileset.rules)
