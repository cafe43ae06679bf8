"""A strip of colours to choose from."""

from collections.abc import Sequence

from PySide6.QtCore import QMargins, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter

from texstudio.gui.gallery import Gallery

_SIDE = 18


class Swatches(Gallery):
    chosen = Signal(int)

    def __init__(self, name: str, rows: int) -> None:
        super().__init__(name, _SIDE, captions=False)
        self.setGridSize(self.iconSize().grownBy(QMargins(5, 5, 5, 5)))
        self.setFixedHeight(rows * self.gridSize().height() + 2)
        self.currentRowChanged.connect(lambda row: self.chosen.emit(row) if row >= 0 else None)
        self._shown: Sequence[tuple[QColor, str]] = ()

    def show_colours(self, colours: Sequence[tuple[QColor, str]], current: int) -> None:
        with QSignalBlocker(self):
            if colours != self._shown:
                self._shown = colours
                self.clear()
                for colour, name in colours:
                    self.insert(self.count(), swatch(colour), name)
            self.setCurrentRow(current)


def swatch(colour: QColor, side: int = _SIDE) -> QImage:
    """A square of the colour with a grey rim, so that white shows on white."""
    image = QImage(side, side, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        painter.setPen(QColor("#8a8d93"))
        painter.setBrush(colour)
        painter.drawRect(0, 0, side - 1, side - 1)
    return image
