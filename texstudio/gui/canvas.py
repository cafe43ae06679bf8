"""The texture on screen: zoom, pan, sharp pixels, a 3x3 repeat and overlays."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from texstudio.engines.tasks import Dots
from texstudio.gui.actions import Actions
from texstudio.gui.overlays import draw_dots, draw_grid, draw_piece
from texstudio.imaging.pixels import Size

ZOOM_STEP = 1.25
_ZOOM_LIMITS = (0.25, 512.0)
_PAN_KEYS = {
    Qt.Key.Key_Left: QPointF(40, 0),
    Qt.Key.Key_Right: QPointF(-40, 0),
    Qt.Key.Key_Up: QPointF(0, 40),
    Qt.Key.Key_Down: QPointF(0, -40),
}


class Canvas(QWidget):
    """Zoom counts from the size that fits, so a preview and its result appear at the same size."""

    view_changed = Signal(float, QPointF)
    """The user changed the zoom or the pan."""

    def __init__(self) -> None:
        super().__init__()
        self.image, self.margin = QImage(), 14
        self.marks: Sequence[tuple[int, int]] = ()
        self.dots: Dots | None = None
        self.piece: tuple[tuple[float, float], str] | None = None
        self._reduced = QImage()
        self._grid: Size | None = None
        self._inset = (0.0, 0.0)
        self._placeholder = ""
        self._zoom, self._pan, self._drag_offset = 1.0, QPointF(), QPointF()
        self._repeat = self._show_grid = self._show_dots = self._dimmed = False
        self.setAccessibleName("Texture")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(240, 160)

    def connect_zoom_actions(self, actions: Actions) -> None:
        """Connect the zoom actions, which apply to whichever canvas is visible."""
        for name, factor in (("zoom_in", ZOOM_STEP), ("zoom_out", 1 / ZOOM_STEP)):
            actions[name].triggered.connect(
                lambda _=False, f=factor: self.zoom(f) if self.isVisible() else None
            )
        actions["fit"].triggered.connect(lambda: self.fit() if self.isVisible() else None)

    def show_image(
        self,
        image: QImage,
        grid: Size | None = None,
        inset: tuple[float, float] = (0, 0),
        dots: Dots | None = None,
    ) -> None:
        """`inset` is the share of the width and of the height beside the grid, on each side."""
        self.image, self._reduced, self._dimmed = image, QImage(), False
        self._grid, self._inset, self.marks, self.dots = grid, inset, (), dots
        self.piece = None
        self.update()

    def show_piece(self, shares: tuple[float, float], caption: str) -> None:
        """Outline a piece of the image. One that is larger than the image lies on faint copies."""
        self.piece = shares, caption
        self.update()

    def show_marks(self, grid: Size, cells: Sequence[tuple[int, int]]) -> None:
        """Show an empty grid, with the cells that are at fault marked."""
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

    def set_dots(self, on: bool) -> None:
        self._show_dots = on
        self.update()

    def set_view(self, zoom: float, pan: QPointF) -> None:
        self._zoom, self._pan = zoom, pan
        self.update()

    def fit(self) -> None:
        self._move_view(1.0, QPointF())

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        factor = min(max(self._zoom * factor, _ZOOM_LIMITS[0]), _ZOOM_LIMITS[1]) / self._zoom
        anchor = QPointF() if about is None else about - QRectF(self.rect()).center()
        self._move_view(self._zoom * factor, anchor + (self._pan - anchor) * factor)

    def _move_view(self, zoom: float, pan: QPointF) -> None:
        self.set_view(zoom, pan)
        self.view_changed.emit(zoom, pan)

    @property
    def _copies_in_view(self) -> float:
        return 3 if self._repeat else max(1, *self.piece[0]) if self.piece else 1

    def cell_at(self, position: QPointF, grid: Size) -> tuple[int, int]:
        """Return the cell at a position. The grid covers the middle copy, and goes beyond it."""
        rect = self.image_rect()
        x, y = position.x() - rect.left(), position.y() - rect.top()
        return math.floor(x * grid[0] / rect.width()), math.floor(y * grid[1] / rect.height())

    def image_rect(self) -> QRectF:
        """The middle copy's rectangle, on whole pixels so that the copies meet without a seam."""
        available = QSizeF(self.width() - 2 * self.margin, self.height() - 2 * self.margin)
        size = QSizeF(self.image.size()).scaled(available, Qt.AspectRatioMode.KeepAspectRatio)
        size *= self._zoom / self._copies_in_view
        corner = QRectF(self.rect()).center() + self._pan - QPointF(size.width(), size.height()) / 2
        return QRectF(corner.toPoint(), size.toSize().expandedTo(QSize(1, 1)))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().alternateBase())
            if self.image.isNull():
                painter.setPen(self.palette().placeholderText().color())
                painter.drawText(
                    self.rect(),
                    Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap,
                    self._placeholder,
                )
                return
            rect = self.image_rect()
            image, copies = self._image_for(rect), (-1, 0, 1) if self._copies_in_view > 1 else (0,)
            for down in copies:
                for across in copies:
                    faint = self._dimmed or (not self._repeat and (across or down))
                    painter.setOpacity(0.3 if faint else 1)
                    shift = QPointF(across * rect.width(), down * rect.height())
                    painter.drawImage(rect.translated(shift), image)
            painter.setOpacity(0.3 if self._dimmed else 1)
            x, y = self._inset[0] * rect.width(), self._inset[1] * rect.height()
            texture = rect.adjusted(x, y, -x, -y)
            if min(self._inset) < 0:  # the texture reaches beyond its page
                painter.setClipRect(rect)
            if self._grid and (self._show_grid or self.marks):
                draw_grid(painter, texture, self._grid, self.marks)
            if self.dots and self._show_dots:
                draw_dots(painter, texture, self.dots)
            if self.piece:
                draw_piece(painter, rect, *self.piece)

    def _image_for(self, rect: QRectF) -> QImage:
        """Enlarged pixels are drawn as squares; a reduced image is filtered once and kept."""
        wanted = (rect.size() * self.devicePixelRatioF()).toSize()
        if wanted.width() >= self.image.width():
            return self.image
        if self._reduced.size() != wanted:
            self._reduced = self.image.scaled(
                wanted,
                Qt.AspectRatioMode.IgnoreAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
        return self._reduced

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(math.pow(ZOOM_STEP, event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._drag_offset = event.position() - self._pan

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._move_view(self._zoom, event.position() - self._drag_offset)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit()
        self._drag_offset = event.position()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        for key, shift in _PAN_KEYS.items():
            if event.key() == key:
                self._move_view(self._zoom, self._pan + shift)
                return
        super().keyPressEvent(event)
