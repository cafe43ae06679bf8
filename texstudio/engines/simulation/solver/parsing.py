"""LZ78 incremental parsing (section 3.3, figure A1), exact or with quantization (section 5.2).

Quantization lets vectors match approximately, which answers the "context dilution" problem.

Node 0 is the root. Every other node is the phrase of `depth` symbols from `start`, and nodes are
numbered in the order in which they were parsed.
"""

import math
from typing import NamedTuple

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed

_PIXELS_PER_FRAME = 2**19
_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_DEPTH_POWER = -0.1
"""The quantization threshold falls with this power of the depth."""
_CONTROL_GAIN, _LENGTH_SMOOTHING = 0.06, 0.3
"""In the first pass: how far one phrase moves the log of the threshold, and its weight in the
moving average of the phrase length."""
_FIRST_CORRECTION, _MAX_CORRECTIONS, _LENGTH_TOLERANCE = 0.1, 10, 0.1
"""`_FIRST_CORRECTION` is the log of a ratio of thresholds, and `_LENGTH_TOLERANCE` of lengths."""


class LZTree(NamedTuple):
    parent: Array
    depth: Array
    start: Array
    tail: int
    """The tail depth: the number of symbols that were left over after the last phrase."""


class TreeBuilder(NamedTuple):
    parent: Array
    depth: Array
    start: Array
    child: Array
    sibling: Array
    """A node's newest child, and the child of its parent before it; 0 for none."""
    state: Array


POSITION, NODES, TAIL = range(3)


def new_builder(max_nodes: int) -> TreeBuilder:
    parent, depth, start, child, sibling = np.zeros((5, max_nodes + 1), np.int32)
    return TreeBuilder(parent, depth, start, child, sibling, np.array([0, 1, 0]))


def _finish_tree(builder: TreeBuilder) -> LZTree:
    parent, depth, start = (each[: builder.state[NODES]].copy() for each in builder[:3])
    return LZTree(parent, depth, start, int(builder.state[TAIL]))


