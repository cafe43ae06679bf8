"""From a rough outline to a texture's exact edge, following the curl of the paper."""

import cv2
import numpy as np
from numpy.polynomial import Polynomial

from texstudio.imaging.colour import opponent
from texstudio.imaging.frame import LINES_A_SIDE
from texstudio.imaging.mesh import SUPPLE, Box, Mesh
from texstudio.imaging.pixels import Array, Size
from texstudio.imaging.pyramid import Pyramid
from texstudio.imaging.quads import homography, side_lengths

SPAN = 16
CELLS = Box(0, 0, SPAN + 1, SPAN + 1)
"""A texture's mesh runs from 0.5 to `SPAN` + 0.5 each way, so its edges halve the outer cells."""
_WORKING_SIDE = 480
_REACH = 40
"""How far from the outline an edge is looked for, in pixels at the working size."""
_SEGMENTS = 20
_LINE = _WORKING_SIDE / LINES_A_SIDE
_LEAST_RIDGE = 0.3
"""A frame's line is at least this deep, for an edge of depth 1."""
_FIRM = 50.0**2
"""A traced edge is good to a fiftieth of a cell."""


def flat_mesh(quad: Array) -> Mesh:
    return Mesh(homography(quad, (SPAN, SPAN))).shifted(-0.5, -0.5)


def quad_of(mesh: Mesh) -> Array:
    ends = np.array([0.5, SPAN + 0.5])
    return mesh.at(ends, ends).reshape(4, 2)[[0, 1, 3, 2]]


def straightened(pyramid: Pyramid, mesh: Mesh, size: Size) -> Array:
    """The texture at this size, as floats, each pixel the mean of its area."""
    spacing = side_lengths(quad_of(mesh)) / size
    times = 2 if spacing.max() > 1.2 else 1
    positions = _at_every_pixel(mesh, (times * size[0], times * size[1]))
    picture = pyramid.sample(positions, float(spacing.min()) / times)
    return cv2.resize(picture.astype(np.float32), size, interpolation=cv2.INTER_AREA)


