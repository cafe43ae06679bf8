"""Pilot synchronization: a correlation search for the block count, orientation and rough curl."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np

from texstudio.engines.coating.components import difference_of_gaussians, mirror_rim
from texstudio.engines.coating.layout import (
    BLOCK_SIDE,
    FIRST_CENTRE,
    LBP_CIRCLE,
    MAX_GRID_SIDE,
    MIN_BLOCKS,
    MIN_GRID_SIDE,
    SMALL_GRID_BLOCKS,
    Grid,
    pilot_table,
)
from texstudio.engines.tasks import Frame, in_background
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array, orient, size_of
from texstudio.imaging.pyramid import Pyramid
from texstudio.imaging.resampling import resize
from texstudio.jit import inline, kernel, unsigned
from texstudio.vision.edges import PRINT_BOX
from texstudio.vision.mesh import Mesh
from texstudio.vision.quads import side_lengths
from texstudio.vision.rectifier import rectify

MIN_RESOLVED_BLOCK_PIXELS = 8
"""A block is three dots across, which fewer pixels cannot resolve."""
_SEARCH_SCALE = 0.64
"""The search works on the code plane reduced by this factor, where a dot is still three pixels."""
_SCALES_PER_OCTAVE = 2
_MAX_FORESHORTENING = 2.4
"""A square print that is tilted by 65 degrees looks this many times longer than wide."""
_MAX_PILOTS, _PILOTS_PER_CHECK = 512, 24
_TARGET_SCORE, _SLACK_PILOTS, _SAFE_SCORE = 4.3, 6.0, 3.5
"""To survive a check, a guess must be on course for `_TARGET_SCORE` to within `_SLACK_PILOTS`, or
have `_SAFE_SCORE` already. A guess that is only just worth decoding survives about 4 times in 5."""
_MAX_WARPED_BLOCKS = 64 * 64
"""A grid with more blocks is tried unwarped, since no warp here would be accurate enough for it."""
_SLOW_BLOCKS = 30 * 30
"""A search of grids with more blocks than this takes over 20 ms at one scale, and up to 250 ms."""
SEARCHING_FRAME = Frame("Looking for a coating")
_FIXED_POINT_ONE, _FIELD_BITS = 16, 20
"""The three components are packed into one integer, in fixed-point sixteenths, and summed at
once."""
_BLOCK_STRIDE = 16411
"""A prime above any number of blocks, so that steps of it visit them all, well scattered."""

_WARP_STEP = 2.5
"""The spacing of the warps, in pixels of the code plane. A dot that is off by half of this keeps
3/4 of its response."""
NO_WARP = np.zeros((1, 4))
"""A warp is a row of four amplitudes, in pixels of the code plane: the bulge in x and y, then the
cylinder term in x and y. It moves the inside of a print in ways that the outline does not show."""
CURL_WARPS = np.array(
    [(0.0, 0.0, 0, 0)]
    + [
        (radius * _WARP_STEP * math.cos(angle), radius * _WARP_STEP * math.sin(angle), 0, 0)
        for radius in (1, 2)
        for angle in np.arange(6 * radius) * np.pi / (3 * radius)
    ]
)
CYLINDER_WARPS = _WARP_STEP * np.array(
    [
        warp
        for cylinder, around_axis, along_axis in product(range(1, 5), range(-3, 4), range(-1, 2))
        for warp in ((around_axis, along_axis, cylinder, 0), (along_axis, around_axis, 0, cylinder))
    ]
)
"""Warps of a print on a cylinder with either axis. Four steps are 120 degrees of a code of 18
blocks."""


class Hypotheses(NamedTuple):
    long_side_blocks: range
    """The numbers of blocks to try along the longer side."""
    warps: Array
    max_aspect: float = 0
    """The largest aspect ratio that a block may appear to have; 0 to try only square grids."""


@dataclass(frozen=True)
class Guess:
    grid: Grid
    score: float
    """The z-score of the pilots' correlation. Chance reaches about 5 over a whole search."""
    outline: Mesh
    orientation: int
    """The rotation and reflection that bring the outline upright."""
    warp: Array
    """`[bulge or cylinder, x or y]`, in shares of the outline's sides."""

    @cached_property
    def mesh(self) -> Mesh:
        """The outline's mesh, warped and turned upright."""
        along = PRINT_BOX.nodes()[0] / PRINT_BOX.columns
        modes = np.array([(_bulge(each), _cylinder(each)) for each in along])
        across, down = (along[:, None] + modes @ self.warp).T * PRINT_BOX.columns
        return Mesh.from_nodes(
            np.ascontiguousarray(orient(self.outline.at(across, down), self.orientation)), PRINT_BOX
        )


