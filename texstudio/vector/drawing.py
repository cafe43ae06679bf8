"""A drawing: filled outlines and pictures, painted in order. Every vector format is made from it.

The origin is at the top left, and y runs down. Skia is loaded only once a path is needed, so that a
texture that stays pixels does not wait for it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from texstudio.imaging.pixels import Pixels, Size, size_of
from texstudio.imaging.recolouring import Rgb

if TYPE_CHECKING:
    import pathops

Rectangle = tuple[float, float, float, float]
"""Left, top, width and height."""
Segment = tuple[str, tuple[float, ...]]
"""One of SVG's absolute commands M, L, C and Z, with its coordinates."""


@dataclass(frozen=True, eq=False)
class Fill:
    """The path's `fillType` is its fill rule. A path is never changed once it is in a fill."""

    path: "pathops.Path" = field(repr=False)
    colour: Rgb
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Pixels = field(repr=False)
    box: Rectangle
    sharp: bool = False
    """Whether its pixels are meant to show as squares, and so must not be smoothed."""


@dataclass(frozen=True, eq=False)
class Drawing:
    """What lies outside its size is not part of it."""

    size: tuple[float, float]
    layers: tuple[Fill | Picture, ...] = field(default=(), repr=False)

    @classmethod
    def of_pixels(cls, image: Pixels, *, sharp: bool = False) -> "Drawing":
        size = size_of(image)
        return cls(size, (Picture(image, (0, 0, *size), sharp),))

    @property
    def is_vector(self) -> bool:
        return all(isinstance(layer, Fill) for layer in self.layers)

    def layers_in(self, box: Rectangle) -> tuple[Fill | Picture, ...]:
        """The layers, moved and stretched so that the drawing fills the box."""
        left, top, across, down = *box[:2], box[2] / self.size[0], box[3] / self.size[1]

        def moved(layer: Fill | Picture) -> Fill | Picture:
            if isinstance(layer, Fill):
                return replace(layer, path=layer.path.transform(across, 0, 0, down, left, top))
            x, y, width, height = layer.box
            return replace(
                layer, box=(left + x * across, top + y * down, width * across, height * down)
            )

        return tuple(map(moved, self.layers))


def rectangle_path(box: Rectangle) -> "pathops.Path":
    import pathops

    left, top, width, height = box
    path = pathops.Path()
    path.moveTo(left, top)
    path.lineTo(left + width, top)
    path.lineTo(left + width, top + height)
    path.lineTo(left, top + height)
    path.close()
    return path


def ring_path(outer: Rectangle, inner: Rectangle) -> "pathops.Path":
    import pathops

    path = rectangle_path(outer)
    path.addPath(rectangle_path(inner))
    path.fillType = pathops.FillType.EVEN_ODD
    return path


def is_even_odd(path: "pathops.Path") -> bool:
    return bool(path.fillType.name == "EVEN_ODD")


def segments_of(path: "pathops.Path") -> Iterator[Segment]:
    """The path in lines and cubic Bézier curves, which both SVG and PDF have."""
    import pathops

    plain, verbs = pathops.Path(path), pathops.PathVerb
    plain.convertConicsToQuads(1e-4 * max(1e-3, *map(abs, path.bounds)))
    commands = {verbs.MOVE: "M", verbs.LINE: "L", verbs.CUBIC: "C", verbs.CLOSE: "Z"}
    flat: tuple[float, ...] = ()
    for verb, points in plain:
        if verb in commands:
            flat = sum(points, ())
            yield commands[verb], flat
        else:  # a quadratic curve, which never follows a Z without an M between
            (x, y), ((a, b), (c, d)) = flat[-2:], points
            flat = (x + 2 * a) / 3, (y + 2 * b) / 3, (c + 2 * a) / 3, (d + 2 * b) / 3, c, d
            yield "C", flat


def overlap(first: tuple[float, ...], second: tuple[float, ...]) -> bool:
    """Whether two boxes, each as left, top, right and bottom, share any area."""
    return all(first[k] < second[k + 2] and second[k] < first[k + 2] for k in (0, 1))


def with_longer_side(size: tuple[float, float], side: int) -> Size:
    width, height = (max(1, round(each * side / max(size))) for each in size)
    return width, height
