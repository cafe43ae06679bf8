"""Grid estimation by normalised correlation: the columns and rows of an upright, cropped image.

The image may have any scale. Cells are sampled from its integral image (summed-area table).
"""

import math

import cv2
import numpy as np

from texstudio.engines.tiles.reader.summary import SKETCH_SIDE, TilesetSummary
from texstudio.imaging.colour import to_opponent
from texstudio.imaging.pixels import Array, Pixels, Size, orient, size_of
from texstudio.imaging.resampling import resize
from texstudio.jit import inline, vectorized
from texstudio.message.randomness import splitmix64

_MAX_SIDE_PIXELS = 2048
_MAX_TILES_PER_SIDE = 512
_MIN_CELL_PIXELS = 2
_COARSE_CELLS, _FINE_CELLS, _FINALISTS = 24, 256, 24
_MIN_COARSE_SCORE = 0.2
_SPECTRAL_PEAKS = 4
_UNSCALED_PRIOR, _STRETCHED_PRIOR = 2.0, 0.5
"""Scores are weighed by how likely a file is to have kept its size, or to have lost its shape."""
_RESIDUAL_FLOOR = 0.02
"""A residual under this share of the image's variance is as good as none."""
_SHIFT_CELLS = 0.25
"""The offset of the shifted cells. Half a cell would turn some tilings into other legal ones."""


