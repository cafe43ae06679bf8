"""A finished run with all that the window shows of it, prepared off the interface thread."""

import html
import math
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtGui import QImage

from texstudio.designs.model import Design
from texstudio.designs.synthesis import run_design
from texstudio.designs.view import PageView
from texstudio.engines.contract import Engine
from texstudio.engines.parameters import Parameters
from texstudio.engines.qr.declarations import small_code_note
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace, Task
from texstudio.gui.pictures import scale_to_fit, to_qimage
from texstudio.imaging.pixels import MM_PER_INCH, Pixels, Size, size_of
from texstudio.message.envelope import Message

DISPLAY_SIDE = 4096
PAGE_SIDE = 2048
"""A page is drawn afresh for every change, so it gets as many pixels as a large screen shows."""
THUMBNAIL_SIDE = 192
_MAX_PIECE_SHARE = 0.8
"""A piece that leaves out only the tiles along the cut is, to a designer, the whole page."""


@dataclass(frozen=True)
class Creation:
    design: Design
    message: Message | None
    packed_bytes: int
    result: Result
    view: PageView
    display: QImage
    """The page with its bleed, or else the texture."""
    thumbnail: QImage
    second: QImage | None = None

    @property
    def engine(self) -> Engine[Any]:
        return self.design.engine

    @property
    def parameters(self) -> Parameters:
        return self.design.parameters

    @property
    def settled_design(self) -> Design:
        """With the seed and the scale that the run chose, where they were left open."""
        design, figures = self.design, self.result.figures
        chosen = {"seed": figures["seed"], "size": figures["size"]}
        if design.page and design.tileset and not design.page.repeat:
            page = replace(design.page, tile_width_mm=figures["tile_width_mm"])
            design, chosen["size"] = replace(design, page=page), None
        return replace(design, parameters=replace(design.parameters, **chosen))

    @property
    def size(self) -> Size:
        return self.result.figures["size"]

    @property
    def is_readable(self) -> bool:
        """It has a hidden message, or is a QR code."""
        return bool(self.message) or "qr" in self.result.figures

    @property
    def grid(self) -> Size | None:
        return None if self.engine.size_unit == "pixels" else self.size

    @property
    def inset(self) -> tuple[float, float]:
        """It is negative where the texture reaches beyond the page."""
        return self.view.texture[:2]

    @property
    def piece(self) -> tuple[float, float] | None:
        """The smallest piece that reads, in shares of the display. None if the whole is needed."""
        if self.result.smallest_piece is None:
            return None
        view, (width, height) = self.view, size_of(self.result.image)
        across, down = self.result.smallest_piece[0] / width, self.result.smallest_piece[1] / height
        if view.trim is None:
            is_whole = math.dist((across, down), view.texture[2:]) < 1e-6
            return None if is_whole else (across, down)
        across, down = across * view.texture[2], down * view.texture[3]
        fits = across <= view.trim[2] + 1e-6 and down <= view.trim[3] + 1e-6
        is_part = across * down < _MAX_PIECE_SHARE * view.trim[2] * view.trim[3]
        return (across, down) if fits and is_part else None

    def pixel_mm(self, width_mm: float) -> float:
        """A pixel's size in a print of this width, unless the page sets it."""
        layout = self.result.layout
        return (layout.texture_mm[2] if layout else width_mm) / self.result.image.shape[1]

    def piece_mm(self, width_mm: float) -> str:
        width, height = (
            math.ceil(side * self.pixel_mm(width_mm) - 1e-6)
            for side in self.result.smallest_piece or (0, 0)
        )
        return f"{width} × {height} mm"

    def small_code_note(self, width_mm: float) -> str | None:
        return small_code_note(self.result.figures, self.pixel_mm(width_mm))

    def piece_sentence(self, width_mm: float) -> str:
        """What a reader must be shown of a print of this width."""
        on_page = self.result.layout is not None
        if not (self.message and self.result.printable):
            needs_margin = "qr" in self.result.figures and not on_page
            return "Keep the plain margin around the code." * needs_margin
        if self.piece is None:
            return "A photo must show all of it."
        if on_page:
            return f"Any {self.piece_mm(width_mm)} of the page will read."
        repeat = " of the repeat" * (max(self.piece) > 1)
        return f"Printed {width_mm:.4g} mm wide, any {self.piece_mm(width_mm)}{repeat} will read."

    @property
    def summary(self) -> str:
        width, height = size_of(self.result.image)
        facts = self.result.remark, "with your message" * bool(self.message)
        holds = "  ·  ".join(filter(None, facts)) or "no message"
        cells = f"{self.grid[0]}×{self.grid[1]} {self.engine.size_unit}  ·  " if self.grid else ""
        pixels = "" if cells and self.result.layout else f"{width}×{height} pixels  ·  "
        return f"{cells}{pixels}{holds}"

    @property
    def figures_html(self) -> str:
        lines = map(html.escape, self.engine.describe_figures(self.result))
        return f"<p>{'<br>'.join(lines)}</p>"


def create(design: Design, message: Message | None, pace: Pace) -> Task[Creation]:
    result = yield from run_design(design, message, pace)
    display = page_pixels(result) if result.layout else _reduced(result.image)
    has_second = result.second and not (result.layout or design.elements)
    return Creation(
        design,
        message,
        message.packed_bytes if message else 0,
        result,
        PageView.of(design, result),
        to_qimage(display),
        to_qimage(scale_to_fit(display, THUMBNAIL_SIDE)),
        to_qimage(_reduced(result.second())) if result.second and has_second else None,
    )


def page_pixels(result: Result, *, trimmed: bool = False) -> Pixels:
    """The page as it is exported, at the size of a screen."""
    from texstudio.output.raster import render_page

    assert result.layout and result.artwork
    layout = replace(result.layout, bleed_mm=0) if trimmed else result.layout
    dpi = PAGE_SIDE / max(layout.bleed_box[2:]) * MM_PER_INCH
    return render_page(result.artwork(), layout, dpi)


def _reduced(image: Pixels) -> Pixels:
    return scale_to_fit(image, DISPLAY_SIDE, enlarge=False)
