"""The three classes of colours (2007, 3.1; mobile, IV), from which the dots are painted."""

from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.pixels import Array

PAPERS_THRESHOLD = 30
_LEAST_SHARE = 0.18
"""An automatic threshold leaves this share of the pixels in the smaller class."""
_FEWEST_COLOURS = 8


@dataclass(frozen=True)
class Classes:
    """Each holds the numbers of the exemplar's pixels, counted row by row."""

    lower: Array
    median: Array
    upper: Array
    threshold: int


def classify(component: Array, threshold: int, screening: float) -> Classes:
    """A threshold of 0 is derived: the papers' 30 is out of reach for most wood and stone."""
    values = np.rint(component).ravel()
    low, middle, high = np.quantile(values, [_LEAST_SHARE, 0.5, 1 - _LEAST_SHARE], method="nearest")
    if min(middle - low, high - middle) <= (high - low) / 8:
        # Two inks: the median is one of them, with nothing beyond it.
        low, high = np.quantile(values, [0.01, 0.99], method="nearest")
        middle = (low + high) // 2
    reach = int(min(middle - low, high - middle, PAPERS_THRESHOLD))
    chosen, apart = threshold or max(reach, 1), np.abs(values - middle)
    members = values <= middle - chosen, apart == apart.min(), values >= middle + chosen
    if min(members[0].sum(), members[2].sum()) < _FEWEST_COLOURS:
        remedy = f"Use {reach} or less, or leave it automatic." if reach else "Use blend instead."
        raise InputError(
            f"The exemplar has too few colours {chosen} or more from its median to paint dots "
            f"with that threshold. {remedy}"
        )
    edges = np.hypot(*(cv2.Sobel(component, cv2.CV_32F, *order) for order in ((1, 0), (0, 1))))
    lower, median, upper = map(np.flatnonzero, members)
    lower, upper = (screen(each, edges.ravel(), screening) for each in (lower, upper))
    return Classes(lower, median, upper, chosen)


def screen(members: Array, edges: Array, share: float) -> Array:
    """Without the colours of the sharpest edges: a whole dot of one would be a spot (IV-B)."""
    kept = max(_FEWEST_COLOURS, round(len(members) * (1 - share)))
    return members[np.argsort(edges[members], kind="stable")[:kept]]
