"""The QR codes in a scene, as sightings. They are reported after any hidden message.

A QR texture cannot be told from any other QR code, so every one is reported.
"""

import cv2
import numpy as np

from texstudio.engines.qr.declarations import ENGINE_NAME
from texstudio.engines.readers import Sighting
from texstudio.imaging.pixels import as_corners
from texstudio.message.envelope import Envelope
from texstudio.vision.barcodes import QrCode, find_qr_codes
from texstudio.vision.scene import Scene, signed_distance

_PICTURE_SIDE = 384


def qr_sightings(scene: Scene, *, thorough: bool) -> list[Sighting]:
    """The largest first. With a marked outline, only those in it count."""
    codes = scene.qr_codes
    if thorough and not codes:
        codes = find_qr_codes(scene.pyramid, finer=True)
    if (marked := scene.marked) is not None:
        codes = [each for each in codes if signed_distance(marked, each.quad.mean(axis=0)) > 0]
    return [
        _sighting(scene, code) for code in sorted(codes, key=lambda c: -cv2.contourArea(c.quad))
    ]


def _sighting(scene: Scene, code: QrCode) -> Sighting:
    """Its corners are those of the quiet zone, which is part of a QR texture."""
    quad, side = code.with_quiet_zone, _PICTURE_SIDE
    level = max(0, int(np.log2(np.ptp(quad, axis=0).max() / side + 1e-6)))
    square = np.array([[0, 0], [side, 0], [side, side], [0, side]], np.float32)
    homography = cv2.getPerspectiveTransform(quad / np.float32(2**level), square)
    picture = cv2.warpPerspective(
        scene.pyramid.colour(level), homography, (side, side), borderMode=cv2.BORDER_REPLICATE
    )
    return Sighting(
        ENGINE_NAME,
        "a QR code",
        as_corners(quad),
        np.asarray(picture),
        np.full((1, 1), 1 - (code.correction_used or 0), np.float32),
        Envelope.holding(code.data),
        code.correction_used,
    )
