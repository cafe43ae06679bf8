"""The outlines of SVG's shapes, from svgelements, and of their strokes, from Skia."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

import pathops
import svgelements

from texstudio.vector.drawing import rectangle_path
from texstudio.vector.svg_values import length

Viewport = tuple[float, float]
"""The width and the height of which lengths may be percentages."""

SHAPES = frozenset(("path", "rect", "circle", "ellipse", "line", "polyline", "polygon"))
CURVE_TOLERANCE = 0.01
"""How far a curve may move when it is restated, on a page that is thousands of units wide."""

_MAX_CACHED_LENGTH = 10_000
_MAX_DASHES = 20_000
_CAPS = {"round": pathops.LineCap.ROUND_CAP, "square": pathops.LineCap.SQUARE_CAP}
_JOINS = {"round": pathops.LineJoin.ROUND_JOIN, "bevel": pathops.LineJoin.BEVEL_JOIN}


class NotOutlines(Exception):
    """Art that flat outlines cannot show. The text says what it is, such as "a gradient"."""


def outline_of(shape: Element, viewport: Viewport) -> pathops.Path:
    """The path may be shared, so a caller that changes it takes a copy."""

    def across(*keys: str) -> list[float]:
        return [length(shape.get(key), viewport[0]) for key in keys]

    def down(*keys: str) -> list[float]:
        return [length(shape.get(key), viewport[1]) for key in keys]

    (rx,), (ry,) = across("rx"), down("ry")
    rx, ry = rx if "rx" in shape.attrib else ry, ry if "ry" in shape.attrib else rx
    match shape.tag:
        case "rect":
            (x, width), (y, height) = across("x", "width"), down("y", "height")
            if min(width, height) <= 0:
                return pathops.Path()
            if min(rx, ry) <= 0:
                return rectangle_path((x, y, width, height))
            rx, ry = min(rx, width / 2), min(ry, height / 2)
            return _path_of(svgelements.Rect(x, y, width, height, rx, ry).segments())
        case "circle" | "ellipse":
            if shape.tag == "circle":
                rx = ry = length(shape.get("r"), _diagonal(viewport))
            ellipse = svgelements.Ellipse(*across("cx"), *down("cy"), rx, ry)
            return _path_of(ellipse.segments() if min(rx, ry) > 0 else ())
        case "line":
            data = "M{0} {2}L{1} {3}".format(*across("x1", "x2"), *down("y1", "y2"))
        case "path":
            data = shape.get("d", "")
        case _:
            data = f"M{shape.get('points', '')}" + "Z" * (shape.tag == "polygon")
    return _parsed(data) if len(data) <= _MAX_CACHED_LENGTH else _parsed.__wrapped__(data)


@lru_cache(1024)
def _parsed(data: str) -> pathops.Path:
    """The tiles of a set share many outlines, and svgelements is slow."""
    path = svgelements.Path()
    # SVG draws a path up to its first error.
    with suppress(ValueError, TypeError, IndexError, AttributeError):
        path.parse(data)
    return _path_of(path)


def transformed(path: pathops.Path, matrix: Any) -> pathops.Path:
    return path.transform(matrix.a, matrix.b, matrix.c, matrix.d, matrix.e, matrix.f)


def stroke_of(
    path: pathops.Path, style: Mapping[str, str], matrix: Any, viewport: Viewport
) -> pathops.Path:
    """The area that the stroke covers, on the page.

    Skia is accurate to a fixed part of a unit, so the path is first enlarged to the page's scale.
    """
    scale = max(math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d))

    def scaled(text: str | None, default: float = 0.0) -> float:
        return scale * length(text, _diagonal(viewport), default)

    if (width := scaled(style.get("stroke-width"), 1)) <= 0:
        return pathops.Path()
    stroke = path.transform(scale, 0, 0, scale, 0, 0)
    dashes = [scaled(each) for each in re.findall(r"[^\s,]+", style.get("stroke-dasharray", ""))]
    if sum(dashes) <= 0 or min(dashes) < 0:
        dashes = []
    elif _polygon_length(stroke) / sum(dashes) * len(dashes) > _MAX_DASHES:
        raise NotOutlines("very fine dashes")
    stroke.stroke(
        width,
        _CAPS.get(style.get("stroke-linecap", ""), pathops.LineCap.BUTT_CAP),
        _JOINS.get(style.get("stroke-linejoin", ""), pathops.LineJoin.MITER_JOIN),
        max(1.0, length(style.get("stroke-miterlimit"), default=4)),
        dashes * (1 + len(dashes) % 2) or None,
        scaled(style.get("stroke-dashoffset")),
    )
    stroke.convertConicsToQuads(CURVE_TOLERANCE)
    stroke.fillType = pathops.FillType.WINDING
    return transformed(stroke, svgelements.Matrix.scale(1 / scale) * matrix)


def combined(first: pathops.Path, second: pathops.Path, operation: Any) -> pathops.Path:
    try:
        return pathops.op(first, second, operation, fix_winding=False, keep_starting_points=False)
    except pathops.PathOpsError as error:
        raise NotOutlines("shapes that could not be cut") from error


def clipped(path: pathops.Path, clip: pathops.Path) -> pathops.Path:
    """Most clips are artboards that cut nothing, and then the path stays as it was drawn."""
    left, top, right, bottom = path.bounds
    corners = ((x, y) for x in (left, right) for y in (top, bottom))
    inside = (
        (x + (left + right - 2 * x) * 1e-5, y + (top + bottom - 2 * y) * 1e-5) for x, y in corners
    )
    if clip.isConvex and all(map(clip.contains, inside)):
        return path
    return combined(path, clip, pathops.PathOp.INTERSECTION)


def _diagonal(viewport: Viewport) -> float:
    return math.hypot(*viewport) / math.sqrt(2)


def _polygon_length(path: pathops.Path) -> float:
    """No curve is longer than the line through its control points."""
    points = path.points
    return sum(map(math.dist, points, points[1:] + points[:1]))


def _path_of(segments: Any) -> pathops.Path:
    path = pathops.Path()
    for segment in segments:
        if isinstance(segment, svgelements.Close):
            path.close()
        elif (end := segment.end) is None:
            break
        elif isinstance(segment, svgelements.Move):
            path.moveTo(end.x, end.y)
        elif isinstance(segment, svgelements.QuadraticBezier):
            path.quadTo(segment.control.x, segment.control.y, end.x, end.y)
        elif isinstance(segment, svgelements.CubicBezier):
            _add_cubic(path, segment)
        elif isinstance(segment, svgelements.Arc) and segment.sweep:
            for curve in segment.as_cubic_curves():
                _add_cubic(path, curve)
        else:
            path.lineTo(end.x, end.y)
    return path


def _add_cubic(path: pathops.Path, curve: Any) -> None:
    first, second, end = curve.control1, curve.control2, curve.end
    path.cubicTo(first.x, first.y, second.x, second.y, end.x, end.y)
