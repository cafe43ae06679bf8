"""Outlines of the four-sided regions in a photo: where a printed texture may be."""

from typing import NamedTuple

import cv2
import numpy as np

from texstudio.imaging.colour import gradients
from texstudio.imaging.lines import line_quads
from texstudio.imaging.pixels import Array, Pixels
from texstudio.imaging.pyramid import Pyramid

_WORKING_SIDE = 1100
_EDGE_STEPS = (4.0, 9.0)
"""Gradients, in 8-bit steps a pixel, that count as an edge: one for faint prints, one for noise."""
_GAPS = (5, 13, 25)
"""Edges this many pixels apart belong together. Sparse tiles need more than thin margins allow."""
_LEAST_SIDE = 40
_LEAST_BUSY = 0.12
_LEAST_FILL = 0.85
_MOST_QUADS, _MOST_BY_LINES = 12, 6


class Outlines(NamedTuple):
    """Each as four (x, y), clockwise; the likeliest first."""

    busy: list[Array]
    quiet: list[Array]
    """With few edges inside: never tiles, but dark wood looks so in a poor photo."""


def find_quads(pyramid: Pyramid) -> Outlines:
    level = max(0, int(np.ceil(np.log2(max(pyramid.size) / _WORKING_SIDE))))
    xx, yy, _ = gradients(cv2.GaussianBlur(pyramid.level(level), (3, 3), 0))
    size = np.sqrt(xx + yy)
    scored = []
    for least in _EDGE_STEPS:
        edges = (size > least).astype(np.uint8)
        for gap in _GAPS:
            joined = cv2.morphologyEx(edges, cv2.MORPH_CLOSE, np.ones((gap, gap), np.uint8))
            outlines, nesting = cv2.findContours(joined, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
            for k, outline in enumerate(outlines):
                if nesting[0, k, 3] < 0 and min(cv2.boundingRect(outline)[2:]) >= _LEAST_SIDE:
                    scored += _scored_quad(outline, edges)
    found = Outlines([], [])
    for busy, _, quad in sorted(scored, key=lambda entry: entry[:2], reverse=True):
        quad, group = (quad + 0.5) * 2**level, found.busy if busy else found.quiet
        if len(group) < _MOST_QUADS and not any(_alike(quad, q) for q in found.busy + found.quiet):
            group.append(quad)
    return found


def further_quads(pyramid: Pyramid, found: Outlines) -> list[Array]:
    """The quiet outlines, then some that only their straight sides give away."""
    known = [*found.busy, *found.quiet]
    most = len(known) + _MOST_BY_LINES
    for quad in line_quads(pyramid):
        if len(known) < most and not any(_alike(quad, other) for other in known):
            known.append(quad)
    return known[len(found.busy) :]


def _scored_quad(outline: Array, edges: Array) -> list[tuple[bool, float, Array]]:
    hull = cv2.convexHull(outline)
    if len(hull) < 4:
        return []
    quad = cv2.approxPolyN(hull.astype(np.float32), 4).reshape(-1, 2)
    area = cv2.contourArea(quad, oriented=True) if len(quad) == 4 else 0
    if abs(area) < _LEAST_SIDE**2 or (fill := cv2.contourArea(hull) / abs(area)) < _LEAST_FILL:
        return []
    quad = quad if area > 0 else quad[::-1]
    quad = np.roll(quad, -int(quad.sum(axis=1).argmin()), axis=0)
    inside = cv2.warpPerspective(edges, np.linalg.inv(homography(quad, (48, 48))), (48, 48))
    busy = float(inside[2:-2, 2:-2].mean())
    return [(busy >= _LEAST_BUSY, max(busy, _LEAST_BUSY) * fill**12 * abs(area) ** 0.25, quad)]


def _alike(quad: Array, other: Array) -> bool:
    apart = np.linalg.norm(quad[:, None] - other, axis=2).min(axis=1).max()
    return bool(apart < 0.04 * np.sqrt(cv2.contourArea(quad)))


def homography(quad: Array, size: tuple[float, float]) -> Array:
    """From a rectangle of this size at the origin to the quad."""
    rectangle = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * size
    return cv2.getPerspectiveTransform(rectangle.astype(np.float32), quad.astype(np.float32))


def side_lengths(quad: Array) -> Array:
    """The mean width and height, in pixels."""
    sides = np.linalg.norm(quad - np.roll(quad, -1, axis=0), axis=1)
    return (sides[:2] + sides[2:]) / 2


def rectify(pyramid: Pyramid, quad: Array, size: tuple[int, int]) -> Pixels:
    """The quad's content as an upright image."""
    return pyramid.warp(
        homography(quad, size), size, 1.3 * float((side_lengths(quad) / size).min())
    )
