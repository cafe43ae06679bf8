"""Setting a line of text in any script: itemisation, bidirectional order, and shaping by HarfBuzz.

Lengths are in ems from the left end of the baseline, and y runs up.
"""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

import bidi
import numpy as np
import uharfbuzz as hb

from texstudio.imaging.fonts import find_font, lacking
from texstudio.imaging.pixels import Array

_KANA, _HANGUL, _HAN = {"Hira", "Kana"}, "Hang", "Hani"
_CJK = {*_KANA, _HANGUL, _HAN, "Bopo"}
_NATIONAL_CHARSETS = {"zh-Hans": "gb2312", "zh-Hant": "big5", "ja": "shift_jis"}
_MAX_CHARACTERS_PER_EM = 8
"""No text is denser than this, even with marks, so `elide` need not shape the rest."""
_MIN_KEPT_SHARE = 0.7
"""`elide` ends at a whole word if that keeps this share of what fits."""


class Glyph(NamedTuple):
    font: hb.Font
    number: int
    """Its place in the font."""
    x: float
    y: float
    advance: float
    cluster: int
    """Where its characters start in the line's text."""

    def transform(self, em: float, left: float, baseline: float) -> tuple[float, ...]:
        """The affine matrix that places its outline, for a line at this size and place."""
        scale = em / self.font.face.upem
        return scale, 0, 0, scale, left + self.x * em, baseline + self.y * em


@dataclass(frozen=True)
class Line:
    text: str
    glyphs: tuple[Glyph, ...]
    """From left to right."""
    width: float
    missing: str
    """The characters that were left out, since no font has them."""
    elided: bool = False

    def clusters(self) -> Iterator[tuple[str, float]]:
        """From left to right, the characters and the width of each letter or ligature."""
        starts = sorted({glyph.cluster for glyph in self.glyphs})
        ends = dict(pairwise([*starts, len(self.text)]))
        for start, glyphs in groupby(self.glyphs, lambda glyph: glyph.cluster):
            yield self.text[start : ends[start]], sum(glyph.advance for glyph in glyphs)


class _Style(NamedTuple):
    """What all characters share in a run, which is the unit of shaping."""

    level: int
    """The embedding level, which is odd from right to left."""
    script: str
    font: hb.Font


def set_line(text: str, *, bold: bool = False, right_to_left: bool | None = None) -> Line:
    """By default the line runs in the direction of its first letter."""
    text = unicodedata.normalize("NFC", text)
    language, scripts = _cjk_language(text), _resolve_scripts(text)
    fonts = _choose_fonts(text, scripts, bold, language)
    styles = list(map(_Style, _embedding_levels(text, right_to_left), scripts, fonts))
    runs = [list(run) for _, run in groupby(range(len(text)), styles.__getitem__)]
    glyphs, x = [], 0.0
    for number in _visual_order([styles[run[0]].level for run in runs]):
        style = styles[runs[number][0]]
        shaped, units = _shape(text, runs[number], style, language), style.font.face.upem
        for info, at in zip(shaped.glyph_infos, shaped.glyph_positions, strict=True):
            if info.codepoint:
                place = x + at.x_offset / units, at.y_offset / units, at.x_advance / units
                glyphs.append(Glyph(style.font, info.codepoint, *place, info.cluster))
                x += glyphs[-1].advance
    return Line(text, tuple(glyphs), x, "".join(dict.fromkeys("".join(map(lacking, fonts, text)))))


def elide(text: str, max_width: float) -> Line:
    """Set the text, or as much of its start as fits with an ellipsis. Marks keep their letters."""
    text = unicodedata.normalize("NFC", text)
    line = set_line(text[: int(_MAX_CHARACTERS_PER_EM * max_width) + 1])
    if line.text == text and line.width <= max_width:
        return line

    def shortened(end: int) -> Line:
        return set_line(text[:end].rstrip() + "…", right_to_left=is_right_to_left(text))

    ends = sorted({0, *(glyph.cluster for glyph in line.glyphs)})
    fitting = bisect_left(ends, True, key=lambda end: shortened(end).width > max_width)
    end = ends[max(0, fitting - 1)]
    word_end = text.rfind(" ", 0, end + 1)
    return replace(shortened(word_end if word_end >= _MIN_KEPT_SHARE * end else end), elided=True)


