"""A grid of pictures to choose from."""

import html

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QImage, QPainter, QPixmap
from PySide6.QtWidgets import QListView, QListWidget, QListWidgetItem

from texstudio.gui.pictures import untinted_icon
from texstudio.message.display import printable

_CAPTION_SLACK = 2


class Gallery(QListWidget):
    def __init__(self, name: str, side: int, *, captions: bool) -> None:
        super().__init__()
        show_as_gallery(self, name, side, captions)
        self._captions = captions
        if captions:
            self.setGridSize(self.gridSize() + QSize(_CAPTION_SLACK, 0))
            self.setProperty("captioned", True)

    def insert(self, index: int, picture: QImage, name: str) -> None:
        item = QListWidgetItem(icon_for(self, picture), printable(name) if self._captions else "")
        item.setSizeHint(self.gridSize() - QSize(4, 4))
        item.setToolTip(f"<p>{html.escape(printable(name))}</p>")
        item.setData(Qt.ItemDataRole.AccessibleTextRole, name)
        self.insertItem(index, item)


def icon_for(view: QListView, picture: QImage) -> QIcon:
    size = view.iconSize() * view.devicePixelRatioF()
    keep, smooth = (
        Qt.AspectRatioMode.KeepAspectRatio,
        Qt.TransformationMode.SmoothTransformation,
    )
    scaled = picture if picture.isNull() else picture.scaled(size, keep, smooth)
    pixmap = QPixmap(size)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.drawImage(pixmap.rect().center() - scaled.rect().center(), scaled)
    pixmap.setDevicePixelRatio(view.devicePixelRatioF())
    return untinted_icon(pixmap)


def show_as_gallery(view: QListView, name: str, side: int, captions: bool) -> None:
    view.setAccessibleName(name)
    view.setProperty("role", "gallery")
    view.setViewMode(QListView.ViewMode.IconMode)
    view.setMovement(QListView.Movement.Static)
    view.setResizeMode(QListView.ResizeMode.Adjust)
    view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    view.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
    view.setIconSize(QSize(side, side))
    caption = view.fontMetrics().height() + 4 if captions else 0
    view.setGridSize(QSize(side + 14, side + 14 + caption))
    view.setAcceptDrops(False)
    view.viewport().setAcceptDrops(False)
