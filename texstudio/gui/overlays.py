"""What the canvas draws over a texture that fills `rect`."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from texstudio.engines.tasks import Dots
from texstudio.imaging.pixels import Size

_MIN_GRID_CELL_PIXELS = 5
_DOT_COLOURS = {1: "#ffffff", -1: "#101418", 0: "#2ee6c8"}


def draw_grid(
    painter: QPainter, rect: QRectF, grid: Size, marks: Sequence[tuple[int, int]]
) -> None:
    width, height = rect.width() / grid[0], rect.height() / grid[1]
    if min(width, height) >= _MIN_GRID_CELL_PIXELS:
        xs = (rect.left() + k * width for k in range(grid[0] + 1))
        ys = (rect.top() + k * height for k in range(grid[1] + 1))
        lines = [QLineF(x, rect.top(), x, rect.bottom()) for x in xs]
        lines += [QLineF(rect.left(), y, rect.right(), y) for y in ys]
        painter.setPen(QPen(QColor(128, 128, 128, 200), 0))
        painter.drawLines(lines)
    painter.setPen(QPen(QColor("#d92d20"), 3))
    painter.setBrush(QColor(217, 45, 32, 110))
    for x, y in marks:
        painter.drawRect(QRectF(rect.left() + x * width, rect.top() + y * height, width, height))


def draw_pins(painter: QPainter, rect: QRectF, grid: Size, pins: Sequence[tuple[int, int]]) -> None:
    width, height = rect.width() / grid[0], rect.height() / grid[1]
    radius = min(5.0, width / 3)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor("#101418"), 1.5))
    painter.setBrush(QColor("#ffd23f"))
    for x, y in pins:
        painter.drawEllipse(
            rect.topLeft() + QPointF((x + 0.5) * width, (y + 0.5) * height), radius, radius
        )


def draw_dots(painter: QPainter, rect: QRectF, dots: Dots) -> None:
    """Draw dots that are above their surroundings in white, those below in black, and the centres
    of blocks in colour."""
    places = dots.places * (rect.width(), rect.height()) + (rect.left(), rect.top())
    width = 2 * dots.radius * rect.width()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for sign, colour in _DOT_COLOURS.items():
        size = width if sign else 0.6 * width
        painter.setPen(QPen(QColor(colour), size, c=Qt.PenCapStyle.RoundCap))
        x, y = places[dots.signs == sign].T.copy()
        painter.drawPointsNp(x, y)


def draw_piece(painter: QPainter, rect: QRectF, shares: tuple[float, float], caption: str) -> None:
    """Outline the smallest piece in the middle of the texture, so that it shows on any colour."""
    piece = QRectF(0, 0, shares[0] * rect.width(), shares[1] * rect.height())
    piece.moveCenter(rect.center())
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for colour, style in (("#ffffff", Qt.PenStyle.SolidLine), ("#101418", Qt.PenStyle.DashLine)):
        painter.setPen(QPen(QColor(colour), 2, style))
        painter.drawRect(piece)
    tag = QRectF(painter.fontMetrics().boundingRect(caption)).adjusted(-6, -2, 6, 2)
    tag.moveTopLeft(piece.topLeft())
    painter.fillRect(tag, QColor("#101418"))
    painter.setPen(QColor("#ffffff"))
    painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, caption)
