"""Quadrilateral detection: the outlines in a photo, ranked by how much each resembles a print."""

from collections.abc import Generator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from texstudio.imaging.colour import luma_of
from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.quads import MIN_SIDE_PIXELS, FittedQuad, find_quads
from texstudio.vision.rectifier import rectify
from texstudio.vision.segmentation import masks_by_brightness, masks_by_colour

BLANK_SCORE = 0.08
"""An outline under this score holds nothing. Blurred wood in a real scene has 0.2."""
PRINT_LIKE_SCORE = 0.4
"""In photos of real scenes, the outlines of 9 coatings in 10 have this score."""
_FINE_SIDE, _COARSE_SIDE = 1100, 400
"""The maximum sides, in pixels, at which brightness and colour are segmented."""
_MAX_OUTLINES, _OUTLINES_PER_STEP = 28, 7
"""Only the best fits are measured, at about a millisecond each. A sheet of labels has about 20."""
_DUPLICATE_DISTANCE = 0.05
"""Quads whose corners are within this share of a side are duplicates, since edge tracing reaches
further than that."""
_SKETCH_SIDE, _RIM_PIXELS = 54, 5
"""An outline is measured at this many pixels, with this many around it."""
_FAINT_DETAIL = 0.01
"""Detail of this share of the brightness counts half. Blank paper has less."""
_LUMA_OFFSET = 10
"""This is added to that brightness, or the noise of a dark corner would pass for detail."""
_NO_PAPER_PENALTY = 0.06
"""What a side with no paper beyond it takes off a score. The noise of a dark corner then ranks
under a print, and a print with no margin is still tried."""
_COVERED_FACTOR = 0.7
"""This multiplies the score of a print that is partly covered. The 0.4 that most coatings have then
still passes the 0.2 at which an outline is searched, and a whole print ranks first."""
_MIN_PAPER_RATIO = 1.04
"""Paper is at least this much lighter than a print's edge, even under glare."""
_TWO_TONE_KURTOSIS = 2.15
"""An outline under this kurtosis is two-tone. In photos of real scenes, 19 coatings in 20 have over
2.5, and most QR codes under 1.9."""


@dataclass(frozen=True, eq=False)
class Outline:
    quad: Array
    """Four (x, y), clockwise."""
    score: float
    """From 0 to about 1: how four-sided it is, times how evenly textured."""
    paper_sides: int = 4
    """The number of sides on which it is lighter outside than inside."""
    two_tone: bool = False
    """It holds little but one dark and one light, as lettering or a barcode does."""

    @property
    def on_paper(self) -> bool:
        return self.paper_sides == 4


def find_outlines(pyramid: Pyramid) -> Generator[None, None, list[Outline]]:
    """Returns the outlines, the likeliest first. It yields after each step, so a caller can
    stop."""
    fitted: list[FittedQuad] = []
    for masks, side in ((masks_by_brightness, _FINE_SIDE), (masks_by_colour, _COARSE_SIDE)):
        level = pyramid.level_within(side)
        if min(pyramid.colour(level).shape[:2]) >= MIN_SIDE_PIXELS:
            for mask in masks(pyramid.colour(level)):
                fitted += [
                    FittedQuad(fit, (quad + 0.5) * 2**level) for fit, quad in find_quads(mask)
                ]
                yield
    quads = np.zeros((0, 4, 2), np.float32)
    outlines = []
    for fit, quad in sorted(fitted, key=lambda each: -each.fit):
        if len(quads) < _MAX_OUTLINES and not _is_duplicate(quad, quads).any():
            quads = np.concatenate([quads, quad[None]])
            outlines.append(_measure_outline(pyramid, quad, fit))
            if len(quads) % _OUTLINES_PER_STEP == 0:
                yield
    return sorted(outlines, key=lambda outline: -outline.score)


def _is_duplicate(quad: Array, others: Array) -> Array:
    distances = np.linalg.norm(quad[:, None] - others[:, None], axis=3).min(axis=2).max(axis=1)
    return distances < _DUPLICATE_DISTANCE * np.sqrt(cv2.contourArea(quad))


def _measure_outline(pyramid: Pyramid, quad: Array, fit: float) -> Outline:
    inner = Box(0, 0, _SKETCH_SIDE, _SKETCH_SIDE)
    whole = inner.grown(_RIM_PIXELS)
    around = luma_of(
        rectify(pyramid, Mesh.of_quad(quad, inner), whole, (whole.columns, whole.rows))
    )
    sketch = around[_RIM_PIXELS + 2 : -_RIM_PIXELS - 2, _RIM_PIXELS + 2 : -_RIM_PIXELS - 2]
    sides = _count_paper_sides(around)
    score = (
        fit
        * _texturedness(sketch, may_be_covered=sides == 4)
        * (1 - _NO_PAPER_PENALTY * (4 - sides))
    )
    return Outline(
        quad, score, sides, score >= BLANK_SCORE and _kurtosis(sketch) < _TWO_TONE_KURTOSIS
    )


def _texturedness(sketch: Array, *, may_be_covered: bool) -> float:
    """From 0 to 1: whether the quietest tenth has detail both ways, and as much as the rest.

    Each part's detail is a share of its own brightness, so that a shadow leaves a print even. If
    it `may_be_covered`, as by a logo or a thumb, it is also scored without its quietest quarter.
    """
    across, down = (np.abs(cv2.Sobel(sketch, -1, *order, ksize=1)) for order in ((2, 0), (0, 2)))
    contrast, light = (
        cv2.resize(each[1:-1, 1:-1], (6, 6), interpolation=cv2.INTER_AREA)
        for each in (np.minimum(across, down), sketch)
    )
    detail = contrast / (light + _LUMA_OFFSET)
    score = _evenness(detail)
    if may_be_covered:
        quarters = sliding_window_view(detail, (3, 3)).sum(axis=(2, 3))
        top, left = np.unravel_index(quarters.argmin(), quarters.shape)
        uncovered = np.ones(detail.shape, bool)
        uncovered[top : top + 3, left : left + 3] = False
        score = max(score, _COVERED_FACTOR * _evenness(detail[uncovered]))
    return score


def _evenness(detail: Array) -> float:
    """Compares the fourth quietest part with the upper quartile."""
    quiet, busy = np.sort(detail, axis=None)[[3, detail.size * 3 // 4 - 1]].tolist()
    return quiet / (quiet + _FAINT_DETAIL) * quiet / (busy + 1e-6)


def _count_paper_sides(around: Array) -> int:
    rows, columns = (
        around[:, _RIM_PIXELS:-_RIM_PIXELS].mean(axis=1),
        around[_RIM_PIXELS:-_RIM_PIXELS].mean(axis=0),
    )
    inwards = np.array([rows, rows[::-1], columns, columns[::-1]])
    outside, inside = (
        inwards[:, 2 : _RIM_PIXELS + 1].max(axis=1),
        inwards[:, _RIM_PIXELS + 2 : _RIM_PIXELS + 6].mean(axis=1),
    )
    return int((outside > _MIN_PAPER_RATIO * inside).sum())


def _kurtosis(sketch: Array) -> float:
    """The kurtosis of the detail over its local contrast, so that a shadow is no second tone."""
    power = np.square(sketch - cv2.blur(sketch, (11, 11)))
    power /= cv2.blur(power, (15, 15)) + 1e-3
    return float(np.square(power).mean() / (power.mean() ** 2 + 1e-6))
