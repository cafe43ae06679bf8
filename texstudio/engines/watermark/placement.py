"""Placing the code on a texture: the choice of a torus and a pitch, and the size for a message."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from texstudio.engines.shape import PIECE_REPEATS, Shape
from texstudio.engines.tasks import Dots
from texstudio.engines.watermark.carrier import max_envelope_bytes
from texstudio.engines.watermark.layout import (
    MAX_PERIODS,
    MIN_PERIODS,
    PERIOD,
    PLANE_PITCH,
    Torus,
    dot_pixels,
)
from texstudio.imaging.pixels import Array, Size

_PLANE_PERIOD = PERIOD * PLANE_PITCH
_SPARE_DOTS = 3
"""The dots at a print's edge are lost to the paper, so a texture that is not seamless has this many
rows and columns more than a repeat."""
_MAX_STRETCH = 1.25
"""How far the pitches across and down may differ, so that a seamless texture holds whole repeats.
It needs 1.23 at worst. The reader allows for that and a tilt together."""
_OBLONG_COST, _PITCH_COST, _STRETCH_COST = 0.3, 0.8, 2.0
"""A placement costs the log of its torus's dots, plus these times the logs of the torus's aspect,
of the pitch over the one wanted, and of the stretch."""
_RIM_PITCHES = 0.75
"""Paper bleeds this far into a shape in a phone's photo, so a dot there is not counted."""
_MIN_SHAPE_DOTS = 700
"""With fewer dots in a shape, its template is too often not found."""
_PITCH_STEP = 1.06


