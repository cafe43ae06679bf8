"""Outlines of the four-sided regions in a photo, ranked by how much each looks like a print."""

from collections.abc import Generator
from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.imaging.colour import luma_of
from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.quads import LEAST_SIDE, Fitted, quads_in
from texstudio.vision.rectifier import rectify
from texstudio.vision.segmentation import by_colour, by_light

BLANK = 0.08
"""An outline under this score holds nothing. Blurred wood in a real scene has 0.2."""
PRINT_LIKE = 0.4
"""In photos of real scenes, the outlines of 9 coatings in 10 have this score."""
_FINE_SIDE, _COARSE_SIDE = 1100, 400
"""The most pixels a side at which light, and colour, are segmented."""
_MOST_OUTLINES, _OUTLINES_A_STEP = 28, 7
"""The best fits, which are measured at about a millisecond each. A sheet of labels has about 20."""
_ALIKE = 0.05
"""Quads whose corners are within this share of a side are one: tracing reaches further."""
_SKETCH, _RIM = 54, 5
"""An outline is measured at this many pixels, with this many around it."""
_FAINT = 0.01
"""Detail of this share of the brightness counts half. Blank paper has less."""
_BLACK = 10
"""Added to that brightness, or the noise of a dark corner would pass for detail."""
_NO_PAPER = 0.06
"""What a side with no paper beyond it takes off a score. The noise of a dark corner then ranks
under a print, and a print with no margin is still tried."""
_LIGHTER = 1.04
"""Paper is at least this much lighter than a print's edge, even under glare."""
_TWO_TONE = 2.15
"""A kurtosis. In photos of real scenes, 19 coatings in 20 have over 2.5, and most QR codes under
1.9."""


@dataclass(frozen=True, eq=False)
class Outline:
    quad: Array
    """Four (x, y), clockwise."""
    score: float
    """From 0 to about 1: how four-sided it is, times how evenly textured."""
    paper_sides: int = 4
    """On this many it is lighter outside than inside."""
    two_tone: bool = False
    """It holds little but one dark and one light, as lettering or a barcode does."""

    @property
    def on_paper(self) -> bool:
        return self.paper_sides == 4


def find_outlines(pyramid: Pyramid) -> Generator[None, None, list[Outline]]:
    """The likeliest first. It yields after each step, so that a caller can stop."""
    fitted: list[Fitted] = []
    for masks, side in ((by_light, _FINE_SIDE), (by_colour, _COARSE_SIDE)):
        level = pyramid.level_within(side)
        if min(pyramid.colour(level).shape[:2]) >= LEAST_SIDE:
            for mask in masks(pyramid.colour(level)):
                fitted += [Fitted(fit, (quad + 0.5) * 2**level) for fit, quad in quads_in(mask)]
                yield
    quads = np.zeros((0, 4, 2), np.float32)
    outlines = []
    for fit, quad in sorted(fitted, key=lambda each: -each.fit):
        if len(quads) < _MOST_OUTLINES and not _alike(quad, quads).any():
            quads = np.concatenate([quads, quad[None]])
            outlines.append(_measured(pyramid, quad, fit))
            if len(quads) % _OUTLINES_A_STEP == 0:
                yield
    return sorted(outlines, key=lambda outline: -outline.score)


def _alike(quad: Array, others: Array) -> Array:
    apart = np.linalg.norm(quad[:, None] - others[:, None], axis=3).min(axis=2).max(axis=1)
    return apart < _ALIKE * np.sqrt(cv2.contourArea(quad))


def _measured(pyramid: Pyramid, quad: Array, fit: float) -> Outline:
    inner = Box(0, 0, _SKETCH, _SKETCH)
    whole = inner.grown(_RIM)
    around = luma_of(
        rectify(pyramid, Mesh.of_quad(quad, inner), whole, (whole.columns, whole.rows))
    )
    sketch = around[_RIM + 2 : -_RIM - 2, _RIM + 2 : -_RIM - 2]
    sides = _paper_sides(around)
    score = fit * _texturedness(sketch) * (1 - _NO_PAPER * (4 - sides))
    return Outline(quad, score, sides, score >= BLANK and _kurtosis(sketch) < _TWO_TONE)


def _texturedness(sketch: Array) -> float:
    """From 0 to 1: whether the quietest tenth has detail both ways, and as much as the rest.

    Each part's detail is a share of its own brightness, so that a shadow leaves a print even.
    """
    across, down = (np.abs(cv2.Sobel(sketch, -1, *order, ksize=1)) for order in ((2, 0), (0, 2)))
    detail, light = (
        cv2.resize(each[1:-1, 1:-1], (6, 6), interpolation=cv2.INTER_AREA)
        for each in (np.minimum(across, down), sketch)
    )
    quiet, busy = np.sort(detail / (light + _BLACK), axis=None)[[3, 26]].tolist()
    return quiet / (quiet + _FAINT) * quiet / (busy + 1e-6)


def _paper_sides(around: Array) -> int:
    rows, columns = around[:, _RIM:-_RIM].mean(axis=1), around[_RIM:-_RIM].mean(axis=0)
    inwards = np.array([rows, rows[::-1], columns, columns[::-1]])
    outside, inside = (
        inwards[:, 2 : _RIM + 1].max(axis=1),
        inwards[:, _RIM + 2 : _RIM + 6].mean(axis=1),
    )
    return int((outside > _LIGHTER * inside).sum())


def _kurtosis(sketch: Array) -> float:
    """Of the detail over its local contrast, so that a shadow does not count as a second tone."""
    power = np.square(sketch - cv2.blur(sketch, (11, 11)))
    power /= cv2.blur(power, (15, 15)) + 1e-3
    return float(np.square(power).mean() / (power.mean() ** 2 + 1e-6))
