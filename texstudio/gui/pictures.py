"""Conversion between arrays and Qt's images. These functions are safe on any thread."""

import numpy as np
from PIL import Image
from PySide6.QtGui import QIcon, QImage, QPixmap

from texstudio.imaging.pixels import Pixels, on_white, size_of


def to_qimage(pixels: Pixels) -> QImage:
    rgb = np.ascontiguousarray(on_white(pixels))
    image = QImage(rgb.data, *size_of(rgb), rgb.strides[0], QImage.Format.Format_RGB888)
    return image.convertToFormat(QImage.Format.Format_RGB32)


def from_qimage(image: QImage) -> Pixels:
    rgba = image.convertToFormat(QImage.Format.Format_RGBA8888)
    rows = np.frombuffer(rgba.constBits(), np.uint8).reshape(rgba.height(), rgba.bytesPerLine())
    return rows[:, : 4 * rgba.width()].reshape(rgba.height(), rgba.width(), 4).copy()


def scale_to_fit(pixels: Pixels, side: int, *, enlarge: bool = True) -> Pixels:
    """Scale the image so that its longer side is `side`. Enlarged pixels stay sharp."""
    factor = side / max(size_of(pixels))
    if factor >= 1 and not enlarge:
        return pixels
    width, height = (max(1, round(length * factor)) for length in size_of(pixels))
    skip = max(1, int(1 / (4 * factor)))  # a huge image is thinned first, to save copying it
    image = Image.fromarray(np.ascontiguousarray(pixels[::skip, ::skip]))
    method = Image.Resampling.NEAREST if factor >= 1 else Image.Resampling.LANCZOS
    return np.asarray(image.resize((width, height), method))


def to_rgba_qimage(pixels: Pixels) -> QImage:
    """Convert RGBA pixels, keeping their transparency."""
    rgba = np.ascontiguousarray(pixels)
    return QImage(rgba.data, *size_of(rgba), rgba.strides[0], QImage.Format.Format_RGBA8888).copy()


def untinted_icon(pixmap: QPixmap) -> QIcon:
    """Qt would tint the picture of a chosen row."""
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon
