"""Drawing the next phrase (figures A2, A4 and A6).

Every choice is made by a range coder from a stream of bytes, so a message can drive the draws.
"""

import math
from typing import NamedTuple

import numpy as np

from texstudio.engines.simulation.solver.context import Contexts
from texstudio.engines.simulation.solver.forest import Forest
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed
from texstudio.message.range_coder import choose, new_coder

BYTES_A_PHRASE = 16
"""More of the stream than one phrase can take."""


class Draws(NamedTuple):
    unused: Array
    """U: the phrases at and below each node that have not been drawn."""
    used: Array
    coder: Array
    weights: Array
    """Room for the options of one choice."""
    last: Array
    """The last phrase, or 0."""
    bits: Array
    """The sum of -log2 p over the choices."""


def new_draws(forest: Forest) -> Draws:
    nodes = len(forest.size)
    used, weights = (forest.depth == 0).astype(np.uint8), np.zeros(nodes, np.int64)
    return Draws(forest.size.copy(), used, new_coder(), weights, np.zeros(1, np.int64), np.zeros(1))


@inline
def _pick(draws: Draws, stream: Array, weights: Array, count: int, total: int) -> int:
    option = choose(draws.coder, stream, weights, count, total)
    draws.bits[0] += math.log2(total / weights[option])
    return option


@kernel
def draw_tree(draws: Draws, stream: Array, owed: Array) -> int:
    """A6, step 2: in proportion to the pixels that each exemplar has yet to give."""
    count = total = 0
    for tree in range(len(owed)):
        draws.weights[tree] = max(0, owed[tree])
        total += draws.weights[tree]
        count = tree + 1 if owed[tree] > 0 else count
    return 0 if count == 1 else _pick(draws, stream, draws.weights, count, total)


@kernel
def draw_phrase(forest: Forest, contexts: Contexts, draws: Draws, stream: Array, tree: int) -> int:
    """Go down, to each child in proportion to its unused phrases, to the first unused node."""
    node = _restart(forest, contexts, draws, stream, tree)
    while draws.used[node]:
        first, count = forest.first[node], options(forest, draws.unused, node)
        if count > 1:
            first += _pick(draws, stream, draws.unused[first:], count, draws.unused[node])
        node = first
    take(forest, draws, node)
    return node


@inline
def options(forest: Forest, unused: Array, node: int) -> int:
    """The children up to the last with anything left, since the coder's last option is never 0."""
    count = forest.children[node]
    while not unused[forest.first[node] + count - 1]:
        count -= 1
    return signed(count)


@inline
def take(forest: Forest, draws: Draws, node: int) -> None:
    draws.used[node], draws.last[0] = 1, node
    draws.unused[node] -= 1
    while forest.depth[node]:
        node = forest.parent[node]
        draws.unused[node] -= 1


@inline
def _restart(forest: Forest, contexts: Contexts, draws: Draws, stream: Array, tree: int) -> int:
    """A4, step 3: a used node that has followed the last phrase's context, or else the root."""
    if not len(contexts.of_node):
        return tree
    entry = contexts.of_node[draws.last[0]] * (len(forest.tail_starts) - 1) + tree
    preferred = contexts.preferred[contexts.starts[entry] : contexts.starts[entry + 1]]
    count = total = 0
    for k in range(len(preferred)):
        draws.weights[k] = draws.unused[preferred[k]] * draws.used[preferred[k]]
        total += draws.weights[k]
        count = k + 1 if draws.weights[k] else count
    return signed(preferred[_pick(draws, stream, draws.weights, count, total)]) if total else tree


@kernel
def draw_tail(forest: Forest, draws: Draws, stream: Array, tree: int) -> int:
    """A2, step 5: any node of the tail's depth."""
    first, count = forest.tail_starts[tree], forest.tail_starts[tree + 1] - forest.tail_starts[tree]
    for k in range(count):
        draws.weights[k] = 1
    return signed(forest.tails[first + _pick(draws, stream, draws.weights, count, count)])


@kernel
def renew(forest: Forest, draws: Draws, tree: int) -> None:
    """Make a spent tree whole again."""
    for node in range(len(forest.size)):
        if forest.owner[node] == tree:
            draws.unused[node], draws.used[node] = forest.size[node], forest.depth[node] == 0
