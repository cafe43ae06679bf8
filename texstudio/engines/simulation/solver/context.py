"""The back reference tree (figure A3), and from it the places at which drawing may restart."""

from typing import NamedTuple

import numpy as np

from texstudio.engines.simulation.solver.forest import Forest
from texstudio.engines.simulation.solver.parsing import Growth, add_node, nearest_child, new_growth
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel

_TIGHTENING, _MOST_TRIES = 0.85, 10
"""Within the parsing's thresholds nearly all phrases end alike. The back reference tree's are
tightened by this factor until there are about as many contexts as phrases in each."""


class Contexts(NamedTuple):
    of_node: Array
    """Where in the back reference tree each phrase ends; empty if there is no such tree."""
    starts: Array
    preferred: Array
    """For context j and tree k, the entries from `starts[j * trees + k]` up to the next start."""


NO_CONTEXTS = Contexts(*np.zeros((3, 0), np.int64))


def contexts_of(forest: Forest, vectors: Array, threshold: float, reach: int) -> Contexts:
    """`reach` is both m, the symbols that make a context, and c, the depth of a restart."""
    of_node, restart = np.zeros(len(forest.parent), np.int64), np.arange(len(forest.parent))
    for tries in range(_MOST_TRIES):
        growth = new_growth(int(np.minimum(forest.depth, reach).sum()))
        _suffixes(forest, vectors, growth, threshold * _TIGHTENING**tries, reach, of_node, restart)
        if len(np.unique(of_node)) ** 2 >= len(of_node):
            break
    before, after = forest.parsed[:-1], restart[forest.parsed[1:]]
    # Restarting at a shallow phrase would count the ones below it twice.
    useful = (forest.depth[after] == reach) & (forest.depth[before] > 0)
    trees = len(forest.tail_starts) - 1
    lists = of_node[before] * trees + forest.owner[after]
    pairs = np.unique((lists << 32 | after)[useful])
    starts = np.searchsorted(pairs >> 32, np.arange((of_node.max() + 1) * trees + 1))
    return Contexts(of_node, starts, pairs & 2**32 - 1)


@kernel
def _suffixes(
    forest: Forest,
    vectors: Array,
    growth: Growth,
    threshold: float,
    reach: int,
    of_node: Array,
    restart: Array,
) -> None:
    for node in forest.parsed:
        depth, context = forest.depth[node], 0
        if depth > reach:
            restart[node] = restart[forest.parent[node]]
        start = forest.start[node] + max(0, depth - reach)
        for position in range(start, forest.start[node] + depth):
            child = nearest_child(vectors, growth, context, position, threshold)
            context = child if child else add_node(growth, context, start)
        of_node[node] = context
