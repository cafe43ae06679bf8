"""Encoding plain images and saving them atomically."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from texstudio.errors import InputError
from texstudio.files import StrPath, check_destination, write_file
from texstudio.imaging.pixels import Pixels
from texstudio.output.bitmaps import FORMATS, encode_bitmap
from texstudio.output.export import Job
from texstudio.output.page import Page

SUFFIXES = (*FORMATS, ".pdf", ".svg")


def check_image_path(path: StrPath, others: Iterable[str] = ()) -> str:
    """The lower-case suffix of a path that an image, or one of the `others`, can be saved to."""
    check_destination(path)
    suffix, known = Path(path).suffix.lower(), [*SUFFIXES, *others]
    if suffix not in known:
        raise InputError(f"Cannot write {path}: end the name in one of {', '.join(known)}.")
    return suffix


def encode_image(
    image: Pixels, suffix: str = ".png", text: Mapping[str, str] = {}, page: Page | None = None
) -> bytes:
    """The file's bytes. Only PNG keeps `text`. A page sets its physical size."""
    if suffix in FORMATS and page is None:
        return encode_bitmap(image, suffix, text)
    return Job(image, page=page).encode(suffix, text).contents[None]


def save_image(path: StrPath, image: Pixels, page: Page | None = None) -> None:
    write_file(path, encode_image(image, check_image_path(path), page=page))
