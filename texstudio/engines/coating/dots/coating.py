"""Texture coating by k-coherence search (2007, sections 3.2 to 3.4; mobile, V).

This is template matching: each pixel copies the exemplar's pixel whose context window matches best.
Candidates come from an exhaustive search, from the coherence map (Ashikhmin), or from that and the
similarity map (k-coherence, Tong et al.).
"""

from typing import NamedTuple

import numpy as np

from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.jit import inline, kernel, signed
from texstudio.message.randomness import random_below

CHANNELS = 4
"""Red, green, blue and a padding byte, which makes a window's row a round number of bytes."""
EXHAUSTIVE, COHERENCE = 0, 1
COATED, WORK, ERROR = range(3)
"""Indices into `Canvas.state`: the pixels coated, the windows compared in this call, and the sum of
the dissimilarities."""
_RANDOM_SAMPLES = 48
_INFINITE_COST = 2**62


class Canvas(NamedTuple):
    colours: Array
    painted: Array
    """`colours` and `painted` are rows of bytes, with a rim as wide as the window's radius. The rim
    repeats the opposite edge if the texture is periodic, and is null (unpainted) otherwise."""
    coherence_map: Array
    """The papers' m(p): the (x, y) in the exemplar that each pixel was copied from, or -1."""
    radius: int
    """The context window's radius, w in the mobile paper."""
    periodic: bool
    state: Array


class Source(NamedTuple):
    colours: Array
    similarity_map: Array
    """The papers' u_i(q). It has no entries when the search uses only the coherence map."""
    last_visit: Array
    """The visit at which each position was last a candidate, so that none is compared twice."""


def new_canvas(size: Size, radius: int, periodic: bool) -> Canvas:
    width, height = size
    rows = np.zeros((2, height + 2 * radius, (width + 2 * radius + 1) * CHANNELS), np.uint8)
    coherence_map = np.full((height, width, 2), -1, np.int32)
    return Canvas(rows[0], rows[1], coherence_map, radius, periodic, np.zeros(3, np.int64))


def new_source(exemplar: Pixels, similarity_map: Array) -> Source:
    colours = np.pad(exemplar, ((0, 0), (0, 1), (0, 1))).reshape(len(exemplar), -1)
    return Source(colours, similarity_map, np.full(exemplar.shape[:2], -1, np.int64))


def to_image(canvas: Canvas, blank: int = 0) -> Pixels:
    height, width, _ = canvas.coherence_map.shape
    colours = canvas.colours.reshape(len(canvas.colours), -1, CHANNELS)
    inner = colours[canvas.radius :, canvas.radius :][:height, :width, :3]
    return np.where(canvas.coherence_map[..., :1] < 0, np.uint8(blank), inner)


