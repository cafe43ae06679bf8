"""The minimum error boundary cut (Efros and Freeman, 2001), with the cost of Kwatra and others
(2003), which prefers a seam that runs along an edge of the material."""

import cv2
import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import vectorized

_SUM = np.ones((1, 3), np.float32)


def cut_seam(old: Array, new: Array) -> tuple[Array, float]:
    """For each row of two overlapping strips, the column from which `new` shows; and the cost.

    Squared differences are squared again, so that crossing one joint costs more than a long way
    through grain. An edge that both strips have along the seam discounts them.
    """
    old, new = old[..., :3].astype(np.float32), new[..., :3].astype(np.float32)
    squares = _local_energy(old - new)
    edges = cv2.min(*(_local_energy(cv2.Sobel(each, -1, 1, 0, scale=0.25)) for each in (old, new)))
    costs = np.square(squares / (1 + edges / (cv2.mean(squares)[0] + 1)))
    seam = np.empty(len(costs), np.int64)
    return seam, _cheapest_seam(costs, seam)


def _local_energy(colours: Array) -> Array:
    return cv2.blur(cv2.transform(colours * colours, _SUM), (3, 3))


@vectorized
def _cheapest_seam(costs: Array, seam: Array) -> float:
    """Dynamic programming for the cheapest 4-connected path from the top row to the bottom.

    `seam` gets the column at which the path leaves each row, and `costs` is overwritten with the
    cost of reaching each pixel. Returns the path's cost.
    """
    rows, columns = costs.shape
    for y in range(1, rows):
        above, line = costs[y - 1], costs[y]
        from_left = np.inf
        for x in range(columns):
            from_left = line[x] + min(above[x], from_left)
            line[x] = from_left
        for x in range(columns - 1, -1, -1):
            own = line[x] - min(above[x], line[x - 1] if x else np.inf)
            if x + 1 < columns:
                line[x] = min(line[x], own + line[x + 1])
    x = 0
    for other in range(columns):
        x = other if costs[rows - 1, other] < costs[rows - 1, x] else x
    total = costs[rows - 1, x]
    for y in range(rows - 1, -1, -1):
        seam[y] = x
        while y:
            side = x - 1 if x and (x + 1 == columns or costs[y, x - 1] < costs[y, x + 1]) else x + 1
            if side == columns or costs[y, side] >= min(costs[y - 1, x], costs[y, x]):
                break
            x = side
    return total
