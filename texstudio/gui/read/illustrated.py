"""A reading with the small pictures that its card shows, prepared off the interface thread."""

import dataclasses
import re
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from texstudio.gui.pictures import fitted, to_qimage
from texstudio.imaging.load import ImageSource, load_image
from texstudio.imaging.pixels import Array, Corners, Pixels, Size, size_of
from texstudio.reading.decode import Reading

PICTURE_SIDE = 320
"""Twice the size on screen, for high-DPI displays."""
OUTLINE = "#2ee6c8"
_MARKING_SIDE = 1600
_DOUBTFUL, _SURE = (217, 45, 32), (47, 170, 150)
_LINK = re.compile(r"(?<![\w:/])https?://[!#-;=?-~]+(?!\S)", re.IGNORECASE)


@dataclass(frozen=True)
class Illustrated:
    reading: Reading
    """Without its full-size images, so that many cards take little memory."""
    pictures: dict[str, QImage]
    markable: bool = False
    """It is of an image, on which corners can be marked, and not of a PDF or of frames."""


def illustrate(reading: Reading, *, markable: bool = False) -> Illustrated:
    sighting, pictures = reading.sighting, {}
    if reading.image is not None:
        pictures["Image"] = _outlined(reading.image, sighting.corners if sighting else ())
    if sighting:
        straight = fitted(sighting.picture, PICTURE_SIDE)
        pictures["Texture"] = to_qimage(straight)
        pictures["Confidence"] = to_qimage(_heat(sighting.confidence)).scaled(
            pictures["Texture"].size()
        )
        sighting = dataclasses.replace(sighting, picture=straight)
    light = dataclasses.replace(reading, image=None, sighting=sighting, others=())
    return Illustrated(light, pictures, markable)


def load_for_marking(source: ImageSource) -> tuple[QImage, Size]:
    image = load_image(source)
    return to_qimage(fitted(image, _MARKING_SIDE)), size_of(image)


def first_link(text: str) -> str | None:
    """Only http and https, and only in ASCII, where an address cannot pass for another."""
    found = _LINK.search(text)
    return found[0].rstrip(".,;!?") if found else None


def _outlined(image: Pixels, corners: Corners) -> QImage:
    picture = to_qimage(fitted(image, PICTURE_SIDE))
    scale = picture.width() / image.shape[1]
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(OUTLINE), 6))
        painter.drawPolygon(QPolygonF([QPointF(x, y) * scale for x, y in corners]))
    return picture


def _heat(confidence: Array) -> Pixels:
    share = confidence[..., None]
    return ((1 - share) * _DOUBTFUL + share * _SURE).astype(np.uint8)
