"""The block count, the orientation and the rough curl, found by trying them all on the pilots."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np

from texstudio.engines.coating.components import blurred, relief, without_rim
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
from texstudio.engines.tasks import Frame, in_background
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array, orient, size_of
from texstudio.imaging.pyramid import Pyramid
from texstudio.imaging.resampling import resized
from texstudio.jit import inline, kernel, unsigned
from texstudio.vision.edges import PRINT
from texstudio.vision.mesh import Mesh
from texstudio.vision.quads import side_lengths
from texstudio.vision.rectifier import rectify

LEAST_BLOCK_PIXELS = 8
"""A block is three dots across, which fewer pixels cannot resolve."""
_SCALE = 0.64
"""The search looks at the code plane reduced to this, where a dot is still three pixels."""
_SCALES_AN_OCTAVE = 2
_MOST_FORESHORTENED = 2.4
"""A square print that is tilted by 65 degrees looks this many times longer than wide."""
_MOST_PILOTS, _PILOTS_A_LOOK = 512, 24
_PASS_SCORE, _PASS_SLACK, _PASSED = 4.3, 6.0, 3.5
"""At each look, a guess must be on its way to the first score, to within the second in pilots, or
else have the third already. One that is only just worth a try passes about 4 times in 5."""
_MOST_WARPED = 64 * 64
"""Blocks. In a finer code, no curl that is tried here would be near enough."""
_SLOW_BLOCKS = 30 * 30
"""A search of finer grids than this takes over 20 ms at one size, and up to 250."""
SEARCHING = Frame("Looking for a coating")
_STEPS, _FIELD_BITS = 16, 20
"""The three components are packed into one integer, in sixteenths, and summed at once."""
_STRIDE = 16411
"""A prime above any number of blocks, so that steps of it visit them all, well scattered."""

_STEP = 2.5
"""Between warps, in pixels of the code plane. A dot that is half this far off keeps 3/4 of
itself."""
FLAT = np.zeros((1, 4))
"""Warps are rows of a bulge across and down, then a wrap across and down, in such pixels. They move
the inside of a print in ways that its outline does not show."""
CURLED = np.array(
    [(0.0, 0.0, 0, 0)]
    + [
        (ring * _STEP * math.cos(turn), ring * _STEP * math.sin(turn), 0, 0)
        for ring in (1, 2)
        for turn in np.arange(6 * ring) * np.pi / (3 * ring)
    ]
)
WRAPPED = _STEP * np.array(
    [
        warp
        for wrap, round_it, along_it in product(range(1, 5), range(-3, 4), range(-1, 2))
        for warp in ((round_it, along_it, wrap, 0), (along_it, round_it, 0, wrap))
    ]
)
"""As on a cylinder, either way round. Four steps are 120 degrees of a code of 18 blocks."""


class Hypotheses(NamedTuple):
    longest: range
    """The numbers of blocks to try along the longer side."""
    warps: Array
    stretch: float = 0
    """How many times longer than wide a block may look; 0 to try only square grids."""


@dataclass(frozen=True)
class Guess:
    grid: Grid
    score: float
    """The pilots' agreement in standard deviations: chance reaches about 5 over a whole search."""
    outline: Mesh
    orientation: int
    """The turn that brings the outline upright."""
    warp: Array
    """`[bulge or wrap, across or down]`, in shares of the outline's sides."""

    @cached_property
    def mesh(self) -> Mesh:
        """Upright, and warped."""
        along = PRINT.nodes()[0] / PRINT.columns
        modes = np.array([(_bulge(each), _wrap(each)) for each in along])
        across, down = (along[:, None] + modes @ self.warp).T * PRINT.columns
        return Mesh.through(
            np.ascontiguousarray(orient(self.outline.at(across, down), self.orientation)), PRINT
        )


