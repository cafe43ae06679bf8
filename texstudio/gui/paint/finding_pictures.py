"""A small picture of each finding: the gap among its neighbours, or the seam with its pixels."""

from collections.abc import Mapping

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from texstudio.gui.pictures import scale_to_fit, to_qimage
from texstudio.painter.shapes import Point
from texstudio.tileset.findings import Finding
from texstudio.tileset.placing import Placed
from texstudio.tileset.variants import Variants

SIDE = 96
STEPS: tuple[Point, ...] = ((1, 0), (0, 1), (-1, 0), (0, -1))
"""Where the neighbour on each side lies, in tiles across and down."""
MARK = QColor("#ff2d92")
"""A colour that art seldom has."""
_DENSITY = 2
"""Pictures are drawn this many times as large as they are shown, for dense screens."""
_RING_RADIUS = 7


def finding_picture(variants: Variants, finding: Finding) -> QImage:
    """Safe on any thread."""
    cells, (width, height) = _cells(finding), variants.tile_size
    left, top = (min(axis) for axis in zip(*cells, strict=True))
    columns, rows = (max(axis) - min(axis) + 1 for axis in zip(*cells, strict=True))
    scale = (SIDE - 2 * _RING_RADIUS * bool(finding.seam)) / max(
        max(2, columns) * width, max(2, rows) * height
    )
    picture = QImage(SIDE * _DENSITY, SIDE * _DENSITY, QImage.Format.Format_ARGB32_Premultiplied)
    picture.setDevicePixelRatio(_DENSITY)
    picture.fill(Qt.GlobalColor.transparent)
    across, down = width * scale, height * scale
    with QPainter(picture) as painter:
        painter.translate(
            SIDE / 2 - (left + columns / 2) * across, SIDE / 2 - (top + rows / 2) * down
        )
        for (x, y), placed in cells.items():
            box = QRectF(x * across, y * down, across, down)
            if placed:
                pixels = variants.on_paper[variants.numbers[placed]]
                side = round(_DENSITY * max(across, down))
                painter.drawImage(box, to_qimage(scale_to_fit(pixels, side)))
                painter.setPen(QPen(QColor(128, 128, 128, 160), 0))
                painter.drawRect(box)
            else:
                painter.setPen(QPen(MARK, 1.5, Qt.PenStyle.DotLine))
                painter.drawRect(box.adjusted(1.5, 1.5, -1.5, -1.5))
        if seam := finding.seam:
            boxes = [QRectF(x * scale, y * scale, scale, scale) for x, y in seam.pixels]
            mark_pixels(painter, boxes, _RING_RADIUS)
    return picture


def mark_pixels(painter: QPainter, boxes: list[QRectF], min_radius: float) -> None:
    """Ring the first pixel, and outline the others. Each keeps its own colour in view."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    radius = max(min_radius, 1.5 * boxes[0].width())
    for colour, width in ((QColor("white"), 4), (MARK, 2)):
        painter.setPen(QPen(colour, width))
        painter.drawEllipse(QPointF(boxes[0].center()), radius, radius)
    for box in boxes:
        if box.width() >= _RING_RADIUS:
            painter.drawRect(box)
        elif box is not boxes[0]:
            painter.fillRect(box, MARK)
    painter.restore()


def _cells(finding: Finding) -> Mapping[Point, Placed | None]:
    """The tiles to draw by their places, with None for a place that no tile fits."""
    if seam := finding.seam:
        return {(0, 0): seam.tile, STEPS[seam.side]: seam.neighbour}
    if finding.kind == "missing":
        return {**dict(zip(STEPS, finding.tiles, strict=True)), (0, 0): None}
    if finding.side is not None:
        return {(0, 0): finding.tiles[0], STEPS[finding.side]: None}
    return dict(zip(((0, 0), (1, 0), (0, 1), (1, 1)), finding.tiles, strict=False))
