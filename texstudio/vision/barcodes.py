"""QR codes in an image, as zxing-cpp reads them.

Product labels often carry one. Its modules pass for two-corner terrain tiles so well that following
them would cost half of a whole search, so the other readers leave its place out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import cv2
import numpy as np
import zxingcpp

from texstudio.imaging.colour import luma_of
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.imaging.pyramid import Pyramid

_WORKING_SIDE = 1100
"""At this many pixels zxing-cpp reads a code in 59 of 60 photos of real scenes, in about 2 ms."""
_GAMMA_LUT = np.sqrt(255 * np.arange(256)).astype(np.uint8)
"""A tone curve that lifts shadows. Without it, the binariser takes a code in a dark room for
blank."""
CORNER_ERROR_MODULES = 1.7
"""The corners that zxing-cpp reports may be off by this much."""
_QUIET_MODULES, _FINER_LEVELS = 4, 2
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

    @property
    def with_quiet_zone(self) -> Array:
        return self.grown(_QUIET_MODULES)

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


def find_qr_codes(pyramid: Pyramid, *, finer: bool = False) -> list[QrCode]:
    """Each code once. The `finer` search is of the larger levels, where a small code reads."""
    first, codes = pyramid.level_within(_WORKING_SIDE), list[QrCode]()
    for level in range(first - 1, -1, -1)[:_FINER_LEVELS] if finer else [first]:
        luma, zoom = luma_of(pyramid.colour(level)), 2.0**level
        if max(luma.shape) < _MIN_SIDE:
            luma, zoom = luma.repeat(4, axis=0).repeat(4, axis=1), zoom / 4
        for picture in [luma] if finer else [luma, np.asarray(cv2.LUT(luma, _GAMMA_LUT))]:
            for code in read_qr_codes(picture):
                centre = tuple((zoom * code.quad.mean(axis=0)).tolist())
                if all(cv2.pointPolygonTest(each.quad, centre, False) < 0 for each in codes):
                    codes.append(replace(code, quad=code.quad * np.float32(zoom)))
        if codes:
            break
    return codes


def without_qr_codes(image: Pixels, codes: Sequence[QrCode]) -> Pixels:
    """A copy in which each code is painted over in the colour of its quiet zone."""
    blanked = image.copy()
    for code in codes:
        corners = code.grown(CORNER_ERROR_MODULES)
        shares = np.linspace(0, 1, 16)[:, None, None]
        rim = (corners + shares * (np.roll(corners, 1, axis=0) - corners)).reshape(-1, 2)
        x, y = rim.clip(0, np.subtract(size_of(image), 1)).astype(int).T
        colour = np.median(image[y, x], axis=0).tolist()
        cv2.fillConvexPoly(blanked, np.rint(corners).astype(np.int32), colour)
    return blanked


def _code_of(barcode: zxingcpp.Barcode) -> QrCode:
    place, extra = barcode.position, getattr(barcode, "extra", None) or {}
    corners = place.top_left, place.top_right, place.bottom_right, place.bottom_left
    # zxing-cpp guesses an encoding even for random bytes, which must come back as they are.
    is_text = barcode.content_type == zxingcpp.ContentType.Text
    is_binary = not (is_text and "".join(barcode.text.split()).isprintable())
    version, unused = str(extra.get("Version", "")), extra.get("UEC")
    return QrCode(
        bytes(barcode.bytes) if is_binary else barcode.text.encode(),
        np.array([(each.x, each.y) for each in corners], np.float32),
        17 + 4 * (int(version) if version.isdigit() else 3),
        None if unused is None else round(1 - float(unused), 2),
    )
