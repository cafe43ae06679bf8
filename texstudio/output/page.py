"""The page: a texture's physical size, and the paper that it lies on."""

import re
from dataclasses import dataclass

from texstudio.errors import InputError
from texstudio.imaging.pixels import MM_PER_INCH, Size

DEFAULT_WIDTH_MM = 80.0
WIDTH_LIMITS_MM = (5.0, 4000.0)
PAPERS = {"fit": None, "a4": (210.0, 297.0), "a3": (297.0, 420.0), "letter": (215.9, 279.4)}
"""Paper sizes in mm. `fit` is a page just larger than the texture."""
MARGIN_MM = 10.0
"""White paper around a texture helps a reader find it, and printers cannot reach the edge."""

_MM_PER_UNIT = {
    "mm": 1.0,
    "cm": 10.0,
    "in": MM_PER_INCH,
    "inch": MM_PER_INCH,
    "inches": MM_PER_INCH,
    '"': MM_PER_INCH,
}


def parse_length(text: str) -> float:
    """Parse a length such as `60mm`, `6 cm` or `2.5in`, and return it in mm."""
    found = re.fullmatch(r"\s*(\d+(?:[.,]\d+)?|[.,]\d+)\s*([a-z\"]+)\s*", text.lower())
    if not found or found[2] not in _MM_PER_UNIT:
        raise InputError(f"'{text}' is not a length. Give its unit, as in 60mm, 6cm or 2.5in.")
    return float(found[1].replace(",", ".")) * _MM_PER_UNIT[found[2]]


@dataclass(frozen=True)
class Page:
    width_mm: float = DEFAULT_WIDTH_MM
    """The width of the image, not of the paper."""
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
        """The paper's size, in landscape if the image needs it. An image is never shrunk to fit."""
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
