"""Classification and screening of colours for the LBP code (2007, section 3.1; mobile, IV)."""

from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.pixels import Array

PAPERS_THRESHOLD = 30
_MIN_CLASS_SHARE = 0.18
"""An automatic threshold leaves this share of the pixels in the smaller class."""
_MIN_CLASS_COLOURS = 8


@dataclass(frozen=True)
class ColourClasses:
    """The lower, median and upper class, each as row-major indices of the exemplar's pixels."""

    lower: Array
    median: Array
    upper: Array
    threshold: int


def classify_colours(component: Array, threshold: int, screening: float) -> ColourClasses:
    """Classification of colours (mobile, IV-A), at T either side of the component's median.

    T is `threshold`. If it is 0, it is derived from the exemplar, since most wood and stone cannot
    reach the papers' 30.
    """
    values = np.rint(component).ravel()
    low, middle, high = np.quantile(
        values, [_MIN_CLASS_SHARE, 0.5, 1 - _MIN_CLASS_SHARE], method="nearest"
    )
    if min(middle - low, high - middle) <= (high - low) / 8:
        # In a two-tone exemplar the median is one of the tones, with no colours beyond it.
        low, high = np.quantile(values, [0.01, 0.99], method="nearest")
        middle = (low + high) // 2
    max_threshold = int(min(middle - low, high - middle, PAPERS_THRESHOLD))
    chosen, distance = threshold or max(max_threshold, 1), np.abs(values - middle)
    members = values <= middle - chosen, distance == distance.min(), values >= middle + chosen
    if min(members[0].sum(), members[2].sum()) < _MIN_CLASS_COLOURS:
        remedy = (
            f"Use {max_threshold} or less, or leave it automatic."
            if max_threshold
            else "Use blend instead."
        )
        raise InputError(
            f"The exemplar has too few colours {chosen} or more from its median to paint dots "
            f"with that threshold. {remedy}"
        )
    gradient = np.hypot(*(cv2.Sobel(component, cv2.CV_32F, *order) for order in ((1, 0), (0, 1))))
    lower, median, upper = map(np.flatnonzero, members)
    lower, upper = (screen_colours(each, gradient.ravel(), screening) for each in (lower, upper))
    return ColourClasses(lower, median, upper, chosen)


def screen_colours(members: Array, gradient: Array, share: float) -> Array:
    """Screening of LBP colours (mobile, IV-B): drop those with the largest Sobel gradient.

    A whole dot in the colour of a sharp edge would be a conspicuous spot.
    """
    kept = max(_MIN_CLASS_COLOURS, round(len(members) * (1 - share)))
    return members[np.argsort(gradient[members], kind="stable")[:kept]]
