"""Finding the blocks in a grid of labels, given neither their size nor where they start."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.reader.cells import Cells
from texstudio.engines.tiles.robust.blocks import (
    SHAPES,
    USUAL_STRIDE,
    Blocks,
    mark_headers,
    places_at,
    read_blocks,
)
from texstudio.imaging.pixels import Array, Size, size_of
from texstudio.message.correction import Corrected, decode_ring
from texstudio.message.protection import CODE_LENGTH, MOST_CODEWORDS
from texstudio.tileset.confusion import camera_looks
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import Variants

_FEWEST_BLOCKS = 9
_EFFORT, _EFFORT_A_CELL, _EFFORT_A_GUESS = 1_000_000, 2500, 2000
"""A guess costs the square of its symbols, and a million of these take some 25 ms."""
USUAL_BITS = 15
"""Of entropy in a block, as writers choose them."""
_LIKELY_SHAPES = 5
_MOST_SPILL = 2
"""Lines of paper that a reader may have taken for tiles, above a texture or to its left."""
_LEAST_IN_A_CODEWORD = 100
"""A message is split only when one codeword is full, so each of several has at least this many."""


@dataclass(frozen=True)
class Guess:
    turn: int
    """Which of the given grids."""
    shape: Size
    start: Size = (0, 0)
    codewords: int = 1
    follows_on: bool = False
    """Rows of blocks follow on, rather than lie at the usual stride."""
    fragile: bool = False


def find_ring(
    turns: Sequence[Cells], variants: Variants, thorough: bool
) -> Task[tuple[int, Corrected] | None]:
    """Which of the turned grids holds a message, and that message.

    Unless `thorough`, only the guesses that fit a whole texture of a likely block size are tried.
    """
    groupings = camera_looks(variants), variants.looks
    looks = [[grouping[cells.labels] for grouping in groupings] for cells in turns]
    trust = [np.ascontiguousarray(cells.confidence, np.float64) + 1e-6 for cells in turns]
    shapes = _shapes_by_likelihood(turns[0].labels, variants)
    sizes = [size_of(cells.labels) for cells in turns]
    undamaged = all(cells.confidence.min() == 1 for cells in turns)
    effort = math.inf if undamaged else _EFFORT + _EFFORT_A_CELL * turns[0].labels.size
    headed = list(_headed([each[0] for each in looks], shapes, sizes))
    for guess in [*headed, *_guesses(sizes, shapes, not np.array_equal(*groupings), thorough)]:
        blocks = Blocks.within(sizes[guess.turn], guess.shape).count // guess.codewords
        if (effort := effort - min(blocks, CODE_LENGTH) ** 2 - _EFFORT_A_GUESS) < 0:
            break
        corrected = _try(
            guess, looks[guess.turn][guess.fragile], trust[guess.turn], thorough and guess in headed
        )
        if corrected:
            return guess.turn, corrected
        yield Frame("Looking for the message")
    return None


def _try(guess: Guess, looks: Array, trust: Array, persistent: bool) -> Corrected | None:
    left, top = guess.start
    looks, trust = (np.ascontiguousarray(grid[top:, left:]) for grid in (looks, trust))
    blocks = Blocks.within(size_of(looks), guess.shape)
    if blocks.count < _FEWEST_BLOCKS:
        return None
    symbols, least = (np.empty((blocks.rows, blocks.columns), kind) for kind in (np.int32, float))
    read_blocks(looks, trust, guess.shape, symbols, least)
    places = places_at(
        blocks.columns, blocks.rows, blocks.columns if guess.follows_on else USUAL_STRIDE
    )
    return decode_ring(
        places, symbols.ravel(), least.ravel(), guess.codewords, persistent=persistent
    )


def _headed(looks: list[Array], shapes: list[Size], sizes: list[Size]) -> Iterator[Guess]:
    """Guesses whose first block shows an envelope's header, as only 1 in 64 does by chance."""
    likely = shapes[:_LIKELY_SHAPES]
    marks = np.zeros((len(looks), _MOST_SPILL + 1, _MOST_SPILL + 1, len(likely)), bool)
    for grid, each in zip(looks, marks, strict=True):
        mark_headers(np.ascontiguousarray(grid), np.array(likely), each)
    for top, left, shape, turn in sorted(
        np.argwhere(marks.transpose(1, 2, 3, 0)).tolist(), key=lambda m: sum(m[:3])
    ):
        guess = Guess(turn, likely[shape], (left, top))
        yield from _strides(guess, sizes[turn])
        yield from _interleavings(guess, sizes[turn])


def _strides(guess: Guess, size: Size) -> Iterator[Guess]:
    yield guess
    blocks = Blocks.within((size[0] - guess.start[0], size[1] - guess.start[1]), guess.shape)
    if blocks.columns > USUAL_STRIDE or blocks.rows * USUAL_STRIDE > CODE_LENGTH:
        yield replace(guess, follows_on=True)


def _interleavings(guess: Guess, size: Size) -> Iterator[Guess]:
    """The guesses that a long message was split into several codewords."""
    most = Blocks.within(size, guess.shape).count // _LEAST_IN_A_CODEWORD
    for codewords in range(2, min(most, MOST_CODEWORDS) + 1):
        yield replace(guess, codewords=codewords, follows_on=True)


def _guesses(
    sizes: list[Size], shapes: list[Size], may_be_fragile: bool, thorough: bool
) -> Iterator[Guess]:
    """The likeliest first."""
    likely, turns = shapes[:_LIKELY_SHAPES], range(len(sizes))

    def whole(shapes: list[Size], starts: Sequence[Size], fragile: bool = False) -> Iterator[Guess]:
        for shape, start, turn in product(shapes, starts, turns):
            yield from _strides(Guess(turn, shape, start, fragile=fragile), sizes[turn])

    def long(shapes: list[Size], fragile: bool = False) -> Iterator[Guess]:
        for shape, turn in product(shapes, turns):
            yield from _interleavings(Guess(turn, shape, fragile=fragile), sizes[turn])

    def cropped(shapes: list[Size]) -> Iterator[Guess]:
        for shape in shapes:
            for left, top, turn in product(range(shape[0]), range(shape[1]), turns):
                if left or top:
                    yield Guess(turn, shape, (left, top))

    yield from whole(likely, [(0, 0)])
    if not thorough:
        return
    yield from long(likely[:3])
    yield from cropped(likely[:2])
    yield from whole(likely, [(1, 0), (0, 1), (1, 1)])
    yield from whole(shapes[_LIKELY_SHAPES:], [(0, 0)])
    if may_be_fragile:
        yield from whole(shapes, [(0, 0)], fragile=True)
    yield from cropped(likely[2:])
    yield from long(shapes[3:])
    if may_be_fragile:
        yield from long(shapes, fragile=True)


def _shapes_by_likelihood(labels: Array, variants: Variants) -> list[Size]:
    bits = bits_a_cell(labels, variants) + 0.01
    return sorted(SHAPES, key=lambda shape: abs(math.log(math.prod(shape) * bits / USUAL_BITS)))


def bits_a_cell(labels: Array, variants: Variants) -> float:
    """The entropy of the choices, estimated from how many of the variants in use could follow each
    cell's neighbours to the left and above, and how common each one is."""
    sample = labels[:48, :48]
    shares = np.bincount(sample.ravel(), minlength=len(variants)) + 1e-9
    options = variants.allowed[RIGHT][sample[1:, :-1]] & variants.allowed[DOWN][sample[:-1, 1:]]
    own = shares[sample[1:, 1:]]
    return float(np.log2(np.maximum(options @ shares, own) / own).sum() / max(1, own.size))
