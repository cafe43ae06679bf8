"""A sheet of all the tiles, on which their edge and corner labels are painted."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.pictures import to_qimage
from texstudio.tileset import edits
from texstudio.tileset.edge_labels import SLOT_CELLS
from texstudio.tileset.labelling import label_colour
from texstudio.tileset.placing import Placed

_SIDE, _GAP = 72, 10
_PITCH, _DOT_RADIUS = _SIDE + _GAP, 8
_KEYPAD = "89632147"
"""The keys that lie around the 5 as the labels lie around a tile."""


class LabelSheet(QWidget):
    """The left button paints the current label, and the right one clears."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._merge_key = workspace, object()
        self.label = 1
        self.setAccessibleName("Labels")
        self.setAccessibleDescription("The number keys around 5 label the chosen tile")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        workspace.changed.connect(self._update_height)

    def slot_position(self, tile: int, slot: int) -> QPointF:
        row, column = SLOT_CELLS[slot]
        reach = _SIDE / 2 - _DOT_RADIUS - 1
        return self._tile_rect(tile).center() + QPointF(column - 1, row - 1) * reach

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._update_height()

    def paintEvent(self, event: QPaintEvent) -> None:
        draft = self._workspace.draft
        with QPainter(self) as painter:
            font = painter.font()
            font.setPixelSize(10)
            painter.setFont(font)
            for k, tile in enumerate(draft.tiles):
                if (rect := self._tile_rect(k)).intersects(QRectF(event.rect())):
                    if tile is self._workspace.tile:
                        painter.fillRect(rect.adjusted(-3, -3, 3, 3), self.palette().highlight())
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
                    painter.drawImage(rect, to_qimage(tile.images[0]))
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                    for slot, label in enumerate(draft.design.labels_of(tile.name)):
                        _draw_label(painter, self.slot_position(k, slot), label)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._merge_key = object()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        for k, tile in enumerate(self._workspace.draft.tiles):
            if (rect := self._tile_rect(k)).contains(event.position()):
                inside = (event.position() - rect.topLeft()) * 3 / _SIDE
                cell = tuple(np.minimum([int(inside.y()), int(inside.x())], 2).tolist())
                self._workspace.choose(Placed(tile.name))
                if cell in SLOT_CELLS:
                    clearing = event.buttons() & Qt.MouseButton.RightButton
                    self._set_label(SLOT_CELLS.index(cell), 0 if clearing else self.label)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text() and event.text() in _KEYPAD:
            self._merge_key = object()
            self._set_label(_KEYPAD.index(event.text()), self.label)
        else:
            super().keyPressEvent(event)

    def _set_label(self, slot: int, label: int) -> None:
        name = self._workspace.tile.name
        if self._workspace.draft.design.labels_of(name)[slot] != label:
            self._workspace.edit(
                "label", lambda d: edits.set_label(d, name, slot, label), self._merge_key
            )

    def _tile_rect(self, tile: int) -> QRectF:
        row, column = divmod(tile, max(1, self.width() // _PITCH))
        return QRectF(column * _PITCH + _GAP / 2, row * _PITCH + _GAP / 2, _SIDE, _SIDE)

    def _update_height(self) -> None:
        self.setMinimumHeight(
            int(self._tile_rect(len(self._workspace.draft.tiles) - 1).bottom()) + _GAP // 2
        )
        self.update()


def _draw_label(painter: QPainter, centre: QPointF, label: int) -> None:
    painter.setPen(QPen(QColor(20, 20, 20, 255 if label else 110), 1))
    painter.setBrush(QColor(label_colour(label)) if label else QColor(255, 255, 255, 110))
    radius = _DOT_RADIUS if label else _DOT_RADIUS / 3
    painter.drawEllipse(centre, radius, radius)
    if label:
        box = QRectF(
            centre - QPointF(_DOT_RADIUS, _DOT_RADIUS), centre + QPointF(_DOT_RADIUS, _DOT_RADIUS)
        )
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(label))
