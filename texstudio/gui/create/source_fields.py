"""Editors for the parameters that depend on the chosen sources, or are images themselves."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QFormLayout, QLabel, QPlainTextEdit, QPushButton, QSlider, QToolButton

from texstudio.engines.parameters import Control, parse_place
from texstudio.errors import InputError
from texstudio.exemplar.model import Crop, Exemplar
from texstudio.gui import dialogs
from texstudio.gui.create.crop_dialog import CropDialog
from texstudio.gui.create.fields import Field
from texstudio.gui.create.mask_dialog import MaskDialog
from texstudio.gui.create.source_list import SourceEntry
from texstudio.gui.drops import has_paths_or_image, paths_or_image
from texstudio.gui.widgets import label, named, row
from texstudio.imaging.load import IMAGE_SUFFIXES
from texstudio.message.display import printable

_MAX_NAME_CHARACTERS = 12


class SourceField(Field):
    """A field that remembers a value for each selection of sources, and restores it with them."""

    def __init__(self, default: Any) -> None:
        super().__init__()
        self.entries: Sequence[SourceEntry] = ()
        self._default = default
        self._values: dict[str, Any] = {}

    def follow(self, entries: Sequence[SourceEntry]) -> None:
        if self.entries:
            with suppress(InputError):  # a half-typed value is not remembered
                self._values[self._key] = self.value()
        self.entries = entries
        self.set_value(self._values.get(self._key, self._default))

    @property
    def _key(self) -> str:
        return str([entry.reference for entry in self.entries])


def _shortened(name: str) -> str:
    return printable(
        name if len(name) <= _MAX_NAME_CHARACTERS else f"{name[: _MAX_NAME_CHARACTERS - 1]}…"
    )


class BoxField(SourceField):
    def __init__(self, control: Control) -> None:
        super().__init__(None)
        self._crop: Crop | None = None
        self.button = QPushButton()
        self.button.clicked.connect(self._ask)
        self._set_editor(self.button, control)

    def value(self) -> Crop | None:
        return self._crop

    def set_value(self, value: Crop | None) -> None:
        self._crop = value
        self.button.setText(f"{value[2]}×{value[3]} pixels…" if value else "Choose a part…")
        self.changed.emit()

    def _ask(self) -> None:
        if self.entries and (picture := self.entries[0].picture):
            dialog = CropDialog(*picture, self._crop, self.window())
            dialog.accepted.connect(lambda: self.set_value(dialog.crop))
            dialog.open()


class PlacesField(SourceField):
    def __init__(self, control: Control) -> None:
        super().__init__(())
        self.lines = QPlainTextEdit(placeholderText="column, row, name", tabChangesFocus=True)
        self.lines.setFixedHeight(56)
        self.lines.setAcceptDrops(False)
        self.lines.textChanged.connect(self.changed)
        self._set_editor(self.lines, control)

    def value(self) -> tuple[tuple[int, int, str], ...]:
        lines = self.lines.toPlainText().splitlines()
        return tuple(parse_place(line) for line in lines if line.strip())

    def set_value(self, value: tuple[tuple[int, int, str], ...]) -> None:
        self.lines.setPlainText("\n".join(f"{x}, {y}, {name}" for x, y, name in value))


class SharesField(SourceField):
    def __init__(self, control: Control) -> None:
        super().__init__(())
        self.sliders: list[QSlider] = []
        self._percents: list[QLabel] = []
        self._given: tuple[float, ...] = ()
        """The shares as they were set, which are not rounded until a slider is moved."""
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)

    def value(self) -> tuple[float, ...]:
        return self._given

    def set_value(self, value: tuple[float, ...]) -> None:
        self._given, self.sliders, self._percents = value, [], []
        while self._form.rowCount():
            self._form.removeRow(0)
        several = self.entries if len(self.entries) > 1 else ()
        for entry, share in zip(several, value or [1.0] * len(several), strict=False):
            slider = named(
                QSlider(Qt.Orientation.Horizontal), f"Share of {entry.name}", maximum=100
            )
            with QSignalBlocker(slider):
                slider.setValue(round(100 * share / (sum(value) or len(several))))
            slider.valueChanged.connect(self._moved)
            self.sliders.append(slider)
            self._percents.append(label(role="muted"))
            self._percents[-1].setMinimumWidth(self.fontMetrics().horizontalAdvance("100%"))
            self._form.addRow(label(_shortened(entry.name)), row(slider, self._percents[-1]))
        self._show_percents()

    def _show_percents(self) -> None:
        shares = self._given or [1.0] * len(self.sliders)
        for percent, share in zip(self._percents, shares, strict=False):
            percent.setText(f"{share / (sum(shares) or 1):.0%}")

    def _moved(self) -> None:
        self._given = tuple(float(slider.value()) for slider in self.sliders)
        self._show_percents()
        self.changed.emit()


class ImageField(Field):
    picked = Signal(object)
    """A path or an array, for the panel to load and set."""

    def __init__(self, control: Control, prompt: str = "Choose or drop…") -> None:
        super().__init__()
        self._image: Exemplar | None = None
        self._prompt = prompt
        self.button = named(QPushButton(), control.label)
        self.button.clicked.connect(self._ask)
        self.remove_button = named(QToolButton(), f"{control.label}: none", text="×")
        self.remove_button.clicked.connect(lambda: self.set_value(None))
        self.setFocusProxy(self.button)
        self.setLayout(row(self.button, self.remove_button))
        self.setAcceptDrops(True)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if has_paths_or_image(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if dropped := paths_or_image(event.mimeData()):
            self.picked.emit(dropped[0])
        event.acceptProposedAction()

    def value(self) -> Exemplar | None:
        return self._image

    def set_value(self, value: Exemplar | None) -> None:
        self._image = value
        self.button.setText(self._caption(value) if value else self._prompt)
        self.remove_button.setVisible(value is not None)
        self.changed.emit()

    def _caption(self, image: Exemplar) -> str:
        return _shortened(image.name).replace("&", "&&")

    def _ask(self) -> None:
        paths: list[Path] = dialogs.ask_open(
            self, "Choose a picture", dialogs.file_filter("Images", IMAGE_SUFFIXES)
        )
        for path in paths:
            self.picked.emit(path)


class MaskField(ImageField):
    def __init__(self, control: Control) -> None:
        super().__init__(control, "Paint a mask…")
        self.entries: Sequence[SourceEntry] = ()

    def follow(self, entries: Sequence[SourceEntry]) -> None:
        if entries[:1] != self.entries[:1]:
            self.set_value(None)
        self.entries = entries

    def _caption(self, image: Exemplar) -> str:
        return "Edit the mask…"

    def _ask(self) -> None:
        if self.entries and (picture := self.entries[0].picture):
            dialog = MaskDialog(
                picture[0], self._image.pixels if self._image else None, self.window()
            )
            dialog.accepted.connect(lambda: self._take(dialog))
            dialog.open()

    def _take(self, dialog: MaskDialog) -> None:
        if (painted := dialog.editor.painted) is None:
            self.set_value(None)
        else:
            self.picked.emit(painted)
