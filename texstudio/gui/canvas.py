"""The texture on screen: zoom, pan, sharp pixels, a 3x3 repeat and overlays."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from texstudio.imaging.pixels import Size

ZOOM_STEP = 1.25
_ZOOM_LIMITS = (0.25, 512.0)
_MARGIN = 14
_PAN_KEYS = {
    Qt.Key.Key_Left: QPointF(40, 0),
    Qt.Key.Key_Right: QPointF(-40, 0),
    Qt.Key.Key_Up: QPointF(0, 40),
    Qt.Key.Key_Down: QPointF(0, -40),
}
_LEAST_GRID_PIXELS = 5


class Canvas(QWidget):
    """Zoom counts from the size that fits, so a preview and its result appear at the same size."""

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.marks: Sequence[tuple[int, int]] = ()
        self._shrunk = QImage()
        self._grid: Size | None = None
        self._inset = (0.0, 0.0)
        self._placeholder = ""
        self._zoom, self._pan, self._grip = 1.0, QPointF(), QPointF()
        self._repeat = self._show_grid = self._dimmed = False
        self.setAccessibleName("Texture")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(240, 160)

    def show_image(
        self, image: QImage, grid: Size | None = None, inset: tuple[float, float] = (0, 0)
    ) -> None:
        """`inset` is the share of the width and of the height that a frame takes on each side."""
        self.image, self._shrunk, self._dimmed = image, QImage(), False
        self._grid, self._inset, self.marks = grid, inset, ()
        self.update()

    def show_marks(self, grid: Size, cells: Sequence[tuple[int, int]]) -> None:
        """An empty grid with the cells at fault."""
        blank = QImage(*grid, QImage.Format.Format_RGB32)
        blank.fill(self.palette().mid().color())
        self.show_image(blank, grid)
        self.marks = cells

    def dim(self) -> None:
        """Show that the picture is not what the settings now ask for."""
        self._dimmed = True
        self.update()

    def set_placeholder(self, text: str) -> None:
        self._placeholder = text
        self.update()

    def set_repeat(self, on: bool) -> None:
        self._repeat = on
        self.fit()

    def set_grid(self, on: bool) -> None:
        self._show_grid = on
        self.update()

    def fit(self) -> None:
        self._zoom, self._pan = 1.0, QPointF()
        self.update()

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        factor = min(max(self._zoom * factor, _ZOOM_LIMITS[0]), _ZOOM_LIMITS[1]) / self._zoom
        anchor = QPointF() if about is None else about - QRectF(self.rect()).center()
        self._zoom *= factor
        self._pan = anchor + (self._pan - anchor) * factor
        self.update()

    def image_rect(self) -> QRectF:
        """Where the middle copy is, on whole pixels so that copies meet without a seam."""
        room = QSizeF(self.width() - 2 * _MARGIN, self.height() - 2 * _MARGIN)
        size = QSizeF(self.image.size()).scaled(room, Qt.AspectRatioMode.KeepAspectRatio)
        size *= self._zoom / (3 if self._repeat else 1)
        corner = QRectF(self.rect()).center() + self._pan - QPointF(size.width(), size.height()) / 2
        return QRectF(corner.toPoint(), size.toSize().expandedTo(QSize(1, 1)))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().alternateBase())
            if self.image.isNull():
                painter.setPen(self.palette().placeholderText().color())
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self._placeholder)
                return
            rect = self.image_rect()
            image, copies = self._image_for(rect), (-1, 0, 1) if self._repeat else (0,)
            painter.setOpacity(0.3 if self._dimmed else 1)
            for down in copies:
                for across in copies:
                    shift = QPointF(across * rect.width(), down * rect.height())
                    painter.drawImage(rect.translated(shift), image)
            if self._grid and (self._show_grid or self.marks):
                x, y = self._inset[0] * rect.width(), self._inset[1] * rect.height()
                self._draw_overlays(painter, rect.adjusted(x, y, -x, -y), self._grid)

    def _image_for(self, rect: QRectF) -> QImage:
        """Enlarged pixels are drawn as squares; a reduced image is filtered once and kept."""
        wanted = (rect.size() * self.devicePixelRatioF()).toSize()
        if wanted.width() >= self.image.width():
            return self.image
        if self._shrunk.size() != wanted:
            self._shrunk = self.image.scaled(
                wanted,
                Qt.AspectRatioMode.IgnoreAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
        return self._shrunk

    def _draw_overlays(self, painter: QPainter, rect: QRectF, grid: Size) -> None:
        width, height = rect.width() / grid[0], rect.height() / grid[1]
        if min(width, height) >= _LEAST_GRID_PIXELS:
            xs = (rect.left() + k * width for k in range(grid[0] + 1))
            ys = (rect.top() + k * height for k in range(grid[1] + 1))
            lines = [QLineF(x, rect.top(), x, rect.bottom()) for x in xs]
            lines += [QLineF(rect.left(), y, rect.right(), y) for y in ys]
            painter.setPen(QPen(QColor(128, 128, 128, 200), 0))
            painter.drawLines(lines)
        painter.setPen(QPen(QColor("#d92d20"), 3))
        painter.setBrush(QColor(217, 45, 32, 110))
        for x, y in self.marks:
            painter.drawRect(
                QRectF(rect.left() + x * width, rect.top() + y * height, width, height)
            )

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(math.pow(ZOOM_STEP, event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = event.position() - self._pan

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pan = event.position() - self._grip
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit()
        self._grip = event.position()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        for key, shift in _PAN_KEYS.items():
            if event.key() == key:
                self._pan += shift
                self.update()
                return
        super().keyPressEvent(event)
