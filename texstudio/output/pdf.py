"""PDF's unit of length, and a ReportLab canvas for documents of several pages."""

import io
from typing import TYPE_CHECKING

from texstudio.imaging.pixels import MM_PER_INCH

if TYPE_CHECKING:
    from reportlab.pdfgen.canvas import Canvas

POINTS_PER_MM = 72 / MM_PER_INCH


def pdf_canvas(title: str, paper_mm: tuple[float, float]) -> "Canvas":
    """A document that viewers print at its actual size."""
    from reportlab.pdfgen.canvas import Canvas

    size = [side * POINTS_PER_MM for side in paper_mm]
    canvas = Canvas(io.BytesIO(), size, invariant=True, pdfVersion=(1, 7))
    canvas.setTitle(title)
    canvas.setCreator("Texture Studio")
    canvas.setViewerPreference("PrintScaling", "None")
    return canvas
