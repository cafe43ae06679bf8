"""One editor for each kind of parameter."""

import math
from typing import Any

from PySide6.QtCore import QRegularExpression, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QRegularExpressionValidator
from PySide6.QtWidgets import (
    QCheckBox,
    QLineEdit,
    QSlider,
    QSpinBox,
    QWidget,
)

from texstudio.engines.parameters import Control
from texstudio.gui.widgets import column, label, named, narrow_combo, row
from texstudio.imaging.pixels import Size
from texstudio.message.display import printable
from texstudio.text import parse_number

_SLIDER_STEPS = 100


class Field(QWidget):
    changed = Signal()

    def value(self) -> Any:
        raise NotImplementedError

    def set_value(self, value: Any) -> None:
        raise NotImplementedError

    def _set_editor(self, editor: QWidget, control: Control) -> None:
        editor.setAccessibleName(control.label)
        self.setFocusProxy(editor)
        self.setLayout(row(editor))


def _spin_box(control: Control) -> QSpinBox:
    box = QSpinBox()
    box.setRange(*control.limits)
    box.setMinimumWidth(64)
    return box


class FlagField(Field):
    def __init__(self, control: Control) -> None:
        super().__init__()
        self.box = QCheckBox(control.label)
        self.box.toggled.connect(self.changed)
        self._set_editor(self.box, control)

    def value(self) -> bool:
        return self.box.isChecked()

    def set_value(self, value: bool) -> None:
        self.box.setChecked(value)


class ChoiceField(Field):
    def __init__(self, control: Control) -> None:
        super().__init__()
        self.box = narrow_combo(control.label)
        for value, name in control.choices.items():
            self.box.addItem(name, value)
        self.box.currentIndexChanged.connect(self.changed)
        self._set_editor(self.box, control)

    def value(self) -> str | None:
        return self.box.currentData()

    def set_value(self, value: str | None) -> None:
        self.box.setCurrentIndex(max(0, self.box.findData(value)))


class PartField(ChoiceField):
    def set_parts(self, parts: list[str]) -> None:
        self.box.clear()
        self.box.addItem("All", None)
        for part in parts:
            self.box.addItem(printable(part), part)
        self.setEnabled(bool(parts))


class IntegerField(Field):
    def __init__(self, control: Control) -> None:
        super().__init__()
        self.box = _spin_box(control)
        self.box.setSpecialValueText(control.choices.get(str(control.limits[0]), ""))
        self.box.setSuffix(control.unit)
        self.box.valueChanged.connect(self.changed)
        self._set_editor(self.box, control)

    def value(self) -> int:
        return self.box.value()

    def set_value(self, value: int) -> None:
        self.box.setValue(value)


class SliderField(Field):
    """A slider between two words. Its default is at most halfway, however long the range is."""

    def __init__(self, control: Control, default: int = 0) -> None:
        super().__init__()
        assert control.ends
        self._value, self._most = default, control.limits[1]
        """The value as it was set, which is not rounded until the slider is moved."""
        self._exponent = math.log2(self._most / default) if 0 < 2 * default < self._most else 1.0
        self.slider = named(
            QSlider(Qt.Orientation.Horizontal), control.label, maximum=_SLIDER_STEPS
        )
        self.slider.valueChanged.connect(self._moved)
        self.setFocusProxy(self.slider)
        self.setLayout(
            row(label(control.ends[0], "muted"), self.slider, label(control.ends[1], "muted"))
        )

    def value(self) -> int:
        return self._value

    def set_value(self, value: int) -> None:
        with QSignalBlocker(self.slider):
            self.slider.setValue(
                round(_SLIDER_STEPS * (value / self._most) ** (1 / self._exponent))
            )
        self._take(value)

    def _moved(self, position: int) -> None:
        self._take(round(self._most * (position / _SLIDER_STEPS) ** self._exponent))

    def _take(self, value: int) -> None:
        changed, self._value = value != self._value, value
        self.slider.setToolTip(f"{self.slider.accessibleName()}: {value}")
        if changed:
            self.changed.emit()


class TextField(Field):
    def __init__(self, control: Control) -> None:
        super().__init__()
        self.line = QLineEdit(placeholderText="Words to form", maxLength=control.limits[1])
        self.line.setAcceptDrops(False)
        self.line.textChanged.connect(self.changed)
        self._set_editor(self.line, control)

    def value(self) -> str | None:
        return self.line.text() if self.line.text().strip() else None

    def set_value(self, value: str | None) -> None:
        self.line.setText(value or "")


class NumberField(Field):
    """A line of text, since a spin box has no room for 1e-6."""

    def __init__(self, control: Control) -> None:
        super().__init__()
        self._name = control.label
        self.line = QLineEdit(placeholderText="Automatic")
        self.line.textChanged.connect(self.changed)
        self._set_editor(self.line, control)

    def value(self) -> float | None:
        return parse_number(self.line.text(), self._name) if self.line.text().strip() else None

    def set_value(self, value: float | None) -> None:
        self.line.setText("" if value is None else repr(value))


class SeedField(Field):
    """A line of digits, since a spin box stops at 31 bits."""

    def __init__(self, control: Control) -> None:
        super().__init__()
        self.line = QLineEdit(placeholderText="Random")
        self.line.setValidator(QRegularExpressionValidator(QRegularExpression("[0-9]{0,20}"), self))
        self.line.textChanged.connect(self.changed)
        self._set_editor(self.line, control)

    def value(self) -> int | None:
        return int(self.line.text()) if self.line.text() else None

    def set_value(self, value: int | None) -> None:
        self.line.setText("" if value is None else str(value))


class SizeField(Field):
    def __init__(self, control: Control) -> None:
        super().__init__()
        self.automatic = QCheckBox("Automatic")
        self.sides = _spin_box(control), _spin_box(control)
        for box, name in zip(self.sides, ("Width", "Height"), strict=True):
            box.setAccessibleName(name)
            box.valueChanged.connect(self.changed)
            self.automatic.toggled.connect(box.setDisabled)
        self.automatic.toggled.connect(self.changed)
        self.setFocusProxy(self.automatic)
        self.setLayout(
            column(self.automatic, row(self.sides[0], label("×"), self.sides[1]), spacing=4)
        )

    def value(self) -> Size | None:
        return (
            None if self.automatic.isChecked() else (self.sides[0].value(), self.sides[1].value())
        )

    def set_value(self, value: Size | None) -> None:
        self.automatic.setChecked(value is None)
        if value:
            self.show_size(value)

    def show_size(self, size: Size) -> None:
        for box, side in zip(self.sides, size, strict=True):
            box.setValue(side)
