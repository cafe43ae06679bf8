"""What a step proposes: a new block of pixels, or for a block of one, another colour."""

from typing import NamedTuple

import numpy as np

from texstudio.engines.annealing.solver.board import Board
from texstudio.engines.annealing.solver.patches import SIDE, Model, Shape, pack, square
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, ones_in, signed
from texstudio.message.randomness import keyed_noise, mix

RANDOM, SAMPLE, FITTING = range(3)
MOVES = {"random": RANDOM, "sample": SAMPLE, "fitting": FITTING}
_STOCK = 2**13
_COMPARED = 64
"""A fitting move takes the best of this many of the sample's blocks."""


class Moves(NamedTuple):
    kind: int
    smallest: int
    largest: int
    """Sides of a block."""
    colours: int
    blocks: Array
    """`[side, k]`: codes drawn from the samples."""
    rings: Array
    """And the pixels that were around each, in the order of `_ring`."""


def new_moves(model: Model, move: str, smallest: int, largest: int, seed: int) -> Moves:
    kind, (blocks, rings) = MOVES[move], np.zeros((2, SIDE + 1, _STOCK + _COMPARED), np.int64)
    for side in range(max(2, smallest), largest + 1 if kind != RANDOM else 0):
        found, around, shares = _stock(model, side, kind == FITTING)
        if not len(found):
            return new_moves(model, "sample", smallest, largest, seed)  # too small to have rings
        bounds = np.cumsum(shares)
        chance = keyed_noise(2 * blocks.shape[1], seed, "stock", side).reshape(2, -1)
        picks = np.searchsorted(bounds, (chance[0] + chance[1] / 2**16) * bounds[-1], "right")
        blocks[side], rings[side] = found[picks], around[picks]
    return Moves(kind, smallest, largest, model.colours, blocks, rings)


def _stock(model: Model, side: int, with_rings: bool) -> tuple[Array, Array, Array]:
    """Every block of the samples, the pixels around it, and how often it should be drawn."""
    shapes = (square(side, start=1), _ring(side)) if with_rings else (square(side), square(side))
    blocks, rings, shares = [], [], []
    for view, weight in model.views():
        block, ring = pack(view, shapes, model.bits, model.wrapping)
        blocks.append(block)
        rings.append(ring)
        shares.append(np.full(len(block), weight / max(1, len(block))))
    return np.concatenate(blocks), np.concatenate(rings), np.concatenate(shares)


def _ring(side: int) -> Shape:
    far = side + 1
    around = [each for k in range(far) for each in ((k, 0), (far, k), (far - k, far), (0, far - k))]
    return [(x, y, place) for place, (x, y) in enumerate(around)]


@inline
def propose(board: Board, moves: Moves, x: int, y: int, side: int, now: int, chance: int) -> int:
    """A code for the block at (x, y), whose code is `now`. It is seldom the same."""
    if side == 1:
        return (now + 1 + chance % (moves.colours - 1)) % moves.colours
    if moves.kind == RANDOM:
        code = 0
        for place in range(SIDE * SIDE):
            chance = mix(chance) if place % 4 == 0 else chance >> 12
            code |= ((chance & 0xFFF) * moves.colours >> 12) << board.bits * place
        return code & board.masks[side]
    first = np.uint64(chance & _STOCK - 1)
    blocks, rings = moves.blocks[side], moves.rings[side]
    if moves.kind == SAMPLE:
        for k in range(_COMPARED):
            if blocks[first + np.uint64(k)] != now:
                return blocks[first + np.uint64(k)]
        return now
    ring, best = _ring_at(board, x - 1, y - 1, side + 1), 1 << 30
    for k in range(_COMPARED):
        block = blocks[first + np.uint64(k)]
        misfit = ones_in(rings[first + np.uint64(k)] ^ ring) + 256 * (block == now)
        best = min(best, misfit << 8 | k)
    return blocks[first + np.uint64(best & 255)]


@inline
def _ring_at(board: Board, x: int, y: int, far: int) -> int:
    pixels, across, down, bits, ring = (
        board.pixels,
        board.look_across,
        board.look_down,
        board.bits,
        0,
    )
    for k in range(far):
        four = signed(pixels[across[x + k] + down[y]])
        four |= signed(pixels[across[x + far] + down[y + k]]) << bits
        four |= signed(pixels[across[x + far - k] + down[y + far]]) << 2 * bits
        four |= signed(pixels[across[x] + down[y + far - k]]) << 3 * bits
        ring |= four << 4 * bits * k
    return ring
