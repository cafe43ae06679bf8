"""What the artist places on a design: clear areas, brush strokes, logos and pins.

Places are in shares of the *artboard*, which is the trimmed page, or one copy of a repeat, or the
texture if there is no page. So they stay where they are when the grid changes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from texstudio.errors import InputError
from texstudio.files import StrPath, read_file
from texstudio.imaging.pixels import Pixels, Size
from texstudio.vector.drawing import Drawing, with_longer_side

Point = tuple[float, float]
Box = tuple[float, float, float, float]
"""Left, top, width and height."""

WHOLE: Box = (0.0, 0.0, 1.0, 1.0)
AREA_SHAPES = ("rectangle", "ellipse")
MAX_LOGO_BYTES = 128 * 2**20
_REACH = 100.0
"""How many artboards away something may lie. A drag on a small canvas goes nowhere near this."""
_LOGO_SIDE = 768


@dataclass(frozen=True)
class ClearArea:
    shape: str
    box: Box

    def __post_init__(self) -> None:
        _check_box(self.box)
        if self.shape not in AREA_SHAPES:
            raise InputError(f"A clear area is a rectangle or an ellipse, not {self.shape!r}.")


@dataclass(frozen=True)
class Stroke:
    """A clear area that was painted with a round brush."""

    box: Box
    points: tuple[Point, ...] = field(repr=False)
    """In shares of the box."""
    width: float
    """The brush's, as a share of the box's width."""

    def __post_init__(self) -> None:
        _check_box(self.box)
        shares = (self.width, *(value for point in self.points for value in point))
        if not (self.points and self.width > 0 and all(-0.01 < each < 1.01 for each in shares)):
            raise InputError("A brush stroke lies outside its own box.")

    @classmethod
    def through(cls, points: Sequence[Point], width: float, aspect: float) -> "Stroke":
        """`width` is a share of the artboard's width, and `aspect` that width over its height."""
        xs, ys = zip(*points, strict=True)
        left, top = min(xs) - width / 2, min(ys) - width * aspect / 2
        across, down = max(xs) - min(xs) + width, max(ys) - min(ys) + width * aspect
        inside = tuple(((x - left) / across, (y - top) / down) for x, y in points)
        return cls((left, top, across, down), inside, width / across)


@dataclass(frozen=True)
class Logo:
    """It keeps its proportions inside its box, and the pattern keeps clear of it."""

    name: str
    file: bytes = field(repr=False)
    """The SVG or the image, as it was stored."""
    box: Box = WHOLE

    def __post_init__(self) -> None:
        _check_box(self.box)

    @classmethod
    def load(cls, path: StrPath) -> "Logo":
        return cls(Path(path).name, read_file(path, MAX_LOGO_BYTES)).checked()

    def checked(self) -> "Logo":
        """Open the file, which is otherwise left until the logo is drawn."""
        if not self.picture[..., 3].any():
            raise InputError(f"The logo {self.name} is empty: it draws nothing.")
        return self

    @property
    def drawing(self) -> Drawing:
        return _opened(self.file, self.name)[0]

    @property
    def picture(self) -> Pixels:
        """A rendering with an alpha channel, for the canvas and for finding its outline."""
        return _opened(self.file, self.name)[1]

    @property
    def notes(self) -> tuple[str, ...]:
        return _opened(self.file, self.name)[2]

    @property
    def aspect(self) -> float:
        return self.drawing.size[0] / self.drawing.size[1]

    def fitted(self, aspect: float) -> "Logo":
        """With the box that it fills on an artboard of this width over height."""
        left, top, width, height = self.box
        across = min(width, height * self.aspect / aspect)
        down = across * aspect / self.aspect
        return replace(
            self, box=(left + (width - across) / 2, top + (height - down) / 2, across, down)
        )


Element = ClearArea | Stroke | Logo


@dataclass(frozen=True)
class Pin:
    """A tile that stays at a place. It applies only while its own tileset is the one in use."""

    tileset: str
    tile: str
    """The tile's name, and its orientation if it is turned, as in `corner 2`."""
    place: Point

    def __post_init__(self) -> None:
        _check_box((*self.place, 1, 1))

    def cell(self, grid: Size, artboard: Box) -> tuple[int, int]:
        """Its column and row in a texture on which the artboard has this place."""
        x, y, _, _ = within((*self.place, 0, 0), within(artboard, (0, 0, *grid)))
        return min(max(math.floor(x), 0), grid[0] - 1), min(max(math.floor(y), 0), grid[1] - 1)


def within(box: Box, outer: Box) -> Box:
    """A box that is given in shares of another, in that one's units."""
    left, top, width, height = outer
    return left + box[0] * width, top + box[1] * height, box[2] * width, box[3] * height


def shares_of(box: Box, outer: Box) -> Box:
    """The inverse of `within`."""
    left, top, width, height = outer
    return (box[0] - left) / width, (box[1] - top) / height, box[2] / width, box[3] / height


def _check_box(box: Box) -> None:
    if not (all(math.isfinite(v) and abs(v) < _REACH for v in box) and min(box[2:]) > 1e-6):
        raise InputError("Something on the design has no size, or lies far outside it.")


@lru_cache(8)
def _opened(file: bytes, name: str) -> tuple[Drawing, Pixels, tuple[str, ...]]:
    from texstudio.output.raster import render_drawing
    from texstudio.vector.loading import load_drawing

    drawing, notes = load_drawing(file, name)
    return drawing, render_drawing(drawing, with_longer_side(drawing.size, _LOGO_SIDE)), notes
