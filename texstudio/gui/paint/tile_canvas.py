"""The canvas of the tile being painted, among its neighbours or its repeats, for mouse or pen."""

from collections.abc import Mapping
from functools import cache
from itertools import product

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import (
    QBrush,
    QColor,
    QFocusEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPointingDevice,
    QSinglePointEvent,
    QTabletEvent,
)

from texstudio.gui.canvas import Canvas
from texstudio.gui.overlays import draw_grid
from texstudio.gui.paint.finding_pictures import mark_pixels
from texstudio.gui.pictures import from_qimage, to_rgba_qimage
from texstudio.painter.pixel_editor import PixelEditor, Tool
from texstudio.painter.shapes import Point

_Button, _Keys = Qt.MouseButton, Qt.KeyboardModifier
_OFFSETS = tuple(product((-1, 0, 1), repeat=2))
_BRUSHES = (Tool.PENCIL, Tool.ERASER, Tool.LINE, Tool.RECTANGLE, Tool.ELLIPSE)
_MIN_RING_RADIUS = 14
_NUDGES: dict[int, Point] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


class TileCanvas(Canvas):
    """The middle button, or the left with Space held, pans."""

    painted = Signal(str)
    """The editor has a new image to commit, made by the tool of this name."""
    missed = Signal()
    picked = Signal(tuple)
    opened = Signal(tuple)
    """A double click on the neighbour this many tiles across and down."""
    hovered = Signal(object)

    def __init__(self, editor: PixelEditor) -> None:
        super().__init__()
        self.editor = editor
        self.neighbours: Mapping[Point, QImage] = {}
        self.marked: list[Point] = []
        """The pixels that break an edge, the worst first."""
        self._pointer: Point | None = None
        self._space = self._panning = self._picking = False
        self.setAccessibleName("Tile canvas")
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.redraw()

    def redraw(self) -> None:
        self.show_image(to_rgba_qimage(self.editor.image))

    @property
    def _copies_in_view(self) -> float:
        return 3 if self.editor.wrap else 1.5

    def paintEvent(self, event: QPaintEvent) -> None:
        rect, editor = self.image_rect(), self.editor
        places = {(x, y): rect.translated(x * rect.width(), y * rect.height()) for x, y in _OFFSETS}
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().alternateBase())
            for offset, place in places.items():
                own = editor.wrap or offset == (0, 0)
                if image := self.image if own else self.neighbours.get(offset):
                    painter.fillRect(place, _checkerboard())
                    painter.drawImage(place, image)
            if self._show_grid:
                painter.setOpacity(0.45)
                draw_grid(painter, rect, editor.size, ())
                painter.setOpacity(1)
            _draw_box(painter, rect, self.palette().highlight().color(), 2)
            for place in places.values() if editor.wrap else (rect,):
                if selection := editor.selection:
                    box = self._pixel_rect(place, selection.corner, selection.size)
                    _draw_box(painter, box, QColor("black"), 1, Qt.PenStyle.DashLine)
            if boxes := [self._pixel_rect(rect, pixel, (1, 1)) for pixel in self.marked]:
                mark_pixels(painter, boxes, _MIN_RING_RADIUS)
            if self._pointer:
                size = editor.brush if editor.tool in _BRUSHES else 1
                corner = self._pointer[0] - size // 2, self._pointer[1] - size // 2
                box = self._pixel_rect(rect, corner, (size, size))
                _draw_box(painter, box, QColor("black"), 1, round_=size > 2)

    def _pixel_rect(self, tile: QRectF, corner: Point, size: Point) -> QRectF:
        across, down = tile.width() / self.editor.size[0], tile.height() / self.editor.size[1]
        box = QRectF(corner[0] * across, corner[1] * down, size[0] * across, size[1] * down)
        return box.translated(tile.topLeft())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._press(event, event.button() == _Button.RightButton)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._move(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._release(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        offset = self.cell_at(event.position(), (1, 1))
        if offset in self.neighbours and not self.editor.wrap:
            self.opened.emit(offset)
        else:
            self.mousePressEvent(event)

    def tabletEvent(self, event: QTabletEvent) -> None:
        """Handled directly, since Qt thins out the mouse events that it would make of these."""
        event.accept()
        if event.type() == QEvent.Type.TabletPress:
            self.setFocus()
            eraser = event.pointerType() == QPointingDevice.PointerType.Eraser
            self._press(event, eraser or event.button() == _Button.RightButton)
        elif event.type() == QEvent.Type.TabletRelease:
            self._release(event)
        else:
            self._move(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self._hold_space(True)
        elif event.key() == Qt.Key.Key_Escape:
            self.editor.cancel()
            self.redraw()
        elif event.key() in _NUDGES and self.editor.selection and not self.editor.busy:
            self.editor.nudge(_NUDGES[event.key()])
            self.painted.emit(Tool.MOVE.value)
        else:
            super().keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._hold_space(False)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._hold_space(False)

    def _hold_space(self, held: bool) -> None:
        self._space = held
        self.setCursor(Qt.CursorShape.OpenHandCursor if held else Qt.CursorShape.CrossCursor)

    def _press(self, event: QSinglePointEvent, erase: bool) -> None:
        if self.editor.busy:
            return
        point, keys = self.cell_at(event.position(), self.editor.size), event.modifiers()
        self._panning = self._space or event.button() == _Button.MiddleButton
        self._picking = self.editor.tool is Tool.PICKER or bool(keys & _Keys.AltModifier)
        if self._panning:
            self._drag_offset = event.position() - self._pan
        elif self._picking:
            self._pick(point)
        else:
            self.editor.press(point, erase=erase, shift=bool(keys & _Keys.ShiftModifier))
            self.redraw()

    def _move(self, event: QSinglePointEvent) -> None:
        point = self.cell_at(event.position(), self.editor.size)
        if self._panning:
            self._move_view(self._zoom, event.position() - self._drag_offset)
        elif self._picking:
            self._pick(point)
        elif self.editor.busy:
            self.editor.drag(point, shift=bool(event.modifiers() & _Keys.ShiftModifier))
            self.redraw()
        self._hover(point)

    def _release(self, event: QSinglePointEvent) -> None:
        self._move(event)
        self._panning = self._picking = False
        if self.editor.busy:
            self.editor.release()
            if self.editor.stroke_hit:
                self.painted.emit(self.editor.tool.value)
            else:
                self.missed.emit()

    def _hover(self, point: Point | None) -> None:
        if point != self._pointer:
            self._pointer = point
            self.hovered.emit(point)
            self.update()

    def _pick(self, point: Point) -> None:
        (across, x), (down, y) = map(divmod, point, self.editor.size)
        own = self.editor.wrap or (across, down) == (0, 0)
        if image := self.image if own else self.neighbours.get((across, down)):
            self.picked.emit(tuple(from_qimage(image)[y, x].tolist()))


@cache
def _checkerboard() -> QBrush:
    image = QImage(2, 2, QImage.Format.Format_RGB32)
    for x, y in product(range(2), repeat=2):
        image.setPixelColor(x, y, QColor("#d6d6d6" if x == y else "#f5f5f5"))
    return QBrush(image.scaled(14, 14))


def _draw_box(
    painter: QPainter,
    box: QRectF,
    colour: QColor,
    width: int,
    style: Qt.PenStyle = Qt.PenStyle.SolidLine,
    *,
    round_: bool = False,
) -> None:
    """Draw the box over a white line, so that it shows on any artwork."""
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for pen, margin in ((QPen(QColor("white"), width), width), (QPen(colour, width, style), 0)):
        painter.setPen(pen)
        grow = width / 2 + margin
        (painter.drawEllipse if round_ else painter.drawRect)(
            box.adjusted(-grow, -grow, grow, grow)
        )
