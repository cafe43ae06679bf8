"""From an artwork and its page to the files for a printer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import isqrt
from pathlib import Path

from texstudio.errors import InputError
from texstudio.imaging.pixels import MM_PER_INCH, Pixels, size_of
from texstudio.imaging.recolouring import Rgb
from texstudio.output.bitmaps import FORMATS, Tags, check_size, encode_bitmap, unstated
from texstudio.output.inks import inks_of, plate
from texstudio.output.layout import Layout
from texstudio.output.page import Page
from texstudio.output.press import DEFAULT_DPI, Press
from texstudio.output.raster import MAX_SIDE_PIXELS, check_drawable, pixel_size, render_sheet
from texstudio.output.resolution import resolution_warning
from texstudio.output.sheet import Sheet
from texstudio.vector.artwork import Artwork

_MAX_DEFAULT_PIXELS = 100_000_000
"""Unless a dpi is asked for, an image stays within this, and so within about a gigabyte."""
_Writer = Callable[[Artwork], bytes]


@dataclass(frozen=True)
class Files:
    contents: Mapping[Rgb | None, bytes] = field(repr=False)
    """The file of each ink, or under None the one file that holds them all."""
    notes: tuple[str, ...] = ()

    def by_path(self, path: Path) -> dict[Path, bytes]:
        """An ink's file has its colour before the suffix, as in `label.c8102e.pdf`."""
        return {
            path.with_suffix(f".{bytes(ink).hex()}{path.suffix}") if ink else path: data
            for ink, data in self.contents.items()
        }


@dataclass(frozen=True, eq=False)
class Job:
    """A texture, and how it is to be printed. With a layout, the page is not used."""

    image: Pixels = field(repr=False)
    artwork: Callable[[], Artwork] | None = None
    layout: Layout | None = None
    page: Page | None = None
    press: Press = field(default_factory=Press)

    def keeps_pixels(self, suffix: str) -> bool:
        """Whether the file holds the image itself, and is not drawn from the artwork."""
        press = self.press
        return suffix in FORMATS and not (self.layout or press.dpi or press.marks or press.inks)

    def encode(self, suffix: str, text: Mapping[str, str] = {}) -> Files:
        """Only a PNG keeps `text`. Whatever can be refused without the artwork is, first."""
        press, size = self.press, size_of(self.image)
        if press.cmyk and not (
            suffix == ".pdf" or (suffix in FORMATS and FORMATS[suffix].has_cmyk)
        ):
            raise InputError(f"A {suffix} file cannot hold CMYK colours. Use .pdf, .tif or .jpg.")
        if self.keeps_pixels(suffix):
            tags = Tags(self.page.image_mm(size) if self.page else None, cmyk=press.cmyk)
            data = encode_bitmap(self.image, suffix, text, tags)
            return Files({None: data}, tuple(unstated(suffix, size, tags)))
        sheet = self._sheet(suffix)
        if suffix in FORMATS:
            write, notes = self._bitmap_writer(sheet, suffix, text)
        else:
            write, notes = self._vector_writer(sheet, suffix)
        # Without art of its own a texture prints as squares, as the stress test has it.
        artwork = self.artwork() if self.artwork else Artwork.of_pixels(self.image, sharp=True)
        notes += artwork.notes
        if self.layout and (warning := resolution_warning(artwork, self.layout)):
            notes.append(warning)
        if not press.inks:
            return Files({None: write(artwork)}, tuple(notes))
        inks = inks_of(artwork, sheet.layout)
        return Files({ink: write(plate(artwork, ink)) for ink in inks}, tuple(notes))

    def _sheet(self, suffix: str) -> Sheet:
        if self.layout:
            return Sheet.of_layout(self.layout, self.press.marks)
        page = self.page or Page()
        on_paper = suffix == ".pdf" or (suffix == ".svg" and page.paper != "fit")
        make = Sheet.of_paper if on_paper else Sheet.of_texture
        return make(size_of(self.image), page, self.press.marks)

    def _vector_writer(self, sheet: Sheet, suffix: str) -> tuple[_Writer, list[str]]:
        from texstudio.output.compose import Composer  # their libraries are slow to load
        from texstudio.output.pdf_writer import ColourSpace, user_unit, write_pdf
        from texstudio.output.svg import write_svg

        press, notes = self.press, []
        if press.dpi:
            notes.append(f"A {suffix} file keeps the art as it is, so the dpi is not used.")
        if suffix == ".svg":
            return lambda artwork: write_svg(Composer().page(artwork, sheet.layout), sheet), notes
        if (unit := user_unit(sheet)) > 1:
            notes.append(
                "The page is over 5,080 mm, so the PDF measures it in larger units (UserUnit "
                f"{unit}). A program that ignores them shows it at 1:{unit}."
            )
        space: ColourSpace = press.cmyk or ("grey" if press.inks else "sRGB")

        def write(artwork: Artwork) -> bytes:
            page = Composer(tint=space == "sRGB", on_paper=True).page(artwork, sheet.layout)
            return write_pdf(page, sheet, space)

        return write, notes

    def _bitmap_writer(
        self, sheet: Sheet, suffix: str, text: Mapping[str, str]
    ) -> tuple[_Writer, list[str]]:
        press, size_mm = self.press, sheet.media[2:]
        dpi = press.dpi or _default_dpi(size_mm, suffix)
        size = pixel_size(size_mm, dpi)
        check_drawable(size)
        check_size(suffix, size)
        tags = Tags(size_mm, dpi, press.cmyk, press.inks)
        notes = unstated(suffix, size, tags)
        if not press.dpi:
            notes.append(f"No dpi was chosen, so it has {dpi:g}: {size[0]:,}x{size[1]:,} pixels.")
        if not (self.layout or self.page):
            notes.append(f"No width was chosen, so the texture is {Page().width_mm:g} mm wide.")

        def write(artwork: Artwork) -> bytes:
            image = render_sheet(artwork, sheet, dpi, smooth=suffix != ".pbm")
            return encode_bitmap(image, suffix, text, tags)

        return write, notes


def _default_dpi(size_mm: tuple[float, float], suffix: str) -> float:
    """`DEFAULT_DPI`, or the largest whole number below it at which the page fits."""
    width, height = (side / MM_PER_INCH for side in size_mm)
    by_side = min(FORMATS[suffix].max_side, MAX_SIDE_PIXELS) // max(width, height)
    return min(DEFAULT_DPI, by_side, isqrt(int(_MAX_DEFAULT_PIXELS / (width * height))))
