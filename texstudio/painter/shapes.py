"""The pixels that a tool touches, as rows of (x, y). They may lie outside the tile."""

import numpy as np
from PIL import Image, ImageDraw

from texstudio.imaging.pixels import Array, Pixels

Point = tuple[int, int]


def line(start: Point, end: Point) -> Array:
    """Each pixel touches the next, so a fast stroke has no gaps."""
    steps = max(abs(end[0] - start[0]), abs(end[1] - start[1]))
    return np.floor(np.linspace(start, end, steps + 1) + 0.5).astype(np.intp)


def rectangle(start: Point, end: Point, filled: bool) -> Array:
    return _drawn("rectangle", start, end, filled)


def ellipse(start: Point, end: Point, filled: bool) -> Array:
    return _drawn("ellipse", start, end, filled)


def brushed(points: Array, size: int) -> Array:
    """Under a round brush of this diameter."""
    offsets = np.arange(size) - (size - 1) / 2
    tip = np.argwhere(np.hypot(*np.meshgrid(offsets, offsets)) <= size / 2 - 0.1) - size // 2
    return (points[:, None] + tip).reshape(-1, 2)


def straightened(start: Point, end: Point, *, square: bool) -> Point:
    """The nearest end that makes a square, or else a line at a multiple of 45 degrees."""
    across, down = end[0] - start[0], end[1] - start[1]
    reach = max(abs(across), abs(down))
    x, y = (
        (reach if step >= 0 else -reach) * (square or 2 * abs(step) > reach)
        for step in (across, down)
    )
    return start[0] + x, start[1] + y


def flood(image: Pixels, seed: Point, within: Array, wrap: bool) -> Array:
    """A mask of the pixels of the seed's colour that join it side to side."""
    import cv2

    x, y = seed
    visible = image * (image[..., 3:] > 0)
    same = (visible == visible[y, x]).all(axis=2) & within
    if not same[y, x]:
        return np.zeros_like(same)
    areas = cv2.connectedComponents(same.astype(np.uint8), connectivity=4)[1]
    seams = np.concatenate([areas[[0, -1]], areas[:, [0, -1]].T], axis=1)
    seams = seams[:, seams.all(axis=0) & wrap]
    joined, size = np.array([areas[y, x]]), 0
    while size < (size := len(joined)):
        joined = np.union1d(joined, seams[:, np.isin(seams, joined).any(axis=0)])
    return np.isin(areas, joined)


def _drawn(shape: str, start: Point, end: Point, filled: bool) -> Array:
    corner, (width, height) = np.minimum(start, end), np.abs(np.subtract(start, end)).tolist()
    if min(width, height) < 2:
        return np.argwhere(np.ones((width + 1, height + 1))) + corner
    mask = Image.new("1", (width + 1, height + 1))
    getattr(ImageDraw.Draw(mask), shape)((0, 0, width, height), 1 if filled else None, 1)
    return np.argwhere(np.asarray(mask).T) + corner
