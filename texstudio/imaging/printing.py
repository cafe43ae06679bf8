"""A texture at a physical size: on a PDF page, or as a PNG that states its resolution."""

import io
import math
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from PIL import Image

from texstudio.errors import InputError
from texstudio.imaging.pixels import Pixels, Size, on_white, size_of

if TYPE_CHECKING:
    from reportlab.pdfgen.canvas import Canvas

MM_AN_INCH = 25.4
POINTS_A_MM = 72 / MM_AN_INCH
DEFAULT_WIDTH_MM = 80.0
WIDTH_LIMITS_MM = (5.0, 4000.0)
PAPERS = {"fit": None, "a4": (210.0, 297.0), "a3": (297.0, 420.0), "letter": (215.9, 279.4)}
"""In mm. `fit` is a page just larger than the texture."""
MARGIN_MM = 10.0
"""White paper around a texture helps a reader find it, and printers cannot reach the edge."""

_UNITS_MM = {
    "mm": 1.0,
    "cm": 10.0,
    "in": MM_AN_INCH,
    "inch": MM_AN_INCH,
    "inches": MM_AN_INCH,
    '"': MM_AN_INCH,
}
_SHARP_DPI = 600
_MOST_PRINTED_PIXELS = 60_000_000


def parse_length(text: str) -> float:
    """In mm, from `60mm`, `6 cm` or `2.5in`."""
    found = re.fullmatch(r"\s*(\d+(?:[.,]\d+)?|[.,]\d+)\s*([a-z\"]+)\s*", text.lower())
    if not found or found[2] not in _UNITS_MM:
        raise InputError(f"'{text}' is not a length. Give its unit, as in 60mm, 6cm or 2.5in.")
    return float(found[1].replace(",", ".")) * _UNITS_MM[found[2]]


@dataclass(frozen=True)
class Page:
    width_mm: float = DEFAULT_WIDTH_MM
    """Of the image."""
    paper: str = "fit"

    def __post_init__(self) -> None:
        low, high = WIDTH_LIMITS_MM
        if not low <= self.width_mm <= high:
            raise InputError(
                f"The width is {self.width_mm:g} mm; it must be from {low:g} to {high:g} mm."
            )
        if self.paper not in PAPERS:
            raise InputError(f"paper is '{self.paper}'; it must be one of {', '.join(PAPERS)}.")

    def image_mm(self, size: Size) -> tuple[float, float]:
        return self.width_mm, self.width_mm * size[1] / size[0]

    def paper_mm(self, size: Size) -> tuple[float, float]:
        """Turned on its side if the image needs that. An image is never shrunk to fit."""
        width, height = (side + 2 * MARGIN_MM for side in self.image_mm(size))
        if (sheet := PAPERS[self.paper]) is None:
            return width, height
        for across, down in (sheet, (sheet[1], sheet[0])):
            if width <= across and height <= down:
                return across, down
        raise InputError(
            f"At {self.width_mm:g} mm wide, the texture and its {MARGIN_MM:g} mm margins do not "
            f"fit {self.paper.title()} paper. Choose a smaller width or a larger paper."
        )


def sharpened(image: Pixels, width_mm: float, dpi: int = _SHARP_DPI) -> Pixels:
    """Enlarged by a whole factor, so that a viewer or driver that smooths has nothing to smear."""
    wanted = math.ceil(width_mm / MM_AN_INCH * dpi / image.shape[1])
    factor = max(1, min(wanted, math.isqrt(_MOST_PRINTED_PIXELS // math.prod(size_of(image)))))
    return on_white(image).repeat(factor, axis=1).repeat(factor, axis=0)


def encode_pdf(image: Pixels, page: Page) -> bytes:
    """One page with the image in its middle, compressed without loss."""
    (across, down), (width, height) = page.paper_mm(size_of(image)), page.image_mm(size_of(image))
    canvas = pdf_canvas("Texture", (across, down))
    draw_image(canvas, sharpened(image, width), (across - width) / 2, (down - height) / 2, width)
    return canvas.getpdfdata()


def pdf_canvas(title: str, paper_mm: tuple[float, float]) -> "Canvas":
    """A document that viewers print at its actual size."""
    from reportlab.pdfgen.canvas import Canvas

    canvas = Canvas(io.BytesIO(), [side * POINTS_A_MM for side in paper_mm], invariant=True)
    canvas.setTitle(title)
    canvas.setCreator("Texture Studio")
    canvas.setViewerPreference("PrintScaling", "None")
    return canvas


def draw_image(canvas: "Canvas", image: Pixels, left: float, bottom: float, width: float) -> None:
    """In mm, from the page's lower left corner."""
    from reportlab.lib.utils import ImageReader

    box = left, bottom, width, width * image.shape[0] / image.shape[1]
    canvas.drawImage(ImageReader(Image.fromarray(image)), *(mm * POINTS_A_MM for mm in box))
