"""Image quilting with cut seams: pieces are joined into bands, and each band to the one above.

Every seam thus runs from one side of a picture to the other, and its whole cost is known when a
piece is chosen. A seam can follow a mortar joint, or the gaps between stones.
"""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from texstudio.engines.coating.blend.pyramid import build_pyramid, flatten_rows
from texstudio.engines.coating.blend.quilting import overlap_costs, suppress_tone
from texstudio.engines.coating.blend.seams import cut_seam
from texstudio.engines.coating.components import component_of
from texstudio.engines.coating.problem import PREVIEW_GREY
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.imaging.resampling import resize
from texstudio.message.randomness import keyed_uniform

_PIECE_SHARE, _OVERLAP_SHARE, _MAX_PIECE_ASPECT = 0.55, 0.47, 2
"""A piece's sides as shares of the exemplar's, and the overlap as a share of those. An overlap then
spans a course of any wall that shows four, so that it holds a joint for the seam to follow."""
_MAX_SHORTLIST, _PIXELS_PER_CANDIDATE = 24, 2500
"""Seams are cut for the origins whose overlaps agree best: one for so many pixels of a piece, which
keeps the time in proportion to the texture's area."""
_COST_JITTER, _REUSE_PENALTY, _FORBIDDEN_COST = 0.04, 0.1, 1e6
"""An origin's normalized SSD grows by up to `_COST_JITTER` at random, and by `_REUSE_PENALTY` for
each earlier use."""
_SEAM_PENALTY_GAIN = 4.0
"""In the choice among the shortlist, one earlier use counts as a seam that costs half as much
again."""
_TINT_REACH = 0.4
"""A step in tone across a seam fades out over this share of the overlap."""
_MIN_PERIODICITY, _MAX_STRETCH = 0.3, 1.15
"""A seamless texture is stretched, by up to `_MAX_STRETCH`, to hold whole courses of a material
whose rows or columns have this autocorrelation. Bricks have 0.6, and irregular materials under
0.2."""
_NEIGHBOURS = np.array([(x, y) for y in (-1, 0, 1) for x in (-1, 0, 1)])


class Layer(NamedTuple):
    colours: Array
    features: Array
    """What is matched: the colours with little of their tone, and the gradient's magnitude."""

    def part(self, rows: Array | slice, columns: Array | slice) -> "Layer":
        return Layer(*(each[rows][:, columns] for each in self))


class Strip(NamedTuple):
    """Where a new picture overlaps an old one, along one of its sides."""

    axis: int
    """0 for the top or the bottom, and 1 for the left or the right."""
    step: int
    """1 for the top or the left, and -1 for the side that meets the start of a periodic texture."""
    depth: int

    def of(self, picture: Array, level: int = 0) -> Array:
        """A view in which the strip is at the left, whichever side it is."""
        return picture.swapaxes(0, 1 - self.axis)[:, :: self.step][:, : self.depth >> level]


