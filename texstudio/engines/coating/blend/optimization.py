"""Texture optimization at one pyramid level: a PatchMatch search, then patch voting."""

from collections.abc import Iterator

import cv2
import numpy as np

from texstudio.engines.coating.blend.constraints import Constraints
from texstudio.engines.coating.blend.patchmatch import (
    CHANNELS,
    PATCH_SIDE,
    HingeLoss,
    NearestNeighbourField,
    patchmatch_sweep,
    vote,
)
from texstudio.engines.coating.blend.pyramid import flatten_rows, size_at, to_uint8
from texstudio.engines.coating.blend.quilting import Quilt
from texstudio.engines.coating.components import DOT_SIGMA
from texstudio.imaging.pixels import Array, Size, size_of
from texstudio.threads import parallel_map

_STRIDE = PATCH_SIDE // 2
_BAND_ROWS = 16
_CANDIDATES_PER_FRAME = 10**6
_FREE_USES, _REUSE_PENALTY = 1.5, 0.1
"""A position in the exemplar may be used `_FREE_USES` times its fair share at no cost. Each further
use costs `_REUSE_PENALTY` times the mean SSD of a patch."""
_HINGE_WEIGHT, _HINGE_MARGINS = 60, 1.2
"""The weight of the hinge loss for each pixel of a dot, relative to the squared difference of one
channel; and the response that it asks for, as a multiple of the margin."""


