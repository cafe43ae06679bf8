"""Subpixel edge tracing by a Hough transform over parabolas, and a Coons patch between the edges.

This takes a rough outline to a print's exact edge, following the curl of the paper.
"""

import cv2
import numpy as np
from numpy.polynomial.polynomial import polyval

from texstudio.imaging.border import LINES_PER_SIDE
from texstudio.imaging.colour import luma_of, to_opponent
from texstudio.imaging.pixels import Array, Size
from texstudio.imaging.pyramid import Pyramid
from texstudio.jit import vectorized
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.quads import side_lengths
from texstudio.vision.rectifier import rectify

PRINT_SIDE_CELLS = 16
PRINT_BOX = Box(0, 0, PRINT_SIDE_CELLS, PRINT_SIDE_CELLS)
"""The cells of a traced mesh, whatever is printed there."""
_WORKING_SIDE = 320
_REACH_PIXELS = 28
"""How far from the outline an edge is looked for, at the working size."""
_SEGMENTS = 20
"""The segments of a side. Each is averaged along the edge, which takes out a texture's own
grain."""
_SEGMENT_POSITIONS = (2 * np.arange(_SEGMENTS) + 1) / _SEGMENTS - 1
_SLOPES, _BOWS = (
    each.ravel() for each in np.meshgrid(np.arange(-18, 19, 1.5), np.arange(-26, 27, 2))
)
"""The slopes and bows of the Hough transform's parabolas, in pixels at the working size. They cover
the bow of a label on 120 degrees of a bottle, seen from above."""
_CURVES = np.rint(
    np.outer(_SLOPES, _SEGMENT_POSITIONS) + np.outer(_BOWS, _SEGMENT_POSITIONS**2 - 0.5)
).astype(np.int64)
_CURVE_PRIOR = (1 - np.abs(_BOWS) / 250 - np.abs(_SLOPES) / 250).astype(np.float32)
_OFFSET_PENALTY = 0.25
"""The share of its strength that an edge loses at the limit of the reach, against one on the
outline."""
_BORDER_LINE_PIXELS = _WORKING_SIDE / LINES_PER_SIDE
_MIN_RIDGE_RATIO = 0.3
"""A border's line gives a ridge response of at least this share of the edge's step response."""
_DEGREE = 3
"""The degree of an edge's polynomial. A fourth power follows real curl no better."""


def trace_edges(pyramid: Pyramid, quad: Array, *, on_paper: bool = True) -> list[Mesh]:
    """Meshes for the print near this outline: inside its border, if any, and along its own edge.

    If `on_paper`, only an edge that is lighter outside counts.
    """
    sides = side_lengths(quad)
    width, height = (
        np.maximum(np.rint(sides * _WORKING_SIDE / sides.max()), _REACH_PIXELS).astype(int).tolist()
    )
    size = width + 2 * _REACH_PIXELS, height + 2 * _REACH_PIXELS
    plane = Mesh.of_quad(
        quad, Box(_REACH_PIXELS, _REACH_PIXELS, _REACH_PIXELS + width, _REACH_PIXELS + height)
    )
    picture = rectify(pyramid, plane, Box(0, 0, *size), size)
    profiles = [(luma_of if on_paper else to_opponent)(each) for each in _profiles(picture)]
    steps, depths = zip(
        *(_fit_curve(_step_response(each, on_paper)) for each in profiles), strict=True
    )
    found = [steps]
    if on_paper:
        responses = [_ridge_response(each) for each in profiles]
        near = [
            _response_near(response, polyval(_SEGMENT_POSITIONS, step))
            for response, step in zip(responses, steps, strict=True)
        ]
        if (depth := np.median(np.divide(near, np.add(depths, 1e-3)))) > _MIN_RIDGE_RATIO:
            inwards = np.eye(_DEGREE + 1)[0] * 1.5 * _BORDER_LINE_PIXELS
            found.insert(
                int(depth < 2 * _MIN_RIDGE_RATIO),
                tuple(_fit_curve(each)[0] + inwards for each in responses),
            )
    outlines = (_outline(curves, size, plane.homography) for curves in found)
    max_shift = 2 * _REACH_PIXELS * sides.max() / _WORKING_SIDE
    return [
        _coons_patch(points)
        for points in outlines
        if _is_convex(points[:, 0])
        and np.linalg.norm(points[:, 0] - quad, axis=1).max() < max_shift
    ]


def _profiles(picture: Array) -> list[Array]:
    """`[depth, segment]`: the mean colours across each edge, clockwise from the top."""
    depth, inner = 2 * _REACH_PIXELS, slice(_REACH_PIXELS, -_REACH_PIXELS)
    strips = (
        picture[:depth, inner],
        picture[inner, -depth:],
        picture[-depth:, inner],
        picture[inner, :depth],
    )
    sizes = (_SEGMENTS, depth), (depth, _SEGMENTS)
    means = (
        cv2.resize(strip, sizes[side % 2], interpolation=cv2.INTER_AREA)
        for side, strip in enumerate(strips)
    )
    return [np.ascontiguousarray(np.rot90(each, side)) for side, each in enumerate(means)]


def _shift_profile(profile: Array, by: float) -> Array:
    matrix = np.array([[1, 0, 0], [0, 1, by]], float)
    return cv2.warpAffine(profile, matrix, profile.shape[1::-1], borderMode=cv2.BORDER_REPLICATE)


def _step_response(profile: Array, on_paper: bool) -> Array:
    smooth = cv2.GaussianBlur(profile, (1, 5), 0.9)
    change = _shift_profile(smooth, 1.5) - _shift_profile(smooth, -1.5)
    return np.maximum(change, 0) if on_paper else np.linalg.norm(change, axis=2)


