"""A reading with the small pictures that its card shows, prepared off the interface thread."""

import dataclasses
import re
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from texstudio.engines.tasks import Task
from texstudio.gui.pictures import fitted, to_qimage
from texstudio.imaging.load import ImageSource, load_image
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.reading.decode import Decoder, Reading
from texstudio.reading.scene import Corners

PICTURE_SIDE = 320
"""Twice the size on screen, for high-DPI displays."""
_MARKING_SIDE = 1600
_DOUBTFUL, _SURE = (217, 45, 32), (47, 170, 150)
_LINK = re.compile(r"(?<![\w:/])https?://[!#-;=?-~]+(?!\S)", re.IGNORECASE)


@dataclass(frozen=True)
class Illustrated:
    reading: Reading
    """Without its full-size images, so that many cards take little memory."""
    pictures: dict[str, QImage]


def read_and_illustrate(
    decoder: Decoder, source: ImageSource, corners: Corners | None
) -> Task[list[Illustrated]]:
    """One for each texture with a message, or one for the failure."""
    first = yield from decoder.read(source, corners=corners)
    photo = None if first.image is None else fitted(first.image, PICTURE_SIDE)
    results = []
    for reading in (first, *first.others):
        sighting, pictures = reading.sighting, {}
        if photo is not None and first.image is not None:
            pictures["Image"] = _outlined(photo, photo.shape[1] / first.image.shape[1], reading)
        if sighting:
            straight = fitted(sighting.picture, PICTURE_SIDE)
            pictures["Texture"] = to_qimage(straight)
            pictures["Confidence"] = to_qimage(_heat(sighting.confidence)).scaled(
                pictures["Texture"].size()
            )
            sighting = dataclasses.replace(sighting, picture=straight)
        light = dataclasses.replace(reading, image=None, sighting=sighting, others=())
        results.append(Illustrated(light, pictures))
    return results


def load_for_marking(source: ImageSource) -> tuple[QImage, Size]:
    image = load_image(source)
    return to_qimage(fitted(image, _MARKING_SIDE)), size_of(image)


def first_link(text: str) -> str | None:
    """Only http and https, and only in ASCII, where an address cannot pass for another."""
    found = _LINK.search(text)
    return found[0].rstrip(".,;!?") if found else None


def _outlined(photo: Pixels, scale: float, reading: Reading) -> QImage:
    picture = to_qimage(photo)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor("#2ee6c8"), 6))
        painter.drawPolygon(QPolygonF([QPointF(x, y) * scale for x, y in reading.corners or ()]))
    return picture


def _heat(confidence: Array) -> Pixels:
    share = confidence[..., None]
    return ((1 - share) * _DOUBTFUL + share * _SURE).astype(np.uint8)
