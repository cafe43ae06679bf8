"""Which cell is decided next (section 4, step 2): the next in the scanline, or the most certain."""

import math
from typing import NamedTuple

import numpy as np

from texstudio.engines.tiles.solver.choices import list_options
from texstudio.engines.tiles.solver.wave import (
    CURSOR,
    HEAD,
    WAITING,
    Rules,
    Wave,
    Wide,
    sole_variant,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel
from texstudio.message.randomness import mix

_TIE_BREAK = 1e-6 / 2**63
"""Scales a cell's random number to less than any difference in entropy that matters."""


class Ranking(NamedTuple):
    """A tournament tree: node n holds the lesser of nodes 2n and 2n + 1, and the second half of
    `tree` holds each cell's entropy, infinite once it is decided. Empty in scanline order."""

    tree: Array
    salt: int


SCANLINE = Ranking(np.empty(0), 0)


def new_ranking(cells: int, salt: int) -> Ranking:
    return Ranking(np.full(2 * cells, np.inf), salt)


@inline
def next_in_scanline(wave: Wave, wide: Wide) -> int:
    """The first undecided cell, or -1."""
    cell = wave.state[CURSOR]
    while cell < len(wave.queue) and sole_variant(wave, wide, cell) >= 0:
        cell += 1
    wave.state[CURSOR] = cell
    return cell if cell < len(wave.queue) else -1


@kernel
def least_entropy(ranking: Ranking) -> int:
    """The undecided cell with the least entropy, or -1."""
    tree, node = ranking.tree, 1
    if tree[1] == np.inf:
        return -1
    while node < len(tree) // 2:
        node = 2 * node + (tree[2 * node + 1] < tree[2 * node])
    return node - len(tree) // 2


@kernel
def rank_propagated(wave: Wave, rules: Rules, wide: Wide, ranking: Ranking, count: int) -> None:
    """Rank the last `count` cells that were propagated, which still lie behind the queue's head.

    If the queue has since run over them, rank every cell.
    """
    cells = len(wave.queue)
    overrun = count + wave.state[WAITING] > cells
    for k in range(cells if overrun else count):
        cell = k if overrun else wave.queue[(wave.state[HEAD] - 1 - k) % cells]
        node = cells + cell
        ranking.tree[node] = (
            _entropy(wave, rules, wide, cell) + mix(ranking.salt + cell) * _TIE_BREAK
        )
        while node > 1:
            node //= 2
            least = min(ranking.tree[2 * node], ranking.tree[2 * node + 1])
            if ranking.tree[node] == least:
                break
            ranking.tree[node] = least


@inline
def _entropy(wave: Wave, rules: Rules, wide: Wide, cell: int) -> float:
    if sole_variant(wave, wide, cell) >= 0:
        return np.inf
    count, total = list_options(wave, rules, wide, cell)
    weighted = 0.0
    for option in range(count):
        weighted += wave.option_weights[option] * math.log(wave.option_weights[option])
    return math.log(total) - weighted / total
