"""Incremental parsing (figure A1), exactly or within thresholds (section 5.2).

Node 0 is the root. Every other node is the phrase of `depth` symbols from `start`, and they are
numbered in the order in which they were parsed.
"""

import math
from typing import NamedTuple

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed

_PIXELS_A_FRAME = 2**19
_SCATTER = np.uint64(0x9E3779B97F4A7C15)
_DEPTH_POWER = -0.1
"""A threshold falls with this power of the depth."""
_STEERING, _MEMORY = 0.06, 0.3
"""In the first stage, how far one phrase moves the thresholds, and the estimate of the length."""
_FIRST_CORRECTION, _MOST_CORRECTIONS, _CLOSE_ENOUGH = 0.1, 10, 0.1
"""The first and the last are logs of ratios."""


class Tree(NamedTuple):
    parent: Array
    depth: Array
    start: Array
    tail: int
    """The symbols that were left over."""


class Growth(NamedTuple):
    parent: Array
    depth: Array
    start: Array
    child: Array
    sibling: Array
    """A node's newest child, and the child of its parent before it; 0 for none."""
    state: Array


POSITION, NODES, TAIL = range(3)


def new_growth(most_nodes: int) -> Growth:
    parent, depth, start, child, sibling = np.zeros((5, most_nodes + 1), np.int32)
    return Growth(parent, depth, start, child, sibling, np.array([0, 1, 0]))


def _tree_of(growth: Growth) -> Tree:
    parent, depth, start = (each[: growth.state[NODES]].copy() for each in growth[:3])
    return Tree(parent, depth, start, int(growth.state[TAIL]))


def parse_exactly(symbols: Array) -> Task[Tree]:
    """Of bytes."""
    # No more phrases than this fit, since at most 256 have one symbol and 65,536 have two.
    most = min(len(symbols), len(symbols) // 3 + 2**15)
    growth, table = new_growth(most), np.zeros(2 ** (3 * most // 2).bit_length(), np.int64)
    while growth.state[POSITION] < len(symbols):
        _parse_exactly(symbols, growth, table, growth.state[POSITION] + _PIXELS_A_FRAME)
        yield Frame("Parsing", growth.state[POSITION] / len(symbols))
    return _tree_of(growth)


def parse_roughly(vectors: Array, length: float) -> Task[tuple[Tree, float]]:
    """For phrases of this mean length; also gives the threshold at the root, as a root mean square.

    The first stage steers the thresholds while it builds a tree. The second builds it with them
    fixed where they settled, and again with a correction for as long as the length is far out.
    """
    scale = math.log(1 + 1.4 * float(vectors[:: len(vectors) // 4096 + 1].std()))
    steering = np.array([scale, length, 0.0, 0.0])
    yield from _grow(vectors, steering, length)
    scale = steering[2] / steering[3] if steering[3] else scale
    low, high, step, tried = -math.inf, math.inf, _FIRST_CORRECTION, []
    for _ in range(_MOST_CORRECTIONS):
        tree = yield from _grow(vectors, np.array([scale, 0.0, 0.0, 0.0]), 0.0)
        excess = math.log(len(vectors) / (len(tree.parent) - 1) / length)
        # Too long is the worse fault: the tree is then nearly a chain, with nothing to draw.
        tried.append((max(4 * excess, -excess), scale, tree))
        if abs(excess) < _CLOSE_ENOUGH:
            break
        low, high = (low, scale) if excess > 0 else (scale, high)
        scale = (
            (low + high) / 2 if math.isfinite(high - low) else scale - math.copysign(step, excess)
        )
        step *= 1.5
    _, scale, tree = min(tried, key=lambda attempt: attempt[0])
    return tree, math.exp(scale)


def _grow(vectors: Array, steering: Array, target: float) -> Task[Tree]:
    growth = new_growth(len(vectors))
    while (position := growth.state[POSITION]) < len(vectors):
        until = position + _PIXELS_A_FRAME // 8 // vectors.shape[1] + 1
        _parse_roughly(vectors, growth, steering, target, until)
        yield Frame("Finding thresholds" if target else "Parsing", position / len(vectors))
    return _tree_of(growth)


@inline
def add_node(growth: Growth, parent: int, start: int) -> int:
    node = signed(growth.state[NODES])
    growth.parent[node], growth.depth[node] = parent, growth.depth[parent] + 1
    growth.start[node], growth.sibling[node] = start, growth.child[parent]
    growth.child[parent] = node
    growth.state[NODES] += 1
    return node


@kernel
def _parse_exactly(symbols: Array, growth: Growth, table: Array, until: int) -> None:
    """A slot of the table holds a parent and a symbol above the child that they lead to."""
    start, last = growth.state[POSITION], np.uint64(len(table) - 1)
    node = 0
    for position in range(start, len(symbols)):
        key = node << 8 | symbols[position]
        slot = np.uint64(key) * _SCATTER >> np.uint64(32) & last
        while table[slot] and table[slot] >> 28 != key:
            slot = slot + np.uint64(1) & last
        if table[slot]:
            node = table[slot] & 2**28 - 1
            continue
        table[slot] = key << 28 | add_node(growth, node, start)
        node, start = 0, position + 1
        if start >= until:
            growth.state[POSITION] = start
            return
    growth.state[POSITION], growth.state[TAIL] = len(symbols), growth.depth[node]


@inline
def nearest_child(vectors: Array, growth: Growth, node: int, position: int, root: float) -> int:
    """The one whose last symbol is nearest the symbol here, if within this depth's threshold."""
    depth = growth.depth[node]
    limit = (root * (depth + 1.0) ** _DEPTH_POWER) ** 2 * vectors.shape[1]
    best, child, own = 0, signed(growth.child[node]), vectors[position]
    while child:
        other, distance = vectors[growth.start[child] + depth], np.int32(0)
        for k in range(len(own)):
            step = np.int32(np.int32(own[k]) - np.int32(other[k]))
            distance = np.int32(distance + np.int32(step * step))
        if distance <= limit:
            best, limit = child, float(distance)
        child = signed(growth.sibling[child])
    return best


@kernel
def _parse_roughly(
    vectors: Array, growth: Growth, steering: Array, target: float, until: int
) -> None:
    """`steering` is the log of the threshold, the recent mean length, and the sums from which the
    log's mean over the later part comes. A target of 0 leaves the threshold alone."""
    start, node = growth.state[POSITION], 0
    for position in range(start, len(vectors)):
        child = nearest_child(vectors, growth, node, position, math.exp(steering[0]))
        if child:
            node = child
            continue
        length = growth.depth[add_node(growth, node, start)]
        node, start = 0, position + 1
        if target:
            # The tree starts shallow, so the aim grows with it.
            aim = min(1.15 * target, max(1.0, 0.6 * growth.state[NODES]))
            steering[1] += _MEMORY * (length - steering[1])
            steering[0] += _STEERING * max(-1.0, 1 - steering[1] / aim)
            steering[0] = min(max(steering[0], -3.0), 7.0)
            weight = length * position / len(vectors)
            steering[2], steering[3] = steering[2] + weight * steering[0], steering[3] + weight
        if start >= until:
            growth.state[POSITION] = start
            return
    growth.state[POSITION], growth.state[TAIL] = len(vectors), growth.depth[node]
