"""An axis for a small chart: few ticks, short labels and a title."""

import html
import math
from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtGui import QColor

_PIXELS_PER_TICK = {"left": 26, "bottom": 44}
_DEPTH_PIXELS = {"left": 54, "bottom": 32}
"""The room for the ticks' labels and the title."""


def format_tick(number: float) -> str:
    for unit, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(number) >= unit:
            return f"{number / unit:.3g}{suffix}"
    return f"{number:.0e}".replace("e-0", "e-") if 0 < abs(number) < 1e-3 else f"{number:.4g}"


class Axis(pg.AxisItem):  # type: ignore[misc]
    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.enableAutoSIPrefix(False)  # the ticks have their own prefixes
        (self.setWidth if side == "left" else self.setHeight)(_DEPTH_PIXELS[side])

    def set_title(self, text: str, colour: QColor) -> None:
        self.setLabel(html.escape(text), **{"color": colour.name(), "font-size": "8pt"})

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        """Place ticks at whole steps on the bottom axis, and on a log axis at powers of ten if
        enough of those are in view."""
        if not 0 < high - low < math.inf:
            return []
        rough = (high - low) / max(3.0, pixels / _PIXELS_PER_TICK[self.orientation])
        if self.logMode and high - low < 1.6:
            marks = (
                math.log10(k) + e
                for e in range(math.floor(low), math.ceil(high))
                for k in (1, 2, 5)
            )
            return [(1.0, [mark for mark in marks if low <= mark <= high])]
        power = 10.0 ** math.floor(math.log10(rough))
        gap = next(k * power for k in (1, 2, 5, 10) if k * power >= rough)
        gap = max(gap, 1.0) if self.logMode or self.orientation == "bottom" else gap
        return [(gap, [k * gap for k in range(math.ceil(low / gap), math.floor(high / gap) + 1)])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [format_tick(10**value if self.logMode else value) for value in values]
