"""Outlier weighting for EM: which cells are tiles at all, and which help to register the grid."""

import cv2
import numpy as np

from texstudio.engines.tiles.reader.photo.likelihood import Comparison
from texstudio.imaging.pixels import Array

_OUTLIER_FACTOR, _OUTLIER_FLOOR = 3.0, 0.08
"""A cell's inlier weight is a half at `_OUTLIER_FACTOR` times the typical error, plus
`_OUTLIER_FLOOR` of the cells' variance. Without that floor, any mismatch would be an outlier in a
clean photo."""
_COLOUR_ERROR_FACTOR, _MIN_COLOUR_ERROR, _MAX_COLOUR_ERROR = 12, 0.03, 0.3
"""A mean colour's match is a half at `_COLOUR_ERROR_FACTOR` times the typical colour error plus
`_MIN_COLOUR_ERROR` of a tile's energy, or at `_MAX_COLOUR_ERROR` of that energy if that is less.
White paper is further than that from a cream background."""
_FAINT_SHAPE_SHARE = 0.3
"""A cell with under this share of a strong cell's shape says less about where the grid is."""
_FLAT_VARIANCE_RATIO = 0.05
"""Tiles are flat colours if their shapes have under this share of their mean colours' variance."""
_MATCHED, _FULLY_MATCHED, _MATCHED_WEIGHT = 0.55, 0.8, 0.7
"""Clutter seldom has over `_MATCHED` of its shape explained by a tile. A cell with `_FULLY_MATCHED`
explained gets an inlier weight of `_MATCHED_WEIGHT` whatever its error, so that one beyond a
shadow's edge can correct the light."""
_SLIP_SIGMA_CELLS, _SLIP_BROKEN_SHARE = 1.2, 0.06
"""Where the mesh has slipped, the share of broken rules is higher by `_SLIP_BROKEN_SHARE`, when it
is averaged by a Gaussian of `_SLIP_SIGMA_CELLS`."""
_NEIGHBOURS = np.ones((3, 3), np.uint8)


def weigh_cells(
    comparison: Comparison, labels: Array, agreement: Array, inliers: Array
) -> tuple[Array, Array]:
    """Each cell's inlier weight and structure, from 0 to 1, against the errors of the `inliers`.

    Blank paper matches any flat tile under some light, so a cell without structure must have its
    tile's colour to be an inlier.
    """
    errors, tiles = comparison.min_errors.reshape(labels.shape), comparison.tile_spectra
    limit = (
        _OUTLIER_FACTOR * quantile(errors[inliers], 0.7)
        + _OUTLIER_FLOOR * comparison.whitened_variance
    )
    weights = 1 / (1 + np.square(np.square(errors / (limit + 1e-3))))
    means, energy = tiles[labels, :, 0], np.square(tiles).sum(axis=(1, 2)).mean()
    colour_error = np.square(comparison.cell_spectra[..., 0].reshape(means.shape) - means).sum(
        axis=2
    )
    limit = min(
        _MAX_COLOUR_ERROR * energy,
        _MIN_COLOUR_ERROR * energy + _COLOUR_ERROR_FACTOR * quantile(colour_error[inliers], 0.7),
    )
    colour_match = 1 / (1 + np.square(colour_error / (limit + 1e-3)))
    variances = tiles[..., 0].var(axis=0)
    if (
        quantile(comparison.tile_energy, 0.75)
        < _FLAT_VARIANCE_RATIO * (variances / comparison.noise[:, 0]).sum()
    ):
        steps = cv2.morphologyEx(means, cv2.MORPH_GRADIENT, _NEIGHBOURS)
        return weights * colour_match, (
            np.square(steps).sum(axis=2) > variances.sum() / 4
        ) * colour_match
    shape = comparison.shape_explained(labels.ravel()).reshape(labels.shape)
    share = shape / (comparison.cell_energy.reshape(labels.shape) + 1e-3)
    matched = np.clip((share - _MATCHED) / (_FULLY_MATCHED - _MATCHED), 0, 1)
    strength = shape / (_FAINT_SHAPE_SHARE * quantile(shape[inliers], 0.75) + 1e-3)
    structure = np.minimum(np.maximum(strength, matched * np.minimum(4 * strength, 1)), 1)
    weights *= np.maximum(colour_match, structure**2)
    return np.maximum(weights, _MATCHED_WEIGHT * matched * structure * agreement), structure


def registration_weights(agreement: Array, structure: Array, inside: Array) -> Array:
    """From 0 to 1: whether the mesh is on the true grid around each cell that is `inside`.

    Tiles that are drawn in thirds also match a third of a cell off, but then break more rules.
    """
    informative = (structure * inside).astype(np.float32)
    broken, total = (
        cv2.GaussianBlur(each, (0, 0), _SLIP_SIGMA_CELLS)
        for each in ((1 - agreement) * informative, informative)
    )
    broken = broken / (total + 0.05)
    return 1 / (1 + (broken / (2 * quantile(broken[inside], 0.5) + _SLIP_BROKEN_SHARE)) ** 4)


def quantile(values: Array, share: float) -> float:
    """The quantile without interpolation, which takes a fifth of the time of `np.quantile`."""
    return float(np.sort(values)[int(len(values) * share)])
