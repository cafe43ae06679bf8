"""QR codes in an image, as zxing-cpp reads them.

Product labels often carry one. Its modules pass for two-corner terrain tiles so well that following
them would cost half of a whole search, so the other readers leave its place out.
"""

from dataclasses import dataclass, field, replace

import cv2
import numpy as np
import zxingcpp

from texstudio.imaging.colour import luma_of
from texstudio.imaging.pixels import Array, Pixels
from texstudio.imaging.pyramid import Pyramid

_WORKING_SIDE = 1100
"""At this many pixels zxing-cpp reads a code in 59 of 60 photos of real scenes, in about 2 ms."""
_GAMMA_LUT = np.sqrt(255 * np.arange(256)).astype(np.uint8)
"""A tone curve that lifts shadows. Without it, the binariser takes a code in a dark room for
blank."""
_MIN_SIDE = 200
"""A smaller image is enlarged, since its modules may be single pixels."""
_UNIT_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32)


@dataclass(frozen=True)
class QrCode:
    data: bytes = field(repr=False)
    """Text is in UTF-8, whatever the symbol's own encoding."""
    quad: Array
    """The symbol's four (x, y) corners, clockwise from its own top left."""
    modules: int
    """Its side. It is a guess with a zxing-cpp that does not report the version."""
    correction_used: float | None

    def grown(self, modules: float) -> Array:
        """The corners with so many modules added all round, in perspective."""
        homography = cv2.getPerspectiveTransform(_UNIT_SQUARE, self.quad)
        square = _UNIT_SQUARE + (2 * _UNIT_SQUARE - 1) * np.float32(modules / self.modules)
        return cv2.perspectiveTransform(square[None], homography)[0]


def read_qr_codes(image: Pixels) -> list[QrCode]:
    """One plain call of zxing-cpp, on a colour or a grey image."""
    wanted = zxingcpp.BarcodeFormats(zxingcpp.BarcodeFormat.QRCode)
    luma = image if image.ndim == 2 else luma_of(image)
    found = zxingcpp.read_barcodes(luma, wanted, text_mode=zxingcpp.TextMode.Plain)
    return [_code_of(each) for each in found]


def find_qr_codes(pyramid: Pyramid, *, thorough: bool = False) -> list[QrCode]:
    """Each code once. A `thorough` search goes on to the full size, where a small code reads."""
    first, codes = pyramid.level_within(_WORKING_SIDE), list[QrCode]()
    for level in dict.fromkeys((first, max(first - 1, 0), 0) if thorough else (first,)):
        luma, zoom = luma_of(pyramid.colour(level)), 2.0**level
        if max(luma.shape) < _MIN_SIDE:
            luma, zoom = luma.repeat(4, axis=0).repeat(4, axis=1), zoom / 4
        for picture in (luma, cv2.LUT(luma, _GAMMA_LUT))[: 2 if level == first else 1]:
            for code in read_qr_codes(np.asarray(picture)):
                centre = tuple((zoom * code.quad.mean(axis=0)).tolist())
                if all(cv2.pointPolygonTest(each.quad, centre, False) < 0 for each in codes):
                    codes.append(replace(code, quad=code.quad * np.float32(zoom)))
        if codes:
            break
    return codes


def _code_of(barcode: zxingcpp.Barcode) -> QrCode:
    place, extra = barcode.position, getattr(barcode, "extra", None) or {}
    corners = place.top_left, place.top_right, place.bottom_right, place.bottom_left
    is_binary = barcode.content_type == zxingcpp.ContentType.Binary
    version, unused = str(extra.get("Version", "")), extra.get("UEC")
    return QrCode(
        bytes(barcode.bytes) if is_binary else barcode.text.encode(),
        np.array([(each.x, each.y) for each in corners], np.float32),
        17 + 4 * (int(version) if version.isdigit() else 3),
        None if unused is None else round(1 - float(unused), 2),
    )