@kernel
def paint_dots(canvas: Canvas, source: Source, dots: Array, origins: Array, side: int) -> None:
    """Paint flat squares, and enter them in the coherence map as copies for coating to extend."""
    for dot in range(len(dots)):
        sx, sy = origins[dot, 0], origins[dot, 1]
        for dy in range(-(side // 2), side // 2 + 1):
            for dx in range(-(side // 2), side // 2 + 1):
                x, y = dots[dot, 0] + dx, dots[dot, 1] + dy
                _paint(canvas, source, x, y, sx, sy, 1)
                canvas.coherence_map[y, x, 0], canvas.coherence_map[y, x, 1] = (
                    max(0, sx + dx),
                    max(0, sy + dy),
                )


@kernel
def coat(
    canvas: Canvas, source: Source, pixels: Array, search: int, random: Array, max_work: int
) -> int:
    """Coat `pixels` in order until `max_work` windows are compared; return how many were coated."""
    width, state = canvas.coherence_map.shape[1], canvas.state
    state[WORK] = 0
    for done in range(len(pixels)):
        if state[WORK] >= max_work:
            return done
        x, y = pixels[done] % width, pixels[done] // width
        _paint(canvas, source, x, y, 0, 0, 0)  # a window excludes its own centre
        if search == EXHAUSTIVE:
            best = _search_exhaustive(canvas, source, x, y)
        else:
            best = _search_k_coherence(canvas, source, x, y, 1, (_INFINITE_COST, 0, 0))
            if best[0] == _INFINITE_COST:
                best = _search_without_neighbours(canvas, source, x, y, random)
        _paint(canvas, source, x, y, best[1], best[2], 1)
        canvas.coherence_map[y, x, 0], canvas.coherence_map[y, x, 1] = best[1], best[2]
        state[COATED] += 1
        state[ERROR] += best[0]
    return len(pixels)


Match = tuple[int, int, int]
"""The dissimilarity, then the exemplar's x and y."""


@inline
def dissimilarity(canvas: Canvas, source: Source, x: int, y: int, sx: int, sy: int) -> int:
    """Equation 2: the squared differences over the window, in which null pixels count for 0."""
    side, total = 2 * canvas.radius + 1, np.int32(0)
    dst, src = np.uint64(CHANNELS * x), np.uint64(CHANNELS * (sx - canvas.radius))
    for line in range(side):
        a = source.colours[np.uint64(sy - canvas.radius + line)]
        b, painted = canvas.colours[np.uint64(y + line)], canvas.painted[np.uint64(y + line)]
        # One pixel more than the window, masked out, lets the loop run in whole vectors.
        for k in range(CHANNELS * (side + 1)):
            difference = np.int32(np.int32(a[src + np.uint64(k)]) - np.int32(b[dst + np.uint64(k)]))
            counted = np.int32(
                painted[dst + np.uint64(k)] & np.uint8(np.int32(k) < np.int32(CHANNELS * side))
            )
            total = np.int32(total + np.int32(np.int32(difference * difference) * counted))
    return signed(total)


@kernel
def _try_candidate(
    canvas: Canvas, source: Source, x: int, y: int, sx: int, sy: int, best: Match
) -> Match:
    rows, columns = source.last_visit.shape
    radius, visit = canvas.radius, canvas.state[COATED]
    if not (radius <= sx < columns - radius and radius <= sy < rows - radius):
        return best
    if source.last_visit[sy, sx] == visit:
        return best
    source.last_visit[sy, sx] = visit
    canvas.state[WORK] += 1
    cost = dissimilarity(canvas, source, x, y, sx, sy)
    return (cost, sx, sy) if cost < best[0] else best


@kernel
def _search_exhaustive(canvas: Canvas, source: Source, x: int, y: int) -> Match:
    """Equation 3: the least dissimilar window of the whole exemplar."""
    best = (_INFINITE_COST, 0, 0)
    for sy in range(source.last_visit.shape[0]):
        for sx in range(source.last_visit.shape[1]):
            best = _try_candidate(canvas, source, x, y, sx, sy, best)
    return best


@kernel
def _search_k_coherence(
    canvas: Canvas, source: Source, x: int, y: int, radius: int, best: Match
) -> Match:
    """Equations 4 and 6 (2007): try the neighbours' origins, and the k most similar to each."""
    height, width, _ = canvas.coherence_map.shape
    rows, columns = source.last_visit.shape
    for dy in range(-radius, radius + 1):
        for dx in range(-radius, radius + 1):
            u, v = x + dx, y + dy
            if not (0 <= u < width and 0 <= v < height):
                if not canvas.periodic:
                    continue
                u, v = u % width, v % height
            sx, sy = canvas.coherence_map[v, u, 0] - dx, canvas.coherence_map[v, u, 1] - dy
            if canvas.coherence_map[v, u, 0] < 0 or not (0 <= sx < columns and 0 <= sy < rows):
                continue
            best = _try_candidate(canvas, source, x, y, sx, sy, best)
            for rank in range(source.similarity_map.shape[2]):
                qx, qy = (
                    source.similarity_map[sy, sx, rank, 0],
                    source.similarity_map[sy, sx, rank, 1],
                )
                best = _try_candidate(canvas, source, x, y, signed(qx), signed(qy), best)
    return best


@kernel
def _search_without_neighbours(
    canvas: Canvas, source: Source, x: int, y: int, random: Array
) -> Match:
    """For a pixel with no painted neighbour: try random positions, then follow its whole window.

    The papers search the whole exemplar here, which in random order is one pixel in nine.
    """
    rows, columns = source.last_visit.shape
    best, radius = (_INFINITE_COST, 0, 0), canvas.radius
    for _ in range(_RANDOM_SAMPLES):
        sx, sy = (
            radius + random_below(random, columns - 2 * radius),
            radius + random_below(random, rows - 2 * radius),
        )
        best = _try_candidate(canvas, source, x, y, sx, sy, best)
    return _search_k_coherence(canvas, source, x, y, radius, best)


@kernel
def _paint(canvas: Canvas, source: Source, x: int, y: int, sx: int, sy: int, painted: int) -> None:
    height, width, _ = canvas.coherence_map.shape
    radius, copies = canvas.radius, signed(canvas.periodic)
    for down in range(-copies, copies + 1):
        for across in range(-copies, copies + 1):
            u, v = x + radius + across * width, y + radius + down * height
            if 0 <= u < width + 2 * radius and 0 <= v < height + 2 * radius:
                for channel in range(3):
                    canvas.colours[v, CHANNELS * u + channel] = source.colours[
                        sy, CHANNELS * sx + channel
                    ]
                    canvas.painted[v, CHANNELS * u + channel] = painted
