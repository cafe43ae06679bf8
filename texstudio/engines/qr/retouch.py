"""Retouching flat art until its modules have their margin: first its tones, and then with beads."""

import cv2
import numpy as np

from texstudio.engines.qr.beads import draw_beads, plan_beads
from texstudio.engines.qr.dodging import expose, plan_exposures
from texstudio.engines.qr.inks import Inks
from texstudio.engines.qr.layout import Layout
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.colour import luma_of
from texstudio.imaging.pixels import Array, Pixels, on_white

_VISIBLE_STEPS = 8
"""A pixel counts as retouched if one of its channels changes by more than this."""
_MID_TONE_SHARE = 0.22
"""A mid-tone is this share of their range or more from both the ink and the paper."""
_PALE_ART_MARGIN = 8.0
"""Unless its ground is dark, faint art has all its dark modules just at their margin, and light
bleeds into those. It needs this much more."""
_MAX_MARGIN_SHARE = 0.18
"""Even a plain code has little more margin than this share of the range from its ink to its
paper."""
_COUNTED_SIDE = 600
_RETOUCHING = Frame("Retouching", 1.0)


def retouch(
    image: Pixels, layout: Layout, inks: Inks, margin: float, *, new_tones: bool = True
) -> Task[float]:
    """Retouch in place, before the markers are drawn. Returns the share that was changed.

    Tones change only in art whose ground is a mid-tone. On a dark or a light ground, beads do as
    well and the motifs keep their colours. Without `new_tones` a palette gains no colour at all.
    """
    (left, top, right, bottom), symbol = layout.box(), layout.symbol
    art, step = image[top:bottom, left:right], (bottom - top) // _COUNTED_SIDE | 1
    before = art[::step, ::step].copy()
    yield _RETOUCHING
    (ink, paper), ground = inks.lumas, np.median(luma_of(on_white(before)))
    margin = min(margin, _MAX_MARGIN_SHARE * (paper - ink))
    if new_tones and ground - ink > _MID_TONE_SHARE * (paper - ink):
        margin += _PALE_ART_MARGIN
    if new_tones and min(ground - ink, paper - ground) > _MID_TONE_SHARE * (paper - ink):
        exposures = plan_exposures(art, symbol, inks, margin)
        yield _RETOUCHING
        expose(art, layout, inks, exposures)
    yield _RETOUCHING
    draw_beads(art, layout, inks, plan_beads(art, symbol, inks, margin))
    return changed_share(before, art[::step, ::step], symbol.in_marker)


def changed_share(before: Array, after: Array, left_out: Array) -> float:
    """`left_out` is a coarser mask of the same picture, whose pixels are not counted at all."""
    changed = cv2.absdiff(before, np.ascontiguousarray(after)).max(axis=2) > _VISIBLE_STEPS
    counted = cv2.resize(
        (~left_out).astype(np.uint8), changed.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT
    )
    return float(changed[counted > 0].mean())
