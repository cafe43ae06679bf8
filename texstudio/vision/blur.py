"""A camera's point spread function (PSF) as an anisotropic Gaussian, fitted by Gauss-Newton."""

from dataclasses import dataclass
from functools import cache, cached_property

import cv2
import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import vectorized

_MIN_VARIANCE, _MAX_VARIANCE = 0.1, 9.0
"""Limits on the blur's variance, in samples squared. Less is no blur at all, and more leaves
nothing of a cell of six samples."""
_MAX_CHANGE = 0.6
"""The share by which one step may change the variance, since the step is a linearisation."""


@dataclass(frozen=True)
class Blur:
    covariance: Array
    """2x2, in samples squared: defocus is round, and shake is long in one direction."""

    @classmethod
    def isotropic(cls, sigma: float) -> "Blur":
        return cls(np.eye(2) * sigma**2)

    @property
    def sigma(self) -> float:
        """The sigma along the major axis."""
        return float(np.sqrt(np.linalg.eigvalsh(self.covariance)[1]))

    def scaled(self, factor: float) -> "Blur":
        return Blur(self.covariance * factor**2)

    def oriented(self, orientation: int) -> "Blur":
        """The blur of the picture after `orient`."""
        (xx, xy), (_, yy) = self.covariance
        xy *= -1 if (orientation + orientation // 4) % 2 else 1
        return Blur(np.array([[yy, xy], [xy, xx]] if orientation % 2 else [[xx, xy], [xy, yy]]))

    def apply(self, plane: Array) -> Array:
        across, down, diagonal = self._passes
        blurred = cv2.sepFilter2D(plane, -1, across, down, borderType=cv2.BORDER_REPLICATE)
        if diagonal is None:
            return blurred
        return cv2.filter2D(blurred, -1, diagonal, borderType=cv2.BORDER_REPLICATE)

    def matrix(self, side: int) -> Array:
        """The symmetric matrix that blurs a flattened square of this side, with zeros around it."""
        impulse = np.zeros((2 * side + 1, 2 * side + 1), np.float32)
        impulse[side, side] = 1
        return self.apply(impulse).ravel()[_offsets(side)]

    @cached_property
    def _passes(self) -> tuple[Array, Array, Array | None]:
        """Three one-dimensional filters make the Gaussian, as covariances add, and are far
        faster."""
        (xx, xy), (_, yy) = self.covariance
        slant = min(abs(xy), xx, yy) if abs(xy) > _MIN_VARIANCE else 0
        diagonal = np.diag(_gaussian_taps(slant)) if slant else None
        if diagonal is not None and xy < 0:
            diagonal = diagonal[::-1].copy()
        return _gaussian_taps(xx - slant), _gaussian_taps(yy - slant), diagonal

    def refitted(self, drawn: Array, residual: Array, weight: Array) -> "Blur":
        """One Gauss-Newton step, from planes that were `drawn` with this blur.

        By the heat equation, more covariance adds half its product with the picture's Hessian.
        `weight` has one value for each square cell of the planes.
        """
        sums = np.zeros((4, 5))
        for plane, plane_residual in zip(drawn, residual, strict=True):
            _add_normal_equations(plane, plane_residual, weight, sums)
        ridge = np.eye(4) * (0.02 * sums[0, 0] + 1e-6)
        xx, yy, xy, _ = np.linalg.solve(sums[:, :4] + ridge, sums[:, 4])
        change = np.array([[xx, xy], [xy, yy]])
        max_change = _MAX_CHANGE * self.covariance.trace() / 2 + _MIN_VARIANCE
        change *= min(1, max_change / (np.abs(change).max() + 1e-9))
        variances, axes = np.linalg.eigh(self.covariance + change)
        return Blur(axes * variances.clip(_MIN_VARIANCE, _MAX_VARIANCE) @ axes.T)


def _gaussian_taps(variance: float) -> Array:
    """A sampled Gaussian that is too narrow has the wrong variance, but three taps can have it."""
    if variance < 1 / 3:
        return np.array([variance / 2, 1 - variance, variance / 2], np.float32)
    return cv2.getGaussianKernel(2 * int(2.6 * variance**0.5 + 0.5) + 1, variance**0.5, cv2.CV_32F)[
        :, 0
    ]


@cache
def _offsets(side: int) -> Array:
    """For each pair of samples, where their difference lies in a flattened impulse response."""
    down, across = np.divmod(np.arange(side**2), side)
    places = down * (2 * side + 1) + across
    return np.subtract.outer(places, places) + side * (2 * side + 2)


@vectorized
def _add_normal_equations(drawn: Array, residual: Array, weight: Array, sums: Array) -> None:
    """Add the normal equations for xx, yy, xy and the contrast to `sums`.

    The contrast is fitted too, or a change of blur would stand in for it.
    """
    side = len(drawn) // len(weight)
    for row in range(1, weight.shape[0] - 1):
        for column in range(1, weight.shape[1] - 1):
            top, left, mean = row * side, column * side, np.float32(0)
            for y in range(top, top + side):
                for x in range(left, left + side):
                    mean += drawn[y, x] / (side * side)
            for y in range(top, top + side, 2):
                for x in range(left + y // 2 % 2, left + side, 2):
                    here = drawn[y, x]
                    rising = drawn[y + 1, x + 1] + drawn[y - 1, x - 1]
                    terms = (
                        (drawn[y, x + 1] + drawn[y, x - 1]) / 2 - here,
                        (drawn[y + 1, x] + drawn[y - 1, x]) / 2 - here,
                        (rising - drawn[y + 1, x - 1] - drawn[y - 1, x + 1]) / 4,
                        np.float64(here - mean),
                        np.float64(residual[y, x]),
                    )
                    for i in range(4):
                        for j in range(5):
                            sums[i, j] += weight[row, column] * terms[i] * terms[j]
