"""Quadrilaterals fitted to the connected components of a mask."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.vision.segmentation import square

LEAST_SIDE = 22
"""In a mask's pixels. The smallest print that reads, in a photo of 12 megapixels, has 35."""
_LEAST_SOLIDITY, _LEAST_FILL = 0.6, 0.8
"""The component's share of its convex hull, and the hull's of the quad. Tiles on white are ragged,
and a label on a bottle bulges; a disc fills 0.79."""
_MOST_TAPER = 2.2
"""One side over the opposite one. At arm's length, no tilt that can be read makes more."""
_RAGGED, _LEAST_BOXED = 0.6, 0.2
"""A component that fits worse than this, yet has this share of its bounding box, may be a print
that something touches."""
_SPUR, _OPENED_SIDE = 1 / 7, 128
"""What is narrower than this share of such a component is taken off it, at this size."""


class Fitted(NamedTuple):
    fit: float
    """About 1 for a solid square."""
    quad: Array
    """Four (x, y), clockwise."""


def quads_in(mask: Array) -> Iterator[Fitted]:
    for contour in cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        # A hole's contour runs the other way round, and so has no area here.
        if (
            len(contour) >= 4
            and (area := -cv2.contourArea(contour, oriented=True)) >= LEAST_SIDE**2
        ):
            if fitted := _fitted(contour, area):
                yield fitted
            if (not fitted or fitted.fit < _RAGGED) and area > 2 * LEAST_SIDE**2:
                yield from _without_spurs(contour, area)


def side_lengths(quad: Array) -> Array:
    """The mean width and height."""
    sides = _sides(quad)
    return (sides[:2] + sides[2:]) / 2


def _sides(quad: Array) -> Array:
    return np.hypot(*(quad - quad[[1, 2, 3, 0]]).T)


def _without_spurs(contour: Array, area: float) -> Iterator[Fitted]:
    """By a morphological opening of the filled contour."""
    left, top, width, height = cv2.boundingRect(contour)
    if area < _LEAST_BOXED * width * height:
        return
    scale = min(1, _OPENED_SIDE / max(width, height))
    solid = np.zeros((int(height * scale) + 4, int(width * scale) + 4), np.uint8)
    cv2.fillPoly(solid, [((contour - (left, top)) * scale + 2.5).astype(np.int32)], (1,))
    side = max(3, int(np.sqrt(area) * scale * _SPUR)) | 1
    opened = cv2.morphologyEx(solid, cv2.MORPH_OPEN, square(side), borderValue=(0,))
    for small in cv2.findContours(opened, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        part = ((small - 2) / scale + (left, top)).astype(np.float32)
        if (area := cv2.contourArea(part)) >= LEAST_SIDE**2 and (fitted := _fitted(part, area)):
            yield fitted


def _fitted(contour: Array, area: float) -> Fitted | None:
    """Prints are mostly square, and the larger of two equal shapes is the likelier."""
    hull = cv2.convexHull(contour).astype(np.float32)
    hull_area = cv2.contourArea(hull)
    if len(hull) < 4 or area < _LEAST_SOLIDITY * hull_area:
        return None
    quad = cv2.approxPolyN(hull, 4).reshape(-1, 2)
    whole = cv2.contourArea(quad, oriented=True) if len(quad) == 4 else 0
    if not whole or hull_area < _LEAST_FILL * abs(whole):
        return None
    top, right, bottom, left = sides = _sides(quad).tolist()
    if (
        3 * min(sides) < 2 * LEAST_SIDE
        or max(top / bottom, bottom / top, left / right, right / left) > _MOST_TAPER
    ):
        return None
    squareness = min((top + bottom) / (left + right), (left + right) / (top + bottom))
    fit = (hull_area / abs(whole)) ** 4 * (area / hull_area) ** 2 * squareness**0.5
    return Fitted(
        fit * (abs(whole) / (2 * LEAST_SIDE) ** 2) ** 0.05, quad if whole > 0 else quad[::-1].copy()
    )
