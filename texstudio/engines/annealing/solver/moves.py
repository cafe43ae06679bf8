"""Metropolis proposals, the article's modifications: a new block of pixels, or a flipped pixel.

A block's pixels are random (the article's "R") or copied from a random place in a sample ("S"). The
fitting move is our addition: it copies the sample block whose perimeter, the pixels just around it,
has the least Hamming distance from the perimeter in the texture.
"""

from typing import NamedTuple

import numpy as np

from texstudio.engines.annealing.solver.board import Board
from texstudio.engines.annealing.solver.patches import (
    PATCH_SIDE,
    SampleModel,
    Shape,
    pack_codes,
    square,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, popcount, signed
from texstudio.message.randomness import keyed_uniform, splitmix64

RANDOM, SAMPLE, FITTING = range(3)
MOVES = {"random": RANDOM, "sample": SAMPLE, "fitting": FITTING}
_POOL_SIZE = 2**13
"""Moves copy from a pool of this many blocks of each size, drawn from the samples beforehand."""
_CANDIDATES_PER_MOVE = 64
"""A fitting move takes the best of this many blocks of the pool."""


class Moves(NamedTuple):
    kind: int
    min_side: int
    max_side: int
    """The limits on a block's side in pixels, which is the article's modification size."""
    colours: int
    blocks: Array
    """`[side, k]`: the pool of codes drawn from the samples."""
    perimeters: Array
    """`[side, k]`: the pixels that were around each block, in the order of `_perimeter_shape`."""


def new_moves(model: SampleModel, move: str, min_side: int, max_side: int, seed: int) -> Moves:
    kind, (blocks, perimeters) = (
        MOVES[move],
        np.zeros((2, PATCH_SIDE + 1, _POOL_SIZE + _CANDIDATES_PER_MOVE), np.int64),
    )
    for side in range(max(2, min_side), max_side + 1 if kind != RANDOM else 0):
        found, found_perimeters, weights = _sample_blocks(model, side, kind == FITTING)
        if not len(found):
            # The samples are too small for a block and its perimeter.
            return new_moves(model, "sample", min_side, max_side, seed)
        cumulative = np.cumsum(weights)
        uniform = keyed_uniform(2 * blocks.shape[1], seed, "stock", side).reshape(2, -1)
        picks = np.searchsorted(
            cumulative, (uniform[0] + uniform[1] / 2**16) * cumulative[-1], "right"
        )
        blocks[side], perimeters[side] = found[picks], found_perimeters[picks]
    return Moves(kind, min_side, max_side, model.colours, blocks, perimeters)


def _sample_blocks(
    model: SampleModel, side: int, with_perimeters: bool
) -> tuple[Array, Array, Array]:
    """Every block of the samples, its perimeter, and its weight in the draw."""
    shapes = (
        (square(side, start=1), _perimeter_shape(side))
        if with_perimeters
        else (square(side), square(side))
    )
    blocks, perimeters, weights = [], [], []
    for view, weight in model.views():
        block, perimeter = pack_codes(view, shapes, model.bits, model.wrapping)
        blocks.append(block)
        perimeters.append(perimeter)
        weights.append(np.full(len(block), weight / max(1, len(block))))
    return np.concatenate(blocks), np.concatenate(perimeters), np.concatenate(weights)


def _perimeter_shape(side: int) -> Shape:
    edge_length = side + 1
    points = [
        each
        for k in range(edge_length)
        for each in ((k, 0), (edge_length, k), (edge_length - k, edge_length), (0, edge_length - k))
    ]
    return [(x, y, position) for position, (x, y) in enumerate(points)]


@inline
def propose(
    board: Board, moves: Moves, x: int, y: int, side: int, current: int, random_bits: int
) -> int:
    """A new code for the block at (x, y). It is seldom the same as the `current` one."""
    if side == 1:
        return (current + 1 + random_bits % (moves.colours - 1)) % moves.colours
    if moves.kind == RANDOM:
        code = 0
        for position in range(PATCH_SIDE * PATCH_SIDE):
            random_bits = splitmix64(random_bits) if position % 4 == 0 else random_bits >> 12
            code |= ((random_bits & 0xFFF) * moves.colours >> 12) << board.bits * position
        return code & board.masks[side]
    first = np.uint64(random_bits & _POOL_SIZE - 1)
    blocks, perimeters = moves.blocks[side], moves.perimeters[side]
    if moves.kind == SAMPLE:
        for k in range(_CANDIDATES_PER_MOVE):
            if blocks[first + np.uint64(k)] != current:
                return blocks[first + np.uint64(k)]
        return current
    perimeter, best = _read_perimeter(board, x - 1, y - 1, side + 1), 1 << 30
    for k in range(_CANDIDATES_PER_MOVE):
        block = blocks[first + np.uint64(k)]
        mismatch = popcount(perimeters[first + np.uint64(k)] ^ perimeter) + 256 * (block == current)
        best = min(best, mismatch << 8 | k)
    return blocks[first + np.uint64(best & 255)]


@inline
def _read_perimeter(board: Board, x: int, y: int, edge_length: int) -> int:
    pixels, x_offsets, y_offsets, bits, perimeter = (
        board.pixels,
        board.clamped_x_offsets,
        board.clamped_y_offsets,
        board.bits,
        0,
    )
    for k in range(edge_length):
        four_pixels = signed(pixels[x_offsets[x + k] + y_offsets[y]])
        four_pixels |= signed(pixels[x_offsets[x + edge_length] + y_offsets[y + k]]) << bits
        four_pixels |= (
            signed(pixels[x_offsets[x + edge_length - k] + y_offsets[y + edge_length]]) << 2 * bits
        )
        four_pixels |= signed(pixels[x_offsets[x] + y_offsets[y + edge_length - k]]) << 3 * bits
        perimeter |= four_pixels << 4 * bits * k
    return perimeter