class PilotSearch:
    """Serves one outline of a print, and keeps what it has filtered for further hypotheses."""

    def __init__(self, pyramid: Pyramid, mesh: Mesh) -> None:
        self._pyramid, self.mesh = pyramid, mesh
        self._sides = side_lengths(mesh.quad(PRINT))
        self._planes: dict[tuple[int, int], Array] = {}

    def guesses(self, hypotheses: Hypotheses) -> Iterator[Guess | Frame]:
        """The best guess at each size of block, from large to small."""
        counts, warps = self._counts(hypotheses), hypotheses.warps
        scales = np.rint(_SCALES_AN_OCTAVE * np.log2(counts + 0.5)).astype(int)
        if hypotheses.stretch:  # one picture, of the outline's own shape, serves a range of shapes
            mean = np.log2(counts + 0.5).mean(axis=1, keepdims=True)
            shape = np.log2(self._sides) - np.log2(self._sides).mean()
            scales = (
                np.rint(_SCALES_AN_OCTAVE * mean) + np.rint(_SCALES_AN_OCTAVE * shape)
            ).astype(int)
        for scale in sorted(set(map(tuple, scales.tolist()))):
            chosen = counts[(scales == scale).all(axis=1)]
            best = partial(self._best, scale, chosen, warps)
            slow = chosen.prod(axis=1).max() > _SLOW_BLOCKS
            yield (yield from in_background(best, SEARCHING)) if slow else best()

    def _best(self, scale: tuple[int, int], chosen: Array, warps: Array) -> Guess:
        scores = np.zeros((len(chosen), 8, len(warps)), np.float32)
        _score(
            self._plane(scale),
            chosen,
            *pilot_table(),
            warps,
            np.empty((2, len(warps)), int),
            scores,
        )
        best, orientation, warp = map(int, np.unravel_index(scores.argmax(), scores.shape))
        grid = Grid(*chosen[best, :: -1 if orientation % 2 else 1].tolist())
        shares = warps[warp].reshape(2, 2) / (BLOCK * (chosen[best] + 0.5))
        return Guess(grid, float(scores.max()), self.mesh, orientation, shares)

    def _counts(self, hypotheses: Hypotheses) -> Array:
        """Blocks across and down the outline."""
        longest, stretch, (width, height) = hypotheses.longest, hypotheses.stretch, self._sides
        across, down = np.mgrid[LEAST_SIDE : longest.stop, LEAST_SIDE : longest.stop].reshape(2, -1)
        wide, high = width / (across + 0.5), height / (down + 0.5)
        possible = (across * down >= LEAST_BLOCKS) & (np.sqrt(wide * high) >= LEAST_BLOCK_PIXELS)
        possible &= (np.maximum(across, down) >= longest.start) & (
            np.maximum(across, down) <= MOST_SIDE
        )
        oblong = np.abs(np.log(wide / high))
        if stretch:
            possible &= oblong <= math.log(stretch) + 1 / np.minimum(across, down)
        else:
            possible &= (across == down) & (oblong <= math.log(_MOST_FORESHORTENED))
        return np.c_[across, down][possible]

    def _plane(self, scale: tuple[int, int]) -> Array:
        if scale not in self._planes:
            width, height = (
                round(2 ** (each / _SCALES_AN_OCTAVE) * BLOCK * _SCALE) for each in scale
            )
            picture = rectify(self._pyramid, self.mesh, PRINT, (width, height))
            self._planes[scale] = _packed(cv2.transform(picture, YCBCR))
        return self._planes[scale]


@inline
def _bulge(share: float) -> float:
    return 4 * share * (1 - share)


@inline
def _wrap(share: float) -> float:
    """The cubic term of a sine, with 1 as its largest value."""
    return 2.6 * (2 * share - 1) * 4 * share * (1 - share)


