"""The Wave Function Collapse solver (section 4): observe, propagate, and repair contradictions.

This is the paper's variant of model synthesis with random choices, so without a message.
"""

from texstudio.engines.tiles.solver.choices import collapse_at_random
from texstudio.engines.tiles.solver.order import (
    SCANLINE,
    EntropyTree,
    min_entropy_cell,
    new_entropy_tree,
    next_in_scanline,
    update_entropies,
)
from texstudio.engines.tiles.solver.repair import new_zone_counts, repair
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
from texstudio.message.randomness import random_below

UNLIMITED = 2**62


@kernel
def synthesize(
    wave: Wave,
    rules: Rules,
    wide: Wide,
    entropies: EntropyTree,
    zone_counts: Array,
    random: Array,
    choice_limit: int,
    work_limit: int,
) -> int:
    """Advance until DONE, or until the count of choices or of work reaches its limit (RUNNING)."""
    while True:
        work_before = wave.state[WORK]
        status = propagate(wave, rules, wide, work_limit)
        if len(entropies.tree):
            update_entropies(wave, rules, wide, entropies, wave.state[WORK] - work_before)
        if status == CONTRADICTION:
            repair(wave, rules, wide, zone_counts)
            continue
        if status == RUNNING:
            return RUNNING
        cell = min_entropy_cell(entropies) if len(entropies.tree) else next_in_scanline(wave, wide)
        if cell < 0:
            return DONE
        if wave.state[CHOICES] >= choice_limit:
            return RUNNING
        collapse_at_random(wave, rules, wide, cell, random)


def work_budget(rules: Rules, cells: int) -> int:
    """The cell propagations after which a solver gives up.

    A run without contradictions takes 3 to 10 for each cell.
    """
    return 100 * cells + min(1500 * cells + 10**6, 6 * 10**7) // len(rules.full_domain)


class Solver:
    """Finishes a wave with random choices, within a budget of work."""

    def __init__(
        self, wave: Wave, rules: Rules, random: Array, budget: int, *, by_entropy: bool = False
    ) -> None:
        self.wave, self.rules = wave, rules
        self._random, self._zone_counts = random, new_zone_counts(wave)
        self._work_limit = int(wave.state[WORK]) + budget
        self._entropies = SCANLINE
        if by_entropy:
            self._entropies = new_entropy_tree(len(wave.queue), random_below(random, 2**32))
            update_entropies(wave, rules, wide_of(rules), self._entropies, UNLIMITED)

    def advance(self, choices: int = UNLIMITED) -> int:
        """Make up to this many choices, in a bounded time: RUNNING, DONE or EXHAUSTED."""
        state = self.wave.state
        status = synthesize(
            self.wave,
            self.rules,
            wide_of(self.rules),
            self._entropies,
            self._zone_counts,
            self._random,
            int(state[CHOICES]) + choices,
            min(int(state[WORK]) + work_slice(self.rules), self._work_limit),
        )
        return EXHAUSTED if status == RUNNING and state[WORK] >= self._work_limit else status
