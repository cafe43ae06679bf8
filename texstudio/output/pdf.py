"""Laying images out on PDF pages at their true size, on ReportLab's canvas."""

import io
import math
from typing import TYPE_CHECKING

from PIL import Image

from texstudio.imaging.pixels import MM_PER_INCH, Pixels, on_white, size_of

if TYPE_CHECKING:
    from reportlab.pdfgen.canvas import Canvas

POINTS_PER_MM = 72 / MM_PER_INCH
_SHARP_DPI = 600
_MAX_PRINTED_PIXELS = 60_000_000


def upscale_for_print(image: Pixels, width_mm: float, dpi: int = _SHARP_DPI) -> Pixels:
    """Nearest-neighbour upscaling by a whole factor, so that a viewer's or a printer driver's
    smoothing does not blur the pixels."""
    wanted = math.ceil(width_mm / MM_PER_INCH * dpi / image.shape[1])
    factor = max(1, min(wanted, math.isqrt(_MAX_PRINTED_PIXELS // math.prod(size_of(image)))))
    return on_white(image).repeat(factor, axis=1).repeat(factor, axis=0)


def pdf_canvas(title: str, paper_mm: tuple[float, float]) -> "Canvas":
    """A document that viewers print at its actual size."""
    from reportlab.pdfgen.canvas import Canvas

    canvas = Canvas(io.BytesIO(), [side * POINTS_PER_MM for side in paper_mm], invariant=True)
    canvas.setTitle(title)
    canvas.setCreator("Texture Studio")
    canvas.setViewerPreference("PrintScaling", "None")
    return canvas


def draw_image(canvas: "Canvas", image: Pixels, left: float, bottom: float, width: float) -> None:
    """Lengths are in mm, from the page's lower left corner."""
    from reportlab.lib.utils import ImageReader

    box = left, bottom, width, width * image.shape[0] / image.shape[1]
    canvas.drawImage(ImageReader(Image.fromarray(image)), *(mm * POINTS_PER_MM for mm in box))
