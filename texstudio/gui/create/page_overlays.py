"""What the Create canvas draws over a design: the page's lines, and the elements' outlines."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPainterPathStroker, QPen, QPolygonF

from texstudio.designs.editing import corners_of, shown_box
from texstudio.designs.elements import Box, ClearArea, Element, Stroke, within
from texstudio.designs.view import PageView

HANDLE_PIXELS = 8
_DARK, _LIGHT, _SELECTED = "#101418", "#ffffff", "#2ee6c8"
_BLEED, _SAFE = "#e5484d", "#1f8fff"
"""Layout programs draw the bleed in red."""
_BLEED_VEIL = QColor(255, 255, 255, 130)


def rect_in(box: Box, rect: QRectF) -> QRectF:
    return QRectF(*within(box, (rect.x(), rect.y(), rect.width(), rect.height())))


def draw_page_lines(painter: QPainter, rect: QRectF, view: PageView) -> None:
    """The bleed is veiled, since it will be cut off."""
    if view.trim is None or view.safe is None:
        return
    trim, bleed = rect_in(view.trim, rect), QPainterPath()
    bleed.addRect(rect)
    bleed.addRect(trim)
    painter.fillPath(bleed, _BLEED_VEIL)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for area, colour, style in (
        (rect, _BLEED, Qt.PenStyle.SolidLine),
        (rect_in(view.safe, rect), _LIGHT, Qt.PenStyle.SolidLine),
        (rect_in(view.safe, rect), _SAFE, Qt.PenStyle.DashLine),
        (trim, _DARK, Qt.PenStyle.SolidLine),
    ):
        painter.setPen(QPen(QColor(colour), 1, style))
        painter.drawRect(area)


def draw_outline(painter: QPainter, path: QPainterPath, *, selected: bool = False) -> None:
    """In two colours, so that it shows on any pattern."""
    painter.strokePath(path, QPen(QColor(_SELECTED if selected else _LIGHT), 1.5))
    painter.strokePath(path, QPen(QColor(_DARK), 1.5, Qt.PenStyle.DotLine))


def draw_handles(painter: QPainter, corners: list[QPointF]) -> None:
    painter.setPen(QPen(QColor(_DARK), 1))
    painter.setBrush(QColor(_SELECTED))
    half = QPointF(HANDLE_PIXELS, HANDLE_PIXELS) / 2
    for corner in corners:
        painter.drawRect(QRectF(corner - half, corner + half))


def handles_of(element: Element, artboard: QRectF, aspect: float) -> list[QPointF]:
    rect = rect_in(shown_box(element, aspect), artboard)
    return [QPointF(*at) for at in corners_of((rect.x(), rect.y(), rect.width(), rect.height()))]


def outline_of(element: Element, artboard: QRectF, aspect: float) -> QPainterPath:
    rect, path = rect_in(shown_box(element, aspect), artboard), QPainterPath()
    if isinstance(element, Stroke):
        points = [rect_in((*point, 0, 0), rect).topLeft() for point in element.points]
        path.addPolygon(QPolygonF([points[0] + QPointF(0.01, 0), *points]))
        pen = QPen(QColor(), element.width * rect.width())
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        return QPainterPathStroker(pen).createStroke(path)
    is_ellipse = isinstance(element, ClearArea) and element.shape == "ellipse"
    (path.addEllipse if is_ellipse else path.addRect)(rect)
    return path
