"""The texture as the kernel keeps it: pixels and codes in flat arrays with a rim around them."""

from typing import NamedTuple

import numpy as np

from texstudio.engines.annealing.solver.patches import SIDE, Model, mask, square
from texstudio.imaging.pixels import Array, size_of

_TILE = 32


class Board(NamedTuple):
    """The cell of (x, y) is `across[x] + down[y]`, with both counted from the rim's outer edge. If
    the texture wraps, those lead from the rim to the far side."""

    pixels: Array
    free: Array
    """1 where a pixel may change."""
    across: Array
    down: Array
    look_across: Array
    look_down: Array
    """The same, but from the rim of a texture that does not wrap to its nearest pixel."""
    codes: Array
    """`[spacing, cell]`."""
    reach: Array
    """`[spacing, cell]`: the size of the largest patch that starts there and fits."""
    sites: Array
    """The free pixels' (x, y), tile by tile, so that a run of them lies together in memory."""
    spacings: Array
    masks: Array
    """By patch size, from 0."""
    bits: int
    rim: int


def new_board(pixels: Array, free: Array, model: Model, periodic: bool) -> Board:
    (width, height), rim = size_of(pixels), (SIDE - 1) * max(model.spacings) + SIDE + 1
    xs, ys = (np.arange(-rim, side + rim) for side in (width, height))
    codes = np.zeros((len(model.spacings), len(ys), len(xs)), np.int64)
    reach = np.zeros(codes.shape, np.uint8)
    around = np.pad(pixels, (rim, 2 * rim), "wrap" if periodic else "constant").astype(np.int64)
    for number, spacing in enumerate(model.spacings):
        for x, y, place in square(SIDE, spacing):
            codes[number] |= around[y : y + len(ys), x : x + len(xs)] << model.bits * place
        left = np.minimum(np.arange(width)[::-1], np.arange(height)[::-1, None]) // spacing + 1
        reach[number, rim:-rim, rim:-rim] = SIDE if periodic else np.minimum(left, SIDE)
    sites = np.argwhere(free)[:, ::-1]
    order = np.argsort(sites // _TILE @ [1, width], kind="stable")
    return Board(
        np.pad(pixels, rim).astype(np.uint8).ravel(),
        np.pad(free, rim).astype(np.uint8).ravel(),
        (xs % width if periodic else xs) + rim,
        ((ys % height if periodic else ys) + rim) * len(xs),
        (xs % width if periodic else xs.clip(0, width - 1)) + rim,
        ((ys % height if periodic else ys.clip(0, height - 1)) + rim) * len(xs),
        codes.reshape(len(codes), -1),
        reach.reshape(len(codes), -1),
        (sites[order] + rim).astype(np.int16),
        np.array(model.spacings),
        np.array([mask(size, model.bits) for size in range(SIDE + 1)]),
        model.bits,
        rim,
    )


def inside(board: Board, cells: Array) -> Array:
    """A view of the texture's own part of an array with an entry for each cell."""
    rows = cells.reshape(len(board.down), len(board.across), *cells.shape[1:])
    return rows[board.rim : -board.rim, board.rim : -board.rim]


def group_codes(board: Board, group: int) -> Array:
    number, size = group // SIDE, group % SIDE + 1
    return board.codes[number][board.reach[number] >= size] & board.masks[size]