class PilotSearch:
    """The search within one outline. It caches its filtered planes for further hypotheses."""

    def __init__(self, pyramid: Pyramid, mesh: Mesh) -> None:
        self._pyramid, self.mesh = pyramid, mesh
        self._sides = side_lengths(mesh.quad(PRINT_BOX))
        self._planes: dict[tuple[int, int], Array] = {}

    def guesses(self, hypotheses: Hypotheses) -> Iterator[Guess | Frame]:
        """The best guess at each size of block, from large to small."""
        counts, warps = self._block_counts(hypotheses), hypotheses.warps
        scales = np.rint(_SCALES_PER_OCTAVE * np.log2(counts + 0.5)).astype(int)
        if hypotheses.max_aspect:  # one plane, of the outline's own shape, serves many grids
            mean = np.log2(counts + 0.5).mean(axis=1, keepdims=True)
            shape = np.log2(self._sides) - np.log2(self._sides).mean()
            scales = (
                np.rint(_SCALES_PER_OCTAVE * mean) + np.rint(_SCALES_PER_OCTAVE * shape)
            ).astype(int)
        for scale in sorted(set(map(tuple, scales.tolist()))):
            chosen = counts[(scales == scale).all(axis=1)]
            best = partial(self._best_guess, scale, chosen, warps)
            slow = chosen.prod(axis=1).max() > _SLOW_BLOCKS
            yield (yield from in_background(best, SEARCHING_FRAME)) if slow else best()

    def _best_guess(self, scale: tuple[int, int], chosen: Array, warps: Array) -> Guess:
        scores = np.zeros((len(chosen), 8, len(warps)), np.float32)
        _score_pilots(
            self._packed_plane(scale),
            chosen,
            *pilot_table(),
            warps,
            np.empty((2, len(warps)), int),
            scores,
        )
        best, orientation, warp = map(int, np.unravel_index(scores.argmax(), scores.shape))
        grid = Grid(*chosen[best, :: -1 if orientation % 2 else 1].tolist())
        shares = warps[warp].reshape(2, 2) / (BLOCK_SIDE * (chosen[best] + 0.5))
        return Guess(grid, float(scores.max()), self.mesh, orientation, shares)

    def _block_counts(self, hypotheses: Hypotheses) -> Array:
        """The plausible numbers of blocks across and down the outline."""
        long_side_blocks, max_aspect, (width, height) = (
            hypotheses.long_side_blocks,
            hypotheses.max_aspect,
            self._sides,
        )
        across, down = np.mgrid[
            MIN_GRID_SIDE : long_side_blocks.stop, MIN_GRID_SIDE : long_side_blocks.stop
        ].reshape(2, -1)
        block_width, block_height = width / (across + 0.5), height / (down + 0.5)
        possible = (across * down >= MIN_BLOCKS) & (
            np.sqrt(block_width * block_height) >= MIN_RESOLVED_BLOCK_PIXELS
        )
        possible &= (np.maximum(across, down) >= long_side_blocks.start) & (
            np.maximum(across, down) <= MAX_GRID_SIDE
        )
        log_aspect = np.abs(np.log(block_width / block_height))
        if max_aspect:
            possible &= log_aspect <= math.log(max_aspect) + 1 / np.minimum(across, down)
        else:
            possible &= (across == down) & (log_aspect <= math.log(_MAX_FORESHORTENING))
        return np.c_[across, down][possible]

    def _packed_plane(self, scale: tuple[int, int]) -> Array:
        if scale not in self._planes:
            width, height = (
                round(2 ** (each / _SCALES_PER_OCTAVE) * BLOCK_SIDE * _SEARCH_SCALE)
                for each in scale
            )
            picture = rectify(self._pyramid, self.mesh, PRINT_BOX, (width, height))
            self._planes[scale] = _normalize_and_pack(cv2.transform(picture, YCBCR))
        return self._planes[scale]


@inline
def _bulge(share: float) -> float:
    return 4 * share * (1 - share)


@inline
def _cylinder(share: float) -> float:
    """The cubic term of a sine, with 1 as its largest value."""
    return 2.6 * (2 * share - 1) * 4 * share * (1 - share)


