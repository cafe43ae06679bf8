"""Orders in which to visit an image's pixels, as their numbers counted row by row."""

import numpy as np

from texstudio.imaging.pixels import Array, Size
from texstudio.jit import inline, kernel

_DEEPEST = 256


def hilbert(size: Size) -> Array:
    """Hilbert's curve on a power-of-two square, and Červený's generalisation of it elsewhere.

    Every step is to a touching pixel, and at most one of them is diagonal.
    """
    order = np.empty(size[0] * size[1], np.int32)
    _walk(*size, np.empty((_DEEPEST, 6), np.int64), order)
    return order


@inline
def _push(stack: Array, top: int, *box: int) -> int:
    for k in range(6):
        stack[top, k] = box[k]
    return top + 1


@kernel
def _walk(width: int, height: int, stack: Array, order: Array) -> None:
    """A box is a corner, the unit step `along` which the curve crosses it, the side that it spans
    that way, and its signed extent to the left of that step."""
    visited = 0
    if width >= height:
        top = _push(stack, 0, 0, 0, 1, 0, width, height)
    else:
        top = _push(stack, 0, 0, 0, 0, 1, height, -width)
    while top:
        top -= 1
        x, y, ax, ay = stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3]
        long, deep, hand = stack[top, 4], abs(stack[top, 5]), 1 if stack[top, 5] > 0 else -1
        bx, by = -ay * hand, ax * hand
        if min(long, deep) == 1:
            dx, dy = (ax, ay) if deep == 1 else (bx, by)
            for k in range(long * deep):
                order[visited + k] = (y + k * dy) * width + x + k * dx
            visited += long * deep
        elif 2 * long > 3 * deep:
            half = long // 2 + (long // 2 % 2 if long > 2 else 0)
            top = _push(stack, top, x + half * ax, y + half * ay, ax, ay, long - half, hand * deep)
            top = _push(stack, top, x, y, ax, ay, half, hand * deep)
        else:
            half, up = long // 2, deep // 2 + (deep // 2 % 2 if deep > 2 else 0)
            far_x, far_y = x + (long - 1) * ax + (up - 1) * bx, y + (long - 1) * ay + (up - 1) * by
            top = _push(stack, top, far_x, far_y, -bx, -by, up, -hand * (long - half))
            top = _push(stack, top, x + up * bx, y + up * by, ax, ay, long, hand * (deep - up))
            top = _push(stack, top, x, y, bx, by, up, -hand * half)


def raster(size: Size) -> Array:
    """Row by row, turning round at each end, so that every step is to a touching pixel."""
    order = np.arange(size[0] * size[1], dtype=np.int32).reshape(size[::-1])
    order[1::2] = order[1::2, ::-1]
    return order.ravel()


def peano(size: Size) -> Array:
    """Peano's curve on the least power-of-three square around the image, less what is outside."""
    order, side = np.empty(size[0] * size[1], np.int32), 1
    while side < max(size):
        side *= 3
    _meander(*size, side, np.empty((_DEEPEST, 6), np.int64), order)
    return order


@kernel
def _meander(width: int, height: int, side: int, stack: Array, order: Array) -> None:
    """A square is its top left, its side, and whether it is mirrored across and down."""
    visited, top = 0, _push(stack, 0, 0, 0, side, 0, 0, 0)
    while top:
        top -= 1
        x, y, third = stack[top, 0], stack[top, 1], stack[top, 2] // 3
        across, down = stack[top, 3], stack[top, 4]
        if not third:
            order[visited] = y * width + x
            visited += 1
        for part in range(8 if third else -1, -1, -1):
            column = part // 3
            row = 2 - part % 3 if column == 1 else part % 3
            left = x + third * (2 - column if across else column)
            upper = y + third * (2 - row if down else row)
            if left < width and upper < height:
                top = _push(stack, top, left, upper, third, across ^ row % 2, down ^ column % 2, 0)


CURVES = {"hilbert": hilbert, "raster": raster, "peano": peano}
