"""A live picture, with an outline around what is seen and a ring that fills with the evidence."""

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from texstudio.gui.read.card_content import OUTLINE_COLOUR
from texstudio.gui.read.feed import Preview
from texstudio.reading.live import LiveState

_SIZE = 640, 360
_BACKDROP, _SHADE, _TRACK = QColor("#131518"), QColor(16, 38, 42, 200), QColor(255, 255, 255, 70)
"""The same in both themes, as they lie on a photo."""
_RING_RADIUS, _RING_WIDTH, _RING_MARGIN = 24, 5, 20
_FULL_TURN = 360 * 16
"""Qt's arcs are in sixteenths of a degree."""


class Viewfinder(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Live picture")
        self.setFixedSize(*_SIZE)
        self.preview: Preview | None = None
        self.state: LiveState | None = None

    def display(self, preview: Preview | None, state: LiveState | None) -> None:
        if preview is not self.preview or state is not self.state:
            self.preview, self.state = preview, state
            self.setAccessibleDescription(f"{self._progress:.0%} of the evidence")
            self.update()

    @property
    def _progress(self) -> float:
        return self.state.progress if self.state else 0.0

    def paintEvent(self, event: QPaintEvent) -> None:
        rounded = QPainterPath()
        rounded.addRoundedRect(QRectF(self.rect()), 6, 6)
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.fillPath(rounded, _BACKDROP)
            painter.setClipPath(rounded)
            if self.preview:
                self._paint_video_frame(painter, self.preview)
                self._paint_ring(painter)

    def _paint_video_frame(self, painter: QPainter, preview: Preview) -> None:
        size = QSizeF(*preview.size).scaled(QSizeF(self.size()), Qt.AspectRatioMode.KeepAspectRatio)
        place = QRectF(QPointF(), size)
        place.moveCenter(QRectF(self.rect()).center())
        painter.drawImage(place, preview.picture)
        scale = size.width() / preview.size[0]
        outline = self.state.outline if self.state else ()
        polygon = QPolygonF([place.topLeft() + QPointF(x, y) * scale for x, y in outline])
        for colour, width in ((_SHADE, 5), (QColor(OUTLINE_COLOUR), 3)):
            painter.setPen(QPen(colour, width, j=Qt.PenJoinStyle.RoundJoin))
            painter.drawPolygon(polygon)

    def _paint_ring(self, painter: QPainter) -> None:
        inset = _RING_MARGIN + _RING_RADIUS
        ring = QRectF(0, 0, 2 * _RING_RADIUS, 2 * _RING_RADIUS)
        ring.moveCenter(QPointF(self.width() - inset, self.height() - inset))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(_SHADE)
        painter.drawEllipse(ring.center(), *[_RING_RADIUS + 1.5 * _RING_WIDTH] * 2)
        for colour, share in ((_TRACK, 1.0), (QColor(OUTLINE_COLOUR), self._progress)):
            painter.setPen(QPen(colour, _RING_WIDTH, c=Qt.PenCapStyle.RoundCap))
            painter.drawArc(ring, _FULL_TURN // 4, -round(share * _FULL_TURN))
        painter.setPen(QColor("white"))
        painter.drawText(ring, Qt.AlignmentFlag.AlignCenter, f"{self._progress:.0%}")
