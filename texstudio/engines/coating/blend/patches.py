"""The kernels of patch synthesis: choose a place in the exemplar for each patch, and vote.

Images are rows of bytes, four to a pixel.
"""

from typing import NamedTuple

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed
from texstudio.message.randomness import mix

PATCH = 8
CHANNELS = 4
_ROW = PATCH * CHANNELS
_NEVER = 2**60


class Field(NamedTuple):
    """A grid of overlapping patches on the texture, each a copy of one in the exemplar."""

    xs: Array
    ys: Array
    """The left and top edges of the columns and rows of patches."""
    origins: Array
    """`[row, column]`: the (x, y) of a patch's top left in the exemplar."""
    costs: Array


class Hinge(NamedTuple):
    """The dots under each patch, which charge it for falling short of the margin."""

    starts: Array
    """Patch number k has the dots from `starts[k]` up to `starts[k + 1]`."""
    dots: Array
    """Rows of (x, y, sign, weight); x and y count full-size pixels from the patch's top left."""
    offers: Array
    """In sixteenths of a step, as the margin is."""
    margin: int
    level: int


@inline
def _difference(source: Array, sx: int, sy: int, canvas: Array, x: int, y: int) -> int:
    total = np.int32(0)
    here, there = np.uint64(CHANNELS * x), np.uint64(CHANNELS * sx)
    for line in range(PATCH):
        a, b = source[np.uint64(sy + line)], canvas[np.uint64(y + line)]
        for k in range(_ROW):
            step = np.int32(np.int32(a[there + np.uint64(k)]) - np.int32(b[here + np.uint64(k)]))
            total = np.int32(total + np.int32(step * step))
    return signed(total)


@inline
def _shortfall(hinge: Hinge, patch: int, sx: int, sy: int) -> int:
    total = 0
    for k in range(hinge.starts[patch], hinge.starts[patch + 1]):
        offer = hinge.offers[
            (sy << hinge.level) + hinge.dots[k, 1], (sx << hinge.level) + hinge.dots[k, 0]
        ]
        short = min(max(0, hinge.margin - offer * hinge.dots[k, 2]), 2 * hinge.margin)
        total += hinge.dots[k, 3] * short * short
    return total >> 8


@kernel
def improve(
    source: Array,
    canvas: Array,
    field: Field,
    before: Array,
    tolls: Array,
    hinge: Hinge,
    first: int,
    last: int,
    key: int,
    leaps: int,
) -> None:
    """One PatchMatch sweep over the rows from `first` up to `last`, backwards if `key` is odd.

    Other rows are read from `before` alone, so bands can run in any order or side by side.
    """
    rows, columns = field.costs.shape
    high, wide = tolls.shape
    turn = 1 - 2 * (key & 1)
    for index in range((last - first) * columns):
        patch = first * columns + index if turn > 0 else last * columns - 1 - index
        row, column = patch // columns, patch % columns
        x, y = field.xs[column], field.ys[row]
        best, best_x, best_y = _NEVER, -1, -1
        for attempt in range(9 + leaps):
            if attempt < 5:
                r = (row + (attempt == 1) - (attempt == 2)) % rows
                c = (column + (attempt == 3) - (attempt == 4)) % columns
                origins = field.origins if first <= r < last else before
                sx = origins[r, c, 0] + _apart(field.xs, column, c)
                sy = origins[r, c, 1] + _apart(field.ys, row, r)
            else:
                chance = mix(key + 4096 * patch + attempt)
                across, down = chance & 0xFFFFFF, chance >> 24 & 0xFFFFFF
                if attempt < 5 + leaps:
                    sx, sy = across * wide >> 24, down * high >> 24
                else:
                    reach = 1 << 8 + leaps - attempt
                    sx = best_x - reach + (across * (2 * reach + 1) >> 24)
                    sy = best_y - reach + (down * (2 * reach + 1) >> 24)
            if not (0 <= sx < wide and 0 <= sy < high) or (sx == best_x and sy == best_y):
                continue
            cost = tolls[sy, sx] + _shortfall(hinge, patch, sx, sy)
            if cost < best:
                difference = _difference(source, sx, sy, canvas, x, y)
                if cost + difference < best:
                    best, best_x, best_y = cost + difference, sx, sy
                    field.costs[row, column] = difference
        field.origins[row, column, 0], field.origins[row, column, 1] = best_x, best_y


@inline
def _apart(edges: Array, own: int, neighbour: int) -> int:
    """Neighbours across the seam of a wrapping texture are half a patch apart, like the rest."""
    gap = edges[own] - edges[neighbour]
    return gap if abs(gap) <= PATCH else PATCH // 2 * (-1 if gap > 0 else 1)


@kernel
def vote(
    source: Array, field: Field, across: Array, down: Array, sums: Array, first: int, last: int
) -> None:
    """Add every patch, by its weights across and down, to the lines from `first` up to `last`."""
    for row in range(len(field.ys)):
        y = field.ys[row]
        for line in range(max(0, first - y), min(down.shape[1], last - y)):
            total, weight = sums[y + line], down[row, line]
            for column in range(len(field.xs)):
                pixels, weights = source[field.origins[row, column, 1] + line], across[column]
                there = np.uint64(CHANNELS * field.origins[row, column, 0])
                here = np.uint64(CHANNELS * field.xs[column])
                for k in range(len(weights)):
                    share = weight * weights[k]
                    total[here + np.uint64(k)] += share * np.float32(pixels[there + np.uint64(k)])
