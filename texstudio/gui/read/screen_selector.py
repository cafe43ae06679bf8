"""A see-through window with which the user selects the region of the screen to read."""

import os

from PySide6.QtCore import QMargins, QPoint, QRect, Qt, QTimer, Signal
from PySide6.QtGui import (
    QCloseEvent,
    QColor,
    QGuiApplication,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QRegion,
    QResizeEvent,
)
from PySide6.QtWidgets import QWidget

from texstudio.gui.read.card_content import OUTLINE_COLOUR

REFUSED = "This system does not let programs see the screen. Take a screenshot, and paste it here."

_BORDER = QMargins(8, 28, 8, 8)
_GRIP_SIDE = 22
_INITIAL_SIDE, _MIN_SIDE = 340, 160
_GRAB_MS = 66
"""This gives 15 grabs a second. Qt grabs only on the interface thread, and a region takes a few
milliseconds."""
_TEXT_COLOUR, _GRIP_COLOUR = QColor("#0e2223"), QColor("#17757a")
_KEY_STEP = 16
_ARROWS = {
    Qt.Key.Key_Left: QPoint(-_KEY_STEP, 0),
    Qt.Key.Key_Right: QPoint(_KEY_STEP, 0),
    Qt.Key.Key_Up: QPoint(0, -_KEY_STEP),
    Qt.Key.Key_Down: QPoint(0, _KEY_STEP),
}


def grab(region: QRect) -> QImage:
    """Capture a region of the desktop at full resolution. The image is null if this is refused."""
    # Under Wayland, a program that runs through X11 is given black instead of a refusal.
    if "wayland" in (QGuiApplication.platformName(), os.environ.get("XDG_SESSION_TYPE")):
        return QImage()
    screen = QGuiApplication.screenAt(region.center()) or QGuiApplication.primaryScreen()
    part = region.intersected(screen.geometry()).translated(-screen.geometry().topLeft())
    return screen.grabWindow(0, part.x(), part.y(), part.width(), part.height()).toImage()


class ScreenSelector(QWidget):
    """A window whose middle is cut out by a mask, which needs no compositor and lets clicks
    through.

    It grabs only where the user has put it down, so nothing that it passes over is read.
    """

    grabbed = Signal(QImage)
    dismissed = Signal()

    def __init__(self, centre: QPoint) -> None:
        kind = Qt.WindowType
        super().__init__(None, kind.Window | kind.FramelessWindowHint | kind.WindowStaysOnTopHint)
        self.setWindowTitle("Read the screen")
        self.setAccessibleName("The part of the screen to read")
        self.setMouseTracking(True)
        self.setMinimumSize(_MIN_SIDE, _MIN_SIDE)
        self.resize(_INITIAL_SIDE, _INITIAL_SIDE)
        self.move(centre - self.rect().center())
        self._drag_offset: QPoint | None = None
        self._resizing = self._placed = False
        self._timer = QTimer(self, interval=_GRAB_MS)
        self._timer.timeout.connect(self._grab)

    @property
    def region(self) -> QRect:
        """The region that shows through the window, in desktop coordinates."""
        return self._opening.translated(self.mapToGlobal(QPoint()))

    @property
    def _opening(self) -> QRect:
        return self.rect().marginsRemoved(_BORDER)

    @property
    def _close_button(self) -> QRect:
        return QRect(self.width() - _BORDER.top(), 0, _BORDER.top(), _BORDER.top())

    def _on_grip(self, point: QPoint) -> bool:
        return point.x() > self.width() - _GRIP_SIDE and point.y() > self.height() - _GRIP_SIDE

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setMask(QRegion(self.rect()).subtracted(QRegion(self._opening)))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(OUTLINE_COLOUR))
            painter.fillRect(
                self.width() - _GRIP_SIDE,
                self.height() - _GRIP_SIDE,
                _GRIP_SIDE,
                _GRIP_SIDE,
                _GRIP_COLOUR,
            )
            painter.setPen(_TEXT_COLOUR)
            title = QRect(
                _BORDER.left(), 0, self._close_button.left() - _BORDER.left(), _BORDER.top()
            )
            painter.drawText(title, Qt.AlignmentFlag.AlignVCenter, "Drag over a texture")
            painter.drawText(self._close_button, Qt.AlignmentFlag.AlignCenter, "×")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if self._close_button.contains(point):
            self.close()
            return
        self._timer.stop()
        self._resizing = self._on_grip(point)
        self._drag_offset = point - self.rect().bottomRight() if self._resizing else point

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point, shapes = event.position().toPoint(), Qt.CursorShape
        if self._drag_offset is None:
            usual = (
                shapes.ArrowCursor if self._close_button.contains(point) else shapes.SizeAllCursor
            )
            self.setCursor(shapes.SizeFDiagCursor if self._on_grip(point) else usual)
        elif self._resizing:
            self.resize(QRect(QPoint(), point - self._drag_offset).size())
        else:
            self.move(event.globalPosition().toPoint() - self._drag_offset)
            self._placed = True

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drag_offset = None
        if self._placed:
            self._timer.start()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = next((step for key, step in _ARROWS.items() if event.key() == key), None)
        if event.key() == Qt.Key.Key_Escape:
            self.close()
        elif step is not None:
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                self.resize(self.width() + step.x(), self.height() + step.y())
            else:
                self.move(self.pos() + step)
                self._placed = True
                self._timer.start()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._timer.stop()
        self.dismissed.emit()

    def _grab(self) -> None:
        if not (picture := grab(self.region)).isNull():
            self.grabbed.emit(picture)
