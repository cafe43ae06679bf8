"""The image formation model: a linear colour map, a Gaussian blur, and noise in the DCT domain.

It describes how one print and one camera show a tileset. The colour map is called the ink, and is
fitted by ridge regression.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from texstudio.engines.tiles.reader.photo.artwork import dct_basis, prior_ink
from texstudio.imaging.pixels import Array
from texstudio.vision.blur import Blur

_INITIAL_BLUR_CELLS = 0.13, 0.17
"""The sigmas of luma and of chroma, which are the medians over photos of real scenes."""
_INK_RIDGE = np.array([50, 150, 150, 500, 150, 150, 5.0])
"""The precision of each feature's weight about `prior_ink`. It keeps colours that have not been
seen yet as they were painted, and is soon outweighed by cells."""
_SIGNAL_FLOOR, _NOISE_FLOOR, _ROUNDING_VARIANCE = 0.02, 0.02, 0.02
"""Each coefficient's noise variance is raised by `_SIGNAL_FLOOR` of the mean signal, `_NOISE_FLOOR`
of its channel's mean noise, and `_ROUNDING_VARIANCE`, because the model of a tile is never
exact."""
_INITIAL_NOISE = 0.3, 0.1
"""The noise before any is measured, as shares of each coefficient's variance and of their mean."""


@dataclass(frozen=True)
class ImagingModel:
    features: Array
    """`[variant, feature, sample]`, from `ink_features`."""
    prior_ink: Array
    ink: Array
    """`[channel, feature]`."""
    blurs: tuple[Blur, Blur]
    """The blur of luma, and that of chroma, which JPEG blurs more."""
    noise: Array | None = None
    """`[channel, frequency]`: the variance of a cell's DCT about its tile's."""

    @classmethod
    def initial(
        cls, features: Array, mean: Array, blurs: tuple[Blur, Blur] | None = None
    ) -> "ImagingModel":
        """The tiles as they were painted, moved to this mean colour."""
        ink = prior_ink()
        ink[:, -1] = (mean - ink @ features.mean(axis=(0, 2))) / features[0, -1, 0]
        luma, chroma = (
            Blur.isotropic(sigma * features.shape[2] ** 0.5) for sigma in _INITIAL_BLUR_CELLS
        )
        return cls(features, ink, ink, blurs or (luma, chroma))

    def in_grey(self) -> "ImagingModel":
        """The model for a print that shows none of the tiles' chroma."""
        ink = self.ink.copy()
        ink[1:, :-1], ink[1:, -1] = 0, self.mean[1:, 0] / self.features[0, -1, 0]
        return replace(self, prior_ink=ink, ink=ink)

    @property
    def samples(self) -> int:
        return round(self.features.shape[2] ** 0.5)

    @cached_property
    def tiles(self) -> Array:
        """`[variant, channel, sample]`, in the photo's colours but sharp."""
        return self.ink @ self.features

    @cached_property
    def mean(self) -> Array:
        return self.tiles.mean(axis=(0, 2))[:, None]

    @cached_property
    def tile_spectra(self) -> Array:
        return self.spectra(self.tiles)

    @cached_property
    def _transforms(self) -> Array:
        basis = dct_basis(self.samples).T
        luma, chroma = (blur.matrix(self.samples) @ basis for blur in self.blurs)
        return np.stack([luma, chroma, chroma])

    @cached_property
    def flat_spectrum(self) -> Array:
        return self._transforms.sum(axis=1)

    def blurred(self, planes: Array) -> Array:
        luma, chroma = self.blurs
        return np.stack([luma.apply(planes[0]), chroma.apply(planes[1]), chroma.apply(planes[2])])

    def spectra(self, cells: Array) -> Array:
        """The DCT of sharp cells, each blurred as if the mean colour were all around it."""
        by_channel = (cells - self.mean).reshape(-1, *cells.shape[-2:]).swapaxes(0, 1)
        return (by_channel @ self._transforms).swapaxes(0, 1).reshape(cells.shape)

    def noise_variance(self, signal_variance: Array) -> Array:
        """The measured noise, or else a guess from the variance of the cells' spectra."""
        if self.noise is not None:
            return self.noise
        noise = (
            _INITIAL_NOISE[0] * signal_variance
            + _INITIAL_NOISE[1] * signal_variance.mean()
            + _ROUNDING_VARIANCE
        )
        noise[:, 0] *= 2  # the light is not yet known, and moves a cell's mean most
        return noise

    def refitted(
        self, cells: Array, responsibilities: Array, signal_variance: Array
    ) -> "ImagingModel":
        """The M step for the noise and the ink, from spectra and
        `responsibilities[cell, variant]`."""
        cells, tiles = (
            cells.reshape(len(responsibilities), -1),
            self.tile_spectra.reshape(responsibilities.shape[1], -1),
        )
        counts, sums = responsibilities.sum(axis=0), responsibilities.T @ cells
        power = responsibilities.sum(axis=1) @ np.square(cells) + counts @ np.square(tiles)
        noise = (
            ((power - 2 * (sums * tiles).sum(axis=0)) / (counts.sum() + 1e-6))
            .clip(0)
            .reshape(3, -1)
        )
        noise += (
            _SIGNAL_FLOOR * signal_variance.mean()
            + _NOISE_FLOOR * noise.mean(axis=1, keepdims=True)
            + _ROUNDING_VARIANCE
        )
        used = np.flatnonzero(counts > 1e-2)
        root = np.sqrt(counts[used])[:, None]
        residual = (sums[used] / root - tiles[used] * root).reshape(
            len(used), *noise.shape
        ) / np.sqrt(noise)
        features = (
            (self.features[used] * root[..., None]).swapaxes(0, 1).reshape(-1, noise.shape[1])
        )
        design = features @ (self._transforms / np.sqrt(noise)[:, None])
        design = design.reshape(3, len(_INK_RIDGE), -1)
        normal = design @ design.swapaxes(1, 2) + np.diag(_INK_RIDGE)
        gradient = design @ residual.swapaxes(0, 1).reshape(3, -1, 1)
        prior_gradient = _INK_RIDGE * (self.prior_ink - self.ink)
        step = np.linalg.solve(normal, gradient + prior_gradient[..., None])[..., 0]
        return replace(self, ink=self.ink + step.astype(np.float32), noise=noise)
