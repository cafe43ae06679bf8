"""A reading with the small pictures that its card shows, prepared off the interface thread."""

import dataclasses
import re
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from texstudio.engines.contract import Task
from texstudio.gui.pictures import fitted, to_qimage
from texstudio.imaging.load import ImageSource
from texstudio.imaging.pixels import Array, Pixels
from texstudio.reading.decode import Decoder, Reading

PICTURE_SIDE = 320
"""Twice the size on screen, for high-DPI displays."""
_DOUBTFUL, _SURE = (217, 45, 32), (47, 170, 150)
_LINK = re.compile(r"(?<![\w:/])https?://[!#-;=?-~]+(?!\S)", re.IGNORECASE)


@dataclass(frozen=True)
class Illustrated:
    reading: Reading
    """Without its full-size images, so that many cards take little memory."""
    pictures: dict[str, QImage]


def read_and_illustrate(decoder: Decoder, source: ImageSource) -> Task[Illustrated]:
    reading = yield from decoder.read(source)
    sighting, pictures = reading.sighting, {}
    if reading.image is not None:
        pictures["Image"] = _outlined(reading.image, reading)
    if sighting:
        straight = fitted(sighting.picture, PICTURE_SIDE)
        pictures["Texture"] = to_qimage(straight)
        pictures["Confidence"] = to_qimage(_heat(sighting.confidence)).scaled(
            pictures["Texture"].size()
        )
        sighting = dataclasses.replace(sighting, picture=straight)
    return Illustrated(dataclasses.replace(reading, image=None, sighting=sighting), pictures)


def first_link(text: str) -> str | None:
    """Only http and https, and only in ASCII, where an address cannot pass for another."""
    found = _LINK.search(text)
    return found[0].rstrip(".,;!?") if found else None


def _outlined(image: Pixels, reading: Reading) -> QImage:
    picture = to_qimage(fitted(image, PICTURE_SIDE))
    scale = picture.width() / image.shape[1]
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor("#2ee6c8"), 6))
        painter.drawPolygon(QPolygonF([QPointF(x, y) * scale for x, y in reading.corners or ()]))
    return picture


def _heat(confidence: Array) -> Pixels:
    share = confidence[..., None]
    return ((1 - share) * _DOUBTFUL + share * _SURE).astype(np.uint8)