class GridFinder:
    """Scores every grid that keeps the tiles' shape, and stretched ones that the edges suggest."""

    def __init__(self, image: Pixels) -> None:
        self._size = width, height = size_of(image)
        shrink = min(1, _MAX_SIDE_PIXELS / max(width, height))
        small = to_opponent(resize(image, (math.ceil(width * shrink), math.ceil(height * shrink))))
        small -= small.mean(axis=(0, 1))
        self._floor = (
            _RESIDUAL_FLOOR * SKETCH_SIDE**2 * (float(np.square(small).sum(axis=2).mean()) + 1)
        )
        self._sampled: dict[tuple[bytes, int], tuple[Array, Array]] = {}
        self._integral = cv2.integral(small, sdepth=cv2.CV_64F)
        across, down = _counts_from_edges(small[..., 0]), _counts_from_edges(small[..., 0].T)
        self._stretched = [(columns, rows) for columns in across for rows in down]

    def best_grids(
        self, summary: TilesetSummary, orientation: int, count: int
    ) -> list[tuple[float, Size]]:
        """The likeliest grids of the image once it is oriented, with scores: 0 is chance."""
        flip = -1 if orientation % 2 else 1
        tile_size = summary.tile_size[::flip]
        priors = dict.fromkeys(self._stretched, _STRETCHED_PRIOR)
        for grid in self._grids_in_proportion((tile_size[0], tile_size[1])):
            unscaled = not any(self._size[k] % (grid[k] * tile_size[k]) for k in (0, 1))
            priors[grid] = _UNSCALED_PRIOR if unscaled else 1
        if not priors:
            return []
        grids, prior = np.array(list(priors)), np.array(list(priors.values()))
        source = orient(
            np.arange(SKETCH_SIDE**2).reshape(SKETCH_SIDE, SKETCH_SIDE), orientation
        ).ravel()
        tiles = summary.sketches[..., np.argsort(source)]
        tiles = (tiles - tiles.mean(axis=2, keepdims=True)).reshape(len(tiles), -1)
        tiles /= np.linalg.norm(tiles, axis=1, keepdims=True) + 1e-3
        coarse = prior * self._scores(grids, tiles, _COARSE_CELLS)
        finalists = np.argsort(np.where(prior > 1, -np.inf, -coarse))[:_FINALISTS]
        finalists = finalists[(prior[finalists] > 1) | (coarse[finalists] >= _MIN_COARSE_SCORE)]
        if not len(finalists):
            return []
        grids = grids[finalists]
        fine = [self._scores(grid[None], tiles, _FINE_CELLS)[0] for grid in grids]
        scores = prior[finalists] * fine
        return [
            (float(scores[k]), tuple(grids[k, ::flip].tolist()))
            for k in np.argsort(-scores)[:count]
        ]

    def _grids_in_proportion(self, tile_size: Size) -> list[Size]:
        width, height = self._size
        grids = []
        for columns in range(1, min(width // _MIN_CELL_PIXELS, _MAX_TILES_PER_SIDE) + 1):
            cell_height = width / columns * tile_size[1] / tile_size[0]
            rows = round(height / cell_height)
            rounding_pixels = 2 + 2 * height / width
            if rows and abs(rows * cell_height - height) <= rounding_pixels + 0.005 * height:
                grids.append((columns, rows))
        return grids

    def _scores(self, grids: Array, tiles: Array, samples: int) -> Array:
        """For each grid, the log ratio of the tiles' residual on shifted cells to that on its own.

        Coarse grids, fine grids and noise all change how much can be explained, but only on the
        true grid does that depend on where the lines fall. Correlation ignores gain and offset.
        """
        cells, energy = self._cells(grids, samples)
        explained = np.square(np.maximum((tiles @ cells.T).max(axis=0), 0))
        aligned, shifted = (energy - explained).reshape(2, len(grids), samples).mean(axis=2)
        return np.log((shifted + self._floor) / (aligned + self._floor))

    def _cells(self, grids: Array, samples: int) -> tuple[Array, Array]:
        """The aligned cells and then the shifted ones, less their means, and the energy of each.

        They are cached, since tilesets of one tile shape try the same grids.
        """
        key = grids.tobytes(), samples
        if key in self._sampled:
            return self._sampled[key]
        cells = np.empty((2, len(grids), samples, 3, SKETCH_SIDE**2), np.float32)
        corners = np.empty((SKETCH_SIDE + 1, SKETCH_SIDE + 1, 3))
        for shift, part in zip((0.0, _SHIFT_CELLS), cells, strict=True):
            _sample_cells(self._integral, grids, shift, part, corners)
        flat = (cells - cells.mean(axis=4, keepdims=True)).reshape(-1, 3 * SKETCH_SIDE**2)
        self._sampled[key] = flat, np.einsum("ij,ij->i", flat, flat)
        return self._sampled[key]


def _counts_from_edges(luma: Array) -> list[int]:
    """Column counts whose period, or one of its first harmonics, stands out in the edges."""
    profile = np.abs(np.diff(luma, axis=1, append=luma[:, -1:])).mean(axis=0)
    spectrum = np.abs(np.fft.rfft(profile))
    spectrum[:2] = 0
    peaks = [int(peak) for peak in np.argsort(-spectrum)[:_SPECTRAL_PEAKS] if spectrum[peak] > 0]
    counts = {peak // n for peak in peaks for n in range(1, 9) if peak % n == 0}
    return [count for count in counts if 2 <= count <= _MAX_TILES_PER_SIDE]


@vectorized
def _sample_cells(
    integral: Array, grids: Array, shift: float, cells: Array, corners: Array
) -> None:
    """Sample some cells of each grid as box means. `corners` is scratch space."""
    for g in range(len(grids)):
        step_x = (integral.shape[1] - 1) / (grids[g, 0] * SKETCH_SIDE)
        step_y = (integral.shape[0] - 1) / (grids[g, 1] * SKETCH_SIDE)
        for sample in range(cells.shape[1]):
            row, column = divmod(splitmix64(sample) % (grids[g, 0] * grids[g, 1]), grids[g, 0])
            left = column + (shift if column + 1 < grids[g, 0] else -shift * (column > 0))
            top = row + (shift if row + 1 < grids[g, 1] else -shift * (row > 0))
            for i in range(SKETCH_SIDE + 1):
                for j in range(SKETCH_SIDE + 1):
                    x, y = (left * SKETCH_SIDE + j) * step_x, (top * SKETCH_SIDE + i) * step_y
                    for c in range(3):
                        corners[i, j, c] = _integral_at(integral, x, y, c)
            for p in range(SKETCH_SIDE**2):
                i, j = divmod(p, SKETCH_SIDE)
                for c in range(3):
                    box = (
                        corners[i + 1, j + 1, c]
                        + corners[i, j, c]
                        - corners[i + 1, j, c]
                        - corners[i, j + 1, c]
                    )
                    cells[g, sample, c, p] = box / (step_x * step_y)


@inline
def _integral_at(integral: Array, x: float, y: float, channel: int) -> float:
    """Between pixel corners, the integral of an image of square pixels is exactly bilinear."""
    i, j = min(int(y), integral.shape[0] - 2), min(int(x), integral.shape[1] - 2)
    upper = integral[i, j, channel] + (x - j) * (
        integral[i, j + 1, channel] - integral[i, j, channel]
    )
    lower = integral[i + 1, j, channel] + (x - j) * (
        integral[i + 1, j + 1, channel] - integral[i + 1, j, channel]
    )
    return upper + (y - i) * (lower - upper)