class LevelOptimizer:
    def __init__(self, source: Array, size: Size, level: int, periodic: bool) -> None:
        self._source, self._full_size, self.level = source, size, level
        self._size, self._periodic = size_at(size, level), periodic
        xs, ys = (_patch_starts(length, periodic) for length in self._size)
        shape = len(ys), len(xs)
        self._field = NearestNeighbourField(
            xs, ys, np.zeros((*shape, 2), np.int32), np.zeros(shape, np.int64)
        )
        self._corners = np.stack(np.meshgrid(xs, ys), axis=2)
        self._on_landmark = np.zeros(shape, bool)
        """The patches on a landmark, which are exempt from the hinge loss and the reuse penalty."""
        self._origin_counts = np.array(size_of(source)) - PATCH_SIDE + 1
        no_dots = np.zeros(len(ys) * len(xs) + 1, np.int64), np.zeros((0, 4), np.int64)
        self._hinge = HingeLoss(*no_dots, np.zeros((1, 1), np.int16), 0, level)

    @property
    def mismatch(self) -> float:
        """The RMS difference, in 8-bit steps, of the patches from the image last matched."""
        return float(np.sqrt(self._field.costs.mean() / (PATCH_SIDE * PATCH_SIDE * CHANNELS)))

    def initialize(self, quilt: Quilt, coarser: "LevelOptimizer | None") -> None:
        """Upsample the coarser level's field.

        Where that field still follows the quilt, take the quilt's origins, which are exact.
        """
        origins = quilt.origins_of(self._corners, self.level, PATCH_SIDE)
        x, y = np.moveaxis((self._corners + _STRIDE) % self._size, 2, 0)
        self._on_landmark = quilt.landmarks(self.level)[y, x] > 0.5
        if coarser:
            coarse_field = coarser._field
            column, row = (
                np.searchsorted(coarse_starts[1:] + coarse_starts[:-1], starts - _STRIDE)
                for starts, coarse_starts in (
                    (self._field.xs, coarse_field.xs),
                    (self._field.ys, coarse_field.ys),
                )
            )
            upsampled = (
                self._corners + 2 * (coarse_field.origins - coarser._corners)[row][:, column]
            )
            moved = (np.abs(upsampled - origins).max(axis=2) > 1) & ~self._on_landmark
            origins[moved] = upsampled[moved]
        self._field.origins[:] = np.clip(origins, 0, self._origin_counts - 1)

    def constrain(self, constraints: Constraints) -> None:
        """Set up the hinge loss, in which the dots near a patch's centre weigh the most."""
        grid, level, side = constraints.grid, self.level, PATCH_SIDE << self.level
        dots, entries = grid.to_pixels(grid.dots, self._full_size), []
        area = min(np.pi * (DOT_SIGMA * constraints.plane_scale / 2**level) ** 2, PATCH_SIDE**2 / 2)
        xs, ys = self._field.xs << level, self._field.ys << level
        for left, up in ((1, 1), (1, 2), (2, 1), (2, 2)):
            column = np.searchsorted(xs, dots[:, 0], "right") - left
            row = np.searchsorted(ys, dots[:, 1], "right") - up
            within = dots - np.c_[xs[column], ys[row]]
            weight = _HINGE_WEIGHT * area * np.sin((within + 0.5) * np.pi / side).prod(axis=1)
            entry = np.c_[row * len(xs) + column, within, constraints.signs, weight.astype(int)]
            entries.append(entry[(column >= 0) & (row >= 0) & (within.max(axis=1) < side)])
        table = np.concatenate(entries)
        table = table[~self._on_landmark.ravel()[table[:, 0]]]
        table = table[np.argsort(table[:, 0], kind="stable")]
        self._hinge = HingeLoss(
            np.searchsorted(table[:, 0], np.arange(len(self._hinge.starts))),
            table[:, 1:].copy(),
            np.rint(16 * constraints.exemplar_response).astype(np.int16),
            round(16 * _HINGE_MARGINS * constraints.margin),
            level,
        )

    def match(self, image: Array, key: int, random_samples: int) -> Iterator[None]:
        """The search step: one PatchMatch sweep, which yields between batches of bands."""
        canvas = cv2.copyMakeBorder(to_uint8(image), 0, PATCH_SIDE, 0, PATCH_SIDE, cv2.BORDER_WRAP)
        field, rows = self._field, len(self._field.ys)
        arguments = (
            flatten_rows(self._source),
            flatten_rows(canvas),
            field,
            field.origins.copy(),
            self._reuse_penalty(),
        )

        def sweep(first: int) -> None:
            patchmatch_sweep(
                *arguments, self._hinge, first, min(first + _BAND_ROWS, rows), key, random_samples
            )

        bands = range(0, rows, _BAND_ROWS)
        bands_per_frame = 2 * max(
            1, _CANDIDATES_PER_FRAME // (2 * _BAND_ROWS * len(field.xs) * (random_samples + 9))
        )
        for start in range(0, len(bands), bands_per_frame):
            parallel_map(sweep, bands[start : start + bands_per_frame])
            yield

    def average(self, sharpness: int = 1, rim: int = 0) -> Array:
        """The voting step: each pixel is a weighted mean of the patches that cover it.

        More `sharpness` favours the nearest patch. With a `rim`, patches extend that many pixels
        further on each side, and fade into one another.
        """
        (width, height), field, side = self._size, self._field, PATCH_SIDE + 2 * rim
        taper = np.sin((np.arange(side, dtype=np.float32) + 0.5) * np.pi / side) ** sharpness
        x_weights, y_weights = (
            _normalized_weights(starts, taper, length if self._periodic else length + side)
            for starts, length in zip(field[:2], self._size, strict=True)
        )
        source = cv2.copyMakeBorder(self._source, rim, rim, rim, rim, cv2.BORDER_REFLECT)
        sums = np.zeros((height + side, width + side, CHANNELS), np.float32)
        arguments = (
            flatten_rows(source),
            field,
            x_weights.repeat(CHANNELS, axis=1),
            y_weights,
            flatten_rows(sums),
        )
        band = _STRIDE * _BAND_ROWS * 2
        parallel_map(lambda y: vote(*arguments, y, y + band), range(0, len(sums), band))
        if self._periodic:
            sums = _fold_periodic(
                _fold_periodic(sums, height, rim).swapaxes(0, 1), width, rim
            ).swapaxes(0, 1)
        return sums[rim : rim + height, rim : rim + width]

    def _reuse_penalty(self) -> Array:
        (x_limit, y_limit), origins = self._origin_counts, self._field.origins
        counts = np.bincount(
            (origins[..., 1] * x_limit + origins[..., 0]).ravel(), minlength=x_limit * y_limit
        )
        uses = (
            cv2.blur(counts.reshape(y_limit, x_limit).astype(np.float32), (PATCH_SIDE, PATCH_SIDE))
            * _STRIDE**2
        )
        excess = np.maximum(uses / max(1.0, float(uses.mean())) - _FREE_USES, 0)
        x, y = origins[self._on_landmark].T
        excess[y, x] = 0
        return (excess * np.float32(_REUSE_PENALTY * self._field.costs.mean())).astype(np.int32)


def _patch_starts(length: int, periodic: bool) -> Array:
    """Where patches start along a side, at most half a patch apart."""
    span = length if periodic else length - PATCH_SIDE
    gaps = -(-span // _STRIDE)
    return np.arange(gaps + (not periodic)) * span // gaps


def _normalized_weights(starts: Array, taper: Array, length: int) -> Array:
    """`[patch, pixel]`: weights along one axis, which sum to 1 at every pixel."""
    covered = (starts[:, None] + np.arange(len(taper))) % length
    totals = np.bincount(covered.ravel(), np.tile(taper, len(starts)))
    return (taper / totals[covered]).astype(np.float32)


def _fold_periodic(sums: Array, length: int, start: int) -> Array:
    """Add each row outside the `length` rows from `start` to the row that it wraps onto."""
    for line in (*range(start), *range(start + length, len(sums))):
        sums[start + (line - start) % length] += sums[line]
    return sums