def _normalize_and_pack(plane: Array) -> Array:
    """The DoG after local contrast normalization, so that every pixel weighs about the same, with a
    variance of 1."""
    response = difference_of_gaussians(mirror_rim(plane, _SEARCH_SCALE), _SEARCH_SCALE)
    coarse = resize(np.abs(response), (max(1, plane.shape[1] // 4), max(1, len(plane) // 4)))
    amplitude = cv2.resize(gaussian_blur(coarse, BLOCK_SIDE * _SEARCH_SCALE / 12), size_of(plane))
    response = np.clip(response / (amplitude + 0.02), -1.5, 1.5)
    mean, deviation = (each.ravel() for each in cv2.meanStdDev(response))
    packed = np.empty(response.shape[:2], np.int64)
    _pack(response, mean, _FIXED_POINT_ONE / np.maximum(deviation, 0.3), packed)
    return packed


@kernel
def _pack(response: Array, mean: Array, scale: Array, packed: Array) -> None:
    for y in range(packed.shape[0]):
        for x in range(packed.shape[1]):
            fields = 0
            for channel in range(2, -1, -1):
                fields = (fields << _FIELD_BITS) + round(
                    (response[y, x, channel] - mean[channel]) * scale[channel]
                )
            packed[y, x] = fields


@kernel
def _score_pilots(
    packed: Array,
    counts: Array,
    dot_indices: Array,
    signs: Array,
    warps: Array,
    scratch: Array,
    scores: Array,
) -> None:
    """Fill `scores[count, orientation, warp]` with the z-score in the best of the three components.

    It is a sequential test: a warp that falls behind is dropped, and keeps the score 0.
    """
    height, width = packed.shape
    sums, warp_indices = scratch[0], scratch[1]
    for guess in range(8 * len(counts)):
        count, orientation = guess // 8, guess % 8
        columns, rows = counts[count, orientation % 2], counts[count, 1 - orientation % 2]
        blocks = columns * rows
        surviving = len(warps) if blocks <= _MAX_WARPED_BLOCKS else 1
        total = min(blocks * (2 if blocks < SMALL_GRID_BLOCKS else 1), _MAX_PILOTS)
        unit_x = width / (BLOCK_SIDE * (counts[count, 0] + 0.5))
        unit_y = height / (BLOCK_SIDE * (counts[count, 1] + 0.5))
        for warp in range(surviving):
            sums[warp], warp_indices[warp] = 0, warp
        block, stride = 0, _BLOCK_STRIDE % blocks
        for k in range(total):
            block += stride - blocks * (block + stride >= blocks)
            row, column, which = block // columns, block % columns, int(k >= blocks)
            dot, sign = dot_indices[row, column, which], signs[row, column, which]
            u = (FIRST_CENTRE + 0.5 + BLOCK_SIDE * column + LBP_CIRCLE[dot, 0]) / (
                BLOCK_SIDE * (columns + 0.5)
            )
            v = (FIRST_CENTRE + 0.5 + BLOCK_SIDE * row + LBP_CIRCLE[dot, 1]) / (
                BLOCK_SIDE * (rows + 0.5)
            )
            if orientation >= 4:
                u = 1 - u
            for _ in range(orientation % 4):
                u, v = 1 - v, u
            bulge_x, bulge_y = _bulge(u) * unit_x, _bulge(v) * unit_y
            cylinder_x, cylinder_y = _cylinder(u) * unit_x, _cylinder(v) * unit_y
            for slot in range(surviving):
                warp = unsigned(warp_indices[slot])
                x = int(u * width + bulge_x * warps[warp, 0] + cylinder_x * warps[warp, 2])
                y = int(v * height + bulge_y * warps[warp, 1] + cylinder_y * warps[warp, 3])
                sums[slot] += (
                    sign
                    * packed[
                        unsigned(min(max(y, 0), height - 1)), unsigned(min(max(x, 0), width - 1))
                    ]
                )
            if (k + 1) % _PILOTS_PER_CHECK and k + 1 < total:
                continue
            pro_rata = _TARGET_SCORE * (k + 1) / math.sqrt(total) - _SLACK_PILOTS
            kept, min_correlation = 0, min(pro_rata, _SAFE_SCORE * math.sqrt(k + 1))
            for slot in range(surviving):
                correlation = _best_component(sums[slot]) / _FIXED_POINT_ONE
                if k + 1 == total:
                    scores[count, orientation, warp_indices[slot]] = correlation / math.sqrt(total)
                elif correlation >= min_correlation:
                    sums[kept], warp_indices[kept], kept = sums[slot], warp_indices[slot], kept + 1
            surviving = kept
            if not surviving:
                break


@inline
def _best_component(packed: int) -> int:
    half = 1 << _FIELD_BITS - 1
    best = -half
    for _ in range(3):
        field = (packed + half) % (2 * half) - half
        best, packed = max(best, field), packed - field >> _FIELD_BITS
    return best