def _ridge_response(profile: Array) -> Array:
    """The response to dark lines with light on both sides, which peaks at their middle."""
    luma = cv2.GaussianBlur(profile, (1, 3), 0.6)
    outer, inner = (
        _shift_profile(luma, _BORDER_LINE_PIXELS) - luma,
        _shift_profile(luma, -_BORDER_LINE_PIXELS) - luma,
    )
    return np.sqrt(np.maximum(outer, 0) * np.maximum(inner, 0))


def _response_near(response: Array, depths: Array) -> float:
    """The median response at the best distance from a curve, within a border's width of it."""
    reach = round(2 * _BORDER_LINE_PIXELS)
    rows = np.clip(
        np.rint(depths).astype(int) + np.arange(-reach, reach + 1)[:, None], 0, len(response) - 1
    )
    return float(np.sort(response[rows, np.arange(_SEGMENTS)], axis=1)[:, _SEGMENTS // 2].max())


def _fit_curve(response: Array) -> tuple[Array, float]:
    """The strongest gentle curve, as a polynomial for its depth over -1 to 1, and its strength.

    The Hough transform's best parabola is refined by iteratively reweighted least squares.
    """
    segments = np.arange(_SEGMENTS)
    padded = np.zeros((_SEGMENTS, 6 * _REACH_PIXELS), np.float32)
    padded[:, 2 * _REACH_PIXELS : 4 * _REACH_PIXELS] = np.sqrt(response).T
    totals = np.zeros((len(_CURVES), 2 * _REACH_PIXELS), np.float32)
    _hough(padded, _CURVES, _CURVE_PRIOR, totals)
    totals *= (
        1
        - np.square(np.arange(-_REACH_PIXELS, _REACH_PIXELS) / _REACH_PIXELS, dtype=np.float32)
        * _OFFSET_PENALTY
    )
    curve, offset = divmod(int(totals.argmax()), 2 * _REACH_PIXELS)
    depth = _CURVES[curve] + offset
    powers = np.vander(_SEGMENT_POSITIONS, _DEGREE + 1, increasing=True)
    for _ in range(2):
        near = np.clip(
            np.rint(depth).astype(int) + np.arange(-2, 3)[:, None], 1, 2 * _REACH_PIXELS - 2
        )
        peak = near[response[near, segments].argmax(axis=0), segments]
        before, top, after = (response[peak + k, segments] for k in (-1, 0, 1))
        subpixel = peak + np.clip(
            (after - before) / (2 * np.abs(2 * top - before - after) + 1e-6), -1, 1
        )
        median_peak = np.sort(top)[_SEGMENTS // 2] + 1e-3
        weights = np.square(
            (np.minimum(top / median_peak, 1) + 1e-2) / (1 + (subpixel - depth) ** 2 / 2)
        )
        terms = np.linalg.solve(
            powers.T * weights @ powers + np.diag([1e-6, 1e-6, 1e-6, 0.01]),
            powers.T @ (weights * subpixel),
        )
        depth = powers @ terms
    terms[0] += 0.5
    return terms, float(median_peak)


@vectorized
def _hough(responses: Array, curves: Array, prior: Array, totals: Array) -> None:
    """`totals[curve, depth]`: the response along each curve. `responses` is padded."""
    for curve in range(len(curves)):
        total = totals[curve]
        for segment in range(_SEGMENTS):
            line = responses[segment, 2 * _REACH_PIXELS + curves[curve, segment] :]
            for depth in range(2 * _REACH_PIXELS):
                total[depth] += line[depth] * prior[curve]


def _outline(curves: tuple[Array, ...], size: Size, to_photo: Array) -> Array:
    """`[side, point]` in the photo, clockwise, each side from corner to corner."""
    points = []
    for side, curve in enumerate(curves):
        length = size[side % 2]
        x = np.linspace(
            polyval(1, curves[side - 1]),
            length - polyval(-1, curves[(side + 1) % 4]),
            PRINT_SIDE_CELLS + 1,
        )
        y = polyval(np.clip((2 * x - length) / (length - 2 * _REACH_PIXELS), -1, 1), curve)
        by_side = (x, y), (size[0] - y, x), (size[0] - x, size[1] - y), (y, size[1] - x)
        points.append(np.stack(by_side[side], axis=1))
    return cv2.perspectiveTransform(np.array(points), to_photo)


def _is_convex(quad: Array) -> bool:
    corners = quad.astype(np.float32)
    return (
        cv2.isContourConvex(corners)
        and cv2.contourArea(corners, oriented=True) > PRINT_SIDE_CELLS**2
    )


def _coons_patch(outline: Array) -> Mesh:
    """The mesh in which each side's departure from a straight line fades towards the opposite
    one."""
    plane = Mesh.of_quad((outline[:, 0] + np.roll(outline[:, -1], 1, axis=0)) / 2, PRINT_BOX)
    top, right, bottom, left = cv2.perspectiveTransform(outline, np.linalg.inv(plane.homography))
    across, down = PRINT_BOX.nodes()
    sag = np.interp(across, *top.T), np.interp(across, *bottom[::-1].T)
    bulge = np.interp(down, *left[::-1, ::-1].T), np.interp(down, *right[:, ::-1].T)
    x = bulge[0][:, None] + np.outer(bulge[1] - bulge[0], across / PRINT_SIDE_CELLS)
    y = sag[0] + np.outer(down / PRINT_SIDE_CELLS, sag[1] - sag[0])
    return Mesh.from_nodes(cv2.perspectiveTransform(np.dstack([x, y]), plane.homography), PRINT_BOX)
