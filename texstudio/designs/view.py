"""Where the parts of a design lie in the picture that the window shows of its result."""

from dataclasses import dataclass

from texstudio.designs.elements import WHOLE, Box, Point, shares_of
from texstudio.designs.finishing import inside_border
from texstudio.designs.model import Design
from texstudio.engines.result import Result
from texstudio.imaging.pixels import Size, size_of


@dataclass(frozen=True)
class PageView:
    """Boxes are in shares of the picture, which is the page with its bleed, or else the texture."""

    grid: Size
    aspect: float
    """The artboard's width over its height."""
    texture: Box
    artboard: Box
    copies: tuple[Box, ...] = ()
    """Every copy of the artboard, if it repeats."""
    trim: Box | None = None
    safe: Box | None = None

    @classmethod
    def of(cls, design: Design, result: Result) -> "PageView":
        grid, page, layout = result.figures["size"], design.page, result.layout
        if page is None or layout is None:
            inner = inside_border(result)
            texture = shares_of(inner, (0, 0, *size_of(result.image)))
            return cls(grid, inner[2] / inner[3], texture, texture)
        (width, height), margin, whole = page.trim_mm, page.safe_mm, layout.bleed_box
        texture, trim = (
            shares_of(box, whole) for box in (layout.texture_mm, (0, 0, width, height))
        )
        safe = shares_of((margin, margin, width - 2 * margin, height - 2 * margin), whole)
        if not page.repeat:
            return cls(grid, width / height, texture, trim, (), trim, safe)
        across, down = layout.texture_mm[2:]
        copies = tuple(shares_of((x, y, across, down), whole) for x, y in layout.copies())
        return cls(grid, across / down, texture, texture, copies, trim, safe)

    @property
    def artboard_in_texture(self) -> Box:
        return WHOLE if self.artboard == self.texture else shares_of(self.artboard, self.texture)

    def artboard_at(self, point: Point) -> Box:
        """The copy that has this point, so that a repeat can be edited in any of them."""
        x, y = point
        holding = (b for b in self.copies if 0 <= x - b[0] < b[2] and 0 <= y - b[1] < b[3])
        return next(holding, self.artboard)
