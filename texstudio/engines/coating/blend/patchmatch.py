"""PatchMatch and patch voting, the kernels of texture optimization.

Images are rows of bytes, four to a pixel.
"""

from typing import NamedTuple

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed
from texstudio.message.randomness import splitmix64

PATCH_SIDE = 8
CHANNELS = 4
_PATCH_ROW_BYTES = PATCH_SIDE * CHANNELS
_INFINITE_COST = 2**60


class NearestNeighbourField(NamedTuple):
    """A grid of overlapping patches on the texture, and each one's match in the exemplar."""

    xs: Array
    ys: Array
    """The left and top edges of the columns and rows of patches."""
    origins: Array
    """`[row, column]`: the (x, y) of a patch's top left in the exemplar."""
    costs: Array
    """`[row, column]`: the sum of squared differences (SSD) between a patch and its match."""


class HingeLoss(NamedTuple):
    """A squared hinge loss on the dots under each patch, for falling short of the margin."""

    starts: Array
    """Patch number k has the dots from `starts[k]` up to `starts[k + 1]`."""
    dots: Array
    """Rows of (x, y, sign, weight); x and y count full-size pixels from the patch's top left."""
    exemplar_response: Array
    """The response that a dot would have at each pixel. Like `margin`, it is in sixteenths of an
    8-bit step."""
    margin: int
    level: int


@inline
def _patch_ssd(source: Array, sx: int, sy: int, canvas: Array, x: int, y: int) -> int:
    total = np.int32(0)
    dst, src = np.uint64(CHANNELS * x), np.uint64(CHANNELS * sx)
    for line in range(PATCH_SIDE):
        a, b = source[np.uint64(sy + line)], canvas[np.uint64(y + line)]
        for k in range(_PATCH_ROW_BYTES):
            difference = np.int32(np.int32(a[src + np.uint64(k)]) - np.int32(b[dst + np.uint64(k)]))
            total = np.int32(total + np.int32(difference * difference))
    return signed(total)


@inline
def _hinge_cost(hinge: HingeLoss, patch: int, sx: int, sy: int) -> int:
    total = 0
    for k in range(hinge.starts[patch], hinge.starts[patch + 1]):
        response = hinge.exemplar_response[
            (sy << hinge.level) + hinge.dots[k, 1], (sx << hinge.level) + hinge.dots[k, 0]
        ]
        shortfall = min(max(0, hinge.margin - response * hinge.dots[k, 2]), 2 * hinge.margin)
        total += hinge.dots[k, 3] * shortfall * shortfall
    return total >> 8


@kernel
def patchmatch_sweep(
    source: Array,
    canvas: Array,
    field: NearestNeighbourField,
    previous_origins: Array,
    reuse_penalty: Array,
    hinge: HingeLoss,
    first: int,
    last: int,
    key: int,
    random_samples: int,
) -> None:
    """One PatchMatch sweep over the rows from `first` up to `last`, backwards if `key` is odd.

    A patch tries its own match and those of its four neighbours (propagation), `random_samples`
    positions from the whole exemplar, and four near the best at halving radii (random search).

    Other rows are read only from `previous_origins`, so bands can run in any order or in parallel.
    """
    rows, columns = field.costs.shape
    y_limit, x_limit = reuse_penalty.shape
    direction = 1 - 2 * (key & 1)
    for index in range((last - first) * columns):
        patch = first * columns + index if direction > 0 else last * columns - 1 - index
        row, column = patch // columns, patch % columns
        x, y = field.xs[column], field.ys[row]
        best, best_x, best_y = _INFINITE_COST, -1, -1
        for candidate in range(9 + random_samples):
            if candidate < 5:
                r = (row + (candidate == 1) - (candidate == 2)) % rows
                c = (column + (candidate == 3) - (candidate == 4)) % columns
                origins = field.origins if first <= r < last else previous_origins
                sx = origins[r, c, 0] + _neighbour_offset(field.xs, column, c)
                sy = origins[r, c, 1] + _neighbour_offset(field.ys, row, r)
            else:
                random_bits = splitmix64(key + 4096 * patch + candidate)
                random_x, random_y = random_bits & 0xFFFFFF, random_bits >> 24 & 0xFFFFFF
                if candidate < 5 + random_samples:
                    sx, sy = random_x * x_limit >> 24, random_y * y_limit >> 24
                else:
                    radius = 1 << 8 + random_samples - candidate
                    sx = best_x - radius + (random_x * (2 * radius + 1) >> 24)
                    sy = best_y - radius + (random_y * (2 * radius + 1) >> 24)
            if not (0 <= sx < x_limit and 0 <= sy < y_limit) or (sx == best_x and sy == best_y):
                continue
            cost = reuse_penalty[sy, sx] + _hinge_cost(hinge, patch, sx, sy)
            if cost < best:
                ssd = _patch_ssd(source, sx, sy, canvas, x, y)
                if cost + ssd < best:
                    best, best_x, best_y = cost + ssd, sx, sy
                    field.costs[row, column] = ssd
        field.origins[row, column, 0], field.origins[row, column, 1] = best_x, best_y


@inline
def _neighbour_offset(edges: Array, own: int, neighbour: int) -> int:
    """A patch's offset from its neighbour. Across a periodic seam it is the usual half patch."""
    gap = edges[own] - edges[neighbour]
    return gap if abs(gap) <= PATCH_SIDE else PATCH_SIDE // 2 * (-1 if gap > 0 else 1)


@kernel
def vote(
    source: Array,
    field: NearestNeighbourField,
    x_weights: Array,
    y_weights: Array,
    sums: Array,
    first: int,
    last: int,
) -> None:
    """Add every patch, with separable weights, to the rows of `sums` from `first` up to `last`."""
    for row in range(len(field.ys)):
        y = field.ys[row]
        for line in range(max(0, first - y), min(y_weights.shape[1], last - y)):
            total, weight = sums[y + line], y_weights[row, line]
            for column in range(len(field.xs)):
                pixels, weights = source[field.origins[row, column, 1] + line], x_weights[column]
                src = np.uint64(CHANNELS * field.origins[row, column, 0])
                dst = np.uint64(CHANNELS * field.xs[column])
                for k in range(len(weights)):
                    share = weight * weights[k]
                    total[dst + np.uint64(k)] += share * np.float32(pixels[src + np.uint64(k)])
