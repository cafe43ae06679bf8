"""Typed lettering as a picture: bold and black on white, as large as the picture allows."""

import math
import textwrap
import unicodedata
from contextlib import suppress
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from texstudio.errors import InputError
from texstudio.imaging.pixels import Pixels, Size

_SYSTEM_FONTS = (
    *("DejaVuSans-Bold.ttf", "arialbd.ttf", "Arial Bold.ttf", "Arial Unicode.ttf"),
    *("NotoSansCJK-Bold.ttc", "msyhbd.ttc", "YuGothB.ttc", "malgunbd.ttf", "Nirmala.ttf"),
)
"""These are tried for letters that are not Latin. Latin ones use the font that comes with
ReportLab, so that they are the same on every computer."""
EM_PIXELS, _MAX_SIDE = 160, 2048
_MARGIN_EMS = 0.22
_LEADING_EMS = 1.3
"""Enough for the marks above and below Arabic and Indic letters."""
_MIN_LINE_CHARACTERS, _WRAPPED_SHAPE = 16, 5
"""A longer line is wrapped, to a block of this many characters across for each line."""
_ACCENTS = range(0x300, 0x370)
_UNASSIGNED = "\U0010fffd"
"""No font has this character, so it shows what a font draws for one that it lacks."""


@lru_cache(4)
def draw_lettering(text: str) -> Pixels:
    """Lines are centred, with a margin around them. Text without line breaks is wrapped."""
    text = unicodedata.normalize("NFC", text).expandtabs(1).replace("\r\n", "\n").strip()
    if not text:
        raise InputError("The lettering has no letters. Type some, or leave it out.")
    if is_one_paragraph := "\n" not in text:
        width = max(_MIN_LINE_CHARACTERS, round(math.sqrt(_WRAPPED_SHAPE * len(text))))
        text = textwrap.fill(text, width, break_long_words=False)
    # Pillow draws all that it draws rightly, since a seed's texture depends on its very pixels.
    if (font := _font_for(text)) and _pillow_can_shape(text, font, is_one_paragraph):
        return _draw_in_one_font(text, font)
    return _typeset(text, is_one_paragraph)


def _typeset(text: str, is_one_paragraph: bool) -> Pixels:
    from texstudio.imaging.typesetting import is_right_to_left, rasterise, set_line

    direction = is_right_to_left(text) if is_one_paragraph else None
    lines = [set_line(each, bold=True, right_to_left=direction) for each in text.split("\n")]
    if missing := "".join(line.missing for line in lines):
        raise InputError(
            f"No font on this computer was found for the lettering's {missing[0]!r}. Set it in "
            "another program, and give the picture as the guide."
        )
    longest = max(_LEADING_EMS * len(lines), *(line.width for line in lines))
    em = min(EM_PIXELS, _MAX_SIDE / longest)
    ink = np.pad(rasterise(lines, em, _LEADING_EMS), _margin(em))
    return np.dstack([255 - ink] * 3)


def _draw_in_one_font(text: str, font: ImageFont.FreeTypeFont) -> Pixels:
    left, top, right, bottom = _bounds(text, font)
    if (longest := max(right - left, bottom - top)) > _MAX_SIDE:
        font = font.font_variant(size=max(1.0, EM_PIXELS * _MAX_SIDE / longest))
        left, top, right, bottom = _bounds(text, font)
    margin = _margin(font.size)
    picture = Image.new("RGB", (right - left + 2 * margin, bottom - top + 2 * margin), "white")
    ImageDraw.Draw(picture).multiline_text(
        (margin - left, margin - top), text, "black", font, spacing=font.size / 8, align="center"
    )
    return np.asarray(picture)


def centre_on_white(picture: Pixels, proportions: Size) -> Pixels:
    """Widen or heighten a picture to these proportions, so that scaling will not stretch it."""
    height, width = picture.shape[:2]
    scale = max(width / proportions[0], height / proportions[1])
    if (reduction := int(scale * max(proportions) / (2 * _MAX_SIDE))) > 1:
        smaller = np.asarray(Image.fromarray(picture).reduce(reduction + 1))
        return centre_on_white(smaller, proportions) if smaller.size < picture.size else smaller
    across, down = round(scale * proportions[0]) - width, round(scale * proportions[1]) - height
    margins = (down // 2, down - down // 2), (across // 2, across - across // 2), (0, 0)
    return np.pad(picture, margins, constant_values=255)


def _bounds(text: str, font: ImageFont.FreeTypeFont) -> tuple[int, ...]:
    draw = ImageDraw.Draw(Image.new("L", (1, 1)))
    box = draw.multiline_textbbox((0, 0), text, font, spacing=font.size / 8, align="center")
    return tuple(map(round, box))


def _margin(em_pixels: float) -> int:
    return round(_MARGIN_EMS * em_pixels) + 1


def _pillow_can_shape(text: str, font: ImageFont.FreeTypeFont, is_one_paragraph: bool) -> bool:
    """It shapes only where FriBiDi is installed, and gives each wrapped line its own direction."""
    from texstudio.imaging.typesetting import is_right_to_left

    if font.layout_engine != ImageFont.Layout.RAQM:
        return not _needs_shaping(text)
    directions = {
        is_right_to_left(line) for line in text.split("\n") if any(map(str.isalpha, line))
    }
    return not is_one_paragraph or len(directions) < 2


def _needs_shaping(text: str) -> bool:
    """Whether it runs from right to left, or has marks other than European accents."""
    return any(
        unicodedata.bidirectional(each) in ("R", "AL")
        or (unicodedata.category(each).startswith("M") and ord(each) not in _ACCENTS)
        for each in text
    )


def _font_for(text: str) -> ImageFont.FreeTypeFont | None:
    from texstudio.imaging.fonts import bundled_font

    letters = [each for each in dict.fromkeys(text) if not each.isspace()]
    for name in (bundled_font(bold=True), *_SYSTEM_FONTS):
        with suppress(OSError):
            font = ImageFont.truetype(name, EM_PIXELS)
            absent = bytes(font.getmask(_UNASSIGNED))
            if all(bytes(font.getmask(each)) != absent for each in letters):
                return font
    return None
