"""The state of the annealing: the texture's pixels and patch codes, in flat, padded arrays."""

from typing import NamedTuple

import numpy as np

from texstudio.engines.annealing.solver.patches import PATCH_SIDE, SampleModel, patch_mask, square
from texstudio.imaging.pixels import Array, size_of

_SORT_SQUARE_SIDE = 32
"""The free pixels are sorted into squares of this many pixels a side."""


class Board(NamedTuple):
    """The texture, with `padding` cells around it.

    The cell of (x, y) is `x_offsets[x] + y_offsets[y]`, with x and y counted from the padding's
    outer edge. If the texture wraps, the offsets lead from the padding to the opposite side.
    """

    pixels: Array
    free: Array
    """1 where a pixel may change."""
    x_offsets: Array
    y_offsets: Array
    clamped_x_offsets: Array
    clamped_y_offsets: Array
    """The same offsets, but if the texture does not wrap, they lead from the padding to the nearest
    pixel."""
    codes: Array
    """`[spacing, cell]`: the code of the 4x4 patch that starts there."""
    max_patch_size: Array
    """`[spacing, cell]`: the size of the largest patch that starts there and fits."""
    sites: Array
    """The free pixels' (x, y), square by square, so that a run of them lies together in memory."""
    spacings: Array
    masks: Array
    """The mask of a code for each patch size, from 0."""
    bits: int
    padding: int


def new_board(pixels: Array, free: Array, model: SampleModel, periodic: bool) -> Board:
    (width, height), padding = (
        size_of(pixels),
        (PATCH_SIDE - 1) * max(model.spacings) + PATCH_SIDE + 1,
    )
    xs, ys = (np.arange(-padding, side + padding) for side in (width, height))
    codes = np.zeros((len(model.spacings), len(ys), len(xs)), np.int64)
    max_patch_size = np.zeros(codes.shape, np.uint8)
    padded = np.pad(pixels, (padding, 2 * padding), "wrap" if periodic else "constant").astype(
        np.int64
    )
    for scale, spacing in enumerate(model.spacings):
        for x, y, position in square(PATCH_SIDE, spacing):
            codes[scale] |= padded[y : y + len(ys), x : x + len(xs)] << model.bits * position
        fitting_size = (
            np.minimum(np.arange(width)[::-1], np.arange(height)[::-1, None]) // spacing + 1
        )
        max_patch_size[scale, padding:-padding, padding:-padding] = (
            PATCH_SIDE if periodic else np.minimum(fitting_size, PATCH_SIDE)
        )
    sites = np.argwhere(free)[:, ::-1]
    order = np.argsort(sites // _SORT_SQUARE_SIDE @ [1, width], kind="stable")
    return Board(
        np.pad(pixels, padding).astype(np.uint8).ravel(),
        np.pad(free, padding).astype(np.uint8).ravel(),
        (xs % width if periodic else xs) + padding,
        ((ys % height if periodic else ys) + padding) * len(xs),
        (xs % width if periodic else xs.clip(0, width - 1)) + padding,
        ((ys % height if periodic else ys.clip(0, height - 1)) + padding) * len(xs),
        codes.reshape(len(codes), -1),
        max_patch_size.reshape(len(codes), -1),
        (sites[order] + padding).astype(np.int16),
        np.array(model.spacings),
        np.array([patch_mask(size, model.bits) for size in range(PATCH_SIDE + 1)]),
        model.bits,
        padding,
    )


def leave_out(board: Board, clear: Array, periodic: bool) -> None:
    """Stop counting the patches that lie wholly in the `clear` pixels.

    Those that reach over their edge still count, which makes the pattern close there.
    """
    for sizes, spacing in zip(board.max_patch_size, board.spacings, strict=True):
        padded = np.pad(clear, (0, PATCH_SIDE * spacing), "wrap" if periodic else "edge")
        parts = [
            padded[y:, x:][: len(clear), : clear.shape[1]]
            for x, y, _ in square(PATCH_SIDE, spacing)
        ]
        without_padding(board, sizes)[np.all(parts, axis=0)] = 0


def without_padding(board: Board, cells: Array) -> Array:
    """A view, without the padding, of an array that has an entry for each cell."""
    rows = cells.reshape(len(board.y_offsets), len(board.x_offsets), *cells.shape[1:])
    return rows[board.padding : -board.padding, board.padding : -board.padding]


def group_codes(board: Board, group: int) -> Array:
    """The codes of all the texture's patches in one group."""
    scale, size = group // PATCH_SIDE, group % PATCH_SIDE + 1
    return board.codes[scale][board.max_patch_size[scale] >= size] & board.masks[size]
