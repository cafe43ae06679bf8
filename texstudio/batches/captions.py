"""Drawing a line of any script in a PDF: as outlines, over invisible text that can be searched.

ReportLab's own text is not enough, since it neither shapes nor embeds fonts with CFF outlines.
"""

import threading
from functools import cache

import pathops
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import FILL_NON_ZERO, Canvas

from texstudio.imaging.fonts import bundled_font
from texstudio.imaging.typesetting import Glyph, Line
from texstudio.vector.drawing import segments_of

font_lock = threading.Lock()
"""Hold this to finish a document. All share one font object, which keeps a position in its file as
it is embedded."""
_STAND_IN = "x"
_INVISIBLE = 3
"""PDF's text rendering mode that neither fills nor strokes."""


class Captions:
    """The captions of one document, which stores each glyph once. Lengths are in points."""

    def __init__(self, canvas: Canvas, size: float) -> None:
        self._canvas, self._size = canvas, size
        self._forms: dict[tuple[object, int], str] = {}

    def draw(self, line: Line, centre: float, baseline: float) -> None:
        canvas, left = self._canvas, centre - line.width * self._size / 2
        for glyph in line.glyphs:
            if form := self._form(glyph):
                canvas.saveState()
                canvas.transform(*glyph.transform(self._size, left, baseline))
                canvas.doForm(form)
                canvas.restoreState()
        self._add_searchable_text(line, left, baseline)

    def _form(self, glyph: Glyph) -> str:
        """The name of the form XObject with the glyph's outline. A space has none."""
        if (key := (glyph.font, glyph.number)) not in self._forms:
            outline = pathops.Path()
            glyph.font.draw_glyph_with_pen(glyph.number, outline.getPen())
            self._forms[key] = name = f"g{len(self._forms)}" if len(outline) else ""
            if name:
                self._define_form(name, outline)
        return self._forms[key]

    def _define_form(self, name: str, outline: pathops.Path) -> None:
        canvas, (left, bottom, right, top) = self._canvas, outline.bounds
        # A form is clipped to its box, which must leave room for a renderer's anti-aliasing.
        room = max(right - left, top - bottom)
        canvas.beginForm(name, left - room, bottom - room, right + room, top + room)
        path = canvas.beginPath()
        steps = {"M": path.moveTo, "L": path.lineTo, "C": path.curveTo, "Z": path.close}
        for command, coordinates in segments_of(outline):
            steps[command](*coordinates)
        canvas.drawPath(path, stroke=0, fill=1, fillMode=FILL_NON_ZERO)
        canvas.endForm()

    def _add_searchable_text(self, line: Line, left: float, baseline: float) -> None:
        """A stand-in gives each cluster its place, and `ActualText` its characters. Viewers expect
        clusters from left to right, and work out the reading order themselves."""
        canvas, font = self._canvas, _stand_in_font()
        canvas.saveState()
        for characters, width in line.clusters():
            text = canvas.beginText(left, baseline)
            text.setFont(font.fontName, self._size)
            text.setTextRenderMode(_INVISIBLE)
            text.setHorizScale(max(1, 100 * width / font.stringWidth(_STAND_IN, 1)))
            text.textOut(_STAND_IN)
            actual = characters.encode("utf-16-be").hex()
            canvas.addLiteral(f"/Span <</ActualText <feff{actual}>>> BDC {text.getCode()} EMC")
            left += width * self._size
        canvas.restoreState()


@cache
def _stand_in_font() -> TTFont:
    registerFont(font := TTFont("Caption", bundled_font(bold=False)))
    return font
