"""Quadrilateral fitting: polygon approximation of the convex hulls of a mask's components."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.vision.segmentation import square_element

MIN_SIDE_PIXELS = 22
"""This is in a mask's pixels. The smallest print that reads has 35, in a photo of 12 megapixels."""
_MIN_SOLIDITY, _MIN_FILL = 0.6, 0.8
"""The component's share of its convex hull, and the hull's of the quad. Tiles on white are ragged,
and a label on a bottle bulges; a disc fills 0.79."""
_MAX_TAPER = 2.2
"""The ratio of one side to the opposite one. At arm's length, no readable tilt gives more."""
_RAGGED_FIT, _MIN_BOX_FILL = 0.6, 0.2
"""A component that fits worse than `_RAGGED_FIT`, yet fills `_MIN_BOX_FILL` of its bounding box,
may be a print that something touches."""
_SPUR_WIDTH, _OPENING_SIDE = 1 / 7, 128
"""A morphological opening removes the parts of such a component that are narrower than
`_SPUR_WIDTH` of its side. It works on a copy of at most `_OPENING_SIDE` pixels a side."""


class FittedQuad(NamedTuple):
    fit: float
    """About 1 for a solid square."""
    quad: Array
    """Four (x, y), clockwise."""


def find_quads(mask: Array) -> Iterator[FittedQuad]:
    for contour in cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        # A hole's contour runs the other way round, and so has no area here.
        if (
            len(contour) >= 4
            and (area := -cv2.contourArea(contour, oriented=True)) >= MIN_SIDE_PIXELS**2
        ):
            if fitted := _fit_quad(contour, area):
                yield fitted
            if (not fitted or fitted.fit < _RAGGED_FIT) and area > 2 * MIN_SIDE_PIXELS**2:
                yield from _fit_without_spurs(contour, area)


def side_lengths(quad: Array) -> Array:
    """The mean width and height."""
    sides = _sides(quad)
    return (sides[:2] + sides[2:]) / 2


def _sides(quad: Array) -> Array:
    return np.hypot(*(quad - quad[[1, 2, 3, 0]]).T)


def _fit_without_spurs(contour: Array, area: float) -> Iterator[FittedQuad]:
    """Fit quads to what is left after a morphological opening of the filled contour."""
    left, top, width, height = cv2.boundingRect(contour)
    if area < _MIN_BOX_FILL * width * height:
        return
    scale = min(1, _OPENING_SIDE / max(width, height))
    solid = np.zeros((int(height * scale) + 4, int(width * scale) + 4), np.uint8)
    cv2.fillPoly(solid, [((contour - (left, top)) * scale + 2.5).astype(np.int32)], (1,))
    side = max(3, int(np.sqrt(area) * scale * _SPUR_WIDTH)) | 1
    opened = cv2.morphologyEx(solid, cv2.MORPH_OPEN, square_element(side), borderValue=(0,))
    for small in cv2.findContours(opened, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        part = ((small - 2) / scale + (left, top)).astype(np.float32)
        if (area := cv2.contourArea(part)) >= MIN_SIDE_PIXELS**2 and (
            fitted := _fit_quad(part, area)
        ):
            yield fitted


def _fit_quad(contour: Array, area: float) -> FittedQuad | None:
    """The score favours square quads, as prints mostly are, and the larger of two equal shapes."""
    hull = cv2.convexHull(contour).astype(np.float32)
    hull_area = cv2.contourArea(hull)
    if len(hull) < 4 or area < _MIN_SOLIDITY * hull_area:
        return None
    quad = cv2.approxPolyN(hull, 4).reshape(-1, 2)
    quad_area = cv2.contourArea(quad, oriented=True) if len(quad) == 4 else 0
    if not quad_area or hull_area < _MIN_FILL * abs(quad_area):
        return None
    top, right, bottom, left = sides = _sides(quad).tolist()
    if (
        3 * min(sides) < 2 * MIN_SIDE_PIXELS
        or max(top / bottom, bottom / top, left / right, right / left) > _MAX_TAPER
    ):
        return None
    squareness = min((top + bottom) / (left + right), (left + right) / (top + bottom))
    fit = (hull_area / abs(quad_area)) ** 4 * (area / hull_area) ** 2 * squareness**0.5
    return FittedQuad(
        fit * (abs(quad_area) / (2 * MIN_SIDE_PIXELS) ** 2) ** 0.05,
        quad if quad_area > 0 else quad[::-1].copy(),
    )
