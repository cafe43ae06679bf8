"""A see-through frame that the user puts over a texture anywhere on the screen."""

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

from texstudio.gui.read.illustrated import OUTLINE

REFUSED = "This system does not let programs see the screen. Take a screenshot, and paste it here."

_BORDER = QMargins(8, 28, 8, 8)
_GRIP = 22
_FIRST_SIDE, _LEAST_SIDE = 340, 160
_GRAB_MS = 66
"""15 a second. Qt grabs on the interface thread alone, and a region takes a few milliseconds."""
_INK, _GRIP_COLOUR = QColor("#0e2223"), QColor("#17757a")
_KEY_STEP = 16
_ARROWS = {
    Qt.Key.Key_Left: QPoint(-_KEY_STEP, 0),
    Qt.Key.Key_Right: QPoint(_KEY_STEP, 0),
    Qt.Key.Key_Up: QPoint(0, -_KEY_STEP),
    Qt.Key.Key_Down: QPoint(0, _KEY_STEP),
}


def grab(region: QRect) -> QImage:
    """Of the desktop, at its full resolution. The image is null if the system refuses."""
    # Under Wayland, a program that runs through X11 is given black instead of a refusal.
    if "wayland" in (QGuiApplication.platformName(), os.environ.get("XDG_SESSION_TYPE")):
        return QImage()
    screen = QGuiApplication.screenAt(region.center()) or QGuiApplication.primaryScreen()
    part = region.intersected(screen.geometry()).translated(-screen.geometry().topLeft())
    return screen.grabWindow(0, part.x(), part.y(), part.width(), part.height()).toImage()


class ScreenFrame(QWidget):
    """Its middle is cut out by a mask, which needs no compositor and lets clicks through.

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
        self.setMinimumSize(_LEAST_SIDE, _LEAST_SIDE)
        self.resize(_FIRST_SIDE, _FIRST_SIDE)
        self.move(centre - self.rect().center())
        self._held: QPoint | None = None
        self._resizing = self._placed = False
        self._timer = QTimer(self, interval=_GRAB_MS)
        self._timer.timeout.connect(self._grab)

    @property
    def region(self) -> QRect:
        """What shows through it, on the desktop."""
        return self._opening.translated(self.mapToGlobal(QPoint()))

    @property
    def _opening(self) -> QRect:
        return self.rect().marginsRemoved(_BORDER)

    @property
    def _cross(self) -> QRect:
        return QRect(self.width() - _BORDER.top(), 0, _BORDER.top(), _BORDER.top())

    def _on_grip(self, point: QPoint) -> bool:
        return point.x() > self.width() - _GRIP and point.y() > self.height() - _GRIP

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setMask(QRegion(self.rect()).subtracted(QRegion(self._opening)))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(OUTLINE))
            painter.fillRect(
                self.width() - _GRIP, self.height() - _GRIP, _GRIP, _GRIP, _GRIP_COLOUR
            )
            painter.setPen(_INK)
            title = QRect(_BORDER.left(), 0, self._cross.left() - _BORDER.left(), _BORDER.top())
            painter.drawText(title, Qt.AlignmentFlag.AlignVCenter, "Drag over a texture")
            painter.drawText(self._cross, Qt.AlignmentFlag.AlignCenter, "×")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if self._cross.contains(point):
            self.close()
            return
        self._timer.stop()
        self._resizing = self._on_grip(point)
        self._held = point - self.rect().bottomRight() if self._resizing else point

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point, shapes = event.position().toPoint(), Qt.CursorShape
        if self._held is None:
            usual = shapes.ArrowCursor if self._cross.contains(point) else shapes.SizeAllCursor
            self.setCursor(shapes.SizeFDiagCursor if self._on_grip(point) else usual)
        elif self._resizing:
            self.resize(QRect(QPoint(), point - self._held).size())
        else:
            self.move(event.globalPosition().toPoint() - self._held)
            self._placed = True

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None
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
