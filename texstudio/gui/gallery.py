"""A grid of pictures to choose from."""

import html

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QImage, QPainter, QPixmap
from PySide6.QtWidgets import QListView, QListWidget, QListWidgetItem

from texstudio.message.display import printable


class Gallery(QListWidget):
    def __init__(self, name: str, side: int, *, captions: bool) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setProperty("role", "gallery")
        self.setViewMode(QListView.ViewMode.IconMode)
        self.setMovement(QListView.Movement.Static)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setIconSize(QSize(side, side))
        caption = self.fontMetrics().height() + 4 if captions else 0
        self.setGridSize(QSize(side + 14, side + 14 + caption))
        self.setAcceptDrops(False)
        self.viewport().setAcceptDrops(False)
        self._captions = captions

    def insert(self, index: int, picture: QImage, name: str) -> None:
        size = self.iconSize() * self.devicePixelRatioF()
        keep, smooth = (
            Qt.AspectRatioMode.KeepAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )
        scaled, pixmap = picture.scaled(size, keep, smooth), QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.drawImage(pixmap.rect().center() - scaled.rect().center(), scaled)
        pixmap.setDevicePixelRatio(self.devicePixelRatioF())
        icon = QIcon(pixmap)
        icon.addPixmap(pixmap, QIcon.Mode.Selected)  # else Qt tints the artwork
        item = QListWidgetItem(icon, printable(name) if self._captions else "")
        item.setSizeHint(self.gridSize() - QSize(4, 4))
        item.setToolTip(f"<p>{html.escape(printable(name))}</p>")
        item.setData(Qt.ItemDataRole.AccessibleTextRole, name)
        self.insertItem(index, item)
