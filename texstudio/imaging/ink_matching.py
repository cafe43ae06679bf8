"""Giving each ink of some art one colour of a palette.

The costs are integers, so the same colours give the same colourway on every machine.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from math import isqrt

import numpy as np

from texstudio.imaging.pixels import Array, Pixels
from texstudio.imaging.recolouring import LUMA_PERCENT, Recolouring, Rgb
from texstudio.imaging.unmixing import distinct_pixels, unmix

_SCALE = 256
_CLEAR_STEP = 60
"""Two colours that are this far apart make a clear edge, and more contrast adds nothing."""
_LOST_EDGE_WEIGHT, _REVERSED_EDGE_WEIGHT = 24, 20
"""The cost of an edge's lost contrast, and of its light and dark changing sides, against that of an
ink's change of tone. They come from comparing the shipped sets in three and five colours. A soft
edge, such as a shadow's, is sooner lost than reversed."""


def match_inks(images: Pixels, inks: Sequence[Rgb], palette: Sequence[Rgb]) -> Recolouring:
    """Light inks get light colours. With too few colours for all, every colour is used, and inks
    that touch in this stack of RGBA images are kept apart where that can be done."""
    ordered, colours = sorted(inks, key=_by_luma), sorted(set(palette), key=_by_luma)
    old, new = np.array(ordered, np.int64), np.array(colours, np.int64)
    areas, contacts = _areas_and_contacts(images, old)
    tone_costs = _weights(areas)[:, None] * np.square(_tones(old)[:, None] - _tones(new))
    if len(new) >= len(old):
        choice = _ordered_choice(tone_costs)
    else:
        choice = _separate(tone_costs, _edge_costs(old, new, _weights(contacts)))
    chosen = dict(zip(ordered, choice.tolist(), strict=True))
    return Recolouring(tuple((ink, colours[chosen[ink]]) for ink in inks))


def _by_luma(colour: Rgb) -> tuple[int, Rgb]:
    return int(LUMA_PERCENT @ colour), colour


def _tones(colours: Array) -> Array:
    """Luma, from 0 for the darkest of these colours to `_SCALE` for the lightest."""
    luma = colours @ LUMA_PERCENT
    return (luma - luma.min()) * _SCALE // max(1, np.ptp(luma))


def _roots(values: Array) -> Array:
    return np.reshape([isqrt(value) for value in values.ravel().tolist()], values.shape)


def _weights(counts: Array) -> Array:
    """Square roots, so that a small motif still counts beside the ground. They have a fixed sum."""
    roots = _roots(counts)
    return roots * _SCALE**2 // max(1, roots.sum())


def _areas_and_contacts(images: Pixels, inks: Array) -> tuple[Array, Array]:
    """The pixels that are mostly each ink, and by `[ink, ink]` the length of their common edge."""
    colours, nearby, where = distinct_pixels(images, inks)
    parts, shares = unmix(colours, nearby, inks)
    main, clear = parts[np.arange(len(parts)), shares.argmax(axis=1)], len(inks)
    labels = np.where(images[..., 3] > 127, main[where], clear)
    pairs = np.zeros((clear + 1) ** 2, np.int64)
    for view in (labels, labels.swapaxes(1, 2)):
        pairs += np.bincount((view[:, 1:] * (clear + 1) + view[:, :-1]).ravel(), None, len(pairs))
    contacts = pairs.reshape(clear + 1, -1)[:clear, :clear] * (1 - np.eye(clear, dtype=np.int64))
    return np.bincount(labels.ravel(), None, clear)[:clear] + 1, contacts + contacts.T


def _steps(colours: Array) -> Array:
    """`[colour, colour]`: the distance in luma and in halved colour differences."""
    red, green, blue = colours.T
    opponent = np.stack([colours @ LUMA_PERCENT // 100, (red - green) // 4, (blue - green) // 4], 1)
    return _roots(np.square(opponent[:, None] - opponent).sum(axis=2)).clip(0, _CLEAR_STEP)


def _edge_costs(old: Array, new: Array, contacts: Array) -> Callable[[Array], int]:
    """Both the inks and the colours run from dark to light."""
    old_steps, new_steps = _steps(old), _steps(new)
    darker = np.triu(np.ones_like(old_steps), 1)

    def cost(choice: Array) -> int:
        lost = np.maximum(old_steps - new_steps[choice][:, choice], 0)
        is_reversed = darker * (choice[:, None] > choice)
        costs = _LOST_EDGE_WEIGHT * lost * old_steps
        costs += _REVERSED_EDGE_WEIGHT * _CLEAR_STEP**2 * is_reversed
        return int((contacts * costs).sum())

    return cost


def _ordered_choice(costs: Array) -> Array:
    """For each row a later column than the row before has, at the least cost in all."""
    rows, spare = len(costs), costs.shape[1] - len(costs) + 1
    totals = [costs[0, :spare]]
    for row in range(1, rows):
        totals.append(np.minimum.accumulate(totals[-1]) + costs[row, row : row + spare])
    choice = np.zeros(rows, np.int64)
    for row in reversed(range(rows)):
        spare = int(totals[row][:spare].argmin()) + 1
        choice[row] = row + spare - 1
    return choice


def _separate(tone_costs: Array, edge_cost: Callable[[Array], int]) -> Array:
    """Steepest descent, from the nearest tones and from equal runs of inks. The darkest and the
    lightest ink keep their ends."""
    inks, colours = tone_costs.shape

    def cost(choice: Array) -> int:
        return int(tone_costs[np.arange(inks), choice].sum()) + edge_cost(choice)

    def neighbours(choice: Array) -> Iterator[Array]:
        uses = np.bincount(choice)
        for ink, colour in product(range(1, inks - 1), range(colours)):
            if uses[choice[ink]] > 1:
                yield np.where(np.arange(inks) == ink, colour, choice)
        for pair in combinations(range(1, inks - 1), 2):
            swapped = choice.copy()
            swapped[list(pair)] = choice[list(pair[::-1])]
            yield swapped

    def descend(choice: Array) -> Array:
        while (better := min([choice, *neighbours(choice)], key=cost)) is not choice:
            choice = better
        return choice

    nearest = tone_costs.argmin(axis=1)
    nearest[_ordered_choice(tone_costs.T)] = range(colours)
    nearest[[0, -1]] = 0, colours - 1
    return min(descend(nearest), descend(np.arange(inks) * colours // inks), key=cost)
