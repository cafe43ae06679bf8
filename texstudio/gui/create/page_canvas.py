"""The Create tab's canvas, on which clear areas, logos and pins are drawn, moved and scaled."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QDragEnterEvent,
    QDropEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
)

from texstudio.designs import editing
from texstudio.designs.elements import AREA_SHAPES, Box, Element, Logo, Point, Stroke, shares_of
from texstudio.designs.view import PageView
from texstudio.gui.canvas import Canvas
from texstudio.gui.create import page_overlays as overlays
from texstudio.gui.create.design_state import DesignState
from texstudio.gui.create.gestures import Brushing, Gesture, Moving, Outlining, Pinning, Scaling
from texstudio.gui.drops import local_paths
from texstudio.gui.overlays import draw_pins
from texstudio.gui.pictures import to_rgba_qimage
from texstudio.imaging.pixels import Size

_Button, _Key = Qt.MouseButton, Qt.Key
_SNAP_PIXELS, _CLICK_PIXELS = 6, 3
_DRAFT_FILL = QColor(255, 255, 255, 170)
_NUDGES = {
    _Key.Key_Left: (-1, 0),
    _Key.Key_Right: (1, 0),
    _Key.Key_Up: (0, -1),
    _Key.Key_Down: (0, 1),
}


class PageCanvas(Canvas):
    """The middle button always pans, and so does the move tool where there is nothing to move."""

    area_drawn = Signal()
    selection_changed = Signal()
    dropped = Signal(Path, object)
    """A file, and the artboard's point that it fell on, if any."""

    def __init__(self, state: DesignState) -> None:
        super().__init__()
        self._state, self._tool = state, "move"
        self.view: PageView | None = None
        """It is None while the steps of a run are shown, which cannot be edited."""
        self.selected: int | None = None
        self.brush_width = 0.1
        self.tileset: str | None = None
        self.pin_tile: str | None = None
        self._made_from: Sequence[Element] = ()
        self._shows_lines = True
        self._gesture: Gesture | Pinning | None = None
        self._draft: Element | None = None
        self._pressed_at = QPointF()
        self._copy: Box | None = None
        """The copy of a repeat that is being edited."""
        self.setAcceptDrops(True)
        state.changed.connect(self._state_changed)

    def set_page_view(self, view: PageView | None, made_from: Sequence[Element] = ()) -> None:
        """`made_from` are the elements that the picture shows."""
        if self._gesture is None or view is None:
            self._copy = None
        self.view, self._made_from = view, made_from
        self.update()

    def mark_cells(self, grid: Size, cells: Sequence[tuple[int, int]]) -> None:
        """Mark the cells at fault on the page itself if it has their grid, to be mended there."""
        if self.view and self.view.grid == grid:
            self.marks = cells
            self.update()
        else:
            self.set_page_view(None)
            self.show_marks(grid, cells)

    def set_tool(self, tool: str) -> None:
        self._tool, shapes = tool, Qt.CursorShape
        self.setCursor(shapes.OpenHandCursor if tool == "move" else shapes.CrossCursor)
        self.select(self.selected if tool == "move" else None)

    def set_lines(self, shown: bool) -> None:
        self._shows_lines = shown
        self.update()

    def select(self, index: int | None) -> None:
        self.selected = index
        self.selection_changed.emit()
        self.update()

    def add(self, element: Element) -> None:
        self._state.update(elements=(*self._state.elements, element))
        self.select(None if isinstance(element, Stroke) else len(self._state.elements) - 1)

    def remove_selected(self) -> None:
        if (index := self.selected) is not None:
            self.select(None)
            elements = self._state.elements
            self._state.update(elements=elements[:index] + elements[index + 1 :])

    def artboard_rect(self) -> QRectF:
        assert self.view
        return overlays.rect_in(self._copy or self.view.artboard, self.image_rect())

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not (view := self.view):
            return
        with QPainter(self) as painter:
            if self._shows_lines:
                overlays.draw_page_lines(painter, self.image_rect(), view)
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            self._draw_elements(painter, view)
            if self._shows_lines or self._tool == "pin":
                own = (pin for pin in self._state.pins if pin.tileset == self.tileset)
                cells = [pin.cell(view.grid, view.artboard_in_texture) for pin in own]
                texture = overlays.rect_in(self._copy or view.texture, self.image_rect())
                draw_pins(painter, texture, view.grid, cells)

    def _draw_elements(self, painter: QPainter, view: PageView) -> None:
        """One that the picture does not show yet is drawn as it will be."""
        artboard, elements = self.artboard_rect(), self._edited_elements()
        if view.copies and (self._tool != "move" or self.selected is not None):
            border = QPainterPath()
            border.addRect(artboard)
            overlays.draw_outline(painter, border)
        for index, element in enumerate(elements):
            path = overlays.outline_of(element, artboard, view.aspect)
            if element not in self._made_from:
                painter.fillPath(path, _DRAFT_FILL)
                if isinstance(element, Logo):
                    painter.drawImage(path.boundingRect(), to_rgba_qimage(element.picture))
            if index == self.selected:
                overlays.draw_outline(painter, path.simplified(), selected=True)
                overlays.draw_handles(painter, overlays.handles_of(element, artboard, view.aspect))
            elif self._shows_lines and not isinstance(element, Logo | Stroke):
                overlays.draw_outline(painter, path)

    def _edited_elements(self) -> tuple[Element, ...]:
        elements, index = self._state.elements, self.selected
        if self._draft is None:
            return elements
        if index is None:
            return *elements, self._draft
        return *elements[:index], self._draft, *elements[index + 1 :]

    def _point(self, position: QPointF) -> Point:
        rect = self.artboard_rect()
        outer = rect.x(), rect.y(), rect.width(), rect.height()
        x, y, _, _ = shares_of((position.x(), position.y(), 0, 0), outer)
        return min(max(x, -1), 2), min(max(y, -1), 2)

    def _choose_copy(self, position: QPointF, view: PageView) -> None:
        rect = self.image_rect()
        at = (position.x() - rect.x()) / rect.width(), (position.y() - rect.y()) / rect.height()
        self._copy = view.artboard_at(at) if view.copies else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self._pressed_at, self._gesture, self._draft = event.position(), None, None
        if self.view and event.button() != _Button.MiddleButton:
            self._gesture = self._begin(event, self.view)
        if isinstance(self._gesture, Pinning | Brushing):
            self.mouseMoveEvent(event)

    def _begin(self, event: QMouseEvent, view: PageView) -> Gesture | Pinning | None:
        elements, position = self._state.elements, event.position()
        if self.selected is not None:
            corners = overlays.handles_of(
                elements[self.selected], self.artboard_rect(), view.aspect
            )
            for corner, handle in enumerate(corners):
                if (handle - position).manhattanLength() <= 1.5 * overlays.HANDLE_PIXELS:
                    return Scaling(elements[self.selected], corner, view.aspect)
        self._choose_copy(position, view)
        point, is_left = self._point(position), event.button() == _Button.LeftButton
        if self._tool == "pin" and self.tileset:
            return Pinning(view, self.tileset, self.pin_tile if is_left else None)
        if not is_left:
            return None
        if self._tool in AREA_SHAPES:
            return Outlining(self._tool, point, view.aspect)
        if self._tool == "brush":
            return Brushing(self.brush_width * min(1, 1 / view.aspect), view.aspect)
        self.select(index := editing.element_at(elements, point, view.aspect))
        rect = self.artboard_rect()
        snap = _SNAP_PIXELS / rect.width(), _SNAP_PIXELS / rect.height()
        return None if index is None else Moving(elements[index], point, view.aspect, snap)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        gesture = self._gesture
        if gesture is None:
            super().mouseMoveEvent(event)
        elif self.view is None:
            return
        elif isinstance(gesture, Pinning):
            self._state.update(pins=gesture.pins(self._state.pins, self._point(event.position())))
        elif self._draft or isinstance(gesture, Brushing) or self._has_left_its_start(event):
            shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._draft = gesture.element(self._point(event.position()), shift)
            self.update()

    def _has_left_its_start(self, event: QMouseEvent) -> bool:
        return (event.position() - self._pressed_at).manhattanLength() > _CLICK_PIXELS

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, draft, elements = self._gesture, self._draft, self._edited_elements()
        self._gesture = self._draft = None
        if draft and self.selected is not None:
            self._state.update(elements=elements)
        elif draft:
            self.add(draft)
            if isinstance(gesture, Outlining):
                self.area_drawn.emit()
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)
        if self._gesture is None:
            super().mouseDoubleClickEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, index = _Key(event.key()), self.selected
        if index is None or self.view is None or self._gesture:
            super().keyPressEvent(event)
        elif key in (_Key.Key_Delete, _Key.Key_Backspace):
            self.remove_selected()
        elif key in _NUDGES:
            rect, (across, down), elements = (
                self.artboard_rect(),
                _NUDGES[key],
                self._state.elements,
            )
            shift = across / rect.width(), down / rect.height()
            nudged = editing.moved(elements[index], shift, self.view.aspect)
            self._state.update(elements=(*elements[:index], nudged, *elements[index + 1 :]))
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        """Anything but one file is left to the window."""
        event.setAccepted(len(local_paths(event.mimeData())) == 1)

    def dropEvent(self, event: QDropEvent) -> None:
        point = None
        if self.view and self.image_rect().contains(event.position()):
            self._choose_copy(event.position(), self.view)
            point = self._point(event.position())
        event.acceptProposedAction()
        self.dropped.emit(local_paths(event.mimeData())[0], point)

    def _state_changed(self) -> None:
        if self.selected is not None and self.selected >= len(self._state.elements):
            self.select(None)
        self.update()
