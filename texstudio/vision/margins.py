"""Margin trimming and a stationarity test: where the texture may be in an upright file.

It may fill the file, or lie inside plain margins or a border.
"""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from texstudio.imaging.border import possible_margins
from texstudio.imaging.pixels import Array, Pixels, size_of

JPEG_BLOCK = 8
_MAX_LAYERS = 6
_LINE_SAMPLES = 256
_PLAIN_TOLERANCE = 14
"""A line is margin while it averages within this many 8-bit steps of the margin's colour."""
_EXACT_TOLERANCE = 0.01
_BLEED_RATIO = 0.4
_MIN_SIDE_PIXELS = 4
_SKETCH_SIDE = 96
_SMALL_IMAGE_PIXELS = 300_000
_MIN_LINE_PROMINENCE = 30
"""A spectral line's power over the geometric mean of the powers around it. Noise reaches 20 among
2,000 frequencies."""
_MIN_STATIONARITY = 0.58
"""Textures of every set that was tried have 0.64 or more, and most photos of real scenes under
0.55."""
_PATCHY_VARIANCE_SHARE, _PATCHY_FACTOR = 0.25, 0.72
"""In a photo of a scene, the parts' mean colours account for more than `_PATCHY_VARIANCE_SHARE` of
the variance. The stationarity is then multiplied by `_PATCHY_FACTOR`."""


