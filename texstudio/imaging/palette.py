"""Colours as text, and palette files: GIMP's `.gpl`, and `.hex` with a colour a line."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from PIL import ImageColor

from texstudio.errors import InputError
from texstudio.files import read_file
from texstudio.imaging.pixels import Pixels
from texstudio.imaging.recolouring import Rgb
from texstudio.text import decode_text

Colour = tuple[int, int, int, int]

PALETTE_SUFFIXES = (".gpl", ".hex")
MAX_COLOURS = 1024
_MAX_BYTES = 2**20
_LISTED_COLOUR = re.compile(
    r"""[a-z]+\s*\([^()]*\)|#?[^\s,;/|#"'\[\]\u2018-\u201d\u200b\ufeff]+|#""", re.IGNORECASE
)


def parse_colour(text: str) -> Colour:
    if not (found := re.fullmatch(r"(?:#|0x)?((?:[0-9a-f]{2}){3,4})", text.strip().lower())):
        raise InputError(f"'{text[:40]}' is not a colour. Write it like #ff8800.")
    red, green, blue, alpha = bytes.fromhex(found[1].ljust(8, "f"))
    return red, green, blue, alpha


def format_colour(colour: Colour) -> str:
    return "#" + bytes(colour).hex()[: 6 if colour[3] == 255 else 8]


def format_rgb(colour: Rgb) -> str:
    return format_colour((*colour, 255))


def opaque(colour: Colour) -> Rgb:
    if colour[3] != 255:
        raise InputError(f"A colourway's colours are opaque, and {format_colour(colour)} is not.")
    return colour[:3]


def parse_colours(text: str) -> tuple[Rgb, ...]:
    """Colours as brand guides and style sheets give them: #ff8800, #f80, rgb(255, 136, 0) or a
    CSS name, with spaces, commas, semicolons or slashes between them."""
    words = _LISTED_COLOUR.findall(unicodedata.normalize("NFKC", text).strip().removesuffix("."))
    return tuple(map(_parse_listed_colour, words))


def read_palette(path: Path) -> tuple[Colour, ...]:
    data = read_file(path, _MAX_BYTES)
    try:
        text = decode_text(data)
    except InputError:
        text = data.decode("latin-1")  # only names can be in a code page, and they are not used
    lines = [(n, line.strip()) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    gimp = bool(lines) and lines[0][1].lower().split() == ["gimp", "palette"]
    with_alpha = gimp and any(re.match(r"(?i)channels\s*:\s*rgba", line) for _, line in lines)
    colours = []
    for number, line in lines[gimp:]:
        try:
            if gimp and not re.match(r"#|[a-z]+\s*:", line, re.IGNORECASE):
                colours.append(_parse_gimp_colour(line, 4 if with_alpha else 3))
            elif not gimp and not line.startswith((";", "//")):
                colours.append(parse_colour(line))
        except InputError as error:
            raise InputError(f"{path.name}, line {number}: {error}") from error
    if not 0 < len(colours) <= MAX_COLOURS:
        raise InputError(
            f"{path.name} has {len(colours):,} colours; a palette has 1 to {MAX_COLOURS:,}."
        )
    return tuple(dict.fromkeys(colours))


def commonest_colours(images: Iterable[Pixels], limit: int) -> tuple[Colour, ...]:
    """The most frequent colours among the visible pixels of RGBA images."""
    pixels = np.concatenate([image[image[..., 3] > 0] for image in images])
    codes, counts = np.unique(pixels.view(np.uint32), return_counts=True)
    chosen = codes[np.argsort(-counts, kind="stable")[:limit]]
    return tuple((r, g, b, a) for r, g, b, a in chosen.view(np.uint8).reshape(-1, 4).tolist())


def _parse_gimp_colour(line: str, channels: int) -> Colour:
    words = line.split()[:channels]
    if len(words) < channels or not all(
        re.fullmatch("[0-9]{1,3}", word) and int(word) < 256 for word in words
    ):
        raise InputError(f"'{line[:40]}' does not start with {channels} numbers from 0 to 255.")
    red, green, blue, alpha = [*map(int, words), 255][:4]
    return red, green, blue, alpha


def _parse_listed_colour(word: str) -> Rgb:
    if found := re.fullmatch(r"rgb\s*\(\s*(\d+)[\s,]+(\d+)[\s,]+(\d+)\s*\)", word.lower()):
        return opaque(_parse_gimp_colour(" ".join(found.groups()), 3))
    if re.fullmatch("#[0-9a-fA-F]{3}", word) or word.lower() in ImageColor.colormap:
        red, green, blue, *_ = ImageColor.getrgb(word)
        return red, green, blue
    return opaque(parse_colour(word))
