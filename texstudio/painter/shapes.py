"""Rasterisation for the tools: DDA lines, rectangles, ellipses, a round brush and flood fill.

Shapes are rows of (x, y), which may lie outside the tile.
"""

import numpy as np
from PIL import Image, ImageDraw

from texstudio.imaging.pixels import Array

Point = tuple[int, int]


def line(start: Point, end: Point) -> Array:
    """A digital differential analyser's line. It is 8-connected, so a fast stroke has no gaps."""
    steps = max(abs(end[0] - start[0]), abs(end[1] - start[1]))
    return np.floor(np.linspace(start, end, steps + 1) + 0.5).astype(np.intp)


def rectangle(start: Point, end: Point, filled: bool) -> Array:
    return _rasterise("rectangle", start, end, filled)


def ellipse(start: Point, end: Point, filled: bool) -> Array:
    return _rasterise("ellipse", start, end, filled)


def dilate(points: Array, size: int) -> Array:
    """The pixels that a round brush of this diameter covers at these points."""
    offsets = np.arange(size) - (size - 1) / 2
    tip = np.argwhere(np.hypot(*np.meshgrid(offsets, offsets)) <= size / 2 - 0.1) - size // 2
    return (points[:, None] + tip).reshape(-1, 2)


def constrain(start: Point, end: Point, *, square: bool) -> Point:
    """The nearest end that makes a square, or else a line at a multiple of 45 degrees."""
    across, down = end[0] - start[0], end[1] - start[1]
    reach = max(abs(across), abs(down))
    x, y = (
        (reach if step >= 0 else -reach) * (square or 2 * abs(step) > reach)
        for step in (across, down)
    )
    return start[0] + x, start[1] + y


def connected_area(same: Array, start: Point, wrap: bool) -> Array:
    """The part of a mask that is 4-connected to `start`, as a flood fill would reach it.

    It uses connected-component labelling. With `wrap`, components are merged across opposite edges.
    """
    import cv2

    x, y = start
    if not same[y, x]:
        return np.zeros_like(same)
    components = cv2.connectedComponents(same.astype(np.uint8), connectivity=4)[1]
    seams = np.concatenate([components[[0, -1]], components[:, [0, -1]].T], axis=1)
    seams = seams[:, seams.all(axis=0) & wrap]
    joined, size = np.array([components[y, x]]), 0
    while size < (size := len(joined)):
        joined = np.union1d(joined, seams[:, np.isin(seams, joined).any(axis=0)])
    return np.isin(components, joined)


def _rasterise(shape: str, start: Point, end: Point, filled: bool) -> Array:
    corner, (width, height) = np.minimum(start, end), np.abs(np.subtract(start, end)).tolist()
    if min(width, height) < 2:
        return np.argwhere(np.ones((width + 1, height + 1))) + corner
    mask = Image.new("1", (width + 1, height + 1))
    getattr(ImageDraw.Draw(mask), shape)((0, 0, width, height), 1 if filled else None, 1)
    return np.argwhere(np.asarray(mask).T) + corner
