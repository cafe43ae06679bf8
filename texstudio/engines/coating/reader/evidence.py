"""Log-likelihood ratios (LLRs) of the dots, from a linear equalizer fitted by ridge regression.

The reader does not know the component, the method or the camera's blur. It measures several
features at every dot, among them equation 1's comparison with the block's centre. It fits the
weights that best predict the pilots, then refits with its own soft decisions.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.engines.coating.components import (
    DOT_SIGMA,
    SURROUND_SIGMA,
    line_responses,
    mirror_rim,
)
from texstudio.engines.coating.layout import LBP_CIRCLE, Grid
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array

_BAND_SIGMAS = (0.7, DOT_SIGMA, 2.8)
_FITS, _RIDGE = 3, 0.01
_DECISION_WEIGHT = 0.25
"""The weight of a soft decision in the fit, where a pilot has 1."""
_OUTLIER_RATIO, _CLUTTER_RATIO = 2.2, 6.0
"""A dot's weight is halved if its response is `_OUTLIER_RATIO` times that of its neighbours, or if
its surroundings have `_CLUTTER_RATIO` times the median energy. Such a dot lies on a joint, a knot
or a thumb."""


@dataclass(frozen=True)
class Evidence:
    llrs: Array
    """For each dot, the approximate log of the odds that it is 1."""
    soft_signs: Array
    """Each dot's expected sign, times the weight that the dot is given."""
    response: Array
    """The response that a dot would have at each pixel of the code plane."""


def estimate_dot_llrs(plane: Array, grid: Grid) -> Evidence:
    colours = mirror_rim(cv2.transform(plane, YCBCR))
    surround = gaussian_blur(colours, SURROUND_SIGMA)
    sharp, middle, broad = (gaussian_blur(colours, sigma) - surround for sigma in _BAND_SIGMAS)
    bands = sharp, middle, broad, *line_responses(middle)
    x, y = grid.dots.T
    centres = sharp[grid.centres[:, 1], grid.centres[:, 0]].repeat(len(LBP_CIRCLE), axis=0)
    features = np.hstack([*(band[y, x] for band in bands), centres]).astype(float)
    energy = gaussian_blur(np.square(middle[..., 0]), 2.5)[y, x]
    clutter_weight = 1 / (1 + (energy / (_CLUTTER_RATIO * np.median(energy) + 1)) ** 2)

    signs, dot_weights, amplitude = (
        grid.pilots.astype(float),
        np.abs(grid.pilots) * clutter_weight,
        np.ones(len(x)),
    )
    for _ in range(_FITS):
        coefficients = _fit_ridge(features / amplitude[:, None], signs, dot_weights)
        response = features @ coefficients
        amplitude = _local_amplitude(np.abs(response), grid)
        inlier_weight = clutter_weight / (1 + (response / amplitude / _OUTLIER_RATIO) ** 4)
        llrs = _calibrate_llrs(response / amplitude * inlier_weight, grid)
        signs = np.where(grid.pilots, grid.pilots, np.tanh(llrs / 2))
        dot_weights = inlier_weight * np.where(grid.pilots, 1, _DECISION_WEIGHT)
    band_weights = coefficients.astype(np.float32).reshape(-1, 3)
    plane_response = np.sum([band @ band_weights[k] for k, band in enumerate(bands)], axis=0)
    return Evidence(llrs, signs * inlier_weight, plane_response)


def _fit_ridge(features: Array, signs: Array, dot_weights: Array) -> Array:
    """Weighted ridge regression, in which dots that are outliers in any feature count for less."""
    scale = np.abs(features).mean(axis=0) + 0.02
    dot_weights = dot_weights / (1 + np.square(features / scale).mean(axis=1) / 3)
    normal_matrix = features.T * dot_weights @ features
    normal_matrix += np.diag(_RIDGE * dot_weights.sum() * scale**2 + 1e-9)
    return np.linalg.solve(normal_matrix, features.T @ (dot_weights * signs))


def _local_amplitude(magnitudes: Array, grid: Grid) -> Array:
    """The mean magnitude of the responses around each dot, which light and glare change."""
    overall = np.median(magnitudes) + 1e-6
    return 0.7 * _smooth_over_blocks(np.minimum(magnitudes, 3 * overall), grid) + 0.3 * overall


def _calibrate_llrs(response: Array, grid: Grid) -> Array:
    """Scale by the pilots' agreement: overall, and locally so that a covered part counts less."""
    pilots, agreement = np.abs(grid.pilots), response * grid.pilots
    mean = max(agreement.sum() / pilots.sum(), 1e-3)
    variance = max(np.square(agreement).sum() / pilots.sum() - mean**2, 0.05)
    local = _smooth_over_blocks(agreement, grid) / _smooth_over_blocks(pilots, grid)
    return 2 * response * np.clip(local + 0.4 * mean, 0.05 * mean, mean) / variance


def _smooth_over_blocks(values: Array, grid: Grid) -> Array:
    blocks = values.reshape(grid.rows, grid.columns, -1).mean(axis=2)
    return gaussian_blur(blocks, 1.3).repeat(len(LBP_CIRCLE))
