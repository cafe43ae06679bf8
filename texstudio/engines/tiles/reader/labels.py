"""Robust label extraction (section 5.1), by min-sum belief propagation or in order of confidence.

`propagate_beliefs` is the method in use. The paper's two, `nearest_labels` and
`labels_by_confidence`, are kept as the baselines that it is measured against. All take
`costs[row, column, variant]`, which is lower for a better match.
"""

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.solver.edge_classes import EdgeClasses, edge_classes
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.solver import UNLIMITED
from texstudio.engines.tiles.solver.wave import (
    Rules,
    Wave,
    Wide,
    clear_queue,
    in_domain,
    remove_from_domain,
    run_propagation,
    wide_of,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel, vectorized
from texstudio.tileset.appearance import appearance_classes
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import Variants, cached_on_variants

BELIEF_PROPAGATION_ROUNDS = 4
"""A round is one sweep down the grid and one back up."""
_REWEIGHTING = 0.5
"""The share of a cell's belief that it passes on. Every cell lies on one row and one column, and
with half for each, as in tree-reweighted message passing, no evidence comes back round a loop."""


def nearest_labels(costs: Array) -> Array:
    """The paper's straightforward approach: the best match in every cell."""
    return costs.argmin(axis=2)


def labels_by_confidence(costs: Array, variants: Variants) -> Array:
    """The paper's robust label extraction. It simulates synthesis, visiting cells by decreasing
    confidence: each takes its best match that is still possible, and the constraints propagate."""
    problem = Problem(variants, (costs.shape[1], costs.shape[0]))
    flat = costs.reshape(problem.cells, -1)
    order = np.argsort(-second_best_and_margin(flat, variants.pixel_classes)[1], kind="stable")
    labels = np.empty(problem.cells, np.int32)
    _collapse_in_order(problem.wave(), problem.rules, wide_of(problem.rules), flat, order, labels)
    return labels.reshape(costs.shape[:2])


def second_best_and_margin(costs: Array, pixel_classes: Array) -> tuple[Array, Array]:
    """The best variant of another pixel class, and the margin by which its cost exceeds the best.

    That margin is the paper's confidence.
    """
    best = costs.argmin(axis=-1)[..., None]
    others = np.where(pixel_classes == pixel_classes[best], np.inf, costs)
    return others.argmin(axis=-1), others.min(axis=-1) - costs.min(axis=-1)


@kernel
def _collapse_in_order(
    wave: Wave, rules: Rules, wide: Wide, costs: Array, order: Array, labels: Array
) -> None:
    """The variants of a pixel class stay possible together, since no picture can tell them
    apart."""
    for cell in order:
        best = -1
        for variant in range(costs.shape[1]):
            if in_domain(wave, wide, cell, variant) and (
                best < 0 or costs[cell, variant] < costs[cell, best]
            ):
                best = variant
        labels[cell] = best
        for variant in range(costs.shape[1]):
            if rules.pixel_classes[variant] != rules.pixel_classes[best]:
                remove_from_domain(wave, wide, cell, variant)
        run_propagation(wave, rules, wide, UNLIMITED)
        clear_queue(wave)


def propagate_beliefs(
    costs: Array, variants: Variants, penalty: float, rounds: int = BELIEF_PROPAGATION_ROUNDS
) -> Task[Array]:
    """Min-sum belief propagation over the rules. Returns costs that take neighbours into account.

    Breaking a rule costs `penalty` rather than infinity, so that damage stays where it is.
    """
    edges = edge_classes(variants)
    rows, columns, count = costs.shape
    messages = np.zeros((rows, columns, 4, edges.message_length), np.float32)
    beliefs = np.empty_like(costs)
    scratch = np.empty(messages.shape[3], np.float32)
    band = max(1, 2**21 // (columns * (4 * count + len(edges.partners))))
    for backward in (False, True) * rounds:
        for start in range(0, rows, band):
            stop = min(rows, start + band)
            _sweep(costs, edges, messages, beliefs, scratch, penalty, backward, start, stop)
            yield Frame("Reading tiles")
    return beliefs


@vectorized
def _sweep(
    costs: Array,
    edges: EdgeClasses,
    messages: Array,
    beliefs: Array,
    best: Array,
    penalty: float,
    backward: bool,
    start: int,
    stop: int,
) -> None:
    """Pass messages right and down over these rows, or left and up, counting from the end.

    `messages[y, x, side, edge]` is the cost that the neighbour on that side assigns to this cell's
    having that edge class.
    """
    rows, columns, count = costs.shape
    step = -1 if backward else 1
    for row in range(start, stop):
        for column in range(columns):
            y, x = (rows - 1 - row, columns - 1 - column) if backward else (row, column)
            belief, received = beliefs[y, x], messages[y, x]
            for v in range(count):
                belief[v] = (
                    costs[y, x, v]
                    + (received[0, edges.ids[0, v]] + received[1, edges.ids[1, v]])
                    + (received[2, edges.ids[2, v]] + received[3, edges.ids[3, v]])
                )
            side = 2 if backward else 0
            if column + 1 < columns:
                _send_message(edges, side, belief, received, best, penalty, messages[y, x + step])
            if row + 1 < rows:
                _send_message(
                    edges, side + 1, belief, received, best, penalty, messages[y + step, x]
                )


@vectorized
def _send_message(
    edges: EdgeClasses,
    side: int,
    belief: Array,
    received: Array,
    best: Array,
    penalty: float,
    outgoing: Array,
) -> None:
    infinity = np.float32(1e30)
    for edge in range(len(best)):
        best[edge] = infinity
    for v in range(len(belief)):
        best[edges.ids[side, v]] = min(best[edges.ids[side, v]], belief[v])
    minimum = infinity
    for edge in range(len(best)):
        best[edge] = np.float32(_REWEIGHTING) * best[edge] - received[side, edge]
        minimum = min(minimum, best[edge])
    facing = (side + 2) % 4
    for edge in range(len(best)):
        message = minimum + np.float32(penalty)
        for k in range(edges.first[facing, edge], edges.first[facing, edge + 1]):
            message = min(message, best[edges.partners[k]])
        outgoing[facing, edge] = message - minimum


@cached_on_variants
def allowed_pairs(variants: Variants, *, by_appearance_class: bool = True) -> Array:
    """`Variants.allowed`, where the variants of one appearance class may stand in for each other.

    Without `by_appearance_class`, only those of one pixel class may.
    """
    classes = appearance_classes(variants) if by_appearance_class else variants.pixel_classes
    allowed = np.zeros_like(variants.allowed)
    side, first, second = np.nonzero(variants.allowed)
    allowed[side, classes[first], classes[second]] = True
    return allowed[:, classes][:, :, classes]


def rule_agreement(best: Array, variants: Variants) -> Array:
    """For each cell, the share of its sides on which the rules allow the two best matches."""
    allowed = allowed_pairs(variants)
    across, down = allowed[RIGHT, best[:, :-1], best[:, 1:]], allowed[DOWN, best[:-1], best[1:]]
    across, down = np.pad(across, ((0, 0), (1, 1)), "edge"), np.pad(down, ((1, 1), (0, 0)), "edge")
    return np.mean([across[:, :-1], across[:, 1:], down[:-1], down[1:]], axis=0)
