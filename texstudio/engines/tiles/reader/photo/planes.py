"""Conversion between cells and planar images, `[channel, y, x]`, padded by one cell all round."""

import cv2
import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import vectorized

_MIN_POSTERIOR = 0.01
"""A variant with a lower posterior is not drawn, since it changes no sample by more than the
noise."""


def pad_one_cell(values: Array) -> Array:
    """Pad an array that has one value for each cell with a cell of zeros on every side."""
    return cv2.copyMakeBorder(
        values.astype(np.float32, copy=False), 1, 1, 1, 1, cv2.BORDER_CONSTANT
    )


def split_into_cells(planes: Array, samples: int) -> Array:
    """`[cell, channel, sample]`, without the padding."""
    rows, columns = (side // samples - 2 for side in planes.shape[1:])
    cells = np.empty((rows * columns, 3, samples**2), np.float32)
    _copy_cells(planes, samples, cells)
    return cells


@vectorized
def draw_tiles(posterior: Array, tiles: Array, planes: Array) -> None:
    """Draw each cell's posterior mean tile, inside the planes' padding."""
    rows, columns, count = posterior.shape[0], posterior.shape[1], posterior.shape[2]
    min_posterior = min(_MIN_POSTERIOR, 0.5 / count)
    side = planes.shape[1] // (rows + 2)
    for row in range(rows):
        for column in range(columns):
            top, left, total = (row + 1) * side, (column + 1) * side, np.float32(0)
            for variant in range(count):
                share = posterior[row, column, variant]
                if share < min_posterior:
                    continue
                total += share
                step = share / total
                for channel in range(3):
                    for y in range(side):
                        line, tile = (
                            planes[channel, top + y, left:],
                            tiles[variant, channel, y * side :],
                        )
                        for x in range(side):
                            line[x] += step * (tile[x] - line[x])


@vectorized
def _copy_cells(planes: Array, side: int, cells: Array) -> None:
    columns = planes.shape[2] // side - 2
    for cell in range(len(cells)):
        top, left = (cell // columns + 1) * side, (cell % columns + 1) * side
        for channel in range(3):
            for y in range(side):
                line, target = planes[channel, top + y, left:], cells[cell, channel, y * side :]
                for x in range(side):
                    target[x] = line[x]
