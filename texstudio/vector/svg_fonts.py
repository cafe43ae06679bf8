"""The fonts of an SVG's text: Illustrator's names for them, and stand-ins for missing ones."""

import re
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_LAST_RESORT = "Bitstream Vera Sans"
"""It comes with ReportLab. resvg draws nothing at all for text whose font it cannot find."""
_GENERIC = {
    "sans-serif": ("Arial", "Helvetica", "Liberation Sans", "Nimbus Sans", "Noto Sans"),
    "serif": ("Times New Roman", "Times", "Liberation Serif", "Nimbus Roman", "Noto Serif"),
    "monospace": ("Courier New", "Courier", "Liberation Mono", "DejaVu Sans Mono"),
}
"""Vera is wider than most fonts, so text that is set in it may run off its page."""
_POSTSCRIPT_NAME = re.compile(
    r"([A-Z][A-Za-z0-9]{1,40}?)(?:PS)?(?:-([A-Z][A-Za-z]{1,30}?))?(?:MT)?"
)
_WEIGHTS = {"semibold": "600", "bold": "700", "black": "900", "medium": "500", "light": "300"}


def with_stand_ins(attributes: Mapping[str, str]) -> dict[str, str]:
    """The attributes with a longer list of families. Illustrator names a font as PostScript does,
    `MyriadPro-Bold`, and resvg looks for a family and a weight."""
    names = [name.strip(" \t\r\n'\"") for name in attributes.get("font-family", "").split(",")]
    implied = {}
    if postscript := _POSTSCRIPT_NAME.fullmatch(names[0]):
        names[1:1] = postscript[1], re.sub("(?<=[a-z])(?=[A-Z])", " ", postscript[1])
        style = (postscript[2] or "").lower()
        if weight := next((value for word, value in _WEIGHTS.items() if word in style), None):
            implied["font-weight"] = weight
        if style.endswith(("it", "italic", "oblique")):
            implied["font-style"] = "italic"
    families = (each for name in (*names, "sans-serif") for each in _GENERIC.get(name, (name,)))
    listed = ", ".join(f"'{name}'" for name in dict.fromkeys(families) if name and "'" not in name)
    return {**implied, **attributes, "font-family": listed}


def font_options() -> dict[str, Any]:
    """resvg's options for a drawing that has text."""
    reportlab = find_spec("reportlab")
    assert reportlab and reportlab.origin
    files = sorted(map(str, Path(reportlab.origin).parent.glob("fonts/Vera*.ttf")))
    kinds = ("font", "serif", "sans_serif", "cursive", "fantasy", "monospace")
    return {"font_files": files} | {f"{kind}_family": _LAST_RESORT for kind in kinds}
