"""Which cells of a reading are tiles at all, and which of them tell where the grid is."""

import cv2
import numpy as np

from texstudio.engines.tiles.reader.photo.likelihood import Comparison
from texstudio.imaging.pixels import Array

_OUTLIER, _OUTLIER_FLOOR = 3.0, 0.08
"""A cell half fits at this many times the typical error, plus this share of the cells' variance.
Without that floor, the least mismatch would be an outlier in a clean photo."""
_STRAY, _LEAST_STRAY, _MOST_STRAY = 12, 0.03, 0.3
"""A mean colour half fits at this many times the typical error of one, but within these shares of
a tile's energy. White paper is further than that from a cream ground."""
_FAINT = 0.3
"""A cell with under this share of a bold one's shape says less of where the grid is."""
_MOSAIC = 0.05
"""Tiles are flat colours if their shapes have under this share of their mean colours' variance."""
_MATCHED, _FULLY_MATCHED, _MATCHED_FIT = 0.55, 0.8, 0.7
"""Clutter seldom has over the first share of its shape explained by a tile. A cell with the second
has this fit whatever its error, so that one beyond a shadow's edge can correct the light."""
_SLIP_REACH, _SLIP = 1.2, 0.06
"""Over a sigma of this many cells, a mesh that has slipped breaks this many more of the rules."""
_NEIGHBOURS = np.ones((3, 3), np.uint8)


def judged(
    comparison: Comparison, labels: Array, agreement: Array, known: Array
) -> tuple[Array, Array]:
    """Each cell's fit, and how far it shows a shape, from 0 to 1. `known` cells set the standard.

    Blank paper matches any flat tile under some light, so a cell without a shape must have its
    tile's colour to fit.
    """
    errors, tiles = comparison.least.reshape(labels.shape), comparison.tile_spectra
    limit = _OUTLIER * quantile(errors[known], 0.7) + _OUTLIER_FLOOR * comparison.spread
    fits = 1 / (1 + np.square(np.square(errors / (limit + 1e-3))))
    means, energy = tiles[labels, :, 0], np.square(tiles).sum(axis=(1, 2)).mean()
    stray = np.square(comparison.cell_spectra[..., 0].reshape(means.shape) - means).sum(axis=2)
    limit = min(_MOST_STRAY * energy, _LEAST_STRAY * energy + _STRAY * quantile(stray[known], 0.7))
    coloured = 1 / (1 + np.square(stray / (limit + 1e-3)))
    variances = tiles[..., 0].var(axis=0)
    if (
        quantile(comparison.tile_energy, 0.75)
        < _MOSAIC * (variances / comparison.noise[:, 0]).sum()
    ):
        steps = cv2.morphologyEx(means, cv2.MORPH_GRADIENT, _NEIGHBOURS)
        return fits * coloured, (np.square(steps).sum(axis=2) > variances.sum() / 4) * coloured
    shape = comparison.shape_explained(labels.ravel()).reshape(labels.shape)
    share = shape / (comparison.cell_energy.reshape(labels.shape) + 1e-3)
    matched = np.clip((share - _MATCHED) / (_FULLY_MATCHED - _MATCHED), 0, 1)
    bold = shape / (_FAINT * quantile(shape[known], 0.75) + 1e-3)
    shaped = np.minimum(np.maximum(bold, matched * np.minimum(4 * bold, 1)), 1)
    fits *= np.maximum(coloured, shaped**2)
    return np.maximum(fits, _MATCHED_FIT * matched * shaped * agreement), shaped


def in_lock(agreement: Array, shaped: Array, inside: Array) -> Array:
    """From 0 to 1: whether the mesh is on the true grid around each cell that is `inside`.

    Tiles that are drawn in thirds also match a third of a cell off, but then break more rules.
    """
    telling = (shaped * inside).astype(np.float32)
    broken, total = (
        cv2.GaussianBlur(each, (0, 0), _SLIP_REACH) for each in ((1 - agreement) * telling, telling)
    )
    broken = broken / (total + 0.05)
    return 1 / (1 + (broken / (2 * quantile(broken[inside], 0.5) + _SLIP)) ** 4)


def quantile(values: Array, share: float) -> float:
    """A value of the array itself, which takes a fifth of the time of numpy's own."""
    return float(np.sort(values)[int(len(values) * share)])
