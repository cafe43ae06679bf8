"""The similarity map of k-coherence (2007, section 3.4): each region's k nearest neighbours."""

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel
from texstudio.message.randomness import keyed_permutation
from texstudio.threads import parallel_map

K_NEAREST = 3
"""The papers' k, to which they give no value."""
_MAX_PAIRS, _PAIRS_PER_FRAME = 6 * 10**8, 3 * 10**7
"""Every pair of regions is compared in an exemplar of up to about 160x160, and a random share of
them in a larger one."""
_BAND_ROWS = 96


def build_similarity_map(component: Array, region: int) -> Task[Array]:
    """`[y, x, i]`: the (x, y) of equation 5's i-th smallest difference, or -1 near the edges."""
    values = np.rint(component).astype(np.int32)
    height, width = values.shape
    max_dx, max_dy = width - region, height - region
    count = (2 * max_dx + 1) * (2 * max_dy + 1)
    tried = min(count, max(64, _MAX_PAIRS // values.size * 4))
    thinning = max(1, count // (16 * tried))
    picks = keyed_permutation(b"similar", count // thinning)[:tried] * thinning
    shifts = np.stack(np.divmod(picks, 2 * max_dx + 1)[::-1], axis=1) - (max_dx, max_dy)
    shifts = shifts[shifts.any(axis=1)]
    similar = np.full((height, width, K_NEAREST, 2), -1, np.int32)
    costs = np.full((K_NEAREST, height, width), np.iinfo(np.int32).max, np.int32)
    shifts_per_frame = max(1, 4 * _PAIRS_PER_FRAME // values.size)
    for start in range(0, len(shifts), shifts_per_frame):

        def compare(top: int, batch: Array = shifts[start : start + shifts_per_frame]) -> None:
            _compare_regions(
                values,
                region,
                batch,
                top,
                top + _BAND_ROWS,
                np.empty(width, np.int32),
                costs,
                similar,
            )

        parallel_map(compare, range(0, height, _BAND_ROWS))
        yield Frame("Building the similarity map", start / len(shifts))
    return similar


@kernel
def _compare_regions(
    values: Array,
    region: int,
    shifts: Array,
    top: int,
    bottom: int,
    column_sums: Array,
    costs: Array,
    similar: Array,
) -> None:
    """Compare each region with the one a shift away, by running sums, and keep the k best."""
    height, width = values.shape
    half = region // 2
    for number in range(len(shifts)):
        dx, dy = shifts[number, 0], shifts[number, 1]
        left, right = max(0, -dx), width - max(0, dx)
        first, last = max(top, half + max(0, -dy)), min(bottom, height - half - max(0, dy))
        sums = column_sums[left:right]
        for k in range(len(sums)):
            sums[k] = 0
        for line in range(first - half, last + half if first < last else 0):
            _add_row_ssd(values, line, left, dx, dy, 1, sums)
            y = line - half
            if y < first:
                continue
            total, worst = 0, costs[K_NEAREST - 1, y, left + half :]
            for k in range(region - 1):
                total += sums[k]
            for k in range(len(sums) - region + 1):
                total += sums[np.uint64(k + region - 1)]
                if total < worst[k]:
                    _insert_sorted(costs, similar, left + half + k, y, total, dx, dy)
                total -= sums[k]
            _add_row_ssd(values, y - half, left, dx, dy, -1, sums)


@kernel
def _add_row_ssd(
    values: Array, y: int, left: int, dx: int, dy: int, sign: int, sums: Array
) -> None:
    own, other = values[y, left:], values[y + dy, left + dx :]
    for k in range(len(sums)):
        sums[k] += sign * (own[k] - other[k]) * (own[k] - other[k])


@kernel
def _insert_sorted(
    costs: Array, similar: Array, x: int, y: int, cost: int, dx: int, dy: int
) -> None:
    rank = K_NEAREST - 1
    while rank and cost < costs[rank - 1, y, x]:
        costs[rank, y, x] = costs[rank - 1, y, x]
        for axis in range(2):
            similar[y, x, rank, axis] = similar[y, x, rank - 1, axis]
        rank -= 1
    costs[rank, y, x], similar[y, x, rank, 0], similar[y, x, rank, 1] = cost, x + dx, y + dy
