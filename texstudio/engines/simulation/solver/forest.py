"""The parsing trees of all exemplars, laid out for drawing from them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from texstudio.engines.simulation.solver.parsing import Tree
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel


class Forest(NamedTuple):
    """Node k is tree k's root. A node's children lie together, from `first` on."""

    parent: Array
    depth: Array
    start: Array
    """Of its phrase, in symbols, along all the exemplars' sequences one after another."""
    first: Array
    children: Array
    size: Array
    """The phrases at and below it."""
    owner: Array
    """Its tree."""
    parsed: Array
    """The nodes, roots too, in the order in which they were parsed."""
    tails: Array
    """The nodes as deep as their tree's tail, tree by tree."""
    tail_starts: Array


def forest_of(
    trees: Sequence[Tree], offsets: Sequence[int], symbols: Array | None = None
) -> Forest:
    """`offsets` is where each tree's sequence starts. Given the `symbols`, children are in their
    order, which a reader of the output can know; otherwise in the order of parsing."""
    counts = [len(tree.parent) for tree in trees]
    roots, owner = np.cumsum([0, *counts[:-1]]), np.repeat(np.arange(len(trees)), counts)
    parent, depth, start = (np.concatenate([tree[k] for tree in trees]) for k in range(3))
    parent, start = parent + roots[owner], start + np.array(offsets)[owner]
    size = (depth > 0).astype(np.int64)
    _add_up(parent, size)
    key = 256 * parent + (0 if symbols is None else symbols[np.maximum(start + depth - 1, 0)])
    order = np.argsort(np.where(depth > 0, key, -1), kind="stable" if symbols is None else None)
    order[: len(trees)] = roots
    parsed = np.empty_like(order)
    parsed[order] = np.arange(len(order))
    children = np.bincount(parent[depth > 0], minlength=len(order))
    first = len(trees) + np.cumsum(children) - children
    tails = np.flatnonzero((depth == np.array([tree.tail for tree in trees])[owner]) & (depth > 0))
    return Forest(
        parsed[parent[order]],
        depth[order].astype(np.int64),
        start[order],
        first[order],
        children[order],
        size[order],
        owner[order],
        parsed,
        parsed[tails],
        np.searchsorted(owner[tails], np.arange(len(trees) + 1)),
    )


def order_bits(forest: Forest) -> float:
    """The orders of one tree's p phrases: log2 of p! over the product of the subtrees' sizes."""
    return math.lgamma(forest.size[0] + 1) / math.log(2) - float(np.log2(forest.size[1:]).sum())


@kernel
def _add_up(parent: Array, size: Array) -> None:
    for node in range(len(size) - 1, -1, -1):
        if parent[node] != node:
            size[parent[node]] += size[node]
