"""One level of the texture as overlapping patches: matched to an image, then averaged into one."""

from collections.abc import Iterator

import cv2
import numpy as np

from texstudio.engines.coating.blend.constraints import Constraints
from texstudio.engines.coating.blend.levels import lines_of, size_at, to_bytes
from texstudio.engines.coating.blend.patches import CHANNELS, PATCH, Field, Hinge, improve, vote
from texstudio.engines.coating.blend.quilting import Quilt
from texstudio.engines.coating.components import DOT_BLUR
from texstudio.imaging.pixels import Array, Size, size_of
from texstudio.threads import side_by_side

_STRIDE = PATCH // 2
_BAND_ROWS = 16
_TRIALS_A_FRAME = 10**6
_FREE_USES, _TOLL = 1.5, 0.1
"""A place may be used this many times its share. Each further use costs this much of a mismatch."""
_HINGE_WEIGHT, _HINGE_MARGINS = 60, 1.2
"""For each pixel of a dot, against the squared difference of one channel; and what it asks for."""


class Patchwork:
    def __init__(self, source: Array, size: Size, level: int, periodic: bool) -> None:
        self._source, self._full_size, self.level = source, size, level
        self._size, self._periodic = size_at(size, level), periodic
        xs, ys = (_edges(length, periodic) for length in self._size)
        shape = len(ys), len(xs)
        self._field = Field(xs, ys, np.zeros((*shape, 2), np.int32), np.zeros(shape, np.int64))
        self._corners = np.stack(np.meshgrid(xs, ys), axis=2)
        self._held = np.zeros(shape, bool)
        """The patches on a landmark, which neither the code nor a toll may drive away."""
        self._places = np.array(size_of(source)) - PATCH + 1
        nothing = np.zeros(len(ys) * len(xs) + 1, np.int64), np.zeros((0, 4), np.int64)
        self._hinge = Hinge(*nothing, np.zeros((1, 1), np.int16), 0, level)

    @property
    def mismatch(self) -> float:
        """Between the patches and the image that they last matched: root mean square, in steps."""
        return float(np.sqrt(self._field.costs.mean() / (PATCH * PATCH * CHANNELS)))

    def start(self, quilt: Quilt, coarser: "Patchwork | None") -> None:
        """From the level above; but where that kept the quilt, from the quilt, which is exact."""
        origins = quilt.origins_of(self._corners, self.level, PATCH)
        x, y = np.moveaxis((self._corners + _STRIDE) % self._size, 2, 0)
        self._held = quilt.landmarks(self.level)[y, x] > 0.5
        if coarser:
            above = coarser._field
            column, row = (
                np.searchsorted(theirs[1:] + theirs[:-1], own - _STRIDE)
                for own, theirs in ((self._field.xs, above.xs), (self._field.ys, above.ys))
            )
            doubled = self._corners + 2 * (above.origins - coarser._corners)[row][:, column]
            moved = (np.abs(doubled - origins).max(axis=2) > 1) & ~self._held
            origins[moved] = doubled[moved]
        self._field.origins[:] = np.clip(origins, 0, self._places - 1)

    def constrain(self, constraints: Constraints) -> None:
        """Charge each patch for the dots that it would leave short, most for its middle ones."""
        grid, level, side = constraints.grid, self.level, PATCH << self.level
        dots, entries = grid.in_pixels(grid.dots, self._full_size), []
        area = min(np.pi * (DOT_BLUR * constraints.unit / 2**level) ** 2, PATCH**2 / 2)
        xs, ys = self._field.xs << level, self._field.ys << level
        for left, up in ((1, 1), (1, 2), (2, 1), (2, 2)):
            column = np.searchsorted(xs, dots[:, 0], "right") - left
            row = np.searchsorted(ys, dots[:, 1], "right") - up
            within = dots - np.c_[xs[column], ys[row]]
            weight = _HINGE_WEIGHT * area * np.sin((within + 0.5) * np.pi / side).prod(axis=1)
            entry = np.c_[row * len(xs) + column, within, constraints.signs, weight.astype(int)]
            entries.append(entry[(column >= 0) & (row >= 0) & (within.max(axis=1) < side)])
        table = np.concatenate(entries)
        table = table[~self._held.ravel()[table[:, 0]]]
        table = table[np.argsort(table[:, 0], kind="stable")]
        self._hinge = Hinge(
            np.searchsorted(table[:, 0], np.arange(len(self._hinge.starts))),
            table[:, 1:].copy(),
            np.rint(16 * constraints.offers).astype(np.int16),
            round(16 * _HINGE_MARGINS * constraints.margin),
            level,
        )

    def match(self, image: Array, key: int, leaps: int) -> Iterator[None]:
        """One sweep, with pauses. `leaps` is how many random places each patch tries."""
        canvas = cv2.copyMakeBorder(to_bytes(image), 0, PATCH, 0, PATCH, cv2.BORDER_WRAP)
        field, rows = self._field, len(self._field.ys)
        given = lines_of(self._source), lines_of(canvas), field, field.origins.copy(), self._tolls()

        def sweep(first: int) -> None:
            improve(*given, self._hinge, first, min(first + _BAND_ROWS, rows), key, leaps)

        bands = range(0, rows, _BAND_ROWS)
        at_once = 2 * max(1, _TRIALS_A_FRAME // (2 * _BAND_ROWS * len(field.xs) * (leaps + 9)))
        for start in range(0, len(bands), at_once):
            side_by_side(sweep, bands[start : start + at_once])
            yield

    def average(self, sharpness: int = 1, rim: int = 0) -> Array:
        """Each pixel from the patches over it; with more `sharpness`, more from the nearest.

        With a `rim`, patches reach that much further on each side, and fade into one another.
        """
        (width, height), field, side = self._size, self._field, PATCH + 2 * rim
        taper = np.sin((np.arange(side, dtype=np.float32) + 0.5) * np.pi / side) ** sharpness
        across, down = (
            _shares(edges, taper, length if self._periodic else length + side)
            for edges, length in zip(field[:2], self._size, strict=True)
        )
        source = cv2.copyMakeBorder(self._source, rim, rim, rim, rim, cv2.BORDER_REFLECT)
        sums = np.zeros((height + side, width + side, CHANNELS), np.float32)
        given = lines_of(source), field, across.repeat(CHANNELS, axis=1), down, lines_of(sums)
        band = _STRIDE * _BAND_ROWS * 2
        side_by_side(lambda y: vote(*given, y, y + band), range(0, len(sums), band))
        if self._periodic:
            sums = _wrapped(_wrapped(sums, height, rim).swapaxes(0, 1), width, rim).swapaxes(0, 1)
        return sums[rim : rim + height, rim : rim + width]

    def _tolls(self) -> Array:
        (wide, high), origins = self._places, self._field.origins
        counts = np.bincount(
            (origins[..., 1] * wide + origins[..., 0]).ravel(), minlength=wide * high
        )
        uses = cv2.blur(counts.reshape(high, wide).astype(np.float32), (PATCH, PATCH)) * _STRIDE**2
        excess = np.maximum(uses / max(1.0, float(uses.mean())) - _FREE_USES, 0)
        x, y = origins[self._held].T
        excess[y, x] = 0
        return (excess * np.float32(_TOLL * self._field.costs.mean())).astype(np.int32)


def _edges(length: int, periodic: bool) -> Array:
    """Where patches start along a side, at most half a patch apart."""
    span = length if periodic else length - PATCH
    gaps = -(-span // _STRIDE)
    return np.arange(gaps + (not periodic)) * span // gaps


def _shares(edges: Array, taper: Array, length: int) -> Array:
    """`[patch, pixel]`: weights along one side, which come to 1 at every pixel."""
    covered = (edges[:, None] + np.arange(len(taper))) % length
    totals = np.bincount(covered.ravel(), np.tile(taper, len(edges)))
    return (taper / totals[covered]).astype(np.float32)


def _wrapped(sums: Array, length: int, start: int) -> Array:
    """With every line outside `length` lines from `start` added to the one that it repeats."""
    for line in (*range(start), *range(start + length, len(sums))):
        sums[start + (line - start) % length] += sums[line]
    return sums
