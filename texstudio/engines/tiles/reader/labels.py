"""From each cell's cost for each variant to a grid of labels (section 5.1).

`by_belief` is the reader in use. The paper's two are kept as the baselines that it is measured
against. All take `costs[row, column, variant]`, lower for a better match.
"""

from typing import NamedTuple

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.solver import UNLIMITED
from texstudio.engines.tiles.solver.wave import (
    Rules,
    Wave,
    Wide,
    can_hold,
    clear_queue,
    forbid,
    settle,
    wide_of,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel, vectorized
from texstudio.tileset.confusion import camera_looks
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import Variants, kept_with_variants

ROUNDS = 4
"""Of one sweep down the grid and one back up."""
_TRUST = 0.5
"""The share of a cell's belief that it passes on. Every cell lies on one row and one column, and
with half for each, as in tree-reweighted message passing, no evidence comes back round a loop."""


def by_nearest(costs: Array) -> Array:
    """The paper's first reader: the best match in every cell."""
    return costs.argmin(axis=2)


def by_confidence(costs: Array, variants: Variants) -> Array:
    """The paper's robust reader: synthesis again, the surest cells first, best match each."""
    problem = Problem(variants, (costs.shape[1], costs.shape[0]))
    flat = costs.reshape(problem.cells, -1)
    order = np.argsort(-runner_up(flat, variants.looks)[1], kind="stable")
    labels = np.empty(problem.cells, np.int32)
    _collapse_in_order(problem.wave(), problem.rules, wide_of(problem.rules), flat, order, labels)
    return labels.reshape(costs.shape[:2])


def runner_up(costs: Array, looks: Array) -> tuple[Array, Array]:
    """The best variant with another look, and how far it is behind: the paper's confidence."""
    best = costs.argmin(axis=-1)[..., None]
    others = np.where(looks == looks[best], np.inf, costs)
    return others.argmin(axis=-1), others.min(axis=-1) - costs.min(axis=-1)


@kernel
def _collapse_in_order(
    wave: Wave, rules: Rules, wide: Wide, costs: Array, order: Array, labels: Array
) -> None:
    """Look-alikes stay possible together: the image cannot say which of them it shows."""
    for cell in order:
        best = -1
        for variant in range(costs.shape[1]):
            if can_hold(wave, wide, cell, variant) and (
                best < 0 or costs[cell, variant] < costs[cell, best]
            ):
                best = variant
        labels[cell] = best
        for variant in range(costs.shape[1]):
            if rules.looks[variant] != rules.looks[best]:
                forbid(wave, wide, cell, variant)
        settle(wave, rules, wide, UNLIMITED)
        clear_queue(wave)


class Edges(NamedTuple):
    """Variants that allow the same neighbours on a side share an edge there. Messages are about
    edges, which keeps them short: a Wang set of thousands of variants has only a few."""

    of: Array
    """`of[side, variant]`: the edge's number."""
    first: Array
    partners: Array
    """`partners[first[side, edge] : first[side, edge + 1]]`: the facing edges that may touch it."""


@kept_with_variants
def edges_of(variants: Variants) -> Edges:
    found = [
        np.unique(np.packbits(rows, axis=1), axis=0, return_index=True, return_inverse=True)[1:]
        for rows in variants.allowed
    ]
    most = max(len(examples) for examples, _ in found)
    touching = np.zeros((4, most, most), bool)
    for side, (examples, _) in enumerate(found):
        facing = found[(side + 2) % 4][0]
        touching[side, : len(examples), : len(facing)] = variants.allowed[side][examples][:, facing]
    ends = np.concatenate([[0], touching.sum(axis=2).cumsum()])
    return Edges(
        of=np.array([numbers.ravel() for _, numbers in found], np.uint32),
        first=np.array([ends[side * most :][: most + 1] for side in range(4)], np.uint32),
        partners=np.nonzero(touching)[2].astype(np.uint32),
    )


def by_belief(
    costs: Array, variants: Variants, penalty: float, rounds: int = ROUNDS
) -> Task[Array]:
    """Min-sum belief propagation over the rules. Returns costs that take neighbours into account.

    Breaking a rule costs `penalty` rather than infinity, so that damage stays where it is.
    """
    edges = edges_of(variants)
    rows, columns, count = costs.shape
    messages = np.zeros((rows, columns, 4, edges.first.shape[1] - 1), np.float32)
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
    edges: Edges,
    messages: Array,
    beliefs: Array,
    best: Array,
    penalty: float,
    backward: bool,
    start: int,
    stop: int,
) -> None:
    """Pass messages right and down over these rows, or left and up, counting from the end.

    `messages[y, x, side, edge]` is what the neighbour there charges this cell for that edge.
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
                    + (received[0, edges.of[0, v]] + received[1, edges.of[1, v]])
                    + (received[2, edges.of[2, v]] + received[3, edges.of[3, v]])
                )
            side = 2 if backward else 0
            if column + 1 < columns:
                _send(edges, side, belief, received, best, penalty, messages[y, x + step])
            if row + 1 < rows:
                _send(edges, side + 1, belief, received, best, penalty, messages[y + step, x])


@vectorized
def _send(
    edges: Edges, side: int, belief: Array, received: Array, best: Array, penalty: float, to: Array
) -> None:
    far = np.float32(1e30)
    for edge in range(len(best)):
        best[edge] = far
    for v in range(len(belief)):
        best[edges.of[side, v]] = min(best[edges.of[side, v]], belief[v])
    least = far
    for edge in range(len(best)):
        best[edge] = np.float32(_TRUST) * best[edge] - received[side, edge]
        least = min(least, best[edge])
    facing = (side + 2) % 4
    for edge in range(len(best)):
        charge = least + np.float32(penalty)
        for k in range(edges.first[facing, edge], edges.first[facing, edge + 1]):
            charge = min(charge, best[edges.partners[k]])
        to[facing, edge] = charge - least


@kept_with_variants
def may_touch(variants: Variants, *, to_a_camera: bool = True) -> Array:
    """`Variants.allowed`, where variants that look alike may stand in for each other."""
    looks = camera_looks(variants) if to_a_camera else variants.looks
    allowed = np.zeros_like(variants.allowed)
    side, first, second = np.nonzero(variants.allowed)
    allowed[side, looks[first], looks[second]] = True
    return allowed[:, looks][:, :, looks]


def agreement(best: Array, variants: Variants) -> Array:
    """For each cell, the share of its sides on which its best match may touch its neighbour's."""
    allowed = may_touch(variants)
    across, down = allowed[RIGHT, best[:, :-1], best[:, 1:]], allowed[DOWN, best[:-1], best[1:]]
    across, down = np.pad(across, ((0, 0), (1, 1)), "edge"), np.pad(down, ((1, 1), (0, 0)), "edge")
    return np.mean([across[:, :-1], across[:, 1:], down[:-1], down[1:]], axis=0)
