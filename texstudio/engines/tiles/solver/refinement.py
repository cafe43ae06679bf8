"""Large neighbourhood search: redraw the squares of a tiling that follow its guide worst.

A redrawn square is kept only if it is clearly better, so the tiling stays legal throughout, and
tiles that suit the guide well enough stay as the weights chose them.
"""

import numpy as np

from texstudio.engines.tiles.solver.redrawing import (
    collapse_cells,
    reopen_cells,
    restore_domains,
    save_domains,
)
from texstudio.engines.tiles.solver.wave import (
    Rules,
    Wave,
    Wide,
    boltzmann_factors,
    sole_variant,
    wide_of,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel

_SIDES = (3, 4, 3, 5)
"""The squares' side in each pass, by turns."""
_STRENGTHS = (1.0, 0.3, 0.1)
"""So is the guide's strength. A weak one proposes what the lookahead has ruled out too soon."""
_MIN_GAIN_NATS, _TRIES = 2.0, 4


class Refiner:
    """Takes the passes, a row of squares at a time."""

    def __init__(self, wave: Wave, rules: Rules, costs: Array, random: Array, passes: int) -> None:
        self._wave, self._costs, self._random = wave, costs - costs.min(axis=1)[:, None], random
        self._rules = [rules._replace(boltzmann=boltzmann_factors(s)) for s in _STRENGTHS]
        self._cells = np.empty(max(_SIDES) ** 2, np.int64)
        self._copies = np.empty((2, len(self._cells) * len(rules.full_domain)), np.uint64)
        self._inverse_probs = np.empty(len(self._cells), np.float32)
        self.rows = [
            (number, top)
            for number in range(passes)
            for side in [_SIDES[number % len(_SIDES)]]
            for top in range(-(number // 2 % side), wave.height, side - 1)
        ]
        """The pass and the top of each row of squares."""

    def refine(self, number: int, top: int) -> None:
        rules, side = self._rules[number % len(self._rules)], _SIDES[number % len(_SIDES)]
        scratch = self._cells, self._copies, self._inverse_probs
        place = -(number // 3 % side), top, side
        refine_row(self._wave, rules, wide_of(rules), self._costs, self._random, *scratch, *place)


@kernel
def refine_row(
    wave: Wave,
    rules: Rules,
    wide: Wide,
    costs: Array,
    random: Array,
    cells: Array,
    copies: Array,
    inverse_probs: Array,
    first_left: int,
    top: int,
    side: int,
) -> None:
    """Redraw a row of overlapping squares. The total cost never rises."""
    best, reopened = copies[0], copies[1]
    for left in range(first_left, wave.width, side - 1):
        count = 0
        for y in range(max(top, 0), min(top + side, wave.height)):
            for x in range(max(left, 0), min(left + side, wave.width)):
                cells[count] = y * wave.width + x
                inverse_probs[count] = wave.inverse_probs[cells[count]]
                count += 1
        square = cells[:count]
        least = _total_cost(wave, wide, costs, square)
        if least < 2 * _MIN_GAIN_NATS:
            continue
        save_domains(wave, wide, square, best)
        reopen_cells(wave, rules, wide, square)
        save_domains(wave, wide, square, reopened)
        for _ in range(_TRIES):
            if collapse_cells(wave, rules, wide, square, random):
                cost = _total_cost(wave, wide, costs, square)
                if cost < least - _MIN_GAIN_NATS:
                    least = cost
                    save_domains(wave, wide, square, best)
            restore_domains(wave, wide, square, reopened)
        restore_domains(wave, wide, square, best)
        for k in range(count):
            wave.inverse_probs[square[k]] = inverse_probs[k]


@inline
def _total_cost(wave: Wave, wide: Wide, costs: Array, cells: Array) -> float:
    total = 0.0
    for cell in cells:
        total += costs[cell, sole_variant(wave, wide, cell)]
    return total
