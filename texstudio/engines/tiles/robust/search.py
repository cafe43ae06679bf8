"""Finding the blocks in a grid of labels, given neither their size nor where they start."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.cells import Cells
from texstudio.engines.tiles.robust.blocks import (
    SHAPES,
    USUAL_STRIDE,
    Blocks,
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
_EFFORT, _EFFORT_A_CELL, _EFFORT_A_GUESS = 5_000_000, 1000, 2000
"""A guess costs the square of its symbols. This much is about a second."""
_USUAL_BITS = 15
_LIKELY_SHAPES = 5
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
    for guess in _guesses(sizes, shapes, not np.array_equal(*groupings), thorough):
        blocks = Blocks.within(sizes[guess.turn], guess.shape).count // guess.codewords
        if (effort := effort - min(blocks, CODE_LENGTH) ** 2 - _EFFORT_A_GUESS) < 0:
            break
        corrected = _try(guess, looks[guess.turn][guess.fragile], trust[guess.turn])
        if corrected:
            return guess.turn, corrected
        yield Frame("Looking for the message")
    return None


def _try(guess: Guess, looks: Array, trust: Array) -> Corrected | None:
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
    return decode_ring(places, symbols.ravel(), least.ravel(), guess.codewords)


def _guesses(
    sizes: list[Size], shapes: list[Size], may_be_fragile: bool, thorough: bool
) -> Iterator[Guess]:
    """The likeliest first."""
    likely, turns = shapes[:_LIKELY_SHAPES], range(len(sizes))

    def whole(shapes: list[Size], starts: Sequence[Size], fragile: bool = False) -> Iterator[Guess]:
        for shape, start, turn in product(shapes, starts, turns):
            blocks = Blocks.within((sizes[turn][0] - start[0], sizes[turn][1] - start[1]), shape)
            yield Guess(turn, shape, start, fragile=fragile)
            if blocks.columns > USUAL_STRIDE or blocks.rows * USUAL_STRIDE > CODE_LENGTH:
                yield Guess(turn, shape, start, follows_on=True, fragile=fragile)

    def long(shapes: list[Size], fragile: bool = False) -> Iterator[Guess]:
        for shape, turn in product(shapes, turns):
            most = Blocks.within(sizes[turn], shape).count // _LEAST_IN_A_CODEWORD
            for codewords in range(2, min(most, MOST_CODEWORDS) + 1):
                yield Guess(turn, shape, codewords=codewords, follows_on=True, fragile=fragile)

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
    """A writer's blocks hold some 15 bits. Those are estimated from how many of the variants in
    use could follow each cell's neighbours to the left and above, and how common each one is."""
    sample = labels[:48, :48]
    shares = np.bincount(sample.ravel(), minlength=len(variants)) + 1e-9
    options = variants.allowed[RIGHT][sample[1:, :-1]] & variants.allowed[DOWN][sample[:-1, 1:]]
    own = shares[sample[1:, 1:]]
    bits = np.log2(np.maximum(options @ shares, own) / own).sum() / max(1, own.size)
    return sorted(
        SHAPES, key=lambda shape: abs(math.log(math.prod(shape) * (bits + 0.01) / _USUAL_BITS))
    )
