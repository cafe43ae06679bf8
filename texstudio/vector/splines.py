"""Smooth outlines around the inks of an image, fitted by VTracer to an enlargement."""

import io
import math
import re
from collections.abc import Iterator
from itertools import pairwise

import cv2
import numpy as np
import pathops
import vtracer
from PIL import Image

from texstudio.imaging.pixels import Array
from texstudio.vector.drawing import rectangle_path
from texstudio.vector.stacking import trapped

MARGIN = 4
"""In pixels: how far the coverage goes on beyond the image, so that outlines run off its edges."""
_SCALES = ((12, 1200**2), (6, 3000**2), (3, math.inf))
"""VTracer follows whole pixels, so it gets the first of these enlargements that stays within the
area beside it. At four times, it left nicks in the slopes of annealed patterns."""
_TRAP = 0.6
"""In pixels: more than two fits of one boundary differ, and less than a thin line is wide."""
_MAX_SNAP = 3.0
"""In pixels: how far an outline may be moved along an edge, to where the ink crosses it. A fit that
is off by a tenth of a pixel misses by this much if it crosses at two degrees."""
_PATH = re.compile(r'<path d="([^"]*)"[^>]*translate\(([^,]+),([^)]+)\)')
_NUMBER = re.compile(r"-?[\d.]+")


def spline_paths(coverage: Array, opaque: Array, *, periodic: bool = False) -> list[pathops.Path]:
    """A path for each ink of `[ink, y, x]`, which has a margin, to be painted in their order.

    Where an outline meets an edge depends on the margin alone. So two images that have the same
    margin join exactly, as the opposite edges of a periodic one do.
    """
    height, width = (side - 2 * MARGIN for side in coverage.shape[1:])
    scale = next(scale for scale, area in _SCALES if coverage[0].size * scale**2 <= area)
    paths = []
    for mask in trapped(_enlarged_labels(coverage, scale), opaque, round(_TRAP * scale)):
        if mask.all():
            paths.append(rectangle_path((0, 0, width, height)))
            continue
        contours = [each / scale - MARGIN for each in _fitted_contours(mask, scale)]
        for axis, (length, lines) in enumerate(((width, mask.T), (height, mask))):
            inner = MARGIN * scale
            ends = (lines[inner], lines[-inner]) if periodic else (lines[0], lines[-1])
            for edge, outward, line in zip((0, length), (-1, 1), ends, strict=True):
                crossings = (np.flatnonzero(np.diff(line)) + 1) / scale - MARGIN
                crossings = np.append(crossings, (0, (height, width)[axis]))  # corners stay put
                cut = (_clipped(each, axis, edge, outward, crossings) for each in contours)
                contours = [each for each in cut if len(each)]
        paths.append(_path_of(contours))
    return paths


def _enlarged_labels(coverage: Array, scale: int) -> Array:
    """The ink that covers most of each place, after bicubic interpolation."""
    shape = (coverage.shape[1] * scale, coverage.shape[2] * scale)
    labels, most = np.zeros(shape, np.uint8), np.full(shape, -np.inf, np.float32)
    for ink, plane in enumerate(coverage):
        enlarged = cv2.resize(plane, shape[::-1], interpolation=cv2.INTER_CUBIC)
        labels[enlarged > most] = ink
        np.maximum(most, enlarged, out=most)
    return labels


def _fitted_contours(mask: Array, scale: int) -> Iterator[Array]:
    """Each closed outline of the mask, as `[curve, control point, xy]` of cubic Bézier curves."""
    file = io.BytesIO()
    Image.fromarray(~mask).save(file, "png", compress_level=1)
    svg = vtracer.convert_raw_image_to_svg(
        file.getvalue(), "png", colormode="binary", filter_speckle=scale // 2, path_precision=2
    )
    for data, x, y in _PATH.findall(svg):
        for outline in data.split("M")[1:]:
            points = np.array(_NUMBER.findall(outline), float).reshape(-1, 2)
            points += float(x), float(y)
            yield points[np.arange(0, len(points) - 1, 3)[:, None] + np.arange(4)]


def _clipped(contour: Array, axis: int, edge: float, outward: int, crossings: Array) -> Array:
    """The curves on the inner side of an edge, which end at its nearest crossings.

    As in Sutherland and Hodgman's clipping of polygons, the gaps become lines along the edge.
    """
    beyond = (contour[..., axis] - edge) * outward > 0
    if beyond.all() or not beyond.any():
        return contour[~beyond[:, 0]]
    kept = []
    for curve, out in zip(contour, beyond, strict=True):
        if out.all() or not out.any():
            kept += [] if out.any() else [curve]
            continue
        a, b, c, d = curve[:, axis] - edge
        roots = np.roots([d - a + 3 * (b - c), 3 * (a - 2 * b + c), 3 * (b - a), a])
        cuts = sorted(t.real for t in roots if not t.imag and 1e-6 < t.real < 1 - 1e-6)
        for start, end in pairwise([0.0, *cuts, 1.0]):
            if (_blossom(curve, *[(start + end) / 2] * 3)[axis] - edge) * outward <= 0:
                spans = ([start] * (3 - k) + [end] * k for k in range(4))
                kept.append(np.array([_blossom(curve, *span) for span in spans]))
    curves = np.array(kept).reshape(-1, 4, 2)
    for node, handle in ((0, 1), (3, 2)):
        for k in np.flatnonzero(np.abs(curves[:, node, axis] - edge) < 1e-4):
            curve = curves[k]
            shift = min(crossings - curve[node, 1 - axis], key=abs)
            curve[[node, handle], 1 - axis] += shift * (abs(shift) <= _MAX_SNAP)
            curve[node, axis] = edge
    return _closed(curves)


def _blossom(curve: Array, *parameters: float) -> Array:
    """De Casteljau's algorithm, with a parameter of its own for each step."""
    for t in parameters:
        curve = curve[:-1] + t * np.diff(curve, axis=0)
    return curve[0]


def _closed(curves: Array) -> Array:
    """The curves, with a straight one across each gap."""
    ends, starts = curves[:, 3], np.roll(curves[:, 0], -1, axis=0)
    gaps = np.flatnonzero(np.abs(ends - starts).max(axis=1) > 1e-6)
    return np.insert(curves, gaps + 1, np.linspace(ends[gaps], starts[gaps], 4, axis=1), axis=0)


def _path_of(contours: list[Array]) -> pathops.Path:
    path = pathops.Path()
    for contour in contours:
        path.moveTo(*contour[0, 0])
        for curve in contour[:, 1:].reshape(-1, 6).tolist():
            path.cubicTo(*curve)
        path.close()
    return path