@dataclass(frozen=True)
class Placement:
    torus: Torus
    size: Size
    plane_size: Size

    @property
    def pitches(self) -> Array:
        """The pixels between dots, across and down."""
        return PLANE_PITCH * np.divide(self.size, self.plane_size)

    @property
    def pitch(self) -> float:
        return float(np.sqrt(self.pitches.prod()))

    @property
    def repeat(self) -> Size:
        """The pixels after which the code repeats."""
        width, height = np.rint(self.pitches * self.torus.shape[::-1]).astype(int).tolist()
        return width, height

    @cached_property
    def dots(self) -> tuple[Array, Array]:
        """`[row, column]`: the y and the x in the code plane of every dot of the texture."""
        columns, rows = (side // PLANE_PITCH for side in self.plane_size)
        return dot_pixels(np.arange(rows), np.arange(columns))

    @cached_property
    def indices(self) -> Array:
        """`[row, column]`: the dot of the torus that each dot of the texture shows."""
        (rows, columns), (height, width) = self.dots[0].shape, self.torus.shape
        return np.arange(rows)[:, None] % height * width + np.arange(columns) % width

    @property
    def positions(self) -> Array:
        """`[row, column]`: each dot's (x, y), in shares of the texture's width and height."""
        return (np.dstack(self.dots[::-1]) + 0.5) / self.plane_size

    def shown(self, shape: Shape | None, inset: float = 0.0) -> Array:
        """`[row, column]`: whether each dot is at least `inset` pixels inside the shape."""
        if shape is None:
            return np.ones(self.indices.shape, bool)
        return shape.depth_at(self.positions, self.size) > inset

    def piece(self, shape: Shape | None, periodic: bool) -> Size | None:
        """The pixels of a piece that reads wherever it is cut. A shape is needed whole."""
        width, height = (math.ceil(PIECE_REPEATS * side) for side in self.repeat)
        if shape or periodic:
            return None if shape else (width, height)
        return min(width, self.size[0]), min(height, self.size[1])

    def overlay(self, signs: Array, shape: Shape | None) -> Dots:
        shown, radius = self.shown(shape), 1 / self.plane_size[0]
        return Dots(self.positions[shown], signs.ravel()[self.indices[shown]], radius)


@dataclass(frozen=True)
class Room:
    """What limits a placement, whatever the size."""

    protection: str
    pitch: float
    """The pitch that suits the material, in pixels."""
    min_pitch: float
    periodic: bool
    shape: Shape | None
    plain_aspect: float = 1.0
    """The width over the height of an automatic size, unless a shape gives it."""

    @property
    def aspect(self) -> float:
        return self.shape.aspect if self.shape else self.plain_aspect

    def capacity(self, size: Size) -> int:
        """The largest envelope that can be placed."""
        if self.shape and self._most_dots(size) < _MIN_SHAPE_DOTS:
            return 0
        return max(map(self._envelope_bytes, self._options(size, [self.min_pitch])), default=0)

    def place(self, size: Size, envelope_bytes: int) -> Placement | None:
        """The smallest repeat that holds the envelope, at about the pitch that is wanted."""
        if self.shape and self._most_dots(size) < _MIN_SHAPE_DOTS:
            return None
        steps = math.ceil(math.log(self.pitch / self.min_pitch, _PITCH_STEP))
        pitches = np.geomspace(self.pitch, self.min_pitch, steps + 1).tolist()
        options = [
            each
            for each in self._options(size, pitches)
            if max_envelope_bytes(each.torus, self.protection) >= envelope_bytes
        ]
        options.sort(key=self._cost)
        return next((o for o in options if self._envelope_bytes(o) >= envelope_bytes), None)

    def sizes(self, least_side: int, max_side: int) -> Iterator[Size]:
        """Growing sizes to try for a message: squares, or with the proportions of the shape."""
        spare, aspect = 0 if self.periodic else _SPARE_DOTS, self.aspect
        stretch, side = np.array([max(aspect, 1), max(1 / aspect, 1)]), 0
        for count in range(MIN_PERIODS, max_side):
            last, side = side, max(least_side, math.ceil((PERIOD * count + spare) * self.min_pitch))
            width, height = np.rint(side * stretch).astype(int).tolist()
            if max(width, height) > max_side:
                return
            if side > last:
                yield width, height

    def proportioned(self, longer_side: int) -> Size:
        aspect = self.aspect
        return math.ceil(longer_side * min(aspect, 1)), math.ceil(longer_side / max(aspect, 1))

    def _most_dots(self, size: Size) -> float:
        """The dots that outlast a shape's trimming at the least pitch."""
        assert self.shape
        return self.shape.trimmed_area(size) / self.min_pitch**2

    def _envelope_bytes(self, placement: Placement) -> int:
        if self.shape is None:
            return max_envelope_bytes(placement.torus, self.protection)
        inset = self.shape.trim(placement.size) + _RIM_PITCHES * placement.pitch
        shown = placement.indices[placement.shown(self.shape, inset)]
        if len(shown) < _MIN_SHAPE_DOTS:
            return 0
        copies = np.bincount(shown, minlength=math.prod(placement.torus.shape))
        return max_envelope_bytes(placement.torus, self.protection, copies)

    def _options(self, size: Size, pitches: list[float]) -> Iterator[Placement]:
        most = [int(side / (PERIOD * self.min_pitch) + 1e-6) for side in size]
        for counts in product(*(range(MIN_PERIODS, min(n, MAX_PERIODS) + 1) for n in most)):
            if _is_worth_trying(counts, most):
                planes = (
                    _seamless_planes(size, counts, most)
                    if self.periodic
                    else self._planes(size, counts, pitches)
                )
                yield from (Placement(Torus(*counts), size, each) for each in planes)

    def _planes(self, size: Size, counts: tuple[int, ...], pitches: list[float]) -> Iterator[Size]:
        """A repeat must fit, and with dots to spare if the least pitch allows."""
        fitting = min(
            side / (PERIOD * count + _SPARE_DOTS) for side, count in zip(size, counts, strict=True)
        )
        for pitch in sorted({max(min(each, fitting), self.min_pitch) for each in pitches}):
            width, height = (int(PLANE_PITCH * side / pitch + 1e-6) for side in size)
            yield width, height

    def _cost(self, placement: Placement) -> float:
        torus, (width, height) = placement.torus, placement.plane_size
        across, down = placement.size[0] / width, placement.size[1] / height
        return (
            math.log(torus.columns * torus.rows)
            + _OBLONG_COST * abs(math.log(torus.columns / torus.rows))
            + _PITCH_COST * abs(math.log(PLANE_PITCH * math.sqrt(across * down) / self.pitch))
            + _STRETCH_COST * abs(math.log(across / down))
        )


def _seamless_planes(size: Size, counts: tuple[int, ...], most: list[int]) -> Iterator[Size]:
    """The code planes that hold whole repeats."""
    for across, down in product(*(range(k, n + 1, k) for k, n in zip(counts, most, strict=True))):
        if 1 / _MAX_STRETCH <= across * size[1] / (down * size[0]) <= _MAX_STRETCH:
            yield across * _PLANE_PERIOD, down * _PLANE_PERIOD


def _is_worth_trying(counts: tuple[int, ...], most: list[int]) -> bool:
    """A torus is about square, or else as long as it can be on one side of an oblong texture."""
    shorter = int(np.argmin(counts))
    return max(counts) <= min(counts) + 1 or counts[shorter] >= min(most[shorter], MAX_PERIODS) - 1
