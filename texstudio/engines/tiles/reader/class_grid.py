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


class ClassGrid(NamedTuple):
    classes: Array
    confidence: Array
    blank: Array
    """The cells of a shape that were kept clear or cut away."""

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
            return cls(classes, confidence, np.zeros_like(blank))
        return cls(classes, confidence * np.where(blank, _BLANK_WEIGHT, 1) * ~(flat | lost), blank)

    @property
    def size(self) -> Size:
        return size_of(self.classes)

    def part(self, start: Size, size: Size | None = None) -> "ClassGrid":
        width, height = size or self.size
        return ClassGrid(
            *(np.ascontiguousarray(each[start[1] :, start[0] :][:height, :width]) for each in self)
        )
