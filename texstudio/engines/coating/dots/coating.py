"""Coating (2007, 3.2 to 3.4; mobile, V): each pixel copies the one whose window matches best."""

from typing import NamedTuple

import numpy as np

from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.jit import inline, kernel, signed
from texstudio.message.randomness import draw

CHANNELS = 4
"""Red, green, blue and a spare, which makes a window's line a neat number of bytes."""
EXHAUSTIVE, COHERENCE = 0, 1
COATED, WORK, ERROR = range(3)
_PROBES = 48
_NEVER = 2**62


class Canvas(NamedTuple):
    colours: Array
    painted: Array
    """Both are lines of bytes, with a rim as wide as the window reaches. It repeats the far edge
    if the texture wraps, and is null otherwise."""
    origins: Array
    """The coherence map: the (x, y) that each pixel was copied from, or -1."""
    reach: int
    periodic: bool
    state: Array


class Source(NamedTuple):
    colours: Array
    similar: Array
    """The similarity map, which may have no entries."""
    tried: Array
    """The visit at which each place was last a candidate."""


def new_canvas(size: Size, reach: int, periodic: bool) -> Canvas:
    width, height = size
    lines = np.zeros((2, height + 2 * reach, (width + 2 * reach + 1) * CHANNELS), np.uint8)
    origins = np.full((height, width, 2), -1, np.int32)
    return Canvas(lines[0], lines[1], origins, reach, periodic, np.zeros(3, np.int64))


def new_source(sample: Pixels, similar: Array) -> Source:
    colours = np.pad(sample, ((0, 0), (0, 1), (0, 1))).reshape(len(sample), -1)
    return Source(colours, similar, np.full(sample.shape[:2], -1, np.int64))


def picture(canvas: Canvas, blank: int = 0) -> Pixels:
    height, width, _ = canvas.origins.shape
    colours = canvas.colours.reshape(len(canvas.colours), -1, CHANNELS)
    inner = colours[canvas.reach :, canvas.reach :][:height, :width, :3]
    return np.where(canvas.origins[..., :1] < 0, np.uint8(blank), inner)


