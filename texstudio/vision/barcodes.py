"""QR code detection by zxing-cpp, so that the search can leave those parts of a photo out.

Product labels often carry one. Its modules pass for two-corner terrain tiles so well that following
them would cost half of a whole search.
"""

import cv2
import numpy as np
import zxingcpp

from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid

_WORKING_SIDE = 1100
"""At this many pixels zxing-cpp reads a code in 59 of 60 photos of real scenes, in about 2 ms."""
_GAMMA_LUT = np.sqrt(255 * np.arange(256)).astype(np.uint8)
"""A tone curve that lifts shadows. Without it, the binariser takes a code in a dark room for
blank."""
_QUAD_SCALE = 1.12
"""Enlarges a code by about one and a half modules, which the reported corners may be off by."""


def find_barcodes(pyramid: Pyramid) -> list[Array]:
    """The four (x, y) corners around each QR code. A code may be listed twice."""
    level, quads = pyramid.level_within(_WORKING_SIDE), []
    luma = cv2.cvtColor(pyramid.colour(level), cv2.COLOR_RGB2GRAY)
    wanted = zxingcpp.BarcodeFormats(zxingcpp.BarcodeFormat.QRCode)
    pictures = luma, cv2.LUT(luma, _GAMMA_LUT)
    for code in (each for picture in pictures for each in zxingcpp.read_barcodes(picture, wanted)):
        place = code.position
        corners = place.top_left, place.top_right, place.bottom_right, place.bottom_left
        quad = np.array([(each.x, each.y) for each in corners], np.float32) * 2**level
        quads.append(quad + (quad - quad.mean(axis=0)) * (_QUAD_SCALE - 1))
    return quads
