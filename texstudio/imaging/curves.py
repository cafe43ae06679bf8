"""Space-filling curves: generalised Hilbert, Peano and serpentine raster.

Each is an order in which to visit an image's pixels, given as their row-major indices.
"""

import numpy as np

from texstudio.imaging.pixels import Array, Size
from texstudio.jit import inline, kernel

_MAX_STACK_DEPTH = 256


def hilbert(size: Size) -> Array:
    """Hilbert's curve on a power-of-two square, and Červený's generalisation of it elsewhere.

    Every step is to a touching pixel, and at most one of them is diagonal.
    """
    order = np.empty(size[0] * size[1], np.int32)
    _trace_hilbert(*size, np.empty((_MAX_STACK_DEPTH, 6), np.int64), order)
    return order


@inline
def _push(stack: Array, top: int, *box: int) -> int:
    for k in range(6):
        stack[top, k] = box[k]
    return top + 1


@kernel
def _trace_hilbert(width: int, height: int, stack: Array, order: Array) -> None:
    """Subdivide boxes recursively, on an explicit stack.

    A box is a corner (x, y), the unit step (ax, ay) along which the curve crosses it, its length in
    that direction, and its signed extent to the left of that step.
    """
    visited = 0
    if width >= height:
        top = _push(stack, 0, 0, 0, 1, 0, width, height)
    else:
        top = _push(stack, 0, 0, 0, 0, 1, height, -width)
    while top:
        top -= 1
        x, y, ax, ay = stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3]
        length, depth, sign = stack[top, 4], abs(stack[top, 5]), 1 if stack[top, 5] > 0 else -1
        bx, by = -ay * sign, ax * sign
        if min(length, depth) == 1:
            dx, dy = (ax, ay) if depth == 1 else (bx, by)
            for k in range(length * depth):
                order[visited + k] = (y + k * dy) * width + x + k * dx
            visited += length * depth
        elif 2 * length > 3 * depth:
            half = length // 2 + (length // 2 % 2 if length > 2 else 0)
            top = _push(
                stack, top, x + half * ax, y + half * ay, ax, ay, length - half, sign * depth
            )
            top = _push(stack, top, x, y, ax, ay, half, sign * depth)
        else:
            half, up = length // 2, depth // 2 + (depth // 2 % 2 if depth > 2 else 0)
            far_x, far_y = (
                x + (length - 1) * ax + (up - 1) * bx,
                y + (length - 1) * ay + (up - 1) * by,
            )
            top = _push(stack, top, far_x, far_y, -bx, -by, up, -sign * (length - half))
            top = _push(stack, top, x + up * bx, y + up * by, ax, ay, length, sign * (depth - up))
            top = _push(stack, top, x, y, bx, by, up, -sign * half)


def raster(size: Size) -> Array:
    """A serpentine scan: it reverses on every other row, so every step is to a touching pixel."""
    order = np.arange(size[0] * size[1], dtype=np.int32).reshape(size[::-1])
    order[1::2] = order[1::2, ::-1]
    return order.ravel()


def peano(size: Size) -> Array:
    """Peano's curve on the smallest power-of-three square around the image, cut to the image."""
    order, side = np.empty(size[0] * size[1], np.int32), 1
    while side < max(size):
        side *= 3
    _trace_peano(*size, side, np.empty((_MAX_STACK_DEPTH, 6), np.int64), order)
    return order


@kernel
def _trace_peano(width: int, height: int, side: int, stack: Array, order: Array) -> None:
    """Subdivide squares into nine recursively, on an explicit stack.

    A square is its top left corner, its side, and whether it is mirrored in x and in y.
    """
    visited, top = 0, _push(stack, 0, 0, 0, side, 0, 0, 0)
    while top:
        top -= 1
        x, y, third = stack[top, 0], stack[top, 1], stack[top, 2] // 3
        flip_x, flip_y = stack[top, 3], stack[top, 4]
        if not third:
            order[visited] = y * width + x
            visited += 1
        for part in range(8 if third else -1, -1, -1):
            column = part // 3
            row = 2 - part % 3 if column == 1 else part % 3
            left = x + third * (2 - column if flip_x else column)
            upper = y + third * (2 - row if flip_y else row)
            if left < width and upper < height:
                top = _push(
                    stack, top, left, upper, third, flip_x ^ row % 2, flip_y ^ column % 2, 0
                )


CURVES = {"hilbert": hilbert, "raster": raster, "peano": peano}
