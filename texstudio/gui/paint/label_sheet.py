"""All the tiles, to paint labels on their edges and corners."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from texstudio.gui.paint.bench import Bench
from texstudio.gui.pictures import to_qimage
from texstudio.tileset import edits
from texstudio.tileset.labelling import label_colour
from texstudio.tileset.labels import SLOT_CELLS
from texstudio.tileset.placing import Placed

_SIDE, _GAP = 72, 10
_PITCH, _DOT = _SIDE + _GAP, 8
_KEYPAD = "89632147"
"""The keys that lie around the 5 as the labels lie around a tile."""


class LabelSheet(QWidget):
    """The left button paints the label in hand, and the right one clears."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._gesture = bench, object()
        self.label = 1
        self.setAccessibleName("Labels")
        self.setAccessibleDescription("The number keys around 5 label the chosen tile")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        bench.changed.connect(self._refit)

    def spot(self, tile: int, slot: int) -> QPointF:
        row, column = SLOT_CELLS[slot]
        reach = _SIDE / 2 - _DOT - 1
        return self._place(tile).center() + QPointF(column - 1, row - 1) * reach

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._refit()

    def paintEvent(self, event: QPaintEvent) -> None:
        draft = self._bench.draft
        with QPainter(self) as painter:
            font = painter.font()
            font.setPixelSize(10)
            painter.setFont(font)
            for k, tile in enumerate(draft.tiles):
                if (place := self._place(k)).intersects(QRectF(event.rect())):
                    if tile is self._bench.tile:
                        painter.fillRect(place.adjusted(-3, -3, 3, 3), self.palette().highlight())
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
                    painter.drawImage(place, to_qimage(tile.images[0]))
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                    for slot, label in enumerate(draft.design.labels_of(tile.name)):
                        _draw_label(painter, self.spot(k, slot), label)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._gesture = object()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        for k, tile in enumerate(self._bench.draft.tiles):
            if (place := self._place(k)).contains(event.position()):
                inside = (event.position() - place.topLeft()) * 3 / _SIDE
                cell = tuple(np.minimum([int(inside.y()), int(inside.x())], 2).tolist())
                self._bench.choose(Placed(tile.name))
                if cell in SLOT_CELLS:
                    clearing = event.buttons() & Qt.MouseButton.RightButton
                    self._set(SLOT_CELLS.index(cell), 0 if clearing else self.label)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text() and event.text() in _KEYPAD:
            self._gesture = object()
            self._set(_KEYPAD.index(event.text()), self.label)
        else:
            super().keyPressEvent(event)

    def _set(self, slot: int, label: int) -> None:
        name = self._bench.tile.name
        if self._bench.draft.design.labels_of(name)[slot] != label:
            self._bench.edit(
                "label", lambda d: edits.set_label(d, name, slot, label), self._gesture
            )

    def _place(self, tile: int) -> QRectF:
        row, column = divmod(tile, max(1, self.width() // _PITCH))
        return QRectF(column * _PITCH + _GAP / 2, row * _PITCH + _GAP / 2, _SIDE, _SIDE)

    def _refit(self) -> None:
        self.setMinimumHeight(
            int(self._place(len(self._bench.draft.tiles) - 1).bottom()) + _GAP // 2
        )
        self.update()


def _draw_label(painter: QPainter, centre: QPointF, label: int) -> None:
    painter.setPen(QPen(QColor(20, 20, 20, 255 if label else 110), 1))
    painter.setBrush(QColor(label_colour(label)) if label else QColor(255, 255, 255, 110))
    radius = _DOT if label else _DOT / 3
    painter.drawEllipse(centre, radius, radius)
    if label:
        box = QRectF(centre - QPointF(_DOT, _DOT), centre + QPointF(_DOT, _DOT))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(label))
