"""Random sampling from a universal type class (figure A2), with side information and mixtures.

Figure A4 adds the side information, and figure A6 the mixtures. A range coder makes every choice
from a stream of bytes, so a message can drive the sampling.
"""

import math
from typing import NamedTuple

import numpy as np

from texstudio.engines.simulation.solver.back_references import BackReferences
from texstudio.engines.simulation.solver.forest import Forest
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed
from texstudio.message.range_coder import choose, new_coder

MAX_BYTES_PER_PHRASE = 16
"""An upper bound on the bytes of the stream that one phrase consumes."""


class Sampler(NamedTuple):
    unused: Array
    """The thesis's U(t): the phrases at and below each node that have not been output."""
    used: Array
    coder: Array
    weights: Array
    """Scratch space for the weights of one choice."""
    last_phrase: Array
    """The node of the last phrase that was output, or 0."""
    bits: Array
    """The sum of -log2 p over the choices, which the thesis calls the output entropy."""


def new_sampler(forest: Forest) -> Sampler:
    nodes = len(forest.size)
    used, weights = (forest.depth == 0).astype(np.uint8), np.zeros(nodes, np.int64)
    return Sampler(
        forest.size.copy(), used, new_coder(), weights, np.zeros(1, np.int64), np.zeros(1)
    )


@inline
def _choose_weighted(
    sampler: Sampler, stream: Array, weights: Array, count: int, total: int
) -> int:
    option = choose(sampler.coder, stream, weights, count, total)
    sampler.bits[0] += math.log2(total / weights[option])
    return option


@kernel
def sample_tree(sampler: Sampler, stream: Array, remaining_quota: Array) -> int:
    """A6, step 2: pick a tree in proportion to the pixels that its exemplar has yet to give."""
    count = total = 0
    for tree in range(len(remaining_quota)):
        sampler.weights[tree] = max(0, remaining_quota[tree])
        total += sampler.weights[tree]
        count = tree + 1 if remaining_quota[tree] > 0 else count
    return 0 if count == 1 else _choose_weighted(sampler, stream, sampler.weights, count, total)


@kernel
def sample_phrase(
    forest: Forest, back_references: BackReferences, sampler: Sampler, stream: Array, tree: int
) -> int:
    """Descend to the first unused node, picking each child in proportion to its unused phrases."""
    node = _sample_restart(forest, back_references, sampler, stream, tree)
    while sampler.used[node]:
        first, count = forest.first_child[node], count_options(forest, sampler.unused, node)
        if count > 1:
            first += _choose_weighted(
                sampler, stream, sampler.unused[first:], count, sampler.unused[node]
            )
        node = first
    mark_used(forest, sampler, node)
    return node


@inline
def count_options(forest: Forest, unused: Array, node: int) -> int:
    """Count the children up to the last with unused phrases: the coder's last weight is never 0."""
    count = forest.child_count[node]
    while not unused[forest.first_child[node] + count - 1]:
        count -= 1
    return signed(count)


@inline
def mark_used(forest: Forest, sampler: Sampler, node: int) -> None:
    sampler.used[node], sampler.last_phrase[0] = 1, node
    sampler.unused[node] -= 1
    while forest.depth[node]:
        node = forest.parent[node]
        sampler.unused[node] -= 1


@inline
def _sample_restart(
    forest: Forest, back_references: BackReferences, sampler: Sampler, stream: Array, tree: int
) -> int:
    """A4, step 3: a used node among the last context's preferred phrases, or else the root."""
    if not len(back_references.context_of_node):
        return tree
    entry = (
        back_references.context_of_node[sampler.last_phrase[0]] * (len(forest.tail_starts) - 1)
        + tree
    )
    preferred = back_references.preferred[
        back_references.starts[entry] : back_references.starts[entry + 1]
    ]
    count = total = 0
    for k in range(len(preferred)):
        sampler.weights[k] = sampler.unused[preferred[k]] * sampler.used[preferred[k]]
        total += sampler.weights[k]
        count = k + 1 if sampler.weights[k] else count
    return (
        signed(preferred[_choose_weighted(sampler, stream, sampler.weights, count, total)])
        if total
        else tree
    )


@kernel
def sample_tail(forest: Forest, sampler: Sampler, stream: Array, tree: int) -> int:
    """A2, step 5: pick uniformly among the nodes at the tail depth."""
    first, count = forest.tail_starts[tree], forest.tail_starts[tree + 1] - forest.tail_starts[tree]
    for k in range(count):
        sampler.weights[k] = 1
    return signed(
        forest.tails[first + _choose_weighted(sampler, stream, sampler.weights, count, count)]
    )


@kernel
def reset_tree(forest: Forest, sampler: Sampler, tree: int) -> None:
    """Mark every phrase of an exhausted tree as unused again."""
    for node in range(len(forest.size)):
        if forest.tree_index[node] == tree:
            sampler.unused[node], sampler.used[node] = forest.size[node], forest.depth[node] == 0
