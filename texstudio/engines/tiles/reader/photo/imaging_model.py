"""How one print and one camera show a tileset: the ink's colours, the blur, and the noise."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from texstudio.engines.tiles.reader.photo.artwork import cosine_basis, first_ink
from texstudio.imaging.pixels import Array
from texstudio.vision.blur import Blur

_FIRST_BLURS = 0.13, 0.17
"""Of luma and of chroma, in cells: the medians over photos of real scenes."""
_INK_RIDGE = np.array([50, 150, 150, 500, 150, 150, 5.0])
"""The precision of each feature's weight about its first guess. It keeps colours that have not
been seen yet as they were painted, and is soon outweighed by cells."""
_SIGNAL_FLOOR, _NOISE_FLOOR, _ROUNDING = 0.02, 0.02, 0.02
"""No coefficient is trusted to vary less than this share of the mean signal, plus this share of
its channel's mean noise, plus this much: the model of a tile is never exact."""
_FIRST_NOISE = 0.3, 0.1
"""Before any is measured: shares of each coefficient's own variance, and of their mean."""


@dataclass(frozen=True)
class ImagingModel:
    features: Array
    """As `ink_features` gives them."""
    first_ink: Array
    ink: Array
    """`[channel, feature]`."""
    blurs: tuple[Blur, Blur]
    """Of luma, and of chroma, which JPEG blurs more."""
    noise: Array | None = None
    """`[channel, frequency]`: the variance of a cell's DCT about its tile's."""

    @classmethod
    def guessed(
        cls, features: Array, mean: Array, blurs: tuple[Blur, Blur] | None = None
    ) -> "ImagingModel":
        """The tiles as they were painted, moved to this mean colour."""
        ink = first_ink()
        ink[:, -1] = (mean - ink @ features.mean(axis=(0, 2))) / features[0, -1, 0]
        luma, chroma = (Blur.round(sigma * features.shape[2] ** 0.5) for sigma in _FIRST_BLURS)
        return cls(features, ink, ink, blurs or (luma, chroma))

    def in_grey(self) -> "ImagingModel":
        """For a print that shows none of the tiles' chroma."""
        ink = self.ink.copy()
        ink[1:, :-1], ink[1:, -1] = 0, self.mean[1:, 0] / self.features[0, -1, 0]
        return replace(self, first_ink=ink, ink=ink)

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
        basis = cosine_basis(self.samples).T
        luma, chroma = (blur.matrix(self.samples) @ basis for blur in self.blurs)
        return np.stack([luma, chroma, chroma])

    @cached_property
    def flat_spectrum(self) -> Array:
        return self._transforms.sum(axis=1)

    def blurred(self, planes: Array) -> Array:
        luma, chroma = self.blurs
        return np.stack([luma.of(planes[0]), chroma.of(planes[1]), chroma.of(planes[2])])

    def spectra(self, cells: Array) -> Array:
        """The DCT of sharp cells, each blurred as if the mean colour were all around it."""
        by_channel = (cells - self.mean).reshape(-1, *cells.shape[-2:]).swapaxes(0, 1)
        return (by_channel @ self._transforms).swapaxes(0, 1).reshape(cells.shape)

    def noise_among(self, signal: Array) -> Array:
        """`signal` is the variance of the cells' spectra."""
        if self.noise is not None:
            return self.noise
        noise = _FIRST_NOISE[0] * signal + _FIRST_NOISE[1] * signal.mean() + _ROUNDING
        noise[:, 0] *= 2  # the light is not yet known, and moves a cell's mean most
        return noise

    def refitted(self, cells: Array, shares: Array, signal: Array) -> "ImagingModel":
        """The noise and the ink, from spectra and their weighted posteriors, `[cell, variant]`."""
        cells, tiles = (
            cells.reshape(len(shares), -1),
            self.tile_spectra.reshape(shares.shape[1], -1),
        )
        counts, sums = shares.sum(axis=0), shares.T @ cells
        power = shares.sum(axis=1) @ np.square(cells) + counts @ np.square(tiles)
        noise = (
            ((power - 2 * (sums * tiles).sum(axis=0)) / (counts.sum() + 1e-6))
            .clip(0)
            .reshape(3, -1)
        )
        noise += (
            _SIGNAL_FLOOR * signal.mean()
            + _NOISE_FLOOR * noise.mean(axis=1, keepdims=True)
            + _ROUNDING
        )
        used = np.flatnonzero(counts > 1e-2)
        root = np.sqrt(counts[used])[:, None]
        misfit = (sums[used] / root - tiles[used] * root).reshape(
            len(used), *noise.shape
        ) / np.sqrt(noise)
        features = (
            (self.features[used] * root[..., None]).swapaxes(0, 1).reshape(-1, noise.shape[1])
        )
        design = features @ (self._transforms / np.sqrt(noise)[:, None])
        design = design.reshape(3, len(_INK_RIDGE), -1)
        normal = design @ design.swapaxes(1, 2) + np.diag(_INK_RIDGE)
        gradient = design @ misfit.swapaxes(0, 1).reshape(3, -1, 1)
        pull = _INK_RIDGE * (self.first_ink - self.ink)
        step = np.linalg.solve(normal, gradient + pull[..., None])[..., 0]
        return replace(self, ink=self.ink + step.astype(np.float32), noise=noise)
