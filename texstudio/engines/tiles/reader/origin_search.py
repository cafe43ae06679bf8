"""Block synchronisation in a repeat: a search for the cell that is the texture's top left."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import cv2
import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.reader.block_search import (
    LIKELY_SHAPES,
    MIN_BLOCKS,
    Guess,
    decode_guess,
    guess_cost,
    ring_guesses,
    search_budget,
    shapes_by_likelihood,
)
from texstudio.engines.tiles.reader.cells import Cells
from texstudio.engines.tiles.reader.class_grid import ClassGrid
from texstudio.engines.tiles.robust.blocks import Blocks, mark_headers
from texstudio.imaging.pixels import Size
from texstudio.message.reed_solomon import Corrected
from texstudio.tileset.appearance import appearance_classes
from texstudio.tileset.variants import Variants

_DOUBTED_SHAPES, _SURE_CONFIDENCE = 2, 0.6
"""A block of the likeliest shapes may be a misread header if one of its cells is less sure."""
_EXHAUSTIVE_BUDGETS = 10
"""An exhaustive search has every block size to try, at every origin that shows a header. Then come
the origins that a turned piece leaves out of view."""
_MAX_PERSISTENT_BLOCKS = 100
"""A persistent decoder corrects one more error. On a full codeword that gains next to nothing,
and was measured at 80 times the usual cost."""


def find_ring_in_repeat(
    copies: Sequence[tuple[Cells, Size]], variants: Variants, exhaustive: bool
) -> Task[tuple[int, Corrected] | None]:
    """Find which of the oriented grids holds a message, and return its index with that message.

    Each grid is two by two copies of the size that is given with it. The origins whose block shows
    a header come first. If `exhaustive`, those whose block is in doubt follow.
    """
    (first, first_size), groupings = copies[0], [appearance_classes(variants)]
    if exhaustive and not np.array_equal(groupings[0], variants.pixel_classes):
        groupings.append(variants.pixel_classes)
    shapes = [
        shape
        for shape in shapes_by_likelihood(first.labels, variants)
        if Blocks.within(first_size, shape).count >= MIN_BLOCKS
    ][: None if exhaustive else LIKELY_SHAPES]
    grids = [[ClassGrid.of(cells, grouping) for grouping in groupings] for cells, _ in copies]
    ranked = [
        (key, replace(origin, orientation=number, fragile=bool(fragile)))
        for number, fragile in product(range(len(grids) * bool(shapes)), range(len(groupings)))
        for key, origin in _origins(grids[number][fragile], copies[number][1], shapes, exhaustive)
    ]
    budget = search_budget(math.prod(first_size) * (_EXHAUSTIVE_BUDGETS if exhaustive else 1))
    for _, origin in sorted(ranked, key=lambda each: (each[0][0], each[1].fragile, each[0][1:])):
        size = copies[origin.orientation][1]
        copy = grids[origin.orientation][origin.fragile].part(origin.start, size)
        is_short = Blocks.within(size, origin.shape).count <= _MAX_PERSISTENT_BLOCKS
        for guess in ring_guesses(replace(origin, start=(0, 0)), size):
            if (budget := budget - guess_cost(guess, size)) < 0:
                return None
            if corrected := decode_guess(guess, copy, exhaustive and is_short):
                return guess.orientation, corrected
        yield Frame("Looking for the message")
    return None


def _origins(
    grid: ClassGrid, size: Size, shapes: list[Size], exhaustive: bool
) -> Iterator[tuple[tuple[bool, int, float], Guess]]:
    """Each comes with whether it is only doubted, the rank of its shape, and its least
    confidence."""
    marks = np.zeros((*size[::-1], len(shapes)), bool)
    mark_headers(grid.classes, np.array(shapes), marks)
    least = np.ones(marks.shape)
    for rank, shape in enumerate(shapes[: _DOUBTED_SHAPES * exhaustive]):
        in_block = cv2.erode(grid.confidence, np.ones(shape[::-1]), anchor=(0, 0))
        least[..., rank] = in_block[: size[1], : size[0]]
    for top, left, rank in np.argwhere(marks | (least < _SURE_CONFIDENCE)).tolist():
        key = not marks[top, left, rank], rank, float(least[top, left, rank])
        yield key, Guess(0, shapes[rank], (left, top))
