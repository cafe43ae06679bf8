"""A whole sheet of die-cut labels, each with the same design."""

from itertools import product
from pathlib import Path

import numpy as np

from texstudio.designs.presets import GROUPS, LabelSheet, SizeMm, preset_of
from texstudio.engines.result import Exported, Result
from texstudio.errors import InputError
from texstudio.files import StrPath, write_file

_SHEET_NOTE = "The sheet is in sRGB, for a desk printer. Print it at actual size, not fitted."


def label_sheet_of(trim_mm: SizeMm | None) -> LabelSheet:
    preset = preset_of(trim_mm) if trim_mm else None
    if not (preset and preset.sheet):
        names = ", ".join(each.name for each in GROUPS["Label sheets"])
        raise InputError(f"To fill a sheet, the trim must be that of one of these labels: {names}.")
    return preset.sheet


def encode_label_sheet(result: Result) -> bytes:
    """A PDF for a desk printer. The bleed is kept as far as the gaps between labels allow."""
    from texstudio.imaging.pdf import Box, impose
    from texstudio.output.pdf import POINTS_PER_MM

    layout = result.layout
    sheet = label_sheet_of(layout.trim_mm if layout else None)
    assert layout
    (columns, rows), (across, down), bleed = sheet.grid, sheet.pitch_mm, layout.bleed_mm
    (width, height), gap = layout.trim_mm, across - layout.trim_mm[0]
    left = (sheet.paper_mm[0] - (columns - 1) * across - width) / 2
    bottom = (sheet.paper_mm[1] - rows * down) / 2
    places = []
    for row, column in product(range(rows), range(columns)):
        before = bleed if column == 0 else min(bleed, gap / 2)
        after = bleed if column == columns - 1 else min(bleed, gap / 2)
        below, above = bleed * (row == 0), bleed * (row == rows - 1)
        around = np.array([-before, -below, width + after, height + above])
        corner = left + column * across, bottom + row * down
        part, target = around + bleed, around + np.tile(corner, 2)
        places.append((Box(*part * POINTS_PER_MM), Box(*target * POINTS_PER_MM)))
    paper = sheet.paper_mm[0] * POINTS_PER_MM, sheet.paper_mm[1] * POINTS_PER_MM
    return impose(result.encoded(".pdf"), paper, places)


def save_label_sheet(result: Result, path: StrPath) -> Exported:
    """Write a PDF with the page on every label of its sheet."""
    if Path(path).suffix.lower() != ".pdf":
        raise InputError("A sheet of labels is a PDF. End the name in .pdf.")
    write_file(path, encode_label_sheet(result))
    return Exported((Path(path),), (_SHEET_NOTE,))