@kernel
def paint_dots(canvas: Canvas, source: Source, dots: Array, origins: Array, side: int) -> None:
    """Flat squares. Their coherence is that of a copy, so that coating can grow from them."""
    for dot in range(len(dots)):
        sx, sy = origins[dot, 0], origins[dot, 1]
        for dy in range(-(side // 2), side // 2 + 1):
            for dx in range(-(side // 2), side // 2 + 1):
                x, y = dots[dot, 0] + dx, dots[dot, 1] + dy
                _paint(canvas, source, x, y, sx, sy, 1)
                canvas.origins[y, x, 0], canvas.origins[y, x, 1] = max(0, sx + dx), max(0, sy + dy)


@kernel
def coat(
    canvas: Canvas, source: Source, pixels: Array, search: int, random: Array, work: int
) -> int:
    """Coat these pixels in order until the work is spent, and return how many were coated."""
    width, state = canvas.origins.shape[1], canvas.state
    state[WORK] = 0
    for done in range(len(pixels)):
        if state[WORK] >= work:
            return done
        x, y = pixels[done] % width, pixels[done] // width
        _paint(canvas, source, x, y, 0, 0, 0)  # a window never includes its own middle
        if search == EXHAUSTIVE:
            best = _search_everywhere(canvas, source, x, y)
        else:
            best = _search_coherent(canvas, source, x, y, 1, (_NEVER, 0, 0))
            if best[0] == _NEVER:
                best = _search_afresh(canvas, source, x, y, random)
        _paint(canvas, source, x, y, best[1], best[2], 1)
        canvas.origins[y, x, 0], canvas.origins[y, x, 1] = best[1], best[2]
        state[COATED] += 1
        state[ERROR] += best[0]
    return len(pixels)


Match = tuple[int, int, int]
"""The dissimilarity, then the exemplar's x and y."""


@inline
def dissimilarity(canvas: Canvas, source: Source, x: int, y: int, sx: int, sy: int) -> int:
    """Equation 2: the squared differences over the window, in which null pixels count for 0."""
    side, total = 2 * canvas.reach + 1, np.int32(0)
    here, there = np.uint64(CHANNELS * x), np.uint64(CHANNELS * (sx - canvas.reach))
    for line in range(side):
        a = source.colours[np.uint64(sy - canvas.reach + line)]
        b, counts = canvas.colours[np.uint64(y + line)], canvas.painted[np.uint64(y + line)]
        # One pixel more than the window, masked out, lets the loop run in whole vectors.
        for k in range(CHANNELS * (side + 1)):
            step = np.int32(np.int32(a[there + np.uint64(k)]) - np.int32(b[here + np.uint64(k)]))
            counted = np.int32(
                counts[here + np.uint64(k)] & np.uint8(np.int32(k) < np.int32(CHANNELS * side))
            )
            total = np.int32(total + np.int32(np.int32(step * step) * counted))
    return signed(total)


@kernel
def _better(canvas: Canvas, source: Source, x: int, y: int, sx: int, sy: int, best: Match) -> Match:
    high, wide = source.tried.shape
    reach, visit = canvas.reach, canvas.state[COATED]
    if not (reach <= sx < wide - reach and reach <= sy < high - reach):
        return best
    if source.tried[sy, sx] == visit:
        return best
    source.tried[sy, sx] = visit
    canvas.state[WORK] += 1
    cost = dissimilarity(canvas, source, x, y, sx, sy)
    return (cost, sx, sy) if cost < best[0] else best


@kernel
def _search_everywhere(canvas: Canvas, source: Source, x: int, y: int) -> Match:
    """Equation 3."""
    best = (_NEVER, 0, 0)
    for sy in range(source.tried.shape[0]):
        for sx in range(source.tried.shape[1]):
            best = _better(canvas, source, x, y, sx, sy, best)
    return best


@kernel
def _search_coherent(
    canvas: Canvas, source: Source, x: int, y: int, reach: int, best: Match
) -> Match:
    """Equations 4 and 6: where the neighbours came from, and the places that are like those."""
    height, width, _ = canvas.origins.shape
    high, wide = source.tried.shape
    for dy in range(-reach, reach + 1):
        for dx in range(-reach, reach + 1):
            u, v = x + dx, y + dy
            if not (0 <= u < width and 0 <= v < height):
                if not canvas.periodic:
                    continue
                u, v = u % width, v % height
            sx, sy = canvas.origins[v, u, 0] - dx, canvas.origins[v, u, 1] - dy
            if canvas.origins[v, u, 0] < 0 or not (0 <= sx < wide and 0 <= sy < high):
                continue
            best = _better(canvas, source, x, y, sx, sy, best)
            for rank in range(source.similar.shape[2]):
                like_x, like_y = source.similar[sy, sx, rank, 0], source.similar[sy, sx, rank, 1]
                best = _better(canvas, source, x, y, signed(like_x), signed(like_y), best)
    return best


@kernel
def _search_afresh(canvas: Canvas, source: Source, x: int, y: int, random: Array) -> Match:
    """For a pixel with no neighbour to follow: all of its window, and some random places.

    The papers search the whole exemplar here, which in random order is one pixel in nine.
    """
    high, wide = source.tried.shape
    best, reach = (_NEVER, 0, 0), canvas.reach
    for _ in range(_PROBES):
        sx, sy = reach + draw(random, wide - 2 * reach), reach + draw(random, high - 2 * reach)
        best = _better(canvas, source, x, y, sx, sy, best)
    return _search_coherent(canvas, source, x, y, reach, best)


@kernel
def _paint(canvas: Canvas, source: Source, x: int, y: int, sx: int, sy: int, painted: int) -> None:
    height, width, _ = canvas.origins.shape
    reach, copies = canvas.reach, signed(canvas.periodic)
    for down in range(-copies, copies + 1):
        for across in range(-copies, copies + 1):
            u, v = x + reach + across * width, y + reach + down * height
            if 0 <= u < width + 2 * reach and 0 <= v < height + 2 * reach:
                for channel in range(3):
                    canvas.colours[v, CHANNELS * u + channel] = source.colours[
                        sy, CHANNELS * sx + channel
                    ]
                    canvas.painted[v, CHANNELS * u + channel] = painted
