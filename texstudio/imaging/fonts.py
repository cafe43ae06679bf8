"""The fonts on this computer, and font fallback: finding one that has some characters."""

import os
import sys
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import chain
from pathlib import Path

import platformdirs
import uharfbuzz as hb

_SUFFIXES = (".ttf", ".otf", ".ttc", ".otc")
_REGULAR, _BOLD = 400, 700
_SANS = (
    ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"),
    ("arial.ttf", "arialbd.ttf"),
    ("Arial.ttf", "Arial Bold.ttf"),
    ("segoeui.ttf", "segoeuib.ttf"),
)
"""The regular and the bold file of the fonts to try first, on Linux, Windows and macOS."""
_NOTO_CJK = ("NotoSansCJK-Regular.ttc", "NotoSansCJK-Bold.ttc")
_BY_LANGUAGE = {
    "ja": (
        _NOTO_CJK,
        ("YuGothM.ttc", "YuGothB.ttc"),
        ("ヒラギノ角ゴシック W3.ttc", "ヒラギノ角ゴシック W6.ttc"),
    ),
    "ko": (_NOTO_CJK, ("malgun.ttf", "malgunbd.ttf"), ("AppleSDGothicNeo.ttc",) * 2),
    "zh-Hans": (_NOTO_CJK, ("msyh.ttc", "msyhbd.ttc"), ("Hiragino Sans GB.ttc",) * 2),
    "zh-Hant": (_NOTO_CJK, ("msjh.ttc", "msjhbd.ttc"), ("STHeiti Light.ttc", "STHeiti Medium.ttc")),
}
"""These languages share characters but draw them differently, so each has fonts of its own."""
_PLACEHOLDERS = ("lastresort", "adobeblank")
"""These claim every character, and draw a box or nothing."""


def bundled_font(bold: bool) -> Path:
    """Bitstream Vera, which comes with ReportLab and has only Latin letters."""
    reportlab = find_spec("reportlab")
    assert reportlab and reportlab.origin
    return Path(reportlab.origin).parent / "fonts" / ("VeraBd.ttf" if bold else "Vera.ttf")


@lru_cache(4096)
def find_font(characters: str, bold: bool, language: str = "") -> hb.Font | None:
    """The most suitable font that has all of these characters. `language` is a BCP 47 tag."""
    installed = _installed_files()
    names = (_name_key(pair[bold]) for pair in (*_BY_LANGUAGE.get(language, ()), *_SANS))
    preferred = [*(installed[name] for name in names if name in installed), bundled_font(bold)]
    fonts = chain((font for path in preferred for font in _load(path, bold)), _all_fonts(bold))
    return next((font for font in fonts if not lacking(font, characters)), None)


def lacking(font: hb.Font, characters: str) -> str:
    """Those of the characters that need a glyph, and have none in this font."""
    return "".join(each for each in characters if not (_is_invisible(each) or _draws(font, each)))


def _is_invisible(character: str) -> bool:
    """Spaces, joiners, direction marks and variation selectors, which HarfBuzz sees to itself."""
    is_selector = "VARIATION SELECTOR" in unicodedata.name(character, "")
    return is_selector or unicodedata.category(character) in ("Zs", "Cf")


def _draws(font: hb.Font, character: str) -> bool:
    """A colour emoji has a glyph but may have no outline."""
    if not (glyph := font.get_nominal_glyph(ord(character))):
        return False
    font.draw_glyph(glyph, _any_contour(), contours := list[bool]())
    return bool(contours)


@cache
def _any_contour() -> hb.DrawFuncs:
    functions = hb.DrawFuncs()
    functions.set_close_path_func(lambda contours: contours.append(True))
    return functions


def _all_fonts(bold: bool) -> Iterator[hb.Font]:
    """A generator, so that the files are opened only if no preferred font will do."""
    yield from _ranked_fonts(bold)


@cache
def _ranked_fonts(bold: bool) -> list[hb.Font]:
    fonts = (font for path in _installed_files().values() for font in _load(path, bold))
    return sorted(fonts, key=lambda font: _rank(font, bold))


def _rank(font: hb.Font, bold: bool) -> tuple[bool, bool, float]:
    """Upright before italic, sans-serif before the rest, and then the nearest weight."""
    family = font.face.get_name(hb.OTNameIdPredefined.FONT_FAMILY) or ""
    return (
        bool(font.get_style_value(hb.StyleTag.ITALIC)),
        not any(word in family for word in ("Sans", "Gothic", "UI")),
        abs(font.get_style_value(hb.StyleTag.WEIGHT) - (_BOLD if bold else _REGULAR)),
    )


@cache
def _load(path: Path, bold: bool) -> list[hb.Font]:
    """The fonts in a file, the most suitable first. A file that cannot be read has none."""
    try:
        blob = hb.Blob.from_file_path(path)
    except (hb.HarfBuzzError, UnicodeError):
        return []
    fonts = [hb.Font(hb.Face(blob, index)) for index in range(hb.Face(blob).count)]
    for font in fonts:
        font.set_variation("wght", _BOLD if bold else _REGULAR)
    return sorted(fonts, key=lambda font: _rank(font, bold))


@cache
def _installed_files() -> dict[str, Path]:
    files = (
        Path(parent, name)
        for folder in font_folders()
        for parent, _, names in os.walk(folder)
        for name in names
        if name.lower().endswith(_SUFFIXES) and not name.lower().startswith(_PLACEHOLDERS)
    )
    return {_name_key(path.name): path for path in sorted(files)}


def _name_key(name: str) -> str:
    """macOS stores file names decomposed."""
    return unicodedata.normalize("NFC", name).casefold()


def font_folders() -> list[Path]:
    home = Path.home()
    if sys.platform == "win32":
        own = platformdirs.user_data_path() / "Microsoft" / "Windows" / "Fonts"
        return [Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts"), own]
    if sys.platform == "darwin":
        return [root / "Library" / "Fonts" for root in (Path("/System"), Path("/"), home)]
    shared = [*platformdirs.site_data_dir(multipath=True).split(os.pathsep), "/usr/share"]
    data = dict.fromkeys((*map(Path, shared), platformdirs.user_data_path()))
    return [*(folder / "fonts" for folder in data), home / ".fonts"]
