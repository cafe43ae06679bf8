"""Synthesis with free choices: choose, propagate, and repair where that fails (section 4)."""

from texstudio.engines.tiles.solver.choices import choose_freely
from texstudio.engines.tiles.solver.order import (
    SCANLINE,
    Ranking,
    least_entropy,
    new_ranking,
    next_in_scanline,
    rank_propagated,
)
from texstudio.engines.tiles.solver.repair import new_heat, repair
from texstudio.engines.tiles.solver.wave import (
    CHOICES,
    CONTRADICTION,
    DONE,
    EXHAUSTED,
    RUNNING,
    WORK,
    Rules,
    Wave,
    Wide,
    propagate,
    wide_of,
    work_slice,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel
from texstudio.message.randomness import draw

UNLIMITED = 2**62


@kernel
def synthesize(
    wave: Wave,
    rules: Rules,
    wide: Wide,
    ranking: Ranking,
    heat: Array,
    random: Array,
    choice_limit: int,
    work_limit: int,
) -> int:
    """Advance until DONE, or until the count of choices or of work reaches its limit (RUNNING)."""
    while True:
        work_before = wave.state[WORK]
        status = propagate(wave, rules, wide, work_limit)
        if len(ranking.tree):
            rank_propagated(wave, rules, wide, ranking, wave.state[WORK] - work_before)
        if status == CONTRADICTION:
            repair(wave, rules, wide, heat)
            continue
        if status == RUNNING:
            return RUNNING
        cell = least_entropy(ranking) if len(ranking.tree) else next_in_scanline(wave, wide)
        if cell < 0:
            return DONE
        if wave.state[CHOICES] >= choice_limit:
            return RUNNING
        choose_freely(wave, rules, wide, cell, random)


def work_budget(rules: Rules, cells: int) -> int:
    """When to give up. A run without contradictions takes 3 to 10 for each cell."""
    return 100 * cells + min(1500 * cells + 10**6, 6 * 10**7) // len(rules.everything)


class Solver:
    """Finishes a wave with random choices, within a budget of work."""

    def __init__(
        self, wave: Wave, rules: Rules, random: Array, budget: int, *, by_entropy: bool = False
    ) -> None:
        self.wave, self.rules = wave, rules
        self._random, self._heat = random, new_heat(wave)
        self._deadline = int(wave.state[WORK]) + budget
        self._ranking = SCANLINE
        if by_entropy:
            self._ranking = new_ranking(len(wave.queue), draw(random, 2**32))
            rank_propagated(wave, rules, wide_of(rules), self._ranking, UNLIMITED)

    def advance(self, choices: int = UNLIMITED) -> int:
        """Make up to this many choices, in a bounded time: RUNNING, DONE or EXHAUSTED."""
        state = self.wave.state
        status = synthesize(
            self.wave,
            self.rules,
            wide_of(self.rules),
            self._ranking,
            self._heat,
            self._random,
            int(state[CHOICES]) + choices,
            min(int(state[WORK]) + work_slice(self.rules), self._deadline),
        )
        return EXHAUSTED if status == RUNNING and state[WORK] >= self._deadline else status
