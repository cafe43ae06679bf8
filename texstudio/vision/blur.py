"""A camera's point spread function as a Gaussian, estimated from a picture and a photo of it."""

from dataclasses import dataclass
from functools import cache, cached_property

import cv2
import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import vectorized

_LEAST_VARIANCE, _MOST_VARIANCE = 0.1, 9.0
"""In samples squared. Less is no blur at all, and more leaves nothing of a cell of six samples."""
_MOST_CHANGE = 0.6
"""Of the variance in one step, since the step is a linearisation."""


@dataclass(frozen=True)
class Blur:
    covariance: Array
    """2x2, in samples squared: defocus is round, and shake is long in one direction."""

    @classmethod
    def round(cls, sigma: float) -> "Blur":
        return cls(np.eye(2) * sigma**2)

    @property
    def sigma(self) -> float:
        """Along the direction in which it is longest."""
        return float(np.sqrt(np.linalg.eigvalsh(self.covariance)[1]))

    def scaled(self, factor: float) -> "Blur":
        return Blur(self.covariance * factor**2)

    def turned(self, orientation: int) -> "Blur":
        """For the picture after `orient`."""
        (xx, xy), (_, yy) = self.covariance
        xy *= -1 if (orientation + orientation // 4) % 2 else 1
        return Blur(np.array([[yy, xy], [xy, xx]] if orientation % 2 else [[xx, xy], [xy, yy]]))

    def of(self, plane: Array) -> Array:
        across, down, diagonal = self._passes
        blurred = cv2.sepFilter2D(plane, -1, across, down, borderType=cv2.BORDER_REPLICATE)
        if diagonal is None:
            return blurred
        return cv2.filter2D(blurred, -1, diagonal, borderType=cv2.BORDER_REPLICATE)

    def matrix(self, side: int) -> Array:
        """Blurs a flattened square of this side as if it had nothing around it. It is symmetric."""
        impulse = np.zeros((2 * side + 1, 2 * side + 1), np.float32)
        impulse[side, side] = 1
        return self.of(impulse).ravel()[_offsets(side)]

    @cached_property
    def _passes(self) -> tuple[Array, Array, Array | None]:
        """Covariances add, so three passes along lines make the Gaussian, and far faster."""
        (xx, xy), (_, yy) = self.covariance
        slant = min(abs(xy), xx, yy) if abs(xy) > _LEAST_VARIANCE else 0
        diagonal = np.diag(_taps(slant)) if slant else None
        if diagonal is not None and xy < 0:
            diagonal = diagonal[::-1].copy()
        return _taps(xx - slant), _taps(yy - slant), diagonal

    def refitted(self, drawn: Array, residual: Array, weight: Array) -> "Blur":
        """One Gauss-Newton step, from planes that were `drawn` with this blur.

        By the heat equation, more covariance adds half its product with the picture's Hessian.
        `weight` has one value for each square cell of the planes.
        """
        sums = np.zeros((4, 5))
        for plane, misfit in zip(drawn, residual, strict=True):
            _normal_equations(plane, misfit, weight, sums)
        ridge = np.eye(4) * (0.02 * sums[0, 0] + 1e-6)
        xx, yy, xy, _ = np.linalg.solve(sums[:, :4] + ridge, sums[:, 4])
        change = np.array([[xx, xy], [xy, yy]])
        most = _MOST_CHANGE * self.covariance.trace() / 2 + _LEAST_VARIANCE
        change *= min(1, most / (np.abs(change).max() + 1e-9))
        variances, axes = np.linalg.eigh(self.covariance + change)
        return Blur(axes * variances.clip(_LEAST_VARIANCE, _MOST_VARIANCE) @ axes.T)


def _taps(variance: float) -> Array:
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
def _normal_equations(drawn: Array, residual: Array, weight: Array, sums: Array) -> None:
    """Add those for xx, yy, xy and the contrast, which a change of blur would else stand in for."""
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