def parse_lz78(symbols: Array) -> Task[LZTree]:
    """Parse a sequence of bytes into its LZ tree."""
    # No more phrases than this fit, since at most 256 have one symbol and 65,536 have two.
    max_nodes = min(len(symbols), len(symbols) // 3 + 2**15)
    builder, table = (
        new_builder(max_nodes),
        np.zeros(2 ** (3 * max_nodes // 2).bit_length(), np.int64),
    )
    while builder.state[POSITION] < len(symbols):
        _extend_lz78(symbols, builder, table, builder.state[POSITION] + _PIXELS_PER_FRAME)
        yield Frame("Parsing", builder.state[POSITION] / len(symbols))
    return _finish_tree(builder)


def parse_quantized(vectors: Array, target_length: float) -> Task[tuple[LZTree, float]]:
    """Parse for a target phrase length; return the tree and the root's threshold, as an RMS.

    This is the thesis's two-stage procedure. The first pass adapts the thresholds while it builds a
    tree. The second builds the tree with them fixed at their mean, and is repeated with a
    correction for as long as the mean phrase length is far from the target.
    """
    log_threshold = math.log(1 + 1.4 * float(vectors[:: len(vectors) // 4096 + 1].std()))
    controller = np.array([log_threshold, target_length, 0.0, 0.0])
    yield from _build_quantized_tree(vectors, controller, target_length)
    log_threshold = controller[2] / controller[3] if controller[3] else log_threshold
    low, high, step, tried = -math.inf, math.inf, _FIRST_CORRECTION, []
    for _ in range(_MAX_CORRECTIONS):
        tree = yield from _build_quantized_tree(
            vectors, np.array([log_threshold, 0.0, 0.0, 0.0]), 0.0
        )
        excess = math.log(len(vectors) / (len(tree.parent) - 1) / target_length)
        # Phrases that are too long are the worse fault: the tree is then nearly a chain, and leaves
        # no choices to sample.
        tried.append((max(4 * excess, -excess), log_threshold, tree))
        if abs(excess) < _LENGTH_TOLERANCE:
            break
        low, high = (low, log_threshold) if excess > 0 else (log_threshold, high)
        log_threshold = (
            (low + high) / 2
            if math.isfinite(high - low)
            else log_threshold - math.copysign(step, excess)
        )
        step *= 1.5
    _, log_threshold, tree = min(tried, key=lambda attempt: attempt[0])
    return tree, math.exp(log_threshold)


def _build_quantized_tree(vectors: Array, controller: Array, target: float) -> Task[LZTree]:
    builder = new_builder(len(vectors))
    while (position := builder.state[POSITION]) < len(vectors):
        until = position + _PIXELS_PER_FRAME // 8 // vectors.shape[1] + 1
        _extend_quantized(vectors, builder, controller, target, until)
        yield Frame("Finding thresholds" if target else "Parsing", position / len(vectors))
    return _finish_tree(builder)


@inline
def add_node(builder: TreeBuilder, parent: int, start: int) -> int:
    node = signed(builder.state[NODES])
    builder.parent[node], builder.depth[node] = parent, builder.depth[parent] + 1
    builder.start[node], builder.sibling[node] = start, builder.child[parent]
    builder.child[parent] = node
    builder.state[NODES] += 1
    return node


@kernel
def _extend_lz78(symbols: Array, builder: TreeBuilder, table: Array, until: int) -> None:
    """`table` is a hash table with linear probing, from (parent, symbol) to the child.

    A slot holds the key above the child's 28 bits.
    """
    start, slot_mask = builder.state[POSITION], np.uint64(len(table) - 1)
    node = 0
    for position in range(start, len(symbols)):
        key = node << 8 | symbols[position]
        slot = np.uint64(key) * _HASH_MULTIPLIER >> np.uint64(32) & slot_mask
        while table[slot] and table[slot] >> 28 != key:
            slot = slot + np.uint64(1) & slot_mask
        if table[slot]:
            node = table[slot] & 2**28 - 1
            continue
        table[slot] = key << 28 | add_node(builder, node, start)
        node, start = 0, position + 1
        if start >= until:
            builder.state[POSITION] = start
            return
    builder.state[POSITION], builder.state[TAIL] = len(symbols), builder.depth[node]


@inline
def nearest_child(
    vectors: Array, builder: TreeBuilder, node: int, position: int, root_threshold: float
) -> int:
    """The child whose last symbol is nearest the one at `position`; 0 if none is within this
    depth's threshold."""
    depth = builder.depth[node]
    limit = (root_threshold * (depth + 1.0) ** _DEPTH_POWER) ** 2 * vectors.shape[1]
    best, child, own = 0, signed(builder.child[node]), vectors[position]
    while child:
        other, distance = vectors[builder.start[child] + depth], np.int32(0)
        for k in range(len(own)):
            step = np.int32(np.int32(own[k]) - np.int32(other[k]))
            distance = np.int32(distance + np.int32(step * step))
        if distance <= limit:
            best, limit = child, float(distance)
        child = signed(builder.sibling[child])
    return best


@kernel
def _extend_quantized(
    vectors: Array, builder: TreeBuilder, controller: Array, target: float, until: int
) -> None:
    """Continue the parsing up to `until`, and adapt the threshold unless `target` is 0.

    `controller` holds the log of the threshold, the recent mean phrase length, and the weighted sum
    and total weight of that log's mean, in which later phrases weigh more.
    """
    start, node = builder.state[POSITION], 0
    for position in range(start, len(vectors)):
        child = nearest_child(vectors, builder, node, position, math.exp(controller[0]))
        if child:
            node = child
            continue
        length = builder.depth[add_node(builder, node, start)]
        node, start = 0, position + 1
        if target:
            # The tree starts shallow, so the target length grows with it.
            current_target = min(1.15 * target, max(1.0, 0.6 * builder.state[NODES]))
            controller[1] += _LENGTH_SMOOTHING * (length - controller[1])
            controller[0] += _CONTROL_GAIN * max(-1.0, 1 - controller[1] / current_target)
            controller[0] = min(max(controller[0], -3.0), 7.0)
            weight = length * position / len(vectors)
            controller[2], controller[3] = (
                controller[2] + weight * controller[0],
                controller[3] + weight,
            )
        if start >= until:
            builder.state[POSITION] = start
            return
    builder.state[POSITION], builder.state[TAIL] = len(vectors), builder.depth[node]
