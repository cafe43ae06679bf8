"""Block synchronisation inside an overhang: a search for the cell at which the interior starts.

The usual search reads most such textures, since their ring goes on through the overhang. This one
serves the rest: contiguous rows, whose stride is the interior's width, and unlikely blocks.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.parameters import MAX_MESSAGE_OVERHANG
from texstudio.engines.tiles.reader.block_search import (
    Guess,
    decode_guess,
    guess_cost,
    search_budget,
)
from texstudio.engines.tiles.reader.cells import Cells
from texstudio.engines.tiles.reader.class_grid import ClassGrid
from texstudio.engines.tiles.robust.blocks import (
    BLOCK_SHAPES,
    HEADER_BLOCKS,
    Blocks,
    mark_headers,
    read_blocks,
)
from texstudio.imaging.pixels import Size
from texstudio.message.envelope import stated_size
from texstudio.message.protection import PROTECTIONS
from texstudio.message.reed_solomon import Corrected
from texstudio.tileset.appearance import appearance_classes
from texstudio.tileset.variants import Variants

_MAX_INEXACT_OVERHANG = 4
"""For all but exact files. A bleed of 3 mm is this many tiles of 0.75 mm, and a photo of a whole
print resolves no finer ones."""
_SHAPES = np.array(BLOCK_SHAPES)


def possible_insets(cells: Cells) -> list[Size]:
    """The columns and rows of overhang that may show at each edge, the fewest first.

    A page is seldom a whole number of tiles, so its bleed may show one more on one axis.
    """
    most = MAX_MESSAGE_OVERHANG if cells.confidence.min() == 1 else _MAX_INEXACT_OVERHANG
    rows, columns = cells.labels.shape
    return [
        (across, down)
        for n in range(1, most + 1)
        for across, down in ((n, n), (n, n - 1), (n - 1, n))
        if 2 * across < columns and 2 * down < rows
    ]


def find_ring_inside_overhang(
    grids: Sequence[Cells], variants: Variants
) -> Task[tuple[int, Corrected] | None]:
    """Find which of the oriented grids holds a message, and return its index with that message."""
    groupings = [appearance_classes(variants)]
    if not np.array_equal(groupings[0], variants.pixel_classes):
        groupings.append(variants.pixel_classes)
    exact = np.isin(grids[0].confidence, (0, 1)).all()
    budget = math.inf if exact else search_budget(grids[0].labels.size)
    for grouping, (orientation, cells) in product(groupings, enumerate(grids)):
        grid = ClassGrid.of(cells, grouping)
        guesses = list(_guesses_with_header(grid, [(0, 0), *possible_insets(cells)]))
        guesses += _guesses_in_shape() if exact and grid.blank.any() else ()
        for guess in guesses:
            if (budget := budget - guess_cost(guess, grid.size)) < 0:
                return None
            if corrected := decode_guess(guess, grid, False):
                return orientation, corrected
            yield Frame("Looking for the message")
    return None


def _guesses_with_header(grid: ClassGrid, insets: list[Size]) -> Iterator[Guess]:
    """A photo may show a cut tile at one edge and not at the opposite one, so the margin at the
    right may differ by one from that at the left."""
    marks = np.zeros((*(np.max(insets, axis=0)[::-1] + 1), len(_SHAPES)), bool)
    mark_headers(grid.classes, _SHAPES, marks)
    for left, top in insets:
        for shape in (BLOCK_SHAPES[k] for k in np.flatnonzero(marks[top, left])):
            guess = Guess(0, shape, (left, top), margin=(left, top))
            yield guess
            rights = left + 1, max(0, left - 1), left
            by_columns = {(grid.size[0] - left - right) // shape[0]: right for right in rights}
            for right in by_columns.values():
                yield from _contiguous_guesses(replace(guess, margin=(right, top)), grid)


def _contiguous_guesses(guess: Guess, grid: ClassGrid) -> Iterator[Guess]:
    """The envelope's stated length leaves one count of codewords for each protection."""
    width, height = guess.size_within(grid.size)
    blocks = Blocks.within((width, height), guess.shape)
    if min(blocks.columns, blocks.rows) < 1:
        return
    rows = min(blocks.rows, -(-HEADER_BLOCKS // blocks.columns))
    first = grid.part(guess.start, (width, rows * guess.shape[1]))
    symbols, confidence = (np.empty((rows, blocks.columns), each) for each in (np.int32, float))
    read_blocks(first.classes, first.confidence, guess.shape, symbols, confidence)
    length = stated_size(symbols.astype(np.uint8).tobytes()[: HEADER_BLOCKS + 1])
    if length and length < blocks.count:
        for count in sorted(
            {each.split_into_codewords(length)[0] for each in PROTECTIONS.values()}
        ):
            yield replace(guess, codewords=count, contiguous_rows=True)


def _guesses_in_shape() -> list[Guess]:
    """A shape may leave its header out, so every offset that an overhang can cause is tried."""
    return [
        Guess(0, (width, height), (n % width, n % height))
        for width, height in BLOCK_SHAPES
        for n in range(1, math.lcm(width, height))
    ]
