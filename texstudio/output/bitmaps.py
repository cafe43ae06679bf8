"""Raster file formats: what each can hold and state, and encoding an image in one."""

import io
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from PIL import ExifTags, Image, PngImagePlugin, TiffImagePlugin

from texstudio.errors import InputError
from texstudio.imaging.pixels import MM_PER_INCH, Array, Pixels, Size, on_white, size_of
from texstudio.output.profiles import Profile, srgb_profile

_SIZE_TOLERANCE_MM = 0.1
"""A stated size that is out by less than this is true: no guillotine cuts closer."""
_RELATIVE_COLORIMETRIC = b"\x01"
_EXIF_INCHES = 2
_LARGE_WEBP_PIXELS, _LARGE_WEBP_EFFORT = 4096**2, {"method": 1, "quality": 20}
"""Still lossless. On a poster it takes half the time and memory, and the file is a third larger."""


@dataclass(frozen=True)
class Format:
    options: Mapping[str, Any]
    """Pillow's."""
    has_alpha: bool = False
    has_cmyk: bool = False
    is_lossy: bool = False
    max_side: int = 2**31 - 1

    @property
    def name(self) -> str:
        return {"WEBP": "WebP", "PPM": "PBM"}.get(self.options["format"], self.options["format"])


_JPEG = Format(
    {"format": "JPEG", "quality": 95, "subsampling": 0},
    has_cmyk=True,
    is_lossy=True,
    max_side=65_500,
)
_TIFF = Format(
    {"format": "TIFF", "compression": "tiff_adobe_deflate"}, has_alpha=True, has_cmyk=True
)
FORMATS = {
    ".png": Format({"format": "PNG"}, has_alpha=True),
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": Format({"format": "WEBP", "lossless": True}, has_alpha=True, max_side=16_383),
    ".tif": _TIFF,
    ".tiff": _TIFF,
    ".bmp": Format({"format": "BMP"}),
    ".pbm": Format({"format": "PPM"}, is_lossy=True),
}


@dataclass(frozen=True)
class Tags:
    """What a file states about itself."""

    size_mm: tuple[float, float] | None = None
    dpi: float | None = None
    """The resolution that was asked for. It is stated wherever it gives the true size."""
    cmyk: Profile | None = None
    is_plate: bool = False
    """A plate is grey, and holds amounts of one ink rather than colours."""

    def resolution(self, size: Size) -> tuple[float, float] | None:
        if self.size_mm is None:
            return None
        across, down = (n / mm * MM_PER_INCH for n, mm in zip(size, self.size_mm, strict=True))
        for dpi in (self.dpi, round(across), across):
            if dpi and self.is_true(size, (dpi, dpi)):
                return dpi, dpi
        return across, down

    def is_true(self, size: Size, dpi: tuple[float, float]) -> bool:
        return min(dpi) > 0 and all(
            abs(n / each * MM_PER_INCH - mm) <= _SIZE_TOLERANCE_MM
            for n, each, mm in zip(size, dpi, self.size_mm or (), strict=False)
        )


def check_size(suffix: str, size: Size) -> None:
    kind = FORMATS[suffix]
    if max(size) > kind.max_side:
        raise InputError(
            f"The image would be {size[0]:,}x{size[1]:,} pixels, and a {kind.name} holds "
            f"{kind.max_side:,} a side. Use .png or .tif."
        )


