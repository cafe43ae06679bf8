"""The LZ trees of all exemplars in flat arrays, and the size of a universal type class."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from texstudio.engines.simulation.solver.parsing import LZTree
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel


class Forest(NamedTuple):
    """Node k is tree k's root. A node's children are contiguous, from `first_child` on."""

    parent: Array
    depth: Array
    start: Array
    """Where a node's phrase starts, in symbols along the exemplars' concatenated sequences."""
    first_child: Array
    child_count: Array
    size: Array
    """The number of phrases at and below a node."""
    tree_index: Array
    """The tree that a node belongs to."""
    parse_order: Array
    """The nodes, roots too, in the order in which they were parsed."""
    tails: Array
    """The nodes at their tree's tail depth, tree by tree."""
    tail_starts: Array


def build_forest(
    trees: Sequence[LZTree], offsets: Sequence[int], symbols: Array | None = None
) -> Forest:
    """`offsets` is where each tree's sequence starts.

    If `symbols` is given, children are sorted by symbol, an order that a reader of the output can
    reproduce. Otherwise they are in the order of parsing.
    """
    counts = [len(tree.parent) for tree in trees]
    roots, tree_index = np.cumsum([0, *counts[:-1]]), np.repeat(np.arange(len(trees)), counts)
    parent, depth, start = (np.concatenate([tree[k] for tree in trees]) for k in range(3))
    parent, start = parent + roots[tree_index], start + np.array(offsets)[tree_index]
    size = (depth > 0).astype(np.int64)
    _accumulate_subtree_sizes(parent, size)
    key = 256 * parent + (0 if symbols is None else symbols[np.maximum(start + depth - 1, 0)])
    order = np.argsort(np.where(depth > 0, key, -1), kind="stable" if symbols is None else None)
    order[: len(trees)] = roots
    parse_order = np.empty_like(order)
    parse_order[order] = np.arange(len(order))
    child_count = np.bincount(parent[depth > 0], minlength=len(order))
    first_child = len(trees) + np.cumsum(child_count) - child_count
    tails = np.flatnonzero(
        (depth == np.array([tree.tail for tree in trees])[tree_index]) & (depth > 0)
    )
    return Forest(
        parse_order[parent[order]],
        depth[order].astype(np.int64),
        start[order],
        first_child[order],
        child_count[order],
        size[order],
        tree_index[order],
        parse_order,
        parse_order[tails],
        np.searchsorted(tree_index[tails], np.arange(len(trees) + 1)),
    )


def log2_phrase_orders(forest: Forest) -> float:
    """The log2 of the number of orders of one tree's p phrases: p! over the subtree sizes' product.

    This is the entropy, or richness, of the universal type class (section 5.1), without the tail.
    """
    return math.lgamma(forest.size[0] + 1) / math.log(2) - float(np.log2(forest.size[1:]).sum())


@kernel
def _accumulate_subtree_sizes(parent: Array, size: Array) -> None:
    for node in range(len(size) - 1, -1, -1):
        if parent[node] != node:
            size[parent[node]] += size[node]