def _at_every_pixel(mesh: Mesh, size: Size) -> Array:
    """Interpolated from a coarser grid, which has one line beyond each edge."""
    counts = [side // 8 + 2 for side in size]
    across, down = (0.5 + np.arange(-0.5, count + 1) * SPAN / count for count in counts)
    x, y = np.divide(counts, size)
    matrix = np.array([[x, 0, (x + 1) / 2], [0, y, (y + 1) / 2]])
    coarse = mesh.at(across, down).astype(np.float32)
    return cv2.warpAffine(coarse, matrix, size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)


def traced(pyramid: Pyramid, quad: Array) -> list[Mesh]:
    """The texture inside a frame near this outline, if there is one; then by its strongest edge."""
    sides = side_lengths(quad)
    width, height = np.maximum(np.rint(sides * _WORKING_SIDE / sides.max()), _REACH).astype(int)
    to_photo = homography(quad, (width, height))
    to_photo = to_photo @ np.array([[1, 0, -_REACH], [0, 1, -_REACH], [0, 0, 1]])
    size = width + 2 * _REACH, height + 2 * _REACH
    picture = pyramid.warp(to_photo, size, sides.max() / _WORKING_SIDE)
    profiles = [_profile(np.rot90(picture, side)) for side in range(4)]
    steps, depths = zip(*(_follow(_steps(each)) for each in profiles), strict=True)
    ridges, lines = zip(*(_follow(_ridges(each)) for each in profiles), strict=True)
    found = [steps]
    if np.median(np.divide(lines, np.add(depths, 1))) > _LEAST_RIDGE:
        found.insert(0, tuple(ridge + 1.5 * _LINE for ridge in ridges))
    outlines = (_outline(curves, size, to_photo) for curves in found)
    strays = 2 * _REACH * sides.max() / _WORKING_SIDE
    return [
        _mesh_along(points)
        for points in outlines
        if _is_convex(points[:, 0]) and np.linalg.norm(points[:, 0] - quad, axis=1).max() < strays
    ]


def _profile(picture: Array) -> Array:
    """`[depth, segment]`: the mean colours across the top edge."""
    strip = opponent(np.ascontiguousarray(picture[: 2 * _REACH, _REACH:-_REACH]))
    return cv2.resize(strip, (_SEGMENTS, len(strip)), interpolation=cv2.INTER_AREA)


def _shifted(profile: Array, by: float) -> Array:
    matrix = np.array([[1, 0, 0], [0, 1, by]], float)
    return cv2.warpAffine(profile, matrix, profile.shape[1::-1], borderMode=cv2.BORDER_REPLICATE)


def _steps(profile: Array) -> Array:
    smooth = cv2.GaussianBlur(profile, (1, 7), 1.2)
    return np.linalg.norm(_shifted(smooth, 2) - _shifted(smooth, -2), axis=2)


def _ridges(profile: Array) -> Array:
    """Dark lines with light on both sides, weighed so that the peak is at their middle."""
    luma = cv2.GaussianBlur(profile[..., 0], (1, 5), 0.8)
    outer, inner = _shifted(luma, _LINE) - luma, _shifted(luma, -_LINE) - luma
    return np.sqrt(np.maximum(outer, 0) * np.maximum(inner, 0))


def _follow(response: Array) -> tuple[Polynomial, float]:
    """The strongest gentle curve, as its depth from -1 to 1 along the side, and its strength."""
    along, segments = (2 * np.arange(_SEGMENTS) + 1) / _SEGMENTS - 1, np.arange(_SEGMENTS)
    slopes, bows = np.meshgrid(np.arange(-21, 22, 1.5), np.arange(-27, 28, 3))
    shapes = np.rint(slopes.reshape(-1, 1) * along + bows.reshape(-1, 1) * along**2).astype(int)
    padded = np.pad(np.sqrt(response), ((_REACH, _REACH), (0, 0)))
    windows = np.lib.stride_tricks.sliding_window_view(padded.T, 2 * _REACH, axis=1)
    totals = windows[segments, np.clip(shapes + _REACH, 0, 2 * _REACH)].sum(axis=1)
    totals *= 1 - np.abs(bows.reshape(-1, 1)) / 300
    shape, offset = np.unravel_index(totals.argmax(), totals.shape)
    depth = shapes[shape] + offset
    for _ in range(2):
        near = np.clip(np.rint(depth).astype(int) + np.arange(-2, 3)[:, None], 1, 2 * _REACH - 2)
        peak = near[response[near, segments].argmax(axis=0), segments]
        before, top, after = (response[peak + k, segments] for k in (-1, 0, 1))
        exact = peak + np.clip((after - before) / (2 * (2 * top - before - after) + 1e-6), -1, 1)
        trust = (np.minimum(top, np.median(top)) + 1e-3) / (1 + (exact - depth) ** 2 / 2)
        curve = Polynomial(np.polyfit(along, exact, 3, w=trust)[::-1])
        depth = curve(along)
    return curve + 0.5, float(np.median(top))


def _outline(curves: tuple[Polynomial, ...], size: Size, to_photo: Array) -> Array:
    """`[side, point]` in the photo, clockwise, each side from corner to corner."""
    points = []
    for side, curve in enumerate(curves):
        length = size[side % 2]
        x = np.linspace(curves[side - 1](1), length - curves[(side + 1) % 4](-1), SPAN + 1)
        y = curve(np.clip((2 * x - length) / (length - 2 * _REACH), -1, 1))
        turned = (x, y), (size[0] - y, x), (size[0] - x, size[1] - y), (y, size[1] - x)
        points.append(np.stack(turned[side], axis=1))
    return cv2.perspectiveTransform(np.array(points), to_photo)


def _is_convex(quad: Array) -> bool:
    corners = quad.astype(np.float32)
    return cv2.isContourConvex(corners) and cv2.contourArea(corners, oriented=True) > SPAN**2


def _mesh_along(outline: Array) -> Mesh:
    flat = flat_mesh((outline[:, 0] + np.roll(outline[:, -1], 1, axis=0)) / 2)
    cells = cv2.perspectiveTransform(outline, np.linalg.inv(flat.plane))
    pull, stiffness = np.zeros((SPAN + 1, SPAN + 1, 2)), np.zeros((SPAN + 1, SPAN + 1, 2, 2))
    for side, line in enumerate((0, SPAN, SPAN, 0)):
        axis = 1 - side % 2
        points = cells[side, :: 1 if side < 2 else -1]
        where = (line, slice(None)) if axis else (slice(None), line)
        pull[*where, axis] = _FIRM * (points[:, axis] - line - 0.5)
        stiffness[*where, axis, axis] = _FIRM
    return flat.moved(CELLS, pull, stiffness, SUPPLE)
