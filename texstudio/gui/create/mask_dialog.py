"""Painting the part of a sample that is to be filled."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QDialog, QPushButton, QSizePolicy, QSlider, QWidget

from texstudio.gui.pictures import from_qimage, scale_to_fit, to_qimage
from texstudio.gui.widgets import STRETCH, column, label, named, row
from texstudio.imaging.pixels import Pixels

_PAINT = QColor(255, 60, 130)


class MaskEditor(QWidget):
    """The left button paints and the right one erases."""

    def __init__(self, picture: Pixels, mask: Pixels | None) -> None:
        super().__init__()
        self.brush = 1
        self._picture = to_qimage(picture)
        self._paint = QImage(self._picture.size(), QImage.Format.Format_ARGB32_Premultiplied)
        self._last = QPointF()
        self.clear()
        if mask is not None:
            with QPainter(self._paint) as painter:
                painter.drawImage(
                    self._paint.rect(), _overlay(scale_to_fit(mask, max(picture.shape)))
                )
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    @property
    def painted(self) -> Pixels | None:
        """The mask, which is white where it is painted, or None if nothing is painted."""
        alpha = from_qimage(self._paint)[..., 3]
        return np.where(alpha > 127, np.uint8(255), np.uint8(0)) if alpha.any() else None

    def clear(self) -> None:
        self._paint.fill(Qt.GlobalColor.transparent)
        self.update()

    def picture_rect(self) -> QRectF:
        size = QSizeF(self._picture.size()).scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        corner = QRectF(self.rect()).center() - QPointF(size.width(), size.height()) / 2
        return QRectF(corner, size)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawImage(self.picture_rect(), self._picture)
            painter.setOpacity(0.75)
            painter.drawImage(self.picture_rect(), self._paint)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._last = self._in_picture(event)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = self._in_picture(event)
        with QPainter(self._paint) as painter:
            if event.buttons() & Qt.MouseButton.RightButton:
                painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Clear)
            painter.setPen(QPen(_PAINT, self.brush, c=Qt.PenCapStyle.RoundCap))
            painter.drawLine(self._last, point + QPointF(0.01, 0))
        self._last = point
        self.update()

    def _in_picture(self, event: QMouseEvent) -> QPointF:
        rect = self.picture_rect()
        return (event.position() - rect.topLeft()) * self._picture.width() / rect.width()


def _overlay(mask: Pixels) -> QImage:
    rgba = np.where(mask[..., 1:2] > 127, np.array([255, 60, 130, 255], np.uint8), np.uint8(0))
    return QImage(rgba.data, rgba.shape[1], len(rgba), QImage.Format.Format_RGBA8888).copy()


class MaskDialog(QDialog):
    def __init__(self, picture: Pixels, mask: Pixels | None, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Paint what to fill")
        self.editor = named(MaskEditor(picture, mask), "The sample and the mask")
        brush = named(QSlider(Qt.Orientation.Horizontal), "Brush size")
        brush.setRange(1, max(2, max(picture.shape) // 2))
        brush.valueChanged.connect(lambda size: setattr(self.editor, "brush", size))
        brush.setValue(max(picture.shape) // 6)
        clear, cancel, self.fill_button = map(QPushButton, ("Clear", "Cancel", "Fill"))
        self.fill_button.setDefault(True)
        clear.clicked.connect(self.editor.clear)
        cancel.clicked.connect(self.reject)
        self.fill_button.clicked.connect(self.accept)
        self.finished.connect(self.deleteLater)
        hint = label("Paint over what should be made anew. The right button erases.", "muted")
        buttons = row(label("Brush"), brush, clear, STRETCH, cancel, self.fill_button)
        self.setLayout(column(hint, self.editor, buttons, margin=12))
        self.resize(600, 620)
