"""The order of visiting cells (section 4, step 2): scanline, or the minimum-entropy heuristic.

The paper needs a fixed order, such as scanline. Minimum entropy is the order of the original Wave
Function Collapse.
"""

import math
from typing import NamedTuple

import numpy as np

from texstudio.engines.tiles.solver.choices import list_options
from texstudio.engines.tiles.solver.wave import (
    CURSOR,
    QUEUE_HEAD,
    QUEUE_LENGTH,
    Rules,
    Wave,
    Wide,
    sole_variant,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel
from texstudio.message.randomness import splitmix64

_TIE_BREAK_SCALE = 1e-6 / 2**63
"""Scales a cell's random number to less than any difference in entropy that matters."""


class EntropyTree(NamedTuple):
    """A tournament tree: node n holds the lesser of nodes 2n and 2n + 1, and the second half of
    `tree` holds each cell's entropy, infinite once it is decided. Empty in scanline order."""

    tree: Array
    salt: int


SCANLINE = EntropyTree(np.empty(0), 0)


def new_entropy_tree(cells: int, salt: int) -> EntropyTree:
    return EntropyTree(np.full(2 * cells, np.inf), salt)


@inline
def next_in_scanline(wave: Wave, wide: Wide) -> int:
    """The first undecided cell, or -1."""
    cell = wave.state[CURSOR]
    while cell < len(wave.queue) and sole_variant(wave, wide, cell) >= 0:
        cell += 1
    wave.state[CURSOR] = cell
    return cell if cell < len(wave.queue) else -1


@kernel
def min_entropy_cell(entropies: EntropyTree) -> int:
    """The undecided cell with the least entropy, or -1."""
    tree, node = entropies.tree, 1
    if tree[1] == np.inf:
        return -1
    while node < len(tree) // 2:
        node = 2 * node + (tree[2 * node + 1] < tree[2 * node])
    return node - len(tree) // 2


@kernel
def update_entropies(
    wave: Wave, rules: Rules, wide: Wide, entropies: EntropyTree, count: int
) -> None:
    """Update the last `count` cells that were propagated, which lie behind the queue's head.

    If the circular queue has since overwritten them, update every cell.
    """
    cells = len(wave.queue)
    overwritten = count + wave.state[QUEUE_LENGTH] > cells
    for k in range(cells if overwritten else count):
        cell = k if overwritten else wave.queue[(wave.state[QUEUE_HEAD] - 1 - k) % cells]
        node = cells + cell
        entropies.tree[node] = (
            _entropy(wave, rules, wide, cell) + splitmix64(entropies.salt + cell) * _TIE_BREAK_SCALE
        )
        while node > 1:
            node //= 2
            smaller = min(entropies.tree[2 * node], entropies.tree[2 * node + 1])
            if entropies.tree[node] == smaller:
                break
            entropies.tree[node] = smaller


@inline
def _entropy(wave: Wave, rules: Rules, wide: Wide, cell: int) -> float:
    """The Shannon entropy of the cell's options in nats, or infinity if it is decided."""
    if sole_variant(wave, wide, cell) >= 0:
        return np.inf
    count, total = list_options(wave, rules, wide, cell)
    weighted = 0.0
    for option in range(count):
        weighted += wave.option_weights[option] * math.log(wave.option_weights[option])
    return math.log(total) - weighted / total
