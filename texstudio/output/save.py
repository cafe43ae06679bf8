"""Encoding images and saving them atomically."""

import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, PngImagePlugin

from texstudio.errors import InputError
from texstudio.files import StrPath, check_destination, write_file
from texstudio.imaging.pixels import MM_PER_INCH, Array, Pixels, on_white
from texstudio.output.page import Page
from texstudio.output.pdf import encode_pdf

_JPEG = {"format": "JPEG", "quality": 95, "subsampling": 0}
_TIFF = {"format": "TIFF", "compression": "tiff_adobe_deflate"}
_ENCODERS: dict[str, dict[str, Any]] = {
    ".png": {"format": "PNG"},
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": {"format": "WEBP", "lossless": True},
    ".tif": _TIFF,
    ".tiff": _TIFF,
    ".bmp": {"format": "BMP"},
    ".pbm": {"format": "PPM"},
    ".pdf": {},
}
_OPAQUE = (".jpg", ".jpeg", ".bmp", ".pbm")
LOSSY = (".jpg", ".jpeg", ".pbm")


def check_image_path(path: StrPath, others: Iterable[str] = ()) -> str:
    """The lower-case suffix of a path that an image, or one of the `others`, can be saved to."""
    check_destination(path)
    suffix, known = Path(path).suffix.lower(), [*_ENCODERS, *others]
    if suffix not in known:
        raise InputError(f"Cannot write {path}: end the name in one of {', '.join(known)}.")
    return suffix


def encode_image(
    image: Pixels, suffix: str = ".png", text: Mapping[str, str] = {}, page: Page | None = None
) -> bytes:
    """The file's bytes. Only PNG keeps `text`. A page sets its physical size."""
    if suffix == ".pdf":
        return encode_pdf(image, page or Page())
    options = dict(_ENCODERS[suffix])
    if page:
        options["dpi"] = (image.shape[1] / page.width_mm * MM_PER_INCH,) * 2
    if suffix == ".png":
        options["pnginfo"] = info = PngImagePlugin.PngInfo()
        for key, value in text.items():
            info.add_itxt(key, value)
    file = io.BytesIO()
    try:
        pixels = on_white(image) if suffix in _OPAQUE else image
        Image.fromarray(_to_bilevel(pixels) if suffix == ".pbm" else pixels).save(file, **options)
    except (OSError, ValueError) as error:
        raise InputError(f"This image cannot be saved as {suffix} ({error}). Use .png.") from error
    return file.getvalue()


def _to_bilevel(image: Pixels) -> Array:
    """The mask of the light pixels in a two-colour image, which a PBM shows as black and white."""
    colours = Image.fromarray(image).getcolors(2)
    if colours is None:
        raise ValueError("it has more than two colours")
    grey = np.asarray(Image.fromarray(image).convert("F"))
    return (grey == grey.max()) & (len(colours) == 2 or grey.max() > 127)


def save_image(path: StrPath, image: Pixels, page: Page | None = None) -> None:
    write_file(path, encode_image(image, check_image_path(path), page=page))