def rasterise(lines: Sequence[Line], em_pixels: float, leading: float) -> Array:
    """The 8-bit coverage of centred lines that are `leading` ems apart, cropped to their ink."""
    raster = hb.RasterDraw()
    for number, line in enumerate(lines):
        start = -line.width / 2 * em_pixels, -number * leading * em_pixels
        for glyph in line.glyphs:
            raster.transform = glyph.transform(em_pixels, *start)
            raster.draw_glyph(glyph.font, glyph.number)
    image = raster.render()
    rows = np.frombuffer(image.buffer, np.uint8).reshape(image.extents.height, image.extents.stride)
    return rows[::-1, : image.extents.width]


def is_right_to_left(text: str) -> bool:
    return bool(text and bidi.get_base_level(text))


def _embedding_levels(text: str, right_to_left: bool | None) -> list[int]:
    """Each character's level by the Unicode bidirectional algorithm (UAX 9).

    python-bidi gives levels only in its debugging text, with one for each byte of UTF-8. Its other,
    pure Python algorithm has them as data, but does not pair brackets.
    """
    direction = None if right_to_left is None else "LR"[right_to_left]
    report = str(bidi.get_display(text, base_dir=direction, debug=True))
    levels = re.findall(r"\d+", report.rpartition("levels:")[2].partition("]")[0])
    offsets = accumulate((len(each.encode()) for each in text), initial=0)
    return [int(levels[offset]) for offset in list(offsets)[:-1]]


def _visual_order(levels: list[int]) -> list[int]:
    """Rule L2 of UAX 9: from the highest level down, reverse each stretch at that level or more."""
    order = list(range(len(levels)))
    for level in range(max(levels, default=0), 0, -1):
        stretches = groupby(order, [each >= level for each in levels].__getitem__)
        order = [k for reverse, run in stretches for k in list(run)[:: -1 if reverse else 1]]
    return order


@cache
def _script_of(character: str) -> str:
    """Its ISO 15924 code, or nothing for the digits, punctuation and marks that scripts share."""
    buffer = hb.Buffer()
    buffer.add_str(character)
    buffer.guess_segment_properties()
    return buffer.script or ""


def _resolve_scripts(text: str) -> list[str]:
    """A shared character takes the script before it, or at the start the first one."""
    own = [_script_of(each) for each in text]
    first = next(filter(None, own), "Latn")
    return list(accumulate(own, lambda before, script: script or before, initial=first))[1:]


def _cjk_language(text: str) -> str:
    """Kana and Hangul tell the language. Han alone goes by the first national set that has it."""
    scripts = set(map(_script_of, text))
    if scripts & _KANA or _HANGUL in scripts:
        return "ja" if scripts & _KANA else "ko"
    han = "".join(each for each in text if _script_of(each) == _HAN)
    for language, charset in _NATIONAL_CHARSETS.items():
        with suppress(UnicodeEncodeError):
            han.encode(charset)
            return language
    return "zh-Hant"


def _choose_fonts(text: str, scripts: list[str], bold: bool, language: str) -> list[hb.Font]:
    """A font for each character. All letters of a script share one if they can, since letters
    join only within a font."""

    def find(characters: str, script: str) -> hb.Font | None:
        return find_font("".join(sorted(set(characters))), bold, language * (script in _CJK))

    usual = {
        script: find("".join(each for each in text if _script_of(each) == script), script)
        for script in set(scripts)
    }
    fonts: list[hb.Font] = []
    for cluster in _graphemes(text):
        font = usual[script := scripts[len(fonts)]]
        if not font or lacking(font, cluster):
            font = find(cluster, script)
        fonts += [font or find(each, script) or find("", script) for each in cluster]
    return fonts


def _graphemes(text: str) -> Iterator[str]:
    """Each character with the marks and joiners that follow it."""
    start = 0
    for end, character in enumerate(text):
        if end and unicodedata.category(character) not in ("Mn", "Mc", "Me", "Cf"):
            yield text[start:end]
            start = end
    if text:
        yield text[start:]


def _shape(text: str, run: list[int], style: _Style, language: str) -> hb.Buffer:
    """The run's glyphs from left to right. The rest of the text is its context, for joining."""
    buffer = hb.Buffer()
    buffer.add_codepoints(list(map(ord, text)), run[0], len(run))
    buffer.direction, buffer.script = "rtl" if style.level % 2 else "ltr", style.script
    buffer.language = language if style.script in _CJK else "und"
    hb.shape(style.font, buffer)
    return buffer
