"""Segmentation by adaptive thresholds on a black top-hat and on morphological gradients.

The result is binary masks, in one of which a print is likely to be a single connected component. No
one threshold holds for every photo, so there are several, and all are relative to the local
brightness. Each of those here was the only one to find some print in photos of real scenes.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from texstudio.imaging.colour import luma_of
from texstudio.imaging.pixels import Array, Pixels

_POOLING = 4
"""The paper's level changes slowly, so it is worked out on an image this many times smaller."""
_TOP_HAT_THRESHOLDS = (17, (0.12,)), (65, (0.12, 0.27)), (161, (0.18,))
"""The side of the closing, in pooled pixels, and by what shares a print is darker than that. The
last spans a print that fills the photo, as a smooth one needs when a shadow crosses it."""
_GRADIENT_THRESHOLDS = (0.03, 5), (0.07, 5), (0.16, 11)
"""Each is a minimum gradient, as a share of the brightness, and the gap in pixels that is closed.
Faint wood needs the first, a noisy photo the second, and sparse tiles the last."""
_NOISE_STEPS = 2
"""A gradient must also pass this many 8-bit steps, which matters in the dark."""
_COLOUR_WEIGHTS, _COLOUR_EDGE_THRESHOLDS = np.array([[0.35, 1, 1]]), (7, 16)
"""Luma counts for less, as a material's own grain is mostly there. The edges are in 8-bit steps."""


def masks_by_brightness(image: Pixels) -> Iterator[Array]:
    """Masks of what is darker than the paper around it, and then of what has strong gradients.

    The first kind is a black top-hat, which follows a shadow's edge where a local mean would not.
    """
    luma = cv2.blur(luma_of(image), (3, 3))
    pooled = cv2.dilate(luma, square_element(_POOLING), anchor=(0, 0))[::_POOLING, ::_POOLING]
    for side, shares in _TOP_HAT_THRESHOLDS:
        paper = cv2.resize(
            cv2.morphologyEx(pooled, cv2.MORPH_CLOSE, square_element(side)), luma.shape[::-1]
        )
        for share in shares:
            yield cv2.compare(
                luma, cv2.convertScaleAbs(paper, alpha=1 - share, beta=-1), cv2.CMP_LT
            )
    edges = cv2.morphologyEx(luma, cv2.MORPH_GRADIENT, square_element(3))
    for share, gap in _GRADIENT_THRESHOLDS:
        mask = cv2.compare(
            edges, cv2.convertScaleAbs(luma, alpha=share, beta=_NOISE_STEPS), cv2.CMP_GT
        )
        yield cv2.morphologyEx(mask, cv2.MORPH_CLOSE, square_element(gap))


def masks_by_colour(image: Pixels) -> Iterator[Array]:
    """Masks of what lies between the edges that remain once a texture's grain is smoothed away.

    This finds a print that was cut to its edge, and lies on something of another colour.
    """
    colours = cv2.cvtColor(cv2.medianBlur(image, 5), cv2.COLOR_RGB2YCrCb)
    steps = cv2.transform(
        cv2.morphologyEx(colours, cv2.MORPH_GRADIENT, square_element(3)), _COLOUR_WEIGHTS
    )
    return ((steps < threshold).view(np.uint8) for threshold in _COLOUR_EDGE_THRESHOLDS)


def square_element(side: int) -> Array:
    return np.ones((side, side), np.uint8)
