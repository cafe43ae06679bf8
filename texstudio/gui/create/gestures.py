"""What a drag on the Create canvas does with each tool. Points are in shares of the artboard."""

import math
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from texstudio.designs import editing
from texstudio.designs.elements import ClearArea, Element, Pin, Point, Stroke
from texstudio.designs.view import PageView


class Gesture(Protocol):
    def element(self, point: Point, constrained: bool) -> Element:
        """The element, if the drag ended here. Shift keeps its proportions."""


@dataclass(frozen=True)
class Outlining:
    shape: str
    start: Point
    aspect: float

    def element(self, point: Point, constrained: bool) -> Element:
        ratio = 1 / self.aspect if constrained else None
        return ClearArea(self.shape, editing.box_between(self.start, point, ratio))


@dataclass(frozen=True)
class Brushing:
    width: float
    aspect: float
    points: list[Point] = field(default_factory=list)

    def element(self, point: Point, constrained: bool) -> Element:
        if constrained:
            del self.points[1:]
        if point not in self.points[-1:]:
            self.points.append(point)
        return Stroke.through(self.points, self.width, self.aspect)


@dataclass(frozen=True)
class Moving:
    original: Element
    start: Point
    aspect: float
    snap: Point

    def element(self, point: Point, constrained: bool) -> Element:
        shift = point[0] - self.start[0], point[1] - self.start[1]
        return editing.moved(self.original, shift, self.aspect, self.snap)


@dataclass(frozen=True)
class Scaling:
    original: Element
    corner: int
    aspect: float

    def element(self, point: Point, constrained: bool) -> Element:
        return editing.scaled(self.original, self.corner, point, self.aspect, uniform=constrained)


@dataclass(frozen=True)
class Pinning:
    """Without a tile, it takes pins away."""

    view: PageView
    tileset: str
    tile: str | None
    points: list[Point] = field(default_factory=list)

    def pins(self, pins: tuple[Pin, ...], point: Point) -> tuple[Pin, ...]:
        """A quick drag reports few points, so the cells between them are painted too."""
        self.points.append(point)
        start = self.points[-2:][0]
        steps = math.ceil(2 * math.dist(start, point) * max(self.view.grid)) + 1
        for x, y in np.linspace(point, start, steps)[::-1].tolist():
            pins = self._with_pin(pins, (x, y))
        return pins

    def _with_pin(self, pins: tuple[Pin, ...], point: Point) -> tuple[Pin, ...]:
        grid, artboard = self.view.grid, self.view.artboard_in_texture
        if (place := editing.pin_place(point, grid, artboard)) is None:
            return pins
        pin = Pin(self.tileset, self.tile or "", place)
        return (*editing.without_pin(pins, pin, grid, artboard), *[pin] * bool(self.tile))
