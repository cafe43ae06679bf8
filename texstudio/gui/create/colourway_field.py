"""The Colourway row: a drop-down of the set's colourways, and a button to edit them."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, QSize, Signal
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QComboBox, QToolButton

from texstudio.engines.parameters import Control
from texstudio.gui.create.colourway_cards import stripes
from texstudio.gui.create.fields import Field
from texstudio.gui.create.source_list import SourceEntry
from texstudio.gui.pictures import untinted_icon
from texstudio.gui.widgets import named, row
from texstudio.message.display import printable
from texstudio.tileset.colourways import Colourway

_SWATCH_SIZE, _MAX_STRIPES = QSize(24, 14), 6


class ColourwayField(Field):
    edit_wanted = Signal()

    def __init__(self, control: Control) -> None:
        super().__init__()
        self._entry: SourceEntry | None = None
        self._listed: list[Colourway | None] = [None]
        self._last_chosen: dict[str, Colourway | None] = {}
        self.box = named(QComboBox(minimumContentsLength=3), control.label, iconSize=_SWATCH_SIZE)
        self.box.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.box.currentIndexChanged.connect(self.changed)
        self.button = named(QToolButton(), "Edit the colourways", text="Edit…", enabled=False)
        self.button.setToolTip("<p>Put the set in your own colours, and compare colourways.</p>")
        self.button.clicked.connect(self.edit_wanted)
        self.setFocusProxy(self.box)
        self.setLayout(row(self.box, self.button, spacing=4))

    def value(self) -> Colourway | None:
        return self._listed[max(0, self.box.currentIndex())]

    def set_value(self, value: Colourway | None) -> None:
        """A colourway that the set does not keep, such as a recipe's, is listed with its own."""
        before, kept = self.value(), self._kept()
        self._listed = list(dict.fromkeys([None, *kept.values(), value]))
        with QSignalBlocker(self.box):
            self.box.clear()
            self.box.addItem(self._original_icon(), "Original")
            for each in filter(None, self._listed):
                name = each.name if each in kept.values() else f"{each.name or 'Own'} (not kept)"
                icon = stripes(each.recolouring.colours[:_MAX_STRIPES], _SWATCH_SIZE)
                self.box.addItem(icon, printable(name))
            self.box.setCurrentIndex(self._listed.index(value))
        view = self.box.view()
        view.setMinimumWidth(min(view.sizeHintForColumn(0) + 24, 400))
        if value != before:
            self.changed.emit()

    def follow(self, entries: Sequence[SourceEntry]) -> None:
        """Each set remembers its colourway, also when it is edited."""
        was_kept = self.value() in self._kept().values()
        if self._entry:
            self._last_chosen[self._entry.name] = self.value()
        edited = self._entry is not None and self._entry.name == entries[0].name
        self._entry, last = entries[0], self._last_chosen.get(entries[0].name)
        self.button.setEnabled(True)
        self.set_value(self._kept().get(last.name, last) if last and edited and was_kept else last)

    def _kept(self) -> dict[str, Colourway]:
        ways = self._entry.source.colourways if self._entry else {}
        return {name: Colourway(way, name) for name, way in ways.items()}

    def _original_icon(self) -> QIcon:
        if self._entry is None:
            return QIcon()
        picture = self._entry.thumbnail
        width = picture.width() // 2
        pixmap = QPixmap.fromImage(
            picture.copy(0, 0, width, width * _SWATCH_SIZE.height() // _SWATCH_SIZE.width())
        )
        return untinted_icon(pixmap)
