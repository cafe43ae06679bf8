"""Lookahead under a guide: sequential tree-reweighted message passing (TRW-S, Kolmogorov 2006).

A tile that suits its own cell may force poor ones on its neighbours. Min-sum messages tell each
cell what each variant will cost the cells after it, and the solver's choices then allow for that.
"""

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.solver.edge_classes import EdgeClasses
from texstudio.engines.tiles.solver.wave import (
    MAX_PENALTY,
    PENALTY_NATS,
    Rules,
    Wave,
    Wide,
    in_domain,
    neighbour,
    wide_of,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel, single
from texstudio.tileset.pairs import DOWN, RIGHT

_SHARES = (0.5,) * 8 + (1.0,) * 4
"""The share of a cell's belief that it passes on, in each sweep down the grid or back. TRW-S gives
half to its row and half to its column, and settles quickly. But half discounts the future, so a
line that is costly to end would run on for ever. The last sweeps are plain min-sum, which lowers a
picture's cost by a quarter. Twice as many sweeps gain nothing."""
_FORBIDDEN, _UNWEIGHTED = 1e4, 40.0
"""In nats: the cost of a variant that is not in its cell's domain, and of one whose weight is 0,
which the solver places only where nothing else fits."""
_WORK_PER_SLICE = 2 * 10**6
"""Variants and pairs of classes that are visited in one call, which takes some 10 ms."""


def look_ahead(wave: Wave, rules: Rules, classes: EdgeClasses, costs: Array) -> Task[Array]:
    """`Wave.penalties` for an arc-consistent wave. `costs` is changed to allow for its domains."""
    cells, count = costs.shape
    costs[:, rules.weights == 0] += _UNWEIGHTED
    _forbid_absent(wave, wide_of(rules), costs)
    messages = np.zeros((cells, 4, classes.message_length), np.float32)
    beliefs, minima = np.empty(count, np.float32), np.empty(classes.message_length, np.float32)
    step = 1 + _WORK_PER_SLICE // (4 * count + len(classes.partners))
    for sweep in range(len(_SHARES)):
        for first in range(0, cells, step):
            span = first, min(first + step, cells), bool(sweep % 2), _SHARES[sweep]
            pass_messages(wave, classes, costs, messages, beliefs, minima, *span)
            yield Frame("Looking ahead", (sweep + first / cells) / len(_SHARES))
    penalties = np.empty(costs.shape, np.uint16)
    _quantize_penalties(classes, costs, messages, beliefs, penalties)
    return penalties


@kernel
def pass_messages(
    wave: Wave,
    classes: EdgeClasses,
    costs: Array,
    messages: Array,
    beliefs: Array,
    minima: Array,
    first: int,
    last: int,
    backwards: bool,
    share: float,
) -> None:
    """Update the messages that these cells send right and down, or counted `backwards` from the
    last cell, left and up. `messages[cell, side]` arrives from that side, and its least entry is 0.
    """
    ids, count = classes.ids, len(beliefs)
    for index in range(first, last):
        cell = len(costs) - 1 - index if backwards else index
        incoming = messages[cell]
        for v in range(count):
            across = incoming[0, ids[0, v]] + incoming[2, ids[2, v]]
            down = incoming[1, ids[1, v]] + incoming[3, ids[3, v]]
            beliefs[v] = single(share) * (costs[cell, v] + across + down)
        for side in range(2 * backwards, 2 * backwards + 2):
            other = neighbour(wave, cell % wave.width, cell // wave.width, side)
            if other < 0:
                continue
            facing = side ^ 2
            outgoing = messages[other, facing]
            for k in range(len(minima)):
                minima[k] = np.inf
            for v in range(count):
                minima[ids[side, v]] = min(minima[ids[side, v]], beliefs[v])
            least = single(np.inf)
            for theirs in range(len(minima)):
                message = single(np.inf)
                for k in range(classes.first[facing, theirs], classes.first[facing, theirs + 1]):
                    own = classes.partners[k]
                    message = min(message, minima[own] - incoming[side, own])
                outgoing[theirs], least = message, min(least, message)
            for k in range(len(minima)):
                outgoing[k] = min(outgoing[k] - least, single(_FORBIDDEN))


@kernel
def _forbid_absent(wave: Wave, wide: Wide, costs: Array) -> None:
    for cell in range(len(costs)):
        for v in range(costs.shape[1]):
            if not in_domain(wave, wide, cell, v):
                costs[cell, v] = _FORBIDDEN


@kernel
def _quantize_penalties(
    classes: EdgeClasses, costs: Array, messages: Array, beliefs: Array, penalties: Array
) -> None:
    """A variant's own cost, and the messages from the cells that a scanline has yet to decide."""
    for cell in range(len(costs)):
        least = single(np.inf)
        for v in range(len(beliefs)):
            right, below = classes.ids[RIGHT, v], classes.ids[DOWN, v]
            beliefs[v] = costs[cell, v] + messages[cell, RIGHT, right] + messages[cell, DOWN, below]
            least = min(least, beliefs[v])
        for v in range(len(beliefs)):
            penalties[cell, v] = min((beliefs[v] - least) / PENALTY_NATS + 0.5, MAX_PENALTY)
