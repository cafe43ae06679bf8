"""A box in which a length is typed, in millimetres or in inches."""

import re

from PySide6.QtCore import QEvent, QLocale, QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QFocusEvent, QKeyEvent, QValidator
from PySide6.QtWidgets import (
    QDoubleSpinBox,
)

from texstudio.gui.widgets import named
from texstudio.imaging.pixels import MM_PER_INCH

_WINDOW_KEYS = Qt.Key.Key_Z, Qt.Key.Key_Y, Qt.Key.Key_E
UNITS_MM = {"mm": 1.0, "in": MM_PER_INCH}


class LengthBox(QDoubleSpinBox):
    """It keeps the millimetres that it was given, which are not rounded until it is edited."""

    def __init__(self, name: str, limits_mm: tuple[float, float], tip: str) -> None:
        super().__init__()
        named(self, name, toolTip=tip)
        self.mm, self._unit_mm, self._limits_mm = limits_mm[0], 1.0, limits_mm
        self.setMinimumWidth(56)
        self.valueChanged.connect(self._edited)

    def show_length(self, mm: float, unit: str) -> None:
        if self.hasFocus() and (self.mm, self._unit_mm) == (mm, UNITS_MM[unit]):
            return  # it is being typed
        self.mm, self._unit_mm = mm, UNITS_MM[unit]
        with QSignalBlocker(self):
            self.setDecimals(2 if unit == "mm" else 3)
            self.setSingleStep(1 if unit == "mm" else 0.125)
            self.setRange(*(limit / self._unit_mm for limit in self._limits_mm))
            self.setValue(mm / self._unit_mm)

    def textFromValue(self, value: float) -> str:
        locale = self.locale()
        locale.setNumberOptions(QLocale.NumberOption.OmitGroupSeparator)
        return locale.toString(round(value, self.decimals()), "g", 9)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        """Both a point and a comma start the decimals, and neither groups thousands."""
        return super().validate(re.sub("[.,]", self.locale().decimalPoint(), text), position)

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Typing replaces the length. The click that gave the focus places its cursor first."""
        super().focusInEvent(event)
        QTimer.singleShot(0, self, self.selectAll)

    def event(self, event: QEvent) -> bool:
        """Undo and Export stay the window's, though a text box has uses for their keys."""
        is_override = event.type() == QEvent.Type.ShortcutOverride
        if is_override and isinstance(event, QKeyEvent) and event.key() in _WINDOW_KEYS:
            event.ignore()
            return True
        return super().event(event)

    def _edited(self, value: float) -> None:
        self.mm = min(max(value * self._unit_mm, self._limits_mm[0]), self._limits_mm[1])
