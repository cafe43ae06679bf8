"""Block synchronisation for robust mode: a search over block sizes, offsets and orientations.

Each guess hashes the blocks of a grid of labels to symbols, and tries to decode them as a ring.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import cv2
import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.reader.cells import Cells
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

_MIN_BLOCKS = 9
_BASE_BUDGET, _BUDGET_PER_CELL, _COST_PER_GUESS = 1_000_000, 2500, 2000
"""The search's budget. A guess costs the square of its symbols, and a million of these units take
some 25 ms."""
USUAL_BITS_PER_BLOCK = 15
"""The entropy of a block, at the block sizes that writers choose."""
_LIKELY_SHAPES = 5
_MAX_SAMPLED_CELLS = 48 * 48
_DOUBTED_SHAPES, _SURE_CONFIDENCE = 2, 0.6
"""In a repeat, a block of the likeliest shapes may be a misread header if a cell is less sure."""
_BLANK_SQUARE, _MIN_BLANK_SHARE = np.ones((5, 5), np.uint8), 0.03
"""An area is blank if it holds such a square of one class, which weighted choices seldom make."""
_BLANK_WEIGHT, _LOST_CONFIDENCE = 0.7, 0.1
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


def find_ring(
    grids: Sequence[Cells], variants: Variants, exhaustive: bool
) -> Task[tuple[int, Corrected] | None]:
    """Find which of the oriented grids holds a message, and return its index with that message.

    Unless `exhaustive`, only the guesses that fit a whole texture of a likely block size are tried.
    """
    groupings = appearance_classes(variants), variants.pixel_classes
    class_grids = [[grouping[cells.labels] for grouping in groupings] for cells in grids]
    confidence = [_outside_blanks(cells, variants) for cells in grids]
    shown_share = float((confidence[0] > 0).mean())
    shapes = _shapes_by_likelihood(grids[0].labels, variants, confidence[0] > 0)
    sizes = [size_of(cells.labels) for cells in grids]
    undamaged = all(cells.confidence.min() == 1 for cells in grids)
    budget = math.inf if undamaged else _BASE_BUDGET + _BUDGET_PER_CELL * grids[0].labels.size
    with_header = list(_guesses_with_header([each[0] for each in class_grids], shapes, sizes))
    for guess in [
        *with_header,
        *_guesses(sizes, shapes, not np.array_equal(*groupings), exhaustive, shown_share < 1),
    ]:
        if (budget := budget - _cost(guess, sizes[guess.orientation], shown_share)) < 0:
            break
        corrected = _decode_guess(
            guess,
            class_grids[guess.orientation][guess.fragile],
            confidence[guess.orientation],
            exhaustive and guess in with_header,
        )
        if corrected:
            return guess.orientation, corrected
        yield Frame("Looking for the message")
    return None


def find_ring_in_repeat(
    grids: Sequence[tuple[Cells, Size]], variants: Variants, exhaustive: bool
) -> Task[tuple[int, Corrected] | None]:
    """Find the origin of a seamless texture, and return the index of its grid with its message.

    Each grid is two by two copies, of the size that is given with it. The origins whose block shows
    a header come first. If `exhaustive`, those whose block is in doubt follow.
    """
    groupings = appearance_classes(variants), variants.pixel_classes
    shapes = [
        shape
        for shape in _shapes_by_likelihood(grids[0][0].labels, variants)
        if Blocks.within(grids[0][1], shape).count >= _MIN_BLOCKS
    ]
    if not shapes:
        return None
    shapes = shapes if exhaustive else shapes[:_LIKELY_SHAPES]
    class_grids = [[grouping[cells.labels] for grouping in groupings] for cells, _ in grids]
    confidence = [_outside_blanks(cells, variants) for cells, _ in grids]
    kinds = (False, True)[: 1 + (exhaustive and not np.array_equal(*groupings))]
    ranked = []
    for (number, (cells, (width, height))), fragile in product(enumerate(grids), kinds):
        marks = np.zeros((height, width, len(shapes)), bool)
        mark_headers(class_grids[number][fragile], np.array(shapes), marks)
        doubt = np.zeros(marks.shape)
        for rank, shape in enumerate(shapes[: _DOUBTED_SHAPES * (exhaustive and not fragile)]):
            least = cv2.erode(cells.confidence, np.ones(shape[::-1]), anchor=(0, 0))
            doubt[..., rank] = np.maximum(_SURE_CONFIDENCE - least[:height, :width], 0)
        for top, left, rank in np.argwhere(marks | (doubt > 0)).tolist():
            key = (fragile, rank) if marks[top, left, rank] else (2 + rank, -doubt[top, left, rank])
            ranked.append((key, Guess(number, shapes[rank], (left, top), fragile=fragile)))
    budget: float = _BASE_BUDGET + _BUDGET_PER_CELL * math.prod(grids[0][1]) * (1 + 3 * exhaustive)
    for _, origin in sorted(ranked, key=lambda each: each[0]):
        (left, top), size = origin.start, grids[origin.orientation][1]
        copy, upright = (
            np.s_[top : top + size[1], left : left + size[0]],
            replace(origin, start=(0, 0)),
        )
        for guess in (*_stride_guesses(upright, size), *_interleaving_guesses(upright, size)):
            if (budget := budget - _cost(guess, size)) < 0:
                return None
            classes = class_grids[guess.orientation][guess.fragile][copy]
            if found := _decode_guess(
                guess, classes, confidence[guess.orientation][copy], exhaustive
            ):
                return guess.orientation, found
        yield Frame("Looking for the message")
    return None


def _outside_blanks(cells: Cells, variants: Variants) -> Array:
    """The confidence, lowered in the areas of a shape that were kept clear or cut away.

    A block that reaches into ground may not have been written, and is erased early. One that lies
    deep in such an area has no vote. It would only fill the ring with one symbol.
    """
    classes = appearance_classes(variants)[cells.labels].astype(np.float32)
    confidence = cells.confidence.astype(float) + 1e-6
    flat = np.asarray(
        cv2.erode(classes, _BLANK_SQUARE) == cv2.dilate(classes, _BLANK_SQUARE), np.uint8
    )
    lost = cv2.morphologyEx(
        np.asarray(confidence < _LOST_CONFIDENCE, np.uint8), cv2.MORPH_OPEN, _BLANK_SQUARE
    )
    blank = np.maximum(cv2.dilate(flat, _BLANK_SQUARE), lost)
    if blank.mean() < _MIN_BLANK_SHARE:
        return confidence
    return confidence * np.where(blank, _BLANK_WEIGHT, 1) * (1 - flat) * (1 - lost)


def _cost(guess: Guess, size: Size, shown_share: float = 1.0) -> float:
    blocks = Blocks.within(size, guess.shape).count * shown_share // guess.codewords
    return min(blocks, CODE_LENGTH) ** 2 + _COST_PER_GUESS


def _decode_guess(
    guess: Guess, classes: Array, confidence: Array, persistent: bool
) -> Corrected | None:
    left, top = guess.start
    classes, confidence = (
        np.ascontiguousarray(grid[top:, left:]) for grid in (classes, confidence)
    )
    blocks = Blocks.within(size_of(classes), guess.shape)
    if blocks.count < _MIN_BLOCKS:
        return None
    symbols, block_confidence = (
        np.empty((blocks.rows, blocks.columns), kind) for kind in (np.int32, float)
    )
    read_blocks(classes, confidence, guess.shape, symbols, block_confidence)
    places = ring_places(
        blocks.columns, blocks.rows, blocks.columns if guess.contiguous_rows else DEFAULT_STRIDE
    )
    shown = block_confidence.ravel() > 0
    if shown.sum() < _MIN_BLOCKS:
        return None
    return decode_ring(
        places[shown],
        symbols.ravel()[shown],
        block_confidence.ravel()[shown],
        guess.codewords,
        persistent=persistent,
    )


def _guesses_with_header(
    class_grids: list[Array], shapes: list[Size], sizes: list[Size]
) -> Iterator[Guess]:
    """Guesses whose first block shows an envelope's header, as only 1 in 64 does by chance."""
    likely = shapes[:_LIKELY_SHAPES]
    marks = np.zeros(
        (len(class_grids), _MAX_MARGIN_CELLS + 1, _MAX_MARGIN_CELLS + 1, len(likely)), bool
    )
    for grid, each in zip(class_grids, marks, strict=True):
        mark_headers(np.ascontiguousarray(grid), np.array(likely), each)
    for top, left, shape, orientation in sorted(
        np.argwhere(marks.transpose(1, 2, 3, 0)).tolist(), key=lambda m: sum(m[:3])
    ):
        guess = Guess(orientation, likely[shape], (left, top))
        yield from _stride_guesses(guess, sizes[orientation])
        yield from _interleaving_guesses(guess, sizes[orientation])


def _stride_guesses(guess: Guess, size: Size) -> Iterator[Guess]:
    yield guess
    blocks = Blocks.within((size[0] - guess.start[0], size[1] - guess.start[1]), guess.shape)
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
    likely, orientations = shapes[:_LIKELY_SHAPES], range(len(sizes))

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
    yield from whole(shapes[_LIKELY_SHAPES:], [(0, 0)])
    if may_be_fragile:
        yield from whole(shapes, [(0, 0)], fragile=True)
    yield from () if shaped else cropped(likely[2:])
    yield from interleaved(shapes[3:])
    if may_be_fragile:
        yield from interleaved(shapes, fragile=True)


def _shapes_by_likelihood(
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
