"""Typed lettering as a picture: bold and black on white, as large as the picture allows."""

import math
import textwrap
import unicodedata
from contextlib import suppress
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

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
_MIN_LINE_CHARACTERS, _WRAPPED_SHAPE = 16, 5
"""A longer line is wrapped, to a block of this many characters across for each line."""
_UNASSIGNED = "\U0010fffd"
"""No font has this character, so it shows what a font draws for one that it lacks."""


@lru_cache(4)
def draw_lettering(text: str) -> Pixels:
    """Lines are centred, with a margin around them. Text without line breaks is wrapped."""
    text = unicodedata.normalize("NFC", text).expandtabs(1).replace("\r\n", "\n").strip()
    if "\n" not in text:
        width = max(_MIN_LINE_CHARACTERS, round(math.sqrt(_WRAPPED_SHAPE * len(text))))
        text = textwrap.fill(text, width, break_long_words=False)
    font = _font_for(text)
    left, top, right, bottom = _bounds(text, font)
    if (longest := max(right - left, bottom - top)) > _MAX_SIDE:
        font = font.font_variant(size=max(1.0, EM_PIXELS * _MAX_SIDE / longest))
        left, top, right, bottom = _bounds(text, font)
    margin = round(_MARGIN_EMS * font.size) + 1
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


def _font_for(text: str) -> ImageFont.FreeTypeFont:
    letters = [each for each in dict.fromkeys(text) if not each.isspace()]
    if not letters:
        raise InputError("The lettering has no letters. Type some, or leave it out.")
    reportlab = find_spec("reportlab")
    assert reportlab and reportlab.origin
    missing = letters
    for name in (Path(reportlab.origin).parent / "fonts" / "VeraBd.ttf", *_SYSTEM_FONTS):
        with suppress(OSError):
            font = ImageFont.truetype(name, EM_PIXELS)
            absent = bytes(font.getmask(_UNASSIGNED))
            if not (lacking := [each for each in letters if bytes(font.getmask(each)) == absent]):
                return font
            missing = min(missing, lacking, key=len)
    raise InputError(
        f"No font on this computer was found for the lettering's {missing[0]!r}. Set it in another "
        "program, and give the picture as the guide."
    )