@dataclass(frozen=True)
class Region:
    """A part of an image that may be a texture; `right` and `bottom` are one past its pixels."""

    image: Pixels
    left: int
    top: int
    right: int
    bottom: int

    @property
    def pixels(self) -> Pixels:
        return self.image[self.top : self.bottom, self.left : self.right]

    @property
    def corners(self) -> list[tuple[float, float]]:
        """Clockwise from the top left."""
        left, top, right, bottom = self.left, self.top, self.right, self.bottom
        return [(left, top), (right, top), (right, bottom), (left, bottom)]

    @property
    def is_stationary(self) -> bool:
        """Whether it is much alike all over, as a texture is and a scene is not."""
        return self.stationarity > _MIN_STATIONARITY

    @property
    def may_be_tiles(self) -> bool:
        """Whether it may be a file that is all tiles."""
        return self.is_stationary and self.has_upright_grid

    @cached_property
    def stationarity(self) -> float:
        """The edge activity of the fourth quietest of 16 parts over that of the third busiest.

        It is reduced if the parts differ in colour too.
        """
        if min(size_of(self.pixels)) < _SKETCH_SIDE:
            return 1.0
        steps = sum(
            np.abs(cv2.Sobel(self._sketch, -1, *order, ksize=1)).sum(axis=2)
            for order in ((1, 0), (0, 1))
        )
        activity, means = (
            cv2.resize(each, (4, 4), interpolation=cv2.INTER_AREA)
            for each in (np.sqrt(steps), self._sketch)
        )
        quiet, busy = np.sort(activity, axis=None)[[3, -3]]
        even = (
            means.var(axis=(0, 1)).sum()
            < _PATCHY_VARIANCE_SHARE * self._sketch.var(axis=(0, 1)).sum()
        )
        return float(quiet / (busy + 1e-6) * (1 if even else _PATCHY_FACTOR))

    @cached_property
    def has_upright_grid(self) -> bool:
        """Whether its edges recur at a regular step across it, and down it.

        A small image gets the benefit of the doubt: it has too few steps to tell, and costs little.
        """
        pixels = self.pixels
        return pixels[..., 0].size <= _SMALL_IMAGE_PIXELS or all(
            map(_has_spectral_line, (pixels, pixels.swapaxes(0, 1)))
        )

    @cached_property
    def _sketch(self) -> Array:
        height, width = self.pixels.shape[:2]
        small = self.pixels[:: height // (2 * _SKETCH_SIDE) + 1, :: width // (2 * _SKETCH_SIDE) + 1]
        return cv2.resize(
            small.astype(np.float32), (_SKETCH_SIDE, _SKETCH_SIDE), interpolation=cv2.INTER_AREA
        )


def _has_spectral_line(pixels: Pixels) -> bool:
    """Whether the edges along the rows are periodic. JPEG's blocks do not count in a large
    image."""
    rows = pixels[:: len(pixels) // _LINE_SAMPLES + 1 | 1].astype(np.int16)
    profile = np.abs(np.diff(rows, axis=1, append=rows[:, -1:])).sum(axis=0).sum(axis=1)
    power = np.square(np.abs(np.fft.rfft(profile - profile.mean()))).astype(np.float32)[None] + 1
    prominence = (power / np.exp(cv2.blur(np.log(power), (15, 1))))[0]
    if pixels[..., 0].size > 4 * _SMALL_IMAGE_PIXELS:
        in_blocks = np.arange(len(prominence)) * JPEG_BLOCK / len(profile)
        prominence[np.abs(in_blocks - np.rint(in_blocks)) < 2 * JPEG_BLOCK / len(profile)] = 0
    return bool(prominence.max() > _MIN_LINE_PROMINENCE)


def upright_regions(image: Pixels) -> list[Region]:
    """The image, then what is left as each plain margin is trimmed off, and inside any border."""
    whole = Region(image, 0, 0, *size_of(image))
    boxes = {_box(whole): None}
    for tolerance in (_EXACT_TOLERANCE, _PLAIN_TOLERANCE):
        region: Region | None = whole
        for _ in range(_MAX_LAYERS):
            if region is None:
                break
            boxes |= dict.fromkeys([_box(region), *_inside_borders(region)])
            region = _trim_margin(region, tolerance)
    return [Region(image, *box) for box in boxes]


def _box(region: Region) -> tuple[int, int, int, int]:
    return region.left, region.top, region.right, region.bottom


def _inside_borders(region: Region) -> list[tuple[int, int, int, int]]:
    """Noise or blur can hide a border's edges, but not that it is darker outside than inside."""
    left, top, right, bottom = _box(region)
    pixels = region.pixels
    return [
        (left + margin, top + margin, right - margin, bottom - margin)
        for margin in possible_margins(size_of(pixels))
        if pixels[margin // 2 : margin].mean() - pixels[: margin // 2].mean() > 64
    ]


def _trim_margin(region: Region, tolerance: float) -> Region | None:
    """Drop the lines at each edge that have the colour of that edge."""
    pixels = region.pixels
    height, width = pixels.shape[:2]
    rows = pixels[:, :: width // _LINE_SAMPLES + 1]
    columns = pixels[:: height // _LINE_SAMPLES + 1].swapaxes(0, 1)
    top, bottom, left, right = (
        _count_plain_lines(lines, tolerance) for lines in (rows, rows[::-1], columns, columns[::-1])
    )
    remaining = min(width - left - right, height - top - bottom)
    if not (top or bottom or left or right) or remaining < _MIN_SIDE_PIXELS:
        return None
    return Region(
        region.image,
        region.left + left,
        region.top + top,
        region.right - right,
        region.bottom - bottom,
    )


def _count_plain_lines(lines: Pixels, tolerance: float) -> int:
    colour = np.median(lines[0], axis=0).astype(np.int16)

    def deviation(part: Pixels) -> Array:
        difference = np.abs(part - colour)
        return np.maximum(
            np.maximum(difference[..., 0], difference[..., 1]), difference[..., 2]
        ).mean(axis=-1)

    count = 0
    while count < len(lines):
        plain = deviation(lines[count : 2 * count + 1]) <= tolerance
        if not plain.all():
            count += int(plain.argmin())
            break
        count += len(plain)
    # JPEG bleeds a texture's colour into the last line of the margin.
    bleeds = tolerance == _PLAIN_TOLERANCE and 0 < count < len(lines) - 1
    return count + bool(
        bleeds and deviation(lines[count]) < _BLEED_RATIO * deviation(lines[count + 1])
    )
