"""An SVG file as a page, with the members of `PdfPage` that the document reader uses."""

from collections.abc import Generator
from dataclasses import replace
from pathlib import Path
from typing import TypeVar
from xml.etree.ElementTree import Element

from texstudio.files import StrPath, read_file
from texstudio.imaging.pdf import Area, Box
from texstudio.imaging.pixels import Pixels
from texstudio.vector.drawing import Picture
from texstudio.vector.svg_flattening import flatten
from texstudio.vector.svg_limits import checked_extent
from texstudio.vector.svg_rendering import PIXELS_PER_INCH, render_in_steps
from texstudio.vector.svg_sanitising import sanitise
from texstudio.vector.svg_text import MAX_SVG_BYTES, decode_svg

T = TypeVar("T")

_POINTS_PER_PIXEL = 72 / PIXELS_PER_INCH
_MIN_SIDE_PIXELS = 1024
"""A small page, such as a code with one unit to a cell, is meant to be enlarged."""
_MAX_SEARCHED_SHAPES = 500
"""A file with more is a tiling, whose images mean nothing alone."""


class SvgPage:
    def __init__(self, source: StrPath | bytes) -> None:
        name = "The SVG" if isinstance(source, bytes) else str(Path(source))
        data = source if isinstance(source, bytes) else read_file(source, MAX_SVG_BYTES)
        self._svg = svg = sanitise(decode_svg(data, name), name)
        self.notes = svg.notes
        self._size = svg.size[0] * _POINTS_PER_PIXEL, svg.size[1] * _POINTS_PER_PIXEL
        self.box = Box(0, 0, *self._size)
        self.images: list[Area] = []
        """Where each image shows, at its own resolution. Here a box's y runs down."""
        has_images = svg.root.find(".//image") is not None
        if has_images and checked_extent(svg.root).shapes <= _MAX_SEARCHED_SHAPES:
            layers = flatten(svg, self._size)[0].layers
            areas = (self._area_of(each) for each in layers if isinstance(each, Picture))
            self.images = [area for area in areas if min(area.box.size) > 0]

    def has_only_images_and_text(self) -> bool:
        return False

    def upright_rect(self, box: Box) -> tuple[float, float, float, float]:
        return box.left, box.bottom, *box.size

    def render(self, area: Area, tick: T) -> Generator[T, None, Pixels]:
        left, top, width, height = (
            each / _POINTS_PER_PIXEL for each in self.upright_rect(area.box)
        )
        moved = Element("g", transform=f"translate({-left} {-top})")
        moved.append(self._svg.root)
        part = replace(self._svg, root=moved, size=(width, height))
        factor = -(-_MIN_SIDE_PIXELS // max(area.size)) if area not in self.images else 1
        size = area.size[0] * factor, area.size[1] * factor
        return render_in_steps(part, size, tick, on_paper=True)

    def _area_of(self, picture: Picture) -> Area:
        left, top, width, height = picture.box
        box = Box(left, top, left + width, top + height).intersection(self.box)
        rows, columns = picture.pixels.shape[:2]
        return Area(box, (columns / max(width, 1e-6), rows / max(height, 1e-6)))
