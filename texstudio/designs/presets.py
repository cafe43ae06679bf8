"""The trim sizes that have a name: paper, posters, and labels on sheets and rolls."""

import math
from dataclasses import dataclass

from texstudio.imaging.pixels import MM_PER_INCH

SizeMm = tuple[float, float]

_SAME_SIZE_MM = 0.06
"""Makers round their sizes to a tenth of a millimetre."""


@dataclass(frozen=True)
class LabelSheet:
    """Die-cut labels in a grid, which lies in the middle of its paper."""

    paper_mm: SizeMm
    grid: tuple[int, int]
    pitch_mm: SizeMm

    @property
    def count(self) -> int:
        return self.grid[0] * self.grid[1]


@dataclass(frozen=True)
class TrimPreset:
    name: str
    """What `--trim` takes."""
    title: str
    trim_mm: SizeMm
    sheet: LabelSheet | None = None


def _inches(width: float, height: float) -> SizeMm:
    return round(width * MM_PER_INCH, 4), round(height * MM_PER_INCH, 4)


_A4, _LETTER = (210.0, 297.0), _inches(8.5, 11)


def _on_a4(code: str, trim_mm: SizeMm, grid: tuple[int, int]) -> TrimPreset:
    """Avery leaves a tenth of an inch between the columns of these, and nothing between rows."""
    sheet = LabelSheet(_A4, grid, (trim_mm[0] + 2.54, trim_mm[1]))
    return TrimPreset(code, f"Avery {code}, {sheet.count} on A4", trim_mm, sheet)


def _on_letter(code: str, inches: SizeMm, grid: tuple[int, int], gap_inches: float) -> TrimPreset:
    sheet = LabelSheet(_LETTER, grid, _inches(inches[0] + gap_inches, inches[1]))
    return TrimPreset(code, f"Avery {code}, {sheet.count} on Letter", _inches(*inches), sheet)


GROUPS: dict[str, tuple[TrimPreset, ...]] = {
    "ISO paper": (
        TrimPreset("A6", "A6", (105.0, 148.0)),
        TrimPreset("A5", "A5", (148.0, 210.0)),
        TrimPreset("A4", "A4", _A4),
        TrimPreset("A3", "A3", (297.0, 420.0)),
        TrimPreset("A2", "A2", (420.0, 594.0)),
        TrimPreset("A1", "A1", (594.0, 841.0)),
        TrimPreset("A0", "A0", (841.0, 1189.0)),
    ),
    "US paper": (
        TrimPreset("Letter", "Letter", _LETTER),
        TrimPreset("Legal", "Legal", _inches(8.5, 14)),
        TrimPreset("Tabloid", "Tabloid", _inches(11, 17)),
    ),
    "Posters": (
        TrimPreset("300x400mm", "Poster, 30 × 40 cm", (300.0, 400.0)),
        TrimPreset("500x700mm", "Poster, 50 × 70 cm", (500.0, 700.0)),
        TrimPreset("700x1000mm", "Poster, 70 × 100 cm", (700.0, 1000.0)),
        TrimPreset("18x24in", "Poster, 18 × 24 in", _inches(18, 24)),
        TrimPreset("24x36in", "Poster, 24 × 36 in", _inches(24, 36)),
    ),
    "Labels and cards": (
        TrimPreset("90x120mm", "Wine label, 90 × 120 mm", (90.0, 120.0)),
        TrimPreset("85x55mm", "Card, 85 × 55 mm", (85.0, 55.0)),
        TrimPreset("3.5x2in", "Card, 3.5 × 2 in", _inches(3.5, 2)),
    ),
    "Label sheets": (
        _on_a4("L7160", (63.5, 38.1), (3, 7)),
        _on_a4("L7163", (99.1, 38.1), (2, 7)),
        _on_a4("L7165", (99.1, 67.7), (2, 4)),
        _on_a4("L7169", (99.1, 139.0), (2, 2)),
        _on_letter("5160", (2.625, 1), (3, 10), 0.125),
        _on_letter("5163", (4, 2), (2, 5), 0.1875),
        _on_letter("5164", (4, 10 / 3), (2, 3), 0.1875),
    ),
    "Label rolls": (
        TrimPreset("DK-11201", "Brother DK-11201", (90.0, 29.0)),
        TrimPreset("DK-11202", "Brother DK-11202", (62.0, 100.0)),
        TrimPreset("99012", "Dymo 99012", (89.0, 36.0)),
        TrimPreset("4x6in", "Thermal roll, 4 × 6 in", _inches(4, 6)),
    ),
}
PRESETS = tuple(preset for group in GROUPS.values() for preset in group)


def preset_named(name: str) -> TrimPreset | None:
    return next((each for each in PRESETS if each.name.casefold() == name.casefold()), None)


def preset_of(trim_mm: SizeMm, *, turned: bool = False) -> TrimPreset | None:
    """The preset of this size. If it may be `turned`, landscape A4 is A4 too."""

    def matches(size: SizeMm) -> bool:
        return math.dist(size, trim_mm) < _SAME_SIZE_MM

    upright = (each for each in PRESETS if matches(each.trim_mm))
    sideways = (each for each in PRESETS if turned and matches(each.trim_mm[::-1]))
    return next(upright, None) or next(sideways, None)
