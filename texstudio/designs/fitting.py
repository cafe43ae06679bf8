"""The grid that follows from a page, and where a texture of that grid lies on it."""

import math
from dataclasses import dataclass

from texstudio.designs.elements import WHOLE, Box, shares_of
from texstudio.designs.page import PageSetup
from texstudio.designs.presets import SizeMm
from texstudio.imaging.pixels import MM_PER_INCH, Size

PRINT_PPI = 300
_MIN_TILE_MM = 2.0
"""A reader needs 5 pixels a tile. A photo that gives an A4 sheet 750 pixels has that at 2 mm."""
_SLACK = 1e-6
"""Of a tile. A page that is a whole number of tiles wide must not lose one to rounding."""
_COPIES_ACROSS = 3
"""A repeat of automatic size fits this often across the page's shorter side, so that it shows as a
repeat and a quarter of the sheet holds a whole copy."""


@dataclass(frozen=True)
class Fit:
    """A texture's grid, of tiles or of pixels, on a page."""

    page: PageSetup
    size: Size
    cell_mm: SizeMm
    overhang: int = 0
    """How many tiles or pixels at each edge the trim cuts through or cuts off."""

    @property
    def texture_mm(self) -> Box:
        """In the middle of the page, so that opposite edges are cut alike."""
        width, height = self.size[0] * self.cell_mm[0], self.size[1] * self.cell_mm[1]
        across, down = self.page.trim_mm
        return (across - width) / 2, (down - height) / 2, width, height

    @property
    def artboard_mm(self) -> Box:
        return self.texture_mm if self.page.repeat else (0, 0, *self.page.trim_mm)

    @property
    def artboard(self) -> Box:
        """In shares of the texture."""
        return WHOLE if self.page.repeat else shares_of(self.artboard_mm, self.texture_mm)


def fit_tiles(page: PageSetup, tile_width_mm: float, tile_aspect: float) -> Fit:
    """As many whole tiles as the trim holds, and around them as many as reach past the bleed."""
    cell = tile_width_mm, tile_width_mm / tile_aspect
    whole = [max(1, math.floor(s / c + _SLACK)) for s, c in zip(page.trim_mm, cell, strict=True)]
    beyond = zip(page.with_bleed_mm, cell, whole, strict=True)
    overhang = max(0, *(math.ceil((side / c - count) / 2 - _SLACK) for side, c, count in beyond))
    return Fit(page, (whole[0] + 2 * overhang, whole[1] + 2 * overhang), cell, overhang)


def tile_width_for(page: PageSetup, side: float, tile_aspect: float) -> float:
    """The width at which the trim holds about as many tiles as a square of this side does, and a
    whole number of them across."""
    width, height = page.trim_mm
    return width / max(1, round(side * math.sqrt(width / height / tile_aspect)))


def fit_pixels(page: PageSetup, size: Size) -> Fit:
    """Cover the page and its bleed. A texture of other proportions loses two of its edges."""
    pixel = max(side / count for side, count in zip(page.with_bleed_mm, size, strict=True))
    cut = max(count - side / pixel for side, count in zip(page.trim_mm, size, strict=True)) / 2
    return Fit(page, size, (pixel, pixel), math.ceil(cut - _SLACK))


def pixel_size_for(page: PageSetup, side: float, limits: tuple[int, int]) -> Size:
    """The page's proportions, with about as many pixels as a square of this side has."""
    width, height = page.with_bleed_mm
    low, high = limits
    scale = max(side / math.sqrt(width * height), low / min(width, height))
    scale = min(scale, high / max(width, height))
    return max(low, round(width * scale)), max(low, round(height * scale))


def fit_repeat(page: PageSetup, size: Size, cell_aspect: float, *, tiled: bool) -> Fit:
    least = _MIN_TILE_MM if tiled else MM_PER_INCH / PRINT_PPI
    cell = page.tile_width_mm or max(min(page.trim_mm) / _COPIES_ACROSS / size[0], least)
    return Fit(page, size, (cell, cell / cell_aspect))
