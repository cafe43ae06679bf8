"""How much of a QR texture was changed to gain contrast."""

import cv2
import numpy as np

from texstudio.engines.qr.layout import Layout
from texstudio.imaging.pixels import Pixels, on_white

VISIBLE_STEPS = 8
"""A pixel counts as retouched if one of its channels changes by more than this."""
_COUNTED_SIDE = 600


def retouched_share(before: Pixels, after: Pixels, layout: Layout) -> float:
    """The share of the symbol's pixels that differ, markers aside."""
    left, top, right, bottom = layout.box()
    step = (bottom - top) // _COUNTED_SIDE | 1
    old, new = (
        on_white(np.ascontiguousarray(each[top:bottom:step, left:right:step]))
        for each in (before, after)
    )
    changed = cv2.absdiff(old, new).max(axis=2) > VISIBLE_STEPS
    counted = cv2.resize(
        (~layout.symbol.is_flat).astype(np.uint8),
        changed.shape[::-1],
        interpolation=cv2.INTER_NEAREST_EXACT,
    )
    return float(changed[counted > 0].mean())
