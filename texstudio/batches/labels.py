"""A PDF sheet of printable labels: textures in a grid, each captioned with its name."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from PIL import ImageFont

from texstudio.engines.tasks import Frame, Task
from texstudio.errors import InputError
from texstudio.files import StrPath, check_destination, write_file
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import size_of
from texstudio.message.display import printable
from texstudio.output.page import MARGIN_MM, Page
from texstudio.output.pdf import POINTS_PER_MM, draw_image, pdf_canvas, upscale_for_print

if TYPE_CHECKING:
    from reportlab.pdfbase.ttfonts import TTFont

DEFAULT_LABEL = Page(50.0, "a4")
MAX_LABELS = 1000
"""The count is limited because the PDF is assembled in memory."""
_GAP_MM = 12.0
"""A cut down the middle of this gap leaves each label the white margin that a reader needs."""
_CAPTION_POINTS, _CAPTION_DROP_MM = 7, 4.5
_DPI = 240
_FONTS = ("DejaVuSans.ttf", "Arial Unicode.ttf", "arial.ttf", "Arial.ttf")
_font_lock = threading.Lock()
"""All documents share one font object, which keeps a position in its file as it is embedded."""


def check_labels(path: StrPath, count: int, page: Page) -> None:
    if Path(path).suffix.lower() != ".pdf":
        raise InputError(f"Cannot write {path}: end the name of the labels in .pdf.")
    check_destination(path)
    page.paper_mm((1, 0))
    if count > MAX_LABELS:
        raise InputError(f"A PDF holds {MAX_LABELS:,} labels at the most. Split the table.")


def save_labels(path: StrPath, labels: Sequence[tuple[str, Path]], page: Page) -> Task[list[str]]:
    """Lay out (name, image file) pairs, whose images all have one shape.

    Returns a note if the font lacks a glyph that a name needs.
    """
    shape = size_of(load_image(labels[0][1]))
    paper, (width, height) = page.paper_mm(shape), page.image_mm(shape)
    columns, rows = (
        max(1, int((side - 2 * MARGIN_MM + _GAP_MM) // (label + _GAP_MM)))
        for side, label in zip(paper, (width, height), strict=True)
    )
    margin = (paper[0] - columns * (width + _GAP_MM) + _GAP_MM) / 2
    canvas, font, unsupported = pdf_canvas("Labels", paper), _caption_font(), []
    for number, (name, file) in enumerate(labels):
        yield Frame("Laying out the labels", number / len(labels))
        row, column = divmod(number % (columns * rows), columns)
        if number and not (row or column):
            canvas.showPage()
        left = margin + column * (width + _GAP_MM)
        bottom = paper[1] - MARGIN_MM - height - row * (height + _GAP_MM)
        draw_image(canvas, upscale_for_print(load_image(file), width, _DPI), left, bottom, width)
        caption = printable(name)
        if not all(ord(letter) in font.face.charToGlyph for letter in caption):
            unsupported.append(name)
            caption = f"No. {number + 1}"
        canvas.setFont(font.fontName, _CAPTION_POINTS)
        position = (left + width / 2) * POINTS_PER_MM, (bottom - _CAPTION_DROP_MM) * POINTS_PER_MM
        canvas.drawCentredString(*position, _elide(caption, font, width))
    with _font_lock:
        pdf = canvas.getpdfdata()
    write_file(path, pdf)
    note = "The PDF's font cannot spell '{}', so such labels show their number instead."
    return [note.format(name) for name in unsupported[:1]]


def _elide(text: str, font: "TTFont", width_mm: float) -> str:
    options = (text[:end] + "…" * (end < len(text)) for end in range(min(len(text), 200), 0, -1))
    max_points = width_mm * POINTS_PER_MM
    return next(
        (each for each in options if font.stringWidth(each, _CAPTION_POINTS) <= max_points), ""
    )


@cache
def _caption_font() -> "TTFont":
    """A system font if there is one, since ReportLab's own has only Latin letters."""
    from reportlab.pdfbase.pdfmetrics import registerFont
    from reportlab.pdfbase.ttfonts import TTFError, TTFont

    font = TTFont("Caption", "Vera.ttf")
    for name in _FONTS:
        with suppress(OSError, TTFError):
            font = TTFont("Caption", ImageFont.truetype(name).path)
            break
    registerFont(font)
    return font