def _packed(plane: Array) -> Array:
    """The relief, evened out so that every place has about the same say, with a variance of 1."""
    shown = relief(without_rim(plane, _SCALE), _SCALE)
    coarse = resized(np.abs(shown), (max(1, plane.shape[1] // 4), max(1, len(plane) // 4)))
    usual = cv2.resize(blurred(coarse, BLOCK * _SCALE / 12), size_of(plane))
    shown = np.clip(shown / (usual + 0.02), -1.5, 1.5)
    mean, deviation = (each.ravel() for each in cv2.meanStdDev(shown))
    packed = np.empty(shown.shape[:2], np.int64)
    _pack(shown, mean, _STEPS / np.maximum(deviation, 0.3), packed)
    return packed


@kernel
def _pack(shown: Array, mean: Array, scale: Array, packed: Array) -> None:
    for y in range(packed.shape[0]):
        for x in range(packed.shape[1]):
            fields = 0
            for channel in range(2, -1, -1):
                fields = (fields << _FIELD_BITS) + round(
                    (shown[y, x, channel] - mean[channel]) * scale[channel]
                )
            packed[y, x] = fields


@kernel
def _score(
    packed: Array,
    counts: Array,
    places: Array,
    signs: Array,
    warps: Array,
    racing: Array,
    scores: Array,
) -> None:
    """`scores[count, orientation, warp]`, in whichever of the three components is best.

    It is a sequential test: a warp that falls behind is dropped, and keeps the score 0.
    """
    height, width = packed.shape
    sums, numbers = racing[0], racing[1]
    for guess in range(8 * len(counts)):
        count, orientation = guess // 8, guess % 8
        columns, rows = counts[count, orientation % 2], counts[count, 1 - orientation % 2]
        blocks = columns * rows
        tried = len(warps) if blocks <= _MOST_WARPED else 1
        total = min(blocks * (2 if blocks < FEW_BLOCKS else 1), _MOST_PILOTS)
        unit_x = width / (BLOCK * (counts[count, 0] + 0.5))
        unit_y = height / (BLOCK * (counts[count, 1] + 0.5))
        for warp in range(tried):
            sums[warp], numbers[warp] = 0, warp
        block, stride = 0, _STRIDE % blocks
        for k in range(total):
            block += stride - blocks * (block + stride >= blocks)
            row, column, which = block // columns, block % columns, int(k >= blocks)
            dot, sign = places[row, column, which], signs[row, column, which]
            u = (FIRST_CENTRE + 0.5 + BLOCK * column + RING[dot, 0]) / (BLOCK * (columns + 0.5))
            v = (FIRST_CENTRE + 0.5 + BLOCK * row + RING[dot, 1]) / (BLOCK * (rows + 0.5))
            if orientation >= 4:
                u = 1 - u
            for _ in range(orientation % 4):
                u, v = 1 - v, u
            bulge_x, bulge_y = _bulge(u) * unit_x, _bulge(v) * unit_y
            wrap_x, wrap_y = _wrap(u) * unit_x, _wrap(v) * unit_y
            for place in range(tried):
                warp = unsigned(numbers[place])
                x = int(u * width + bulge_x * warps[warp, 0] + wrap_x * warps[warp, 2])
                y = int(v * height + bulge_y * warps[warp, 1] + wrap_y * warps[warp, 3])
                sums[place] += (
                    sign
                    * packed[
                        unsigned(min(max(y, 0), height - 1)), unsigned(min(max(x, 0), width - 1))
                    ]
                )
            if (k + 1) % _PILOTS_A_LOOK and k + 1 < total:
                continue
            on_course = _PASS_SCORE * (k + 1) / math.sqrt(total) - _PASS_SLACK
            kept, least = 0, min(on_course, _PASSED * math.sqrt(k + 1))
            for place in range(tried):
                agreement = _best_field(sums[place]) / _STEPS
                if k + 1 == total:
                    scores[count, orientation, numbers[place]] = agreement / math.sqrt(total)
                elif agreement >= least:
                    sums[kept], numbers[kept], kept = sums[place], numbers[place], kept + 1
            tried = kept
            if not tried:
                break


@inline
def _best_field(packed: int) -> int:
    half = 1 << _FIELD_BITS - 1
    best = -half
    for _ in range(3):
        field = (packed + half) % (2 * half) - half
        best, packed = max(best, field), packed - field >> _FIELD_BITS
    return best
