"""The back reference tree of the extended incremental parsing (section 5.3, figure A3).

This side information answers the "loss of context" problem. A phrase's *context* is its last m
symbols, and the *preferred phrases* of a context are those that followed it in the exemplar.
"""

from typing import NamedTuple

import numpy as np

from texstudio.engines.simulation.solver.forest import Forest
from texstudio.engines.simulation.solver.parsing import (
    TreeBuilder,
    add_node,
    nearest_child,
    new_builder,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel

_TIGHTENING, _MAX_TRIES = 0.85, 10
"""Within the parsing's thresholds, nearly all phrases have the same context. The back reference
tree's thresholds are multiplied by this factor until there are about as many contexts as phrases in
each."""


class BackReferences(NamedTuple):
    context_of_node: Array
    """Each phrase's node in the back reference tree; empty if there is no such tree."""
    starts: Array
    preferred: Array
    """The preferred phrases of context j in tree k run from `starts[j * trees + k]` up to the next
    start."""


NO_BACK_REFERENCES = BackReferences(*np.zeros((3, 0), np.int64))


def build_back_reference_tree(
    forest: Forest, vectors: Array, threshold: float, context_depth: int
) -> BackReferences:
    """`context_depth` is both m, the symbols in a context, and c, the restarting depth."""
    context_of_node, restart = np.zeros(len(forest.parent), np.int64), np.arange(len(forest.parent))
    for attempt in range(_MAX_TRIES):
        builder = new_builder(int(np.minimum(forest.depth, context_depth).sum()))
        _insert_suffixes(
            forest,
            vectors,
            builder,
            threshold * _TIGHTENING**attempt,
            context_depth,
            context_of_node,
            restart,
        )
        if len(np.unique(context_of_node)) ** 2 >= len(context_of_node):
            break
    before, after = forest.parse_order[:-1], restart[forest.parse_order[1:]]
    # Restarting at a shallow phrase would count the ones below it twice.
    useful = (forest.depth[after] == context_depth) & (forest.depth[before] > 0)
    trees = len(forest.tail_starts) - 1
    list_index = context_of_node[before] * trees + forest.tree_index[after]
    pairs = np.unique((list_index << 32 | after)[useful])
    starts = np.searchsorted(pairs >> 32, np.arange((context_of_node.max() + 1) * trees + 1))
    return BackReferences(context_of_node, starts, pairs & 2**32 - 1)


@kernel
def _insert_suffixes(
    forest: Forest,
    vectors: Array,
    builder: TreeBuilder,
    threshold: float,
    context_depth: int,
    context_of_node: Array,
    restart: Array,
) -> None:
    """Find each phrase's context, and its ancestor at the restarting depth (A4, step 1b)."""
    for node in forest.parse_order:
        depth, context = forest.depth[node], 0
        if depth > context_depth:
            restart[node] = restart[forest.parent[node]]
        start = forest.start[node] + max(0, depth - context_depth)
        for position in range(start, forest.start[node] + depth):
            child = nearest_child(vectors, builder, context, position, threshold)
            context = child if child else add_node(builder, context, start)
        context_of_node[node] = context
