"""What each dot says, and how surely.

The reader is not told the component, the method or the camera's blur. It measures every dot in
several ways, and fits the mix of them that best predicts the pilots, then its own surest decisions.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.engines.coating.components import (
    DOT_BLUR,
    SURROUND_BLUR,
    along_lines,
    blurred,
    without_rim,
)
from texstudio.engines.coating.layout import RING, Grid
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array

_BLURS = (0.7, DOT_BLUR, 2.8)
_FITS, _RIDGE = 3, 0.01
_DECISION_TRUST = 0.25
"""A decision counts for this share of a pilot."""
_OUTLIER, _DISTURBED = 2.2, 6.0
"""A dot is half believed if it stands out this many times more than its neighbours, or if its
surroundings have this many times the usual energy: that is a joint, a knot or a thumb."""


@dataclass(frozen=True)
class Evidence:
    llrs: Array
    """For each dot, about the log of the odds that it is 1."""
    expected: Array
    """Its likely sign, times the trust in that."""
    shown: Array
    """What a dot would show at each place of the plane."""


def estimate_dot_llrs(plane: Array, grid: Grid) -> Evidence:
    colours = without_rim(cv2.transform(plane, YCBCR))
    surround = blurred(colours, SURROUND_BLUR)
    sharp, middle, broad = (blurred(colours, sigma) - surround for sigma in _BLURS)
    bands = sharp, middle, broad, *along_lines(middle)
    x, y = grid.dots.T
    centres = sharp[grid.centres[:, 1], grid.centres[:, 0]].repeat(len(RING), axis=0)
    measures = np.hstack([*(band[y, x] for band in bands), centres]).astype(float)
    energy = blurred(np.square(middle[..., 0]), 2.5)[y, x]
    quiet = 1 / (1 + (energy / (_DISTURBED * np.median(energy) + 1)) ** 2)

    signs, trust, usual = grid.pilots.astype(float), np.abs(grid.pilots) * quiet, np.ones(len(x))
    for _ in range(_FITS):
        mix = _best_mix(measures / usual[:, None], signs, trust)
        shown = measures @ mix
        usual = _usual(np.abs(shown), grid)
        calm = quiet / (1 + (shown / usual / _OUTLIER) ** 4)
        llrs = _log_odds(shown / usual * calm, grid)
        signs = np.where(grid.pilots, grid.pilots, np.tanh(llrs / 2))
        trust = calm * np.where(grid.pilots, 1, _DECISION_TRUST)
    weights = mix.astype(np.float32).reshape(-1, 3)
    mixed = np.sum([band @ weights[k] for k, band in enumerate(bands)], axis=0)
    return Evidence(llrs, signs * calm, mixed)


def _best_mix(measures: Array, signs: Array, trust: Array) -> Array:
    """Ridge regression, in which dots that are far out in any measure count for less."""
    size = np.abs(measures).mean(axis=0) + 0.02
    trust = trust / (1 + np.square(measures / size).mean(axis=1) / 3)
    normal = measures.T * trust @ measures
    normal += np.diag(_RIDGE * trust.sum() * size**2 + 1e-9)
    return np.linalg.solve(normal, measures.T @ (trust * signs))


def _usual(sizes: Array, grid: Grid) -> Array:
    """The size of the dots around each: light and glare change it across a photo."""
    overall = np.median(sizes) + 1e-6
    return 0.7 * _smoothed(np.minimum(sizes, 3 * overall), grid) + 0.3 * overall


def _log_odds(shown: Array, grid: Grid) -> Array:
    """Scaled by how well the pilots agree: overall, and so that a covered part counts for less."""
    pilots, agreement = np.abs(grid.pilots), shown * grid.pilots
    mean = max(agreement.sum() / pilots.sum(), 1e-3)
    spread = max(np.square(agreement).sum() / pilots.sum() - mean**2, 0.05)
    local = _smoothed(agreement, grid) / _smoothed(pilots, grid)
    return 2 * shown * np.clip(local + 0.4 * mean, 0.05 * mean, mean) / spread


def _smoothed(values: Array, grid: Grid) -> Array:
    blocks = values.reshape(grid.rows, grid.columns, -1).mean(axis=2)
    return blurred(blocks, 1.3).repeat(len(RING))
