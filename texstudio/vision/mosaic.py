"""Image mosaicing: the weighted mean of rectified video frames, with more area and less noise."""

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.mesh import Box


class Mosaic:
    """Its cells are squares of `samples` pixels, and it grows to hold all that is added."""

    def __init__(self, samples: int) -> None:
        self.samples, self.box = samples, Box(0, 0, 0, 0)
        self.weights = np.zeros((0, 0), np.float32)
        self._sums = np.zeros((0, samples, 0, samples, 3), np.float32)

    def add(self, picture: Array, box: Box, weights: Array) -> None:
        """Add a colour picture of the box, with a weight for each of its cells."""
        whole = self.box.union(box) if self.weights.size else box
        if whole != self.box:
            sums = np.zeros((whole.rows, self.samples, whole.columns, self.samples, 3), np.float32)
            totals = np.zeros((whole.rows, whole.columns), np.float32)
            if self.weights.size:
                down, across = self.box.within(whole)
                sums[down, :, across], totals[down, across] = self._sums, self.weights
            self.box, self._sums, self.weights = whole, sums, totals
        down, across = box.within(whole)
        cells = picture.reshape(box.rows, self.samples, box.columns, self.samples, 3)
        self._sums[down, :, across] += cells * weights[:, None, :, None, None]
        self.weights[down, across] += weights

    def picture(self) -> Array:
        """The mosaic as floats. Where nothing was seen, it has the mean colour of the rest."""
        mean_colour = self._sums.sum(axis=(0, 1, 2, 3)) / (
            self.weights.sum() * self.samples**2 + 1e-9
        )
        means = (self._sums + 1e-6 * mean_colour) / (self.weights[:, None, :, None, None] + 1e-6)
        return means.reshape(self.box.rows * self.samples, -1, 3)


class MaskedPyramid(Pyramid):
    """A mosaic's picture, which contains only the cells that were `seen`."""

    def __init__(self, picture: Array, seen: Array) -> None:
        super().__init__(np.rint(picture.clip(0, 255)).astype(np.uint8))
        self._seen = seen

    def contains(self, positions: Array) -> Array:
        cells = positions * np.divide(self._seen.shape[::-1], self.size)
        x, y = np.moveaxis(cells.clip(0, np.subtract(self._seen.shape[::-1], 1)).astype(int), -1, 0)
        return super().contains(positions) & self._seen[y, x]
