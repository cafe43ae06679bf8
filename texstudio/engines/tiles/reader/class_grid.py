"""A grid as robust mode hashes it: each cell's class and confidence, and which cells are blank."""

from typing import NamedTuple

import cv2
import numpy as np

from texstudio.engines.tiles.reader.cells import Cells
from texstudio.imaging.pixels import Array, Size, size_of

_BLANK_SQUARE, _MIN_BLANK_SHARE = np.ones((5, 5), np.uint8), 0.03
"""An area is blank if it holds such a square of one class, which weighted choices seldom make, or
of cells that were not read. Less of that than this share is left to the error correction."""
_BLANK_WEIGHT, _LOST_CONFIDENCE = 0.7, 0.1
"""Each blank cell scales its block's confidence, so the blocks with the most are erased first."""

_OUTLINE_EDGE_SHARE = 0.25
"""A disc leaves half of its grid's outermost cells blank, and a thumb or a label few of them."""
_GROUND_CONFIDENCE, _GROUND_SHARE = 0.4, 0.95
"""In photos, ground is read with a confidence of 0.6, and the pattern closes around it. Whatever
covers a print leaves doubtful cells, at least along its rim."""


class ClassGrid(NamedTuple):
    classes: Array
    confidence: Array
    blank: Array
    """The cells that show no pattern, whether by design or by damage."""
    clear: Array
    """Those of them that a shape's writer left out, which therefore cost no correction."""

    @classmethod
    def of(cls, cells: Cells, grouping: Array) -> "ClassGrid":
        """`grouping` has each variant's class.

        A block that reaches into a blank may not have been written. One that lies deep in it gets
        no vote, since it would only fill the ring with one symbol.
        """
        classes, confidence = grouping[cells.labels], cells.confidence.astype(float) + 1e-6
        values = classes.astype(np.float32)
        flat = cv2.erode(values, _BLANK_SQUARE) == cv2.dilate(values, _BLANK_SQUARE)
        unread = (confidence < _LOST_CONFIDENCE).astype(np.uint8)
        lost = cv2.morphologyEx(unread, cv2.MORPH_OPEN, _BLANK_SQUARE) > 0
        blank = (cv2.dilate(flat.astype(np.uint8), _BLANK_SQUARE) > 0) | lost
        if blank.mean() < _MIN_BLANK_SHARE:
            return cls(classes, confidence, np.zeros_like(blank), np.zeros_like(blank))
        confidence *= np.where(blank, _BLANK_WEIGHT, 1) * ~(flat | lost)
        return cls(classes, confidence, blank, blank & _is_by_design(blank, cells.confidence))

    @property
    def size(self) -> Size:
        return size_of(self.classes)

    def part(self, start: Size, size: Size | None = None) -> "ClassGrid":
        width, height = size or self.size
        return ClassGrid(
            *(np.ascontiguousarray(each[start[1] :, start[0] :][:height, :width]) for each in self)
        )


def _is_by_design(blank: Array, confidence: Array) -> bool:
    """Whether the blank is a shape's outline, a hole of ground, or a hole in an exact file.

    In a photo, a hole that was cut out of a set with no ground cannot be told from damage.
    """
    edge = np.r_[blank[0], blank[-1], blank[:, 0], blank[:, -1]]
    with_rim = cv2.dilate(blank.astype(np.uint8), np.ones((3, 3))) > 0
    return bool(
        edge.mean() > _OUTLINE_EDGE_SHARE
        or (confidence[with_rim] > _GROUND_CONFIDENCE).mean() > _GROUND_SHARE
        or np.isin(confidence, (0, 1)).all()
    )