def encode_bitmap(
    image: Pixels, suffix: str, text: Mapping[str, str] = {}, tags: Tags | None = None
) -> bytes:
    """The file's bytes. Only PNG keeps `text`."""
    kind, size = FORMATS[suffix], size_of(image)
    check_size(suffix, size)
    options = {**kind.options, **(_stating(tags, kind, size) if tags else {})}
    if kind.name == "WebP" and size[0] * size[1] > _LARGE_WEBP_PIXELS:
        options |= _LARGE_WEBP_EFFORT
    if kind.name == "PNG":
        options["pnginfo"] = info = PngImagePlugin.PngInfo()
        if tags and not tags.is_plate:
            info.add(b"sRGB", _RELATIVE_COLORIMETRIC)
        for key, value in text.items():
            info.add_itxt(key, value)
    file = io.BytesIO()
    try:
        _to_pillow(image, kind, tags or Tags()).save(file, **options)
    except (OSError, ValueError) as error:
        raise InputError(f"This image cannot be saved as {suffix} ({error}). Use .png.") from error
    return file.getvalue()


def unstated(suffix: str, size: Size, tags: Tags) -> list[str]:
    """Notes on whatever the format cannot state, or states where programs may not look."""
    kind, dpi, notes = FORMATS[suffix], tags.resolution(size), []
    if kind.name == "BMP" and not tags.is_plate:
        notes.append("A BMP cannot state its colour space. Its colours are sRGB.")
    if dpi is None or tags.size_mm is None:
        return notes
    true_size = f"{tags.size_mm[0]:.5g} x {tags.size_mm[1]:.5g} mm"
    if kind.name == "PBM":
        notes.append(f"A PBM cannot state its size. Print it at {true_size}.")
    elif kind.name == "WebP" or (kind.name == "JPEG" and not _is_whole(dpi)):
        notes.append(
            f"This {kind.name} can state its {dpi[0]:.5g} dpi only in its Exif data, which some "
            f"programs ignore. Check that it prints at {true_size}."
        )
    elif kind.name in ("PNG", "BMP"):
        across, down = (round(each * 1000 / MM_PER_INCH) * MM_PER_INCH / 1000 for each in dpi)
        if not tags.is_true(size, (across, down)):
            notes.append(
                f"A {kind.name} states whole pixels a metre, which cannot give this size exactly. "
                f"Print it at {true_size}, or save a .tif or a .pdf."
            )
    return notes


def _is_whole(dpi: tuple[float, float]) -> bool:
    return all(each == round(each) for each in dpi)


def _stating(tags: Tags, kind: Format, size: Size) -> dict[str, Any]:
    """Pillow's options for the colour space and the resolution."""
    options: dict[str, Any] = {}
    if kind.name in ("JPEG", "TIFF", "WebP") and not tags.is_plate:
        options["icc_profile"] = tags.cmyk.data if tags.cmyk else srgb_profile()
    if (dpi := tags.resolution(size)) is None:
        return options
    # A JPEG's own header holds whole numbers, and is better left empty than wrong.
    if kind.name != "JPEG" or _is_whole(dpi):
        options["dpi"] = dpi
    if kind.name in ("JPEG", "WebP"):
        options["exif"] = exif = Image.Exif()
        exif[ExifTags.Base.ResolutionUnit] = _EXIF_INCHES
        for tag, value in zip(
            (ExifTags.Base.XResolution, ExifTags.Base.YResolution), dpi, strict=True
        ):
            exif[tag] = TiffImagePlugin.IFDRational(Fraction(value).limit_denominator(10_000))
    return options


def _to_pillow(image: Pixels, kind: Format, tags: Tags) -> Image.Image:
    if tags.cmyk:
        return Image.fromarray(tags.cmyk.separate(image), "CMYK")
    pixels = image if kind.has_alpha and not tags.is_plate else on_white(image)
    if kind.name == "PBM":
        return Image.fromarray(_to_bilevel(pixels))
    return Image.fromarray(pixels[..., 0] if tags.is_plate else pixels)


def _to_bilevel(image: Pixels) -> Array:
    """The mask of the light pixels in a two-colour image, which a PBM shows as black and white."""
    colours = Image.fromarray(image).getcolors(2)
    if colours is None:
        raise ValueError("it has more than two colours")
    grey = np.asarray(Image.fromarray(image).convert("F"))
    return (grey == grey.max()) & (len(colours) == 2 or grey.max() > 127)
