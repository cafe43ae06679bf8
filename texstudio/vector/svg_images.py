"""Raster images that are embedded in an SVG as `data:` URLs."""

import base64
import binascii
import io
import re
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

from PIL import Image

from texstudio.imaging.pixels import Pixels

MAX_EMBEDDED_PIXELS = 128 * 10**6
"""The limit on one file's images together. resvg takes eight bytes for each pixel."""

_DATA_URL = re.compile(r"\s*data:([^,]*),(.*)", re.IGNORECASE | re.DOTALL)
_FORMATS = ("PNG", "JPEG", "GIF", "WEBP")
"""These are the ones that resvg decodes."""


class Embedded(NamedTuple):
    file: bytes
    format: str
    size: tuple[int, int]

    @property
    def url(self) -> str:
        """The type comes from the content, so resvg cannot take the file for another SVG."""
        return f"data:image/{self.format};base64,{base64.b64encode(self.file).decode()}"


def is_data_url(url: str) -> bool:
    return url.lstrip()[:5].lower() == "data:"


def embedded_image(url: str) -> Embedded | None:
    """Only the image's header is read. None for a URL that holds no image that can be drawn."""
    if not (found := _DATA_URL.match(url)):
        return None
    try:
        file = unquote_to_bytes(found[2])
        if found[1].strip().lower().endswith("base64"):
            file = base64.b64decode(file + b"==")
        with Image.open(io.BytesIO(file), formats=_FORMATS) as image:
            return Embedded(file, str(image.format).lower().replace("mpo", "jpeg"), image.size)
    except (binascii.Error, OSError, ValueError, Image.DecompressionBombError):
        return None


def data_url(pixels: Pixels) -> str:
    file = io.BytesIO()
    (image := Image.fromarray(pixels)).save(file, "PNG", compress_level=1)
    return Embedded(file.getvalue(), "png", image.size).url
