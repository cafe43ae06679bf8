"""SVG's lengths and view boxes."""

import math
import re
from collections.abc import Mapping

from texstudio.imaging.pixels import MM_PER_INCH
from texstudio.vector.drawing import Rectangle
from texstudio.vector.svg_rendering import PIXELS_PER_INCH

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_LENGTH = re.compile(rf"({_NUMBER})\s*([a-z%]*)", re.ASCII)
_PER_INCH = {"in": 1, "cm": MM_PER_INCH / 10, "mm": MM_PER_INCH, "pt": 72, "pc": 6}
_UNITS = {"": 1, "px": 1, "em": 16, "ex": 8} | {
    unit: PIXELS_PER_INCH / count for unit, count in _PER_INCH.items()
}


def length(text: str | None, whole: float = 1.0, default: float = 0.0) -> float:
    """In pixels. A percentage is of `whole`, and what is not a length gives the default."""
    if not (found := _LENGTH.fullmatch((text or "").strip().lower())):
        return default
    value = float(found[1]) * (whole / 100 if found[2] == "%" else _UNITS.get(found[2], math.nan))
    return value if math.isfinite(value) else default


def view_box(attributes: Mapping[str, str]) -> Rectangle | None:
    match [float(each) for each in re.findall(_NUMBER, attributes.get("viewBox", ""))]:
        case [left, top, width, height] if min(width, height) > 0:
            return (
                (left, top, width, height) if math.isfinite(left + top + width + height) else None
            )
    return None


def fitted(size: tuple[float, float], box: Rectangle, attributes: Mapping[str, str]) -> Rectangle:
    """Where content of this size lies in the box, as `preserveAspectRatio` has it."""
    rule = attributes.get("preserveAspectRatio", "")
    if "none" in rule:
        return box
    left, top, width, height = box
    scale = (max if "slice" in rule else min)(width / size[0], height / size[1])
    across, down = (0 if f"{a}Min" in rule else 1 if f"{a}Max" in rule else 0.5 for a in "xY")
    new_width, new_height = size[0] * scale, size[1] * scale
    return (
        left + across * (width - new_width),
        top + down * (height - new_height),
        new_width,
        new_height,
    )
