"""The adjacency editor: each variant beside the chosen one, to allow or forbid with a click."""

import html
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractListModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QImage, QKeyEvent, QPainter, QPen
from PySide6.QtWidgets import QListView

from texstudio.gui.gallery import icon_for, show_as_gallery
from texstudio.gui.pictures import scale_to_fit, to_qimage
from texstudio.imaging.pixels import Array
from texstudio.message.display import printable
from texstudio.tileset.pairs import LEFT
from texstudio.tileset.rules import implied_by
from texstudio.tileset.variants import Variants

Index = QModelIndex | QPersistentModelIndex

_SIDE = 96
_Role = Qt.ItemDataRole
_ALLOWED, _FORBIDDEN, _OVERRIDDEN = QColor("#1f8f5a"), QColor("#d92d20"), QColor("#f2a541")


def pair_picture(variants: Variants, side: int, tile: int, other: int) -> QImage:
    images = variants.on_paper[[other, tile] if side >= LEFT else [tile, other]]
    return to_qimage(scale_to_fit(np.concatenate(images, axis=1 - side % 2), 2 * _SIDE))


class _PairModel(QAbstractListModel):
    """Pictures are drawn only for the rows in view."""

    def __init__(self, view: QListView) -> None:
        super().__init__(view)
        self._view = view
        self.variants: Variants | None = None
        self.tile = self.side = 0
        self.order: Array = np.empty(0, int)
        self.overridden_flags: list[bool] = []

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.order)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if self.variants is None:
            return None
        other = self.order[index.row()]
        allowed, overridden = (
            self.variants.allowed[self.side, self.tile, other],
            self.overridden_flags[other],
        )
        name = printable(str(self.variants.placed[other]))
        text = f"{name}: {'allowed' if allowed else 'forbidden'}{', by your choice' * overridden}"
        match role:
            case _Role.DecorationRole:
                picture = pair_picture(self.variants, self.side, self.tile, other)
                return icon_for(self._view, _add_badge(picture, allowed, overridden))
            case _Role.SizeHintRole:
                return self._view.gridSize()
            case _Role.ToolTipRole:
                return f"<p>{html.escape(text)}</p>"
            case _Role.AccessibleTextRole:
                return text
        return None


class PairView(QListView):
    toggled = Signal(int)
    pointed = Signal(int)
    """Both signals give the other variant's number."""

    def __init__(self) -> None:
        super().__init__()
        show_as_gallery(self, "Neighbours", _SIDE, False)
        self.setUniformItemSizes(True)
        self.setMouseTracking(True)
        self._pairs, self._shown_key = _PairModel(self), object()
        self.setModel(self._pairs)
        self.clicked.connect(lambda index: self.toggled.emit(self._other(index)))
        self.entered.connect(self._emit_pointed)
        self.selectionModel().currentChanged.connect(self._emit_pointed)

    def show_pairs(self, variants: Variants, tile: int, side: int) -> None:
        """Allowed pairs come first, but none moves while you click among them."""
        pairs, key = self._pairs, (variants.placed, tile, side)
        overridden = implied_by(variants, (rule for rule, _ in variants.tileset.design.overrides))
        pairs.variants, pairs.tile, pairs.side = variants, tile, side
        pairs.overridden_flags = overridden[side, tile].tolist()
        if key != self._shown_key:
            pairs.beginResetModel()
            self.setIconSize(QSize(_SIDE // 2, _SIDE) if side % 2 else QSize(_SIDE, _SIDE // 2))
            self.setGridSize(self.iconSize() + QSize(14, 14))
            self._shown_key = key
            pairs.order = np.argsort(~variants.allowed[side, tile], kind="stable")
            pairs.endResetModel()
        self.viewport().update()

    def index_of(self, other: int) -> QModelIndex:
        return self._pairs.index(int(np.argmax(self._pairs.order == other)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Space, Qt.Key.Key_Return) and self.currentIndex().isValid():
            self.toggled.emit(self._other(self.currentIndex()))
        else:
            super().keyPressEvent(event)

    def _other(self, index: QModelIndex) -> int:
        return int(self._pairs.order[index.row()])

    def _emit_pointed(self, index: QModelIndex) -> None:
        if index.isValid():
            self.pointed.emit(self._other(index))


def _add_badge(picture: QImage, allowed: bool, overridden: bool) -> QImage:
    """Add a tick or a cross in the corner, and an amber rim if the artist overrode the pair."""
    marked = QImage(picture.size(), QImage.Format.Format_ARGB32)
    marked.fill(Qt.GlobalColor.transparent)
    with QPainter(marked) as painter:
        painter.setOpacity(1 if allowed else 0.5)
        painter.drawImage(0, 0, picture)
        painter.setOpacity(1)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if overridden:
            painter.setPen(QPen(_OVERRIDDEN, 12, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(marked.rect())
        painter.setPen(QPen(QColor("white"), 2))
        painter.setBrush(_ALLOWED if allowed else _FORBIDDEN)
        painter.drawEllipse(QRect(4, 4, 28, 28))
        painter.setPen(QPen(QColor("white"), 3.5, c=Qt.PenCapStyle.RoundCap))
        tick, cross = ((12, 19, 16, 23), (16, 23, 24, 13)), ((13, 13, 23, 23), (13, 23, 23, 13))
        for line in tick if allowed else cross:
            painter.drawLine(*line)
    return marked
