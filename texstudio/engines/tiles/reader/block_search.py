"""Block synchronisation for robust mode: a search over block sizes, offsets and orientations.

Each guess hashes the blocks of a grid of labels to symbols, and tries to decode them as a ring.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import cv2
import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.reader.cells import Cells
from texstudio.engines.tiles.reader.class_grid import ClassGrid
from texstudio.engines.tiles.robust.blocks import (
    BLOCK_SHAPES,
    DEFAULT_STRIDE,
    Blocks,
    mark_headers,
    read_blocks,
    ring_places,
)
from texstudio.imaging.pixels import Array, Size, size_of
from texstudio.message.protection import CODE_LENGTH, MAX_CODEWORDS
from texstudio.message.reed_solomon import Corrected, decode_ring
from texstudio.tileset.appearance import appearance_classes
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import Variants

MIN_BLOCKS = 9
_BASE_BUDGET, _BUDGET_PER_CELL, _COST_PER_GUESS = 1_000_000, 2500, 2000
"""The search's budget. A guess costs the square of its symbols, and a million of these units take
some 25 ms."""
_SHAPED_BUDGETS = 3
"""A shape has no corner to count from. This covers every offset of every likely block size."""
USUAL_BITS_PER_BLOCK = 15
"""The entropy of a block, at the block sizes that writers choose."""
LIKELY_SHAPES = 5
_HEADER_SHAPES = 7
"""A header is cheap to look for, and blocks under a guide are larger than their entropy
suggests."""
_MAX_SAMPLED_CELLS = 48 * 48
_MAX_MARGIN_CELLS = 2
"""The rows or columns of paper that a reader may have taken for tiles, above a texture or to its
left."""
_MIN_SYMBOLS_PER_CODEWORD = 100
"""A message is split only when one codeword is full, so each of several has at least this many
symbols."""


@dataclass(frozen=True)
class Guess:
    orientation: int
    """An index into the oriented grids that `find_ring` is given."""
    shape: Size
    start: Size = (0, 0)
    codewords: int = 1
    contiguous_rows: bool = False
    """Each row of blocks continues the ring from the row before, and not at the usual stride."""
    fragile: bool = False
    """Blocks are hashed from pixel classes, and not from appearance classes."""
    margin: Size = (0, 0)
    """The columns at the right and the rows at the bottom that are left out."""

    def size_within(self, size: Size) -> Size:
        return size[0] - self.start[0] - self.margin[0], size[1] - self.start[1] - self.margin[1]


def find_ring(
    grids: Sequence[Cells], variants: Variants, exhaustive: bool
) -> Task[tuple[int, Corrected] | None]:
    """Find which of the oriented grids holds a message, and return its index with that message.

    Unless `exhaustive`, only the guesses that fit a whole texture of a likely block size are tried.
    """
    groupings = appearance_classes(variants), variants.pixel_classes

    @cache
    def class_grid(orientation: int, fragile: bool) -> ClassGrid:
        return ClassGrid.of(grids[orientation], groupings[fragile])

    may_be_fragile = not np.array_equal(*groupings)
    shown = class_grid(0, may_be_fragile).confidence > 0
    shapes = shapes_by_likelihood(grids[0].labels, variants, shown)
    sizes = [size_of(cells.labels) for cells in grids]
    undamaged = all(cells.confidence.min() == 1 for cells in grids)
    budget, shown_share = math.inf if undamaged else search_budget(shown.size), float(shown.mean())
    classes = [groupings[0][cells.labels] for cells in grids]
    with_header = list(_guesses_with_header(classes, shapes, sizes))
    if shaped := bool(class_grid(0, False).blank.any()):
        budget *= _SHAPED_BUDGETS
    for guess in [*with_header, *_guesses(sizes, shapes, may_be_fragile, exhaustive, shaped)]:
        if (budget := budget - guess_cost(guess, sizes[guess.orientation], shown_share)) < 0:
            break
        grid = class_grid(guess.orientation, guess.fragile)
        if corrected := decode_guess(guess, grid, exhaustive and guess in with_header):
            return guess.orientation, corrected
        yield Frame("Looking for the message")
    return None


def search_budget(cells: int) -> float:
    return _BASE_BUDGET + _BUDGET_PER_CELL * cells


def guess_cost(guess: Guess, size: Size, shown_share: float = 1.0) -> float:
    blocks = Blocks.within(size, guess.shape).count * shown_share // guess.codewords
    return min(blocks, CODE_LENGTH) ** 2 + _COST_PER_GUESS


def decode_guess(guess: Guess, grid: ClassGrid, persistent: bool) -> Corrected | None:
    grid = grid.part(guess.start, guess.size_within(grid.size))
    blocks = Blocks.within(grid.size, guess.shape)
    symbols, confidence = (
        np.empty((blocks.rows, blocks.columns), each) for each in (np.int32, float)
    )
    read_blocks(grid.classes, grid.confidence, guess.shape, symbols, confidence)
    if (shown := confidence.ravel() > 0).sum() < MIN_BLOCKS:
        return None
    places = ring_places(
        blocks.columns, blocks.rows, blocks.columns if guess.contiguous_rows else DEFAULT_STRIDE
    )
    return decode_ring(
        places[shown],
        symbols.ravel()[shown],
        confidence.ravel()[shown],
        guess.codewords,
        persistent=persistent,
        relied_on=places[blocks.means(grid.clear) == 0] if grid.blank.any() else None,
    )


def ring_guesses(guess: Guess, size: Size) -> Iterator[Guess]:
    """Every stride and number of codewords that the blocks of this guess may have."""
    yield from _stride_guesses(guess, size)
    yield from _interleaving_guesses(guess, size)


def _guesses_with_header(
    class_grids: list[Array], shapes: list[Size], sizes: list[Size]
) -> Iterator[Guess]:
    """Guesses whose first block shows an envelope's header, as only 1 in 64 does by chance."""
    likely = shapes[:_HEADER_SHAPES]
    marks = np.zeros(
        (len(class_grids), _MAX_MARGIN_CELLS + 1, _MAX_MARGIN_CELLS + 1, len(likely)), bool
    )
    for grid, each in zip(class_grids, marks, strict=True):
        mark_headers(np.ascontiguousarray(grid), np.array(likely), each)
    for top, left, shape, orientation in sorted(
        np.argwhere(marks.transpose(1, 2, 3, 0)).tolist(), key=lambda m: sum(m[:3])
    ):
        guess = Guess(orientation, likely[shape], (left, top))
        yield from ring_guesses(guess, sizes[orientation])


