"""A sheet: all that a file shows, which is a layout with paper and crop marks around it.

Lengths are in mm from the trim's top left corner, as in a layout.
"""

from dataclasses import dataclass

from texstudio.imaging.pixels import Size
from texstudio.output.layout import Layout
from texstudio.output.page import Page
from texstudio.vector.drawing import Rectangle

_MARK_GAP_MM, _MARK_LENGTH_MM, _MARK_CLEARANCE_MM = 3.0, 5.0, 1.0
"""A mark keeps the gap from the trim, so that a cut that wanders misses it, and the clearance from
the bleed and the sheet's edge. Without a bleed they fit in a `Page`'s margin."""
_MARK_WIDTH_MM = 0.25 * 25.4 / 72
"""A quarter of a point."""


@dataclass(frozen=True, eq=False)
class Sheet:
    layout: Layout
    media: Rectangle
    has_marks: bool = False
    is_trimmed: bool = True
    """False for a texture on a sheet of paper that nobody will cut."""

    @classmethod
    def of_layout(cls, layout: Layout, marks: bool = False) -> "Sheet":
        margin = layout.bleed_mm
        if marks:
            margin = _mark_gap(layout) + _MARK_LENGTH_MM + _MARK_CLEARANCE_MM
        width, height = layout.trim_mm
        return cls(layout, (-margin, -margin, width + 2 * margin, height + 2 * margin), marks)

    @classmethod
    def of_texture(cls, size: Size, page: Page, marks: bool = False) -> "Sheet":
        """A texture of this many pixels at the page's width, without its paper."""
        trim = page.image_mm(size)
        return cls.of_layout(Layout(trim, 0.0, (0.0, 0.0, *trim)), marks)

    @classmethod
    def of_paper(cls, size: Size, page: Page, marks: bool = False) -> "Sheet":
        """A texture of this many pixels in the middle of the page's paper."""
        (width, height), (across, down) = page.image_mm(size), page.paper_mm(size)
        media = (width - across) / 2, (height - down) / 2, across, down
        return cls(cls.of_texture(size, page).layout, media, marks, is_trimmed=marks)

    @property
    def trim(self) -> Rectangle:
        return (0.0, 0.0, *self.layout.trim_mm) if self.is_trimmed else self.media

    @property
    def bleed(self) -> Rectangle:
        return self.layout.bleed_box if self.is_trimmed else self.media

    @property
    def marks(self) -> list[Rectangle]:
        """Two thin bars at each corner, in line with the trim's edges."""
        if not self.has_marks:
            return []
        gap, length, thickness = _mark_gap(self.layout), _MARK_LENGTH_MM, _MARK_WIDTH_MM
        width, height = self.layout.trim_mm
        return [
            (x - thickness / 2, y, thickness, length)
            for x in (0, width)
            for y in (-gap - length, height + gap)
        ] + [
            (x, y - thickness / 2, length, thickness)
            for y in (0, height)
            for x in (-gap - length, width + gap)
        ]


def _mark_gap(layout: Layout) -> float:
    return max(_MARK_GAP_MM, layout.bleed_mm + _MARK_CLEARANCE_MM)
