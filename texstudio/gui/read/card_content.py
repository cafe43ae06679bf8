"""A reading with the small pictures that its card shows, prepared off the interface thread."""

import dataclasses
import re
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from texstudio.gui.pictures import scale_to_fit, to_qimage
from texstudio.imaging.load import ImageSource, load_image
from texstudio.imaging.pixels import Array, Corners, Pixels, Size, size_of
from texstudio.reading.decode import Reading

PICTURE_SIDE = 320
"""Twice the size on screen, for high-DPI displays."""
OUTLINE_COLOUR = "#2ee6c8"
_MARKING_SIDE = 1600
_DOUBTFUL_COLOUR, _SURE_COLOUR = (217, 45, 32), (47, 170, 150)
_LINK = re.compile(r"(?<![\w:/])https?://[!#-;=?-~]+(?!\S)", re.IGNORECASE)


@dataclass(frozen=True)
class CardContent:
    reading: Reading
    """The reading without its full-size images, so that many cards take little memory."""
    pictures: dict[str, QImage]
    markable: bool = False
    """Whether the input is an image, on which corners can be marked, and not a PDF or a video."""


def make_card_content(reading: Reading, *, markable: bool = False) -> CardContent:
    sighting, pictures = reading.sighting, {}
    if reading.image is not None:
        pictures["Image"] = _draw_outline(reading.image, sighting.corners if sighting else ())
    if sighting:
        rectified = scale_to_fit(sighting.picture, PICTURE_SIDE)
        pictures["Texture"] = to_qimage(rectified)
        pictures["Confidence"] = to_qimage(_confidence_heatmap(sighting.confidence)).scaled(
            pictures["Texture"].size()
        )
        sighting = dataclasses.replace(sighting, picture=rectified)
    compact = dataclasses.replace(reading, image=None, sighting=sighting, others=())
    return CardContent(compact, pictures, markable)


def load_for_marking(source: ImageSource) -> tuple[QImage, Size]:
    image = load_image(source)
    return to_qimage(scale_to_fit(image, _MARKING_SIDE)), size_of(image)


def first_link(text: str) -> str | None:
    """Find the first http or https link. It must be ASCII, so that it cannot imitate another
    address."""
    found = _LINK.search(text)
    return found[0].rstrip(".,;!?") if found else None


def _draw_outline(image: Pixels, corners: Corners) -> QImage:
    picture = to_qimage(scale_to_fit(image, PICTURE_SIDE))
    scale = picture.width() / image.shape[1]
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(OUTLINE_COLOUR), 6))
        painter.drawPolygon(QPolygonF([QPointF(x, y) * scale for x, y in corners]))
    return picture


def _confidence_heatmap(confidence: Array) -> Pixels:
    share = confidence[..., None]
    return ((1 - share) * _DOUBTFUL_COLOUR + share * _SURE_COLOUR).astype(np.uint8)
