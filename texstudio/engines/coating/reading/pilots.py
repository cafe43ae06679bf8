"""The block count and the orientation, found by trying them all on the pilots."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.engines.coating.components import blurred, relief, resized, without_rim
from texstudio.engines.coating.layout import (
    BLOCK,
    FEW_BLOCKS,
    FIRST_CENTRE,
    LEAST_BLOCKS,
    LEAST_SIDE,
    MOST_SIDE,
    RING,
    Grid,
    pilot_table,
)
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array, size_of
from texstudio.jit import inline, kernel

LEAST_BLOCK_PIXELS = 9
_FILE_STRETCH, _PHOTO_STRETCH = 1.05, 1.45
"""How many times longer than wide a block may look."""
_SCALE = 0.64
"""The search looks at the code plane reduced to this."""
_SCALES_AN_OCTAVE = 2
_MOST_PILOTS, _FIRST_LOOK, _PROMISING = 512, 96, 2.8
"""A guess is dropped unless it is this many deviations above chance at the first look. Squares,
being the likeliest, are never dropped."""
_BULGES = np.array(
    [(0.0, 0.0)]
    + [
        (reach * math.cos(turn), reach * math.sin(turn))
        for reach, count in ((2.6, 6), (5.0, 12))
        for turn in np.arange(count) * 2 * math.pi / count
    ]
)
"""Curl moves the middle of a texture in ways that its outline does not show. These shifts of the
middle are tried, in pixels of the code plane."""
_MOST_BULGED = 64 * 64
_STEPS, _FIELD_BITS = 16, 20
"""The three components are packed into one integer, in sixteenths, and summed at once."""
_STRIDE = 16411
"""A prime above any number of blocks, so that steps of it visit them all, well scattered."""


@dataclass(frozen=True)
class Guess:
    grid: Grid
    orientation: int
    """The one that turns the picture upright."""
    score: float
    """The pilots' agreement in standard deviations: chance reaches about 5 over a whole search."""
    bulge: tuple[float, float] = (0.0, 0.0)
    """How far the middle is from its place, across and down the picture, in shares of its sides."""


def guesses(picture: Array, flat: bool, longest: range) -> Iterator[Guess]:
    """The best guess at each size of block, from large to small.

    The picture is the texture alone: `flat` from a file, or else straightened from a photo.
    `longest` holds the numbers of blocks to try along its longer side.
    """
    stretch, bulges = (_FILE_STRETCH, _BULGES[:1]) if flat else (_PHOTO_STRETCH, _BULGES)
    width, height = size_of(picture)
    across, down = np.mgrid[LEAST_SIDE : MOST_SIDE + 1, LEAST_SIDE : MOST_SIDE + 1].reshape(2, -1)
    wide, high = width / (across + 0.5), height / (down + 0.5)
    pitch = np.sqrt(wide * high)
    possible = (across * down >= LEAST_BLOCKS) & (pitch >= LEAST_BLOCK_PIXELS)
    possible &= np.abs(np.log(wide / high)) <= math.log(stretch) + 1 / np.minimum(across, down)
    possible &= np.isin(np.maximum(across, down), longest)
    scales = np.rint(_SCALES_AN_OCTAVE * np.log2(pitch))
    colours = cv2.transform(picture, YCBCR)
    for scale in np.unique(scales[possible])[::-1]:
        shrink = 2 ** (scale / _SCALES_AN_OCTAVE) / (BLOCK * _SCALE)
        plane = resized(colours, (round(width / shrink), round(height / shrink)))
        counts = np.c_[across, down][possible & (scales == scale)]
        scores = np.zeros((len(counts), 8, len(bulges)))
        _score(_packed(plane), counts, *pilot_table(), bulges, np.empty(len(bulges), int), scores)
        best, orientation, bulge = map(int, np.unravel_index(scores.argmax(), scores.shape))
        x, y = bulges[bulge] / (BLOCK * (counts[best] + 0.5))
        grid = Grid(*counts[best, :: -1 if orientation % 2 else 1].tolist())
        yield Guess(grid, orientation, float(scores.max()), (x, y))


def _packed(plane: Array) -> Array:
    """The relief, evened out so that every place has about the same say, with a variance of 1."""
    shown = relief(without_rim(plane, _SCALE), _SCALE)
    coarse = resized(np.abs(shown), (max(1, plane.shape[1] // 4), max(1, len(plane) // 4)))
    usual = cv2.resize(blurred(coarse, BLOCK * _SCALE / 12), size_of(plane))
    shown = np.clip(shown / (usual + 0.02), -1.5, 1.5)
    mean, deviation = (each.ravel() for each in cv2.meanStdDev(shown))
    scale = _STEPS / np.maximum(deviation, 0.3)
    steps = np.rint(cv2.transform(shown, np.c_[np.diag(scale), -mean * scale])).astype(np.int64)
    return steps[..., 0] + (steps[..., 1] << _FIELD_BITS) + (steps[..., 2] << 2 * _FIELD_BITS)


@kernel
def _score(
    packed: Array,
    counts: Array,
    places: Array,
    signs: Array,
    bulges: Array,
    sums: Array,
    scores: Array,
) -> None:
    """`scores[count, orientation, bulge]`, in whichever of the three components is best."""
    height, width = packed.shape
    for guess in range(8 * len(counts)):
        count, orientation = guess // 8, guess % 8
        columns, rows = counts[count, orientation % 2], counts[count, 1 - orientation % 2]
        blocks = columns * rows
        tried = len(bulges) if blocks <= _MOST_BULGED else 1
        total = min(blocks * (2 if blocks < FEW_BLOCKS else 1), _MOST_PILOTS)
        unit_x, unit_y = (
            width / (BLOCK * (counts[count, 0] + 0.5)),
            height / (BLOCK * (counts[count, 1] + 0.5)),
        )
        for bulge in range(tried):
            sums[bulge] = 0
        block, stride = 0, _STRIDE % blocks
        for k in range(total):
            block += stride - blocks * (block + stride >= blocks)
            row, column, which = block // columns, block % columns, int(k >= blocks)
            place, sign = places[row, column, which], signs[row, column, which]
            u = (FIRST_CENTRE + 0.5 + BLOCK * column + RING[place, 0]) / (BLOCK * (columns + 0.5))
            v = (FIRST_CENTRE + 0.5 + BLOCK * row + RING[place, 1]) / (BLOCK * (rows + 0.5))
            if orientation >= 4:
                u = 1 - u
            for _ in range(orientation % 4):
                u, v = 1 - v, u
            give_x, give_y = 4 * u * (1 - u) * unit_x, 4 * v * (1 - v) * unit_y
            for bulge in range(tried):
                x = np.uint32(u * width + give_x * bulges[bulge, 0])
                sums[bulge] += sign * packed[np.uint32(v * height + give_y * bulges[bulge, 1]), x]
            if k + 1 == total or (k + 1 == _FIRST_LOOK and columns != rows):
                best = 0.0
                for bulge in range(tried):
                    score = _best_field(sums[bulge]) / (_STEPS * math.sqrt(k + 1))
                    scores[count, orientation, bulge], best = score, max(best, score)
                if best < _PROMISING:
                    break


@inline
def _best_field(packed: int) -> int:
    half = 1 << _FIELD_BITS - 1
    best = -half
    for _ in range(3):
        field = (packed + half) % (2 * half) - half
        best, packed = max(best, field), packed - field >> _FIELD_BITS
    return best
