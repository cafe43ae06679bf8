"""Pixel art as exact outlines: the squares of each colour, merged."""

import cv2
import numpy as np
import pathops

from texstudio.imaging.pixels import Array
from texstudio.vector.stacking import trapped


def square_paths(labels: Array, opaque: Array) -> list[pathops.Path]:
    """A path for each colour of `[y, x]`'s indices, to be painted in their order.

    A trap is half a pixel wide, so that it does not reach the far edge of what covers it.
    """
    scale = 1 if len(opaque) <= 2 else 2
    fine = np.asarray(
        cv2.resize(labels, None, fx=scale, fy=scale, interpolation=cv2.INTER_NEAREST_EXACT)
    )
    return [_outline(mask, scale) for mask in trapped(fine, opaque, 1)]


def _outline(mask: Array, scale: int) -> pathops.Path:
    """The mask's boundary with a node at each corner alone. Holes wind the other way."""
    padded = np.pad(mask, 1).astype(np.int8)
    y, x_from, x_to = _runs(np.diff(padded[:, 1:-1], axis=0))
    x, y_to, y_from = _runs(np.diff(padded[1:-1].T, axis=0))
    # Level and upright sides alternate, and as many of one kind end at a node as of the other
    # start there, so sorting both by that node pairs them.
    upright_after, level_after = np.empty((2, len(y)), np.intp)
    upright_after[np.lexsort((x_to, y))] = np.lexsort((x, y_from))
    level_after[np.lexsort((x, y_to))] = np.lexsort((x_from, y))
    following = level_after[upright_after].tolist()
    ys, starts, ends = ((each / scale).tolist() for each in (y, x_from, x_to))
    path = pathops.Path()
    for first in range(len(ys)):
        side, draw = first, path.moveTo
        while following[side] >= 0:
            draw(starts[side], ys[side])
            path.lineTo(ends[side], ys[side])
            following[side], side, draw = -1, following[side], path.lineTo
            if side == first:
                path.close()
    return path


def _runs(steps: Array) -> tuple[Array, Array, Array]:
    """The row, start and end of each run of 1, left to right, and of -1, right to left."""
    padded = np.pad(steps, ((0, 0), (1, 1)))
    changes = padded[:, 1:] != padded[:, :-1]
    rows, left = np.nonzero(changes & (padded[:, 1:] != 0))
    right = np.nonzero(changes & (padded[:, :-1] != 0))[1]
    forward = steps[rows, left] > 0
    return rows, np.where(forward, left, right), np.where(forward, right, left)