def _stride_guesses(guess: Guess, size: Size) -> Iterator[Guess]:
    yield guess
    blocks = Blocks.within(guess.size_within(size), guess.shape)
    if blocks.columns > DEFAULT_STRIDE or blocks.rows * DEFAULT_STRIDE > CODE_LENGTH:
        yield replace(guess, contiguous_rows=True)


def _interleaving_guesses(guess: Guess, size: Size) -> Iterator[Guess]:
    """The guesses that a long message was split into several codewords."""
    max_codewords = Blocks.within(size, guess.shape).count // _MIN_SYMBOLS_PER_CODEWORD
    for codewords in range(2, min(max_codewords, MAX_CODEWORDS) + 1):
        yield replace(guess, codewords=codewords, contiguous_rows=True)


def _guesses(
    sizes: list[Size], shapes: list[Size], may_be_fragile: bool, exhaustive: bool, shaped: bool
) -> Iterator[Guess]:
    """The guesses that do not rely on a header, the likeliest first.

    A `shaped` texture is seldom seen from its own top left. Closing its pattern also lowers
    the entropy, so its blocks are smaller than they seem.
    """
    likely, orientations = shapes[:LIKELY_SHAPES], range(len(sizes))

    def whole(shapes: list[Size], starts: Sequence[Size], fragile: bool = False) -> Iterator[Guess]:
        for shape, start, orientation in product(shapes, starts, orientations):
            yield from _stride_guesses(
                Guess(orientation, shape, start, fragile=fragile), sizes[orientation]
            )

    def interleaved(shapes: list[Size], fragile: bool = False) -> Iterator[Guess]:
        for shape, orientation in product(shapes, orientations):
            yield from _interleaving_guesses(
                Guess(orientation, shape, fragile=fragile), sizes[orientation]
            )

    def cropped(shapes: list[Size]) -> Iterator[Guess]:
        for shape in shapes:
            for left, top, orientation in product(range(shape[0]), range(shape[1]), orientations):
                if left or top:
                    yield Guess(orientation, shape, (left, top))

    yield from whole(likely, [(0, 0)])
    if not exhaustive:
        return
    yield from cropped(sorted(likely, key=math.prod)) if shaped else ()
    yield from interleaved(likely[:3])
    yield from () if shaped else cropped(likely[:2])
    yield from whole(likely, [(1, 0), (0, 1), (1, 1)])
    yield from whole(shapes[LIKELY_SHAPES:], [(0, 0)])
    if may_be_fragile:
        yield from whole(shapes, [(0, 0)], fragile=True)
    yield from () if shaped else cropped(likely[2:])
    yield from interleaved(shapes[3:])
    if may_be_fragile:
        yield from interleaved(shapes, fragile=True)


def shapes_by_likelihood(
    labels: Array, variants: Variants, shown: Array | None = None
) -> list[Size]:
    bits = estimate_bits_per_cell(labels, variants, shown) + 0.01
    return sorted(
        BLOCK_SHAPES,
        key=lambda shape: abs(math.log(math.prod(shape) * bits / USUAL_BITS_PER_BLOCK)),
    )


def estimate_bits_per_cell(labels: Array, variants: Variants, shown: Array | None = None) -> float:
    """The entropy of the choices, estimated from how many of the variants in use could follow each
    cell's neighbours to the left and above, and how common each one is."""
    inner = (
        np.ones(labels.shape, bool)
        if shown is None
        else cv2.erode(np.asarray(shown, np.uint8), np.ones((3, 3))) > 0
    )
    y, x = (each[:_MAX_SAMPLED_CELLS] + 1 for each in np.nonzero(inner[1:, 1:]))
    shares = np.bincount(labels[y, x], minlength=len(variants)) + 1e-9
    options = variants.allowed[RIGHT][labels[y, x - 1]] & variants.allowed[DOWN][labels[y - 1, x]]
    own = shares[labels[y, x]]
    return float(np.log2(np.maximum(options @ shares, own) / own).sum() / max(1, own.size))
