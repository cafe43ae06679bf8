"""Lucas-Kanade registration, cell by cell: how far a photo's content is from where it was drawn."""

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import vectorized

_MIN_DEVIATION_CELLS = 0.03
"""No single cell places the grid better than this, however clean the photo."""
_LONG_SHIFT_CELLS = 0.15
"""A cell that measures this shift has half the weight, since its tile is as likely to be wrong."""
_CORRELATED_SAMPLES = 5
"""Blur and JPEG correlate the noise of about this many neighbouring samples."""


def cell_shifts(drawn: Array, residual: Array, weight: Array) -> tuple[Array, Array]:
    """The information vectors and precisions that `Mesh.refitted` takes, from stacks of planes.

    The outermost cells measure nothing, since their gradients would reach beyond the planes.
    """
    information_vector, precision = np.zeros((*weight.shape, 2)), np.zeros((*weight.shape, 2, 2))
    _lucas_kanade(drawn, residual, weight, information_vector, precision)
    return information_vector, precision


@vectorized
def _lucas_kanade(
    drawn: Array, residual: Array, weight: Array, information_vector: Array, precision: Array
) -> None:
    """One step for each cell, whose mean colour is free to differ from the drawing's."""
    side = drawn.shape[1] // len(weight)
    count = side * side
    for row in range(1, weight.shape[0] - 1):
        for column in range(1, weight.shape[1] - 1):
            xx = xy = yy = xr = yr = rr = 0.0
            for channel in range(len(drawn)):
                plane = drawn[channel]
                sum_x = sum_y = sum_r = 0.0
                for y in range(row * side, (row + 1) * side):
                    for x in range(column * side, (column + 1) * side):
                        dx = (plane[y, x + 1] - plane[y, x - 1]) * (side / 2)
                        dy = (plane[y + 1, x] - plane[y - 1, x]) * (side / 2)
                        misfit = residual[channel, y, x]
                        xx, xy, yy = xx + dx * dx, xy + dx * dy, yy + dy * dy
                        xr, yr, rr = xr + dx * misfit, yr + dy * misfit, rr + misfit * misfit
                        sum_x, sum_y, sum_r = sum_x + dx, sum_y + dy, sum_r + misfit
                xx -= sum_x * sum_x / count
                xy -= sum_x * sum_y / count
                yy -= sum_y * sum_y / count
                xr -= sum_x * sum_r / count
                yr -= sum_y * sum_r / count
                rr -= sum_r * sum_r / count
            sharpness = xx + yy + 1e-3
            variance = rr * _CORRELATED_SAMPLES / count + sharpness * _MIN_DEVIATION_CELLS**2
            length = (xr * xr + yr * yr) / (sharpness * _LONG_SHIFT_CELLS) ** 2
            scale = weight[row, column] / (variance * (1 + length))
            information_vector[row, column, 0] = -scale * xr
            information_vector[row, column, 1] = -scale * yr
            precision[row, column, 0, 0], precision[row, column, 1, 1] = scale * xx, scale * yy
            precision[row, column, 0, 1] = precision[row, column, 1, 0] = scale * xy
