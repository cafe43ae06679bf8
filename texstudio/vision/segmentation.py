"""Binary masks, in one of which a print is likely to be a single connected component.

No one threshold holds for every photo, so there are several, and all are relative to the local
brightness. Each of those here was the only one to find some print in photos of real scenes.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from texstudio.imaging.colour import luma_of
from texstudio.imaging.pixels import Array, Pixels

_POOLING = 4
"""The paper's level changes slowly, so it is worked out on an image this many times smaller."""
_DARKER = (17, (0.12,)), (65, (0.12, 0.27)), (161, (0.18,))
"""The side of the closing, in pooled pixels, and by what shares a print is darker than that. The
last spans a print that fills the photo, as a smooth one needs when a shadow crosses it."""
_BUSIER = (0.03, 5), (0.07, 5), (0.16, 11)
"""The least gradient, as a share of the brightness, and the gap in pixels that is closed. Faint
wood needs the first, a noisy photo the second, and sparse tiles the last."""
_NOISE = 2
"""In 8-bit steps, which a gradient in the dark must pass as well."""
_COLOUR_WEIGHTS, _COLOUR_EDGES = np.array([[0.35, 1, 1]]), (7, 16)
"""Luma counts for less, as a material's own grain is mostly there. The edges are in 8-bit steps."""


def by_light(image: Pixels) -> Iterator[Array]:
    """What is darker than the paper around it, then what is busy.

    The first is a black top-hat, which follows a shadow's edge where a local mean would not.
    """
    luma = cv2.blur(luma_of(image), (3, 3))
    pooled = cv2.dilate(luma, square(_POOLING), anchor=(0, 0))[::_POOLING, ::_POOLING]
    for side, shares in _DARKER:
        paper = cv2.resize(
            cv2.morphologyEx(pooled, cv2.MORPH_CLOSE, square(side)), luma.shape[::-1]
        )
        for share in shares:
            yield cv2.compare(
                luma, cv2.convertScaleAbs(paper, alpha=1 - share, beta=-1), cv2.CMP_LT
            )
    edges = cv2.morphologyEx(luma, cv2.MORPH_GRADIENT, square(3))
    for share, gap in _BUSIER:
        mask = cv2.compare(edges, cv2.convertScaleAbs(luma, alpha=share, beta=_NOISE), cv2.CMP_GT)
        yield cv2.morphologyEx(mask, cv2.MORPH_CLOSE, square(gap))


def by_colour(image: Pixels) -> Iterator[Array]:
    """What lies between the edges that are left once a texture's grain is smoothed away.

    This finds a print that was cut to its edge, and lies on something of another colour.
    """
    colours = cv2.cvtColor(cv2.medianBlur(image, 5), cv2.COLOR_RGB2YCrCb)
    steps = cv2.transform(cv2.morphologyEx(colours, cv2.MORPH_GRADIENT, square(3)), _COLOUR_WEIGHTS)
    return ((steps < least).view(np.uint8) for least in _COLOUR_EDGES)


def square(side: int) -> Array:
    return np.ones((side, side), np.uint8)
