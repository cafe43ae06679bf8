"""The page as a designer states it: its trim size, its bleed, the size of a tile, and a repeat."""

import math
import numbers
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from texstudio.designs.presets import SizeMm, preset_named
from texstudio.errors import InputError
from texstudio.output.layout import REPEATS
from texstudio.output.page import parse_length

Length = str | float
"""Text with a unit, such as `3mm`, or a number of millimetres."""

TRIM_LIMITS_MM = (5.0, 50_000.0)
"""The upper limit is the length of a roll of wide-format media."""
BLEED_LIMITS_MM = (0.0, 100.0)
TILE_LIMITS_MM = (0.1, 5_000.0)
USUAL_BLEED_MM = 3.0
"""What most printers ask for. The safe line lies as far inside the trim."""


@dataclass(frozen=True)
class PageSetup:
    trim_mm: SizeMm
    bleed_mm: float = 0.0
    tile_width_mm: float | None = None
    """None chooses a width that suits the page and holds the message."""
    repeat: str | None = None
    """One of `REPEATS` to fill the page with copies, or None to fill it with one texture."""

    def __post_init__(self) -> None:
        if not isinstance(self.trim_mm, tuple | list) or len(self.trim_mm) != 2:
            raise InputError(f"The trim is {self.trim_mm!r}; it must be a width and a height.")
        sides = zip(("trim's width", "trim's height"), self.trim_mm, strict=True)
        checked = {
            "trim_mm": tuple(_checked(name, side, TRIM_LIMITS_MM) for name, side in sides),
            "bleed_mm": _checked("bleed", self.bleed_mm, BLEED_LIMITS_MM),
        }
        if self.tile_width_mm is not None:
            checked["tile_width_mm"] = _checked("tile width", self.tile_width_mm, TILE_LIMITS_MM)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.repeat not in (None, *REPEATS):
            raise InputError(f"repeat is {self.repeat!r}; it must be one of {', '.join(REPEATS)}.")

    @classmethod
    def of(
        cls,
        trim: str | Sequence[Length],
        bleed: Length | None = None,
        tile_width: Length | None = None,
        repeat: str | None = None,
    ) -> "PageSetup":
        """From sizes as they are typed: `PageSetup.of("500x700mm", bleed="3mm")`."""
        if isinstance(trim, str):
            trim = parse_trim(trim)
        elif not isinstance(trim, Sequence) or len(trim) != 2:
            raise InputError(f"The trim is {trim!r}; it must be a width and a height.")
        width = None if tile_width is None else millimetres(tile_width)
        sides = millimetres(trim[0]), millimetres(trim[1])
        return cls(sides, millimetres(bleed or 0.0), width, repeat)

    @property
    def with_bleed_mm(self) -> SizeMm:
        return self.trim_mm[0] + 2 * self.bleed_mm, self.trim_mm[1] + 2 * self.bleed_mm

    @property
    def safe_mm(self) -> float:
        """How far inside the trim a logo must stay. A cut may stray inwards as far as outwards."""
        return min(max(self.bleed_mm, USUAL_BLEED_MM), min(self.trim_mm) / 4)


def millimetres(length: Length) -> float:
    """Zero alone needs no unit."""
    if not isinstance(length, str):
        return length
    return 0.0 if length.strip() == "0" else parse_length(length)


def parse_trim(text: str) -> SizeMm:
    """Parse `500x700mm`, `8.5in x 11in` or a preset's name such as `A4`, and return it in mm."""
    if preset := preset_named(text.strip()):
        return preset.trim_mm
    side = r"\s*([\d.,]+)\s*(mm|cm|inches|inch|in|\")"
    if found := re.fullmatch(rf"{side}?\s*[x×]{side}\s*", text.lower()):
        width, unit, height, last_unit = found.groups()
        return parse_length(width + (unit or last_unit)), parse_length(height + last_unit)
    raise InputError(
        f"'{text}' is not a trim size. Write it like 500x700mm or 8.5x11in, or name a size such "
        "as A4, Letter or L7160."
    )


def page_facts(figures: Mapping[str, Any]) -> list[str]:
    """The scale and the true resolution that a run gave its page, in a few words each."""
    facts = []
    if width := figures.get("tile_width_mm"):
        facts.append(f"tiles of {width:.3g} mm")
    if repeat := figures.get("repeat_mm"):
        facts.append(f"a repeat of {repeat[0]:.0f} x {repeat[1]:.0f} mm")
    low = " (too low)" * figures["low_resolution"]
    return [*facts, f"{figures['ppi']:.0f} ppi{low}" if figures["ppi"] else "all vector"]


def _checked(name: str, value: object, limits: tuple[float, float]) -> float:
    low, high = limits
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"The {name} is {value!r}; it must be a length.")
    length = float(value) if not isinstance(value, int) or value.bit_length() < 1000 else math.inf
    if not low <= length <= high:
        raise InputError(f"The {name} is {length:g} mm; it must be from {low:g} to {high:,g} mm.")
    return length
