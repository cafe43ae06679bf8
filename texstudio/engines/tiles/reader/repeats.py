"""Repeats of a seamless texture: finding their lattice by autocorrelation, and folding the copies.

A straight repeat has the translations (W, 0) and (0, H). A half-drop has (W, H / 2) in place of the
first, and a brick repeat has (W / 2, H) in place of the second. Any other drop is found as well.
"""

import math
from dataclasses import dataclass

import numpy as np

from texstudio.engines.tiles.reader.cells import Cells
from texstudio.imaging.pixels import Array, size_of
from texstudio.message.randomness import keyed_uniform

_MIN_SIDE, _MIN_CELLS = 4, 28
"""No smaller repeat holds even an empty message."""
_PHASORS, _PEAKS = 3, 24
"""Each class is given this many random phasors. The highest peaks of their autocorrelation are then
checked cell by cell."""
_MIN_AGREEMENT, _MIN_SURPRISE_NATS = 0.7, 25.0
"""A translation must match this share of the overlap beyond chance. The cells that it matches must
also be this unlikely together, which a few rows of ground are not."""


@dataclass(frozen=True)
class Repeat:
    """Copies of `width` by `height` cells. At most one of the two offsets is not 0."""

    width: int
    height: int
    drop: int = 0
    """How far each column of copies is below the one to its left."""
    slide: int = 0
    """How far each row of copies is to the right of the one above."""

    def indices(self, columns: int, rows: int) -> Array:
        """`[row, column]`: the cell of the top left copy that each cell of a grid repeats."""
        y, x = np.indices((rows, columns))
        y, x = y - x // self.width * self.drop, x - y // self.height * self.slide
        return y % self.height * self.width + x % self.width


def find_repeats(cells: Cells, classes: Array) -> list[Repeat]:
    """The ways in which the grid may be cut from copies, the squarest first.

    Along an axis on which no copy is seen twice, the grid is taken for exactly one.
    """
    columns, rows = size_of(cells.labels)
    translations = _translations(classes[cells.labels], cells.confidence)
    if not translations:
        return []
    first = translations[0]
    independent = [each for each in translations if _cross(first, each)]
    if independent:
        bases = [(first, independent[0])]
    else:
        bases = [(first, each) for each in ((columns, 0), (0, rows)) if _cross(first, each)]
    repeats = {repeat for basis in bases for repeat in _hermite_forms(*basis)}
    return sorted(
        (each for each in repeats if min(each.width, each.height) >= _MIN_SIDE),
        key=lambda each: (abs(math.log(each.width / each.height)), each.drop, each.width),
    )


def fold(cells: Cells, repeat: Repeat, classes: Array) -> Cells:
    """Two by two copies in which every cell is the vote of all its readings.

    A whole texture then lies at each origin in the first copy.
    """
    count, labels = repeat.width * repeat.height, cells.labels.ravel()
    index, confidence = repeat.indices(*size_of(cells.labels)).ravel(), cells.confidence.ravel()
    _, inverse = np.unique(index * len(classes) + classes[labels], return_inverse=True)
    votes = np.bincount(inverse, confidence)[inverse]
    winners = np.full(count, -1)
    order = np.lexsort((confidence, votes))
    winners[index[order]] = order
    lead = 2 * votes[winners] - np.bincount(index, confidence, count)
    tiled = repeat.indices(2 * repeat.width, 2 * repeat.height)
    return Cells(
        labels[winners][tiled],
        cells.second_best.ravel()[winners][tiled],
        np.where(winners >= 0, lead.clip(0, 1), 0)[tiled],
        cells.recognised,
    )


def _translations(classes: Array, confidence: Array) -> list[tuple[int, int]]:
    """The shifts under which the grid matches itself, the shortest first."""
    (rows, columns), count = classes.shape, int(classes.max()) + 1
    shares = np.bincount(classes.ravel(), confidence.ravel() + 1e-6, count)
    shares = shares / shares.sum()
    phasors = np.exp(2j * np.pi * keyed_uniform(_PHASORS * count, "repeat").reshape(_PHASORS, -1))
    phasors -= (phasors @ shares)[:, None]
    padded = 2 * rows, 2 * columns
    correlation, overlap = (
        np.fft.ifft2(np.square(np.abs(np.fft.fft2(each, padded))).sum(axis=0)).real[:rows]
        for each in (phasors[:, classes] * confidence, confidence[None])
    )
    dy, dx = np.indices(correlation.shape)
    dx = (dx + columns) % (2 * columns) - columns
    scores = correlation / np.sqrt(np.abs(overlap) + 1)
    scores[(dx**2 + dy**2 < _MIN_SIDE**2) | ((dy == 0) & (dx < 0)) | (dx == -columns)] = 0
    peaks = np.argsort(-scores, axis=None, kind="stable")[:_PEAKS]
    shifts = [(int(dx.flat[k]), int(dy.flat[k])) for k in peaks if scores.flat[k] > 0]
    matching = [each for each in shifts if _matches(classes, confidence, shares, *each)]
    return sorted(matching, key=lambda shift: math.hypot(*shift))


def _matches(classes: Array, confidence: Array, shares: Array, dx: int, dy: int) -> bool:
    rows, columns = classes.shape
    here = slice(rows - dy), slice(max(0, -dx), columns - max(0, dx))
    there = slice(dy, rows), slice(max(0, dx), columns + min(0, dx))
    weights, chance = confidence[here] * confidence[there], shares[classes[here]]
    same = classes[here] == classes[there]
    agreement = (weights * (same - chance)).sum() / ((weights * (1 - chance)).sum() + 1e-9)
    surprise = -(weights * same * np.log(chance)).sum()
    return bool(agreement >= _MIN_AGREEMENT and surprise >= _MIN_SURPRISE_NATS)


def _cross(first: tuple[int, int], second: tuple[int, int]) -> int:
    return first[0] * second[1] - first[1] * second[0]


def _hermite_forms(first: tuple[int, int], second: tuple[int, int]) -> list[Repeat]:
    """The lattice of two translations as columns of copies, and as rows of copies."""
    if (area := abs(_cross(first, second))) < _MIN_CELLS:
        return []
    width, drop = _reduce(first, second)
    height, slide = _reduce(first[::-1], second[::-1])
    return [
        Repeat(width, area // width, drop=drop % (area // width)),
        Repeat(area // height, height, slide=slide % (area // height)),
    ]


def _reduce(first: tuple[int, int], second: tuple[int, int]) -> tuple[int, int]:
    """Euclid's algorithm: a translation of the lattice whose x is the least above 0."""
    while second[0]:
        times = first[0] // second[0]
        first, second = second, (first[0] - times * second[0], first[1] - times * second[1])
    return first if first[0] > 0 else (-first[0], -first[1])