class CutQuilt:
    def __init__(self, exemplar: Pixels, size: Size, periodic: bool, seed: int) -> None:
        self._size, self._periodic, self._seed = size, periodic, seed
        levels = build_pyramid(exemplar, size)
        self._top = top = len(levels) - 1
        self._features = [suppress_tone(level, top - k) for k, level in enumerate(levels)]
        self._centred = [flatten_rows(each) - np.int16(128) for each in self._features]
        self._exemplar = Layer(exemplar, self._features[0])
        sides = np.minimum(size_of(exemplar), _MAX_PIECE_ASPECT * min(size_of(exemplar)))
        self._lengths = _whole_courses(exemplar, size) if periodic else np.array(size)
        side = np.minimum(_PIECE_SHARE * sides, self._lengths * (0.9 if periodic else 1.2))
        self._side = side.astype(int) >> top << top
        stride = self._side - (_OVERLAP_SHARE * self._side).astype(int)
        if periodic:  # no three pieces may overlap, or two would meet the texture's start
            closest = self._lengths // -(-self._lengths // stride)
            self._side = np.minimum(self._side, 2 * closest) >> top << top
        spans = self._lengths if periodic else np.maximum(self._lengths - self._side, 0)
        self._starts = [
            np.arange(gaps + (not periodic)) * span // max(gaps, 1)
            for span, gaps in zip(spans, -(-spans // stride), strict=True)
        ]
        self.pieces, self.mismatch = len(self._starts[0]) * len(self._starts[1]), 0.0
        """`mismatch` is the RMS difference across the last piece's overlaps, as a share of that
        between unrelated places."""
        width, height = self._lengths if periodic else spans + self._side
        self._canvas, self._band = (_blank(width, rows) for rows in (height, self._side[1]))
        self._band_rows = np.arange(0)
        self._max_origins = [size_of(each) - (self._side >> k) for k, each in enumerate(levels)]
        self._uses = np.zeros(self._max_origins[top][::-1] + 1)
        self._shifts: dict[tuple[int, int], Array] = {}

    def place_pieces(self) -> Iterator[None]:
        """Place the pieces in raster order, and yield after each."""
        (across, down), (width, height) = self._starts, size_of(self._canvas.colours)
        for row, y in enumerate(down):
            self._band = _blank(width, self._side[1])
            self._band_rows = rows = np.arange(y, y + self._side[1]) % height
            above, row_strips = self._canvas.part(rows, slice(None)), self._strips(0, row)
            for column, x in enumerate(across):
                columns, strips = np.arange(x, x + self._side[0]) % width, self._strips(1, column)
                beside = self._band.part(slice(None), columns)
                overlaps = [(each, above.features[:, columns]) for each in row_strips]
                overlaps += [(each, beside.features) for each in strips]
                left, top = self._choose_origin(row, column, overlaps)
                piece = self._exemplar.part(
                    slice(top, top + self._side[1]), slice(left, left + self._side[0])
                )
                for whole, part in zip(self._band, self._join(beside, piece, strips), strict=True):
                    whole[:, columns] = part
                yield
            joined = self._join(above, self._band, row_strips)
            for whole, part in zip(self._canvas, joined, strict=True):
                whole[rows] = part
        self._band_rows = np.arange(0)

    def image(self) -> Pixels:
        """The quilt so far, with the band that is being laid."""
        colours, laid = self._canvas.colours.copy(), self._band.features[..., 3:] > 0
        if len(rows := self._band_rows):
            colours[rows] = np.where(laid, self._band.colours, colours[rows])
        colours = colours[: self._lengths[1], : self._lengths[0]]
        if size_of(colours) == self._size:
            return colours
        return _resize_periodic(colours, self._size)

    def _strips(self, axis: int, index: int) -> list[Strip]:
        starts, side = self._starts[1 - axis], self._side[1 - axis]
        depths = {1: starts[index - 1] + side - starts[index]} if index else {}
        if self._periodic and index == len(starts) - 1:
            depths[-1] = starts[index] + side - self._lengths[1 - axis]
        return [Strip(axis, step, depth) for step, depth in depths.items()]

    def _choose_origin(self, row: int, column: int, overlaps: list[tuple[Strip, Array]]) -> Array:
        """Shortlist origins at the coarsest level, and take the one with the cheapest seams."""
        top, corner = self._top, np.array([self._starts[0][column], self._starts[1][row]])
        penalty = _REUSE_PENALTY * self._uses + _COST_JITTER * keyed_uniform(
            self._uses.size, self._seed, "piece", row, column
        ).reshape(self._uses.shape)
        # A piece that carried on from its neighbour would match perfectly, and only copy it.
        for key in ((row, column - 1), *((row - 1, column + k) for k in (-1, 0, 1))):
            if key in self._shifts:
                x, y = (self._shifts[key] + corner >> top) - 2
                penalty[max(y, 0) : max(y + 6, 0), max(x, 0) : max(x + 6, 0)] += _FORBIDDEN_COST
        targets = [_Target(overlaps, self._side, level) for level in range(top + 1)]
        origins = np.argwhere(penalty < np.inf)[:, ::-1].copy()
        costs = targets[top].costs(self._centred[top], origins).reshape(penalty.shape) + penalty
        minima = np.flatnonzero(costs <= cv2.erode(costs, np.ones((3, 3))))
        count = min(1 + self._side.prod() // _PIXELS_PER_CANDIDATE, _MAX_SHORTLIST)
        shortlist = minima[np.argsort(costs.ravel()[minima], kind="stable")[:count]]
        level = max(0, top - 1)
        refined = [self._refine(targets, origins[each], top, level) for each in shortlist]
        scores = _SEAM_PENALTY_GAIN * penalty.ravel()[shortlist]
        if count > 1:
            scores += np.log1p(
                [targets[level].seam_cost(self._features[level], o) for o in refined]
            )
        origin = self._refine(targets, refined[np.argmin(scores)], level, 0)
        x, y = (
            np.exp(-0.5 * np.square((np.arange(length) - middle) / (side / 4)))
            for length, middle, side in zip(
                size_of(penalty), origin >> top, self._side >> top, strict=True
            )
        )
        self._uses += np.outer(y, x)
        self._shifts[row, column] = origin - corner
        if overlaps:
            self.mismatch = float(np.sqrt(targets[0].costs(self._centred[0], origin[None])[0]))
        return origin

    def _refine(self, targets: list["_Target"], origin: Array, coarse: int, fine: int) -> Array:
        for level in range(coarse - 1, fine - 1, -1):
            nearby = np.clip(2 * origin + _NEIGHBOURS, 0, self._max_origins[level])
            origin = nearby[np.argmin(targets[level].costs(self._centred[level], nearby))]
        return origin

    def _join(self, old: Layer, new: Layer, strips: list[Strip]) -> Layer:
        """`new`, with `old` beyond a seam in each strip."""
        level, joined = max(0, self._top - 2), Layer(*(each.copy() for each in new))
        for strip in strips:
            (old_colours, old_features), (colours, features) = (
                [np.ascontiguousarray(strip.of(each)) for each in layer] for layer in (old, joined)
            )
            size = size_of(colours)
            small = max(1, size[0] >> level), max(1, size[1] >> level)
            seam, _ = cut_seam(resize(old_features, small), resize(features, small))
            alpha = np.asarray(
                np.arange(small[0]) >= seam.clip(1, small[0] - 1)[:, None], np.float32
            )
            alpha = gaussian_blur(cv2.resize(alpha, size), 0.6)
            tint = _step_in_tone(old_colours, colours, alpha)
            strip.of(joined.colours)[:] = cv2.blendLinear(
                cv2.add(colours, tint[0], dtype=cv2.CV_8U),
                cv2.add(old_colours, tint[1], dtype=cv2.CV_8U),
                alpha,
                1 - alpha,
            )
            strip.of(joined.features)[:] = cv2.blendLinear(features, old_features, alpha, 1 - alpha)
        return joined


class _Target:
    """What a new piece must match, at one level of the pyramid."""

    def __init__(self, overlaps: list[tuple[Strip, Array]], side: Array, level: int) -> None:
        self._level, (self._width, self._height) = level, side >> level
        self._overlaps = [(s, resize(old, (self._width, self._height))) for s, old in overlaps]
        values, filled = np.zeros((2, self._height, self._width, 4), np.int16)
        for strip, old in self._overlaps:
            strip.of(values, level)[:] = strip.of(old, level) - np.int16(128)
            strip.of(filled, level)[:] = 1
        self._values, self._filled = flatten_rows(values), flatten_rows(filled)

    def costs(self, centred_features: Array, origins: Array) -> Array:
        costs = np.empty(len(origins))
        overlap_costs(centred_features, self._values, self._filled, origins, costs)
        return costs

    def seam_cost(self, features: Array, origin: Array) -> float:
        new = features[origin[1] :, origin[0] :][: self._height, : self._width]
        return sum(
            cut_seam(*(np.ascontiguousarray(strip.of(each, self._level)) for each in (old, new)))[1]
            for strip, old in self._overlaps
        )


def _blank(width: int, height: int) -> Layer:
    return Layer(
        np.full((height, width, 3), PREVIEW_GREY, np.uint8), np.zeros((height, width, 4), np.uint8)
    )


def _step_in_tone(old: Array, new: Array, alpha: Array) -> tuple[Array, Array]:
    """What to add to the new and the old strip so that they meet in one tone at the seam.

    The step is measured along the seam and spread by normalized convolution. Each side takes the
    share of it that it has room to fade out.
    """
    size, on_seam = size_of(alpha), alpha * (1 - alpha)
    small = -(-size[0] // 8), -(-size[1] // 8)
    sums, totals = (
        gaussian_blur(resize(each, small), _TINT_REACH * small[0] / 2)
        for each in (cv2.subtract(old, new, dtype=cv2.CV_32F) * on_seam[..., None], on_seam)
    )
    along = totals.max(axis=1, keepdims=True)
    step = cv2.resize(sums / (np.maximum(totals, along / 2) + 1e-9)[..., None], size)
    ramp = np.linspace(0, 1, size[0], dtype=np.float32)[:, None]
    return step * (1 - ramp), step * -ramp


def _whole_courses(exemplar: Pixels, size: Size) -> Array:
    """The nearest size over which a regular material, such as a wall, joins its own start."""
    luma, lengths = component_of(exemplar, "y"), np.array(size)
    for axis in (0, 1):
        profile = (luma - gaussian_blur(luma, 8.0)).mean(axis=axis)
        correlation = np.correlate(profile, profile, "full")[len(profile) - 1 :]
        correlation = correlation[: len(profile) // 2] / (correlation[0] + 1e-6)
        correlation[: np.argmax(correlation < 0) or None] = 0
        if correlation[period := int(correlation.argmax())] >= _MIN_PERIODICITY:
            whole = period * round(size[axis] / period)
            if whole and abs(np.log(whole / size[axis])) <= np.log(_MAX_STRETCH):
                lengths[axis] = whole
    return lengths


def _resize_periodic(image: Pixels, size: Size) -> Pixels:
    x, y = np.divide(size_of(image), size)
    matrix = np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2]])
    flags = cv2.INTER_LANCZOS4 | cv2.WARP_INVERSE_MAP
    return np.asarray(cv2.warpAffine(image, matrix, size, flags=flags, borderMode=cv2.BORDER_WRAP))
