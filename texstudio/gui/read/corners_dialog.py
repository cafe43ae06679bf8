"""The fallback for a photo that did not read: the user marks the texture's four corners."""

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
)
from PySide6.QtWidgets import QDialog, QPushButton, QSizePolicy, QWidget

from texstudio.gui.read.card_content import OUTLINE_COLOUR
from texstudio.gui.widgets import STRETCH, column, label, named, row
from texstudio.imaging.pixels import Corners, Size

_HANDLE_RADIUS = 10
_ARROWS = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_KEY_STEP = 3


class CornerEditor(QWidget):
    """Corners are in the full image's pixels; `picture` may be a smaller copy of it."""

    def __init__(self, picture: QImage, size: Size, corners: Corners | None) -> None:
        super().__init__()
        self._picture, self._size = picture, QSizeF(*size)
        inset = [
            (x * size[0], y * size[1]) for x, y in ((0.2, 0.2), (0.8, 0.2), (0.8, 0.8), (0.2, 0.8))
        ]
        self._points = [self._clamped(QPointF(x, y)) for x, y in corners or inset]
        self._selected = 0
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    @property
    def corners(self) -> Corners:
        return [(point.x(), point.y()) for point in self._points]

    def on_screen(self, point: QPointF) -> QPointF:
        return self._picture_rect.topLeft() + point * self._scale

    @property
    def _picture_rect(self) -> QRectF:
        available = QSizeF(self.width() - 2 * _HANDLE_RADIUS, self.height() - 2 * _HANDLE_RADIUS)
        rect = QRectF(QPointF(), self._size.scaled(available, Qt.AspectRatioMode.KeepAspectRatio))
        rect.moveCenter(QRectF(self.rect()).center())
        return rect

    @property
    def _scale(self) -> float:
        return self._picture_rect.width() / self._size.width()

    def _clamped(self, point: QPointF) -> QPointF:
        x, y = (
            min(max(point.x(), 0), self._size.width()),
            min(max(point.y(), 0), self._size.height()),
        )
        return QPointF(x, y)

    def paintEvent(self, event: QPaintEvent) -> None:
        points = [self.on_screen(point) for point in self._points]
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.drawImage(self._picture_rect, self._picture)
            for colour, width in (("#10262a", 4), (OUTLINE_COLOUR, 2)):
                painter.setPen(QPen(QColor(colour), width))
                painter.drawPolygon(QPolygonF(points))
                for k, point in enumerate(points):
                    radius = _HANDLE_RADIUS + 3 * (k == self._selected)
                    painter.drawEllipse(point, radius, radius)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        distances = [
            (self.on_screen(point) - event.position()).manhattanLength() for point in self._points
        ]
        self._selected = distances.index(min(distances))
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._move_to((event.position() - self._picture_rect.topLeft()) / self._scale)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = next((step for key, step in _ARROWS.items() if event.key() == key), None)
        if step:
            self._move_to(self._points[self._selected] + QPointF(*step) * _KEY_STEP / self._scale)
        elif event.key() == Qt.Key.Key_Space:
            self._selected = (self._selected + 1) % 4
            self.update()
        else:
            super().keyPressEvent(event)

    def _move_to(self, point: QPointF) -> None:
        self._points[self._selected] = self._clamped(point)
        self.update()


class CornersDialog(QDialog):
    def __init__(
        self, picture: QImage, size: Size, corners: Corners | None, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Mark the corners")
        self.editor = named(CornerEditor(picture, size, corners), "The photo and its four corners")
        hint = label(
            "Drag a circle to each corner of the texture, or use Space and the arrow keys.", "muted"
        )
        self.read_button, cancel = QPushButton("Read"), QPushButton("Cancel")
        self.read_button.setDefault(True)
        self.read_button.clicked.connect(self.accept)
        cancel.clicked.connect(self.reject)
        self.finished.connect(self.deleteLater)
        self.setLayout(column(self.editor, row(hint, STRETCH, cancel, self.read_button), margin=12))
        self.resize(880, 640)
        self.editor.setFocus()
