"""How likely each cell of a photo is under each tile, given the noise that the photo has shown."""

from functools import cache

import numpy as np

from texstudio.engines.tiles.reader.photo.artwork import cosine_basis
from texstudio.engines.tiles.reader.photo.imaging_model import ImagingModel
from texstudio.imaging.pixels import Array
from texstudio.jit import vectorized

_FREEDOM_LIMITS = 36, 108
"""Of Student's t: the luma of a cell of six samples, and all three of its channels."""
_RELIT_PENALTY = 0.35
"""What a cell pays, for each of its coefficients, to be matched under a light of its own."""
_RELIT_MEANS = 0.1
"""And the share of the error in its mean colour that still counts then, up to twice as much."""
_GAIN_LIMITS = 0.35, 2.5
"""Of that light. A hard shadow in daylight leaves about 0.4 of the 8-bit level."""
_NUISANCES = 7
"""Three means, and what bleeds in at four sides."""
_BLEED = 0.1
"""In cells: the depth over which bleed falls to 1/e, about a typical blur."""
_ERROR_FLOOR = 0.3
"""Of the typical error, so that no cell is sure only because its noise happened to be small."""


class Comparison:
    """Of spectra, `[..., channel, frequency]`: every cell's with every tile's.

    Both are whitened, and split into a *shape* and the few *nuisance* components that an unknown
    light or neighbour would change.
    """

    def __init__(self, cells: Array, tiles: Array, model: ImagingModel, signal: Array) -> None:
        """`signal` is the variance of the spectra of the cells that are known to be tiles."""
        self.cell_spectra, self.tile_spectra = cells, tiles
        self.noise = noise = model.noise_among(signal)
        self.spread = float((signal / noise).sum() + 1e-3)
        """That variance, whitened and summed."""
        scale, flat = noise**-0.5, model.flat_spectrum
        cells, tiles = (
            (cells * scale).reshape(-1, noise.size),
            (tiles * scale).reshape(-1, noise.size),
        )
        means = (np.eye(3, dtype=np.float32)[..., None] * flat).reshape(3, -1)
        nuisances = np.concatenate([means, _bleeds(round(noise.shape[1] ** 0.5))]) * scale.ravel()
        basis = np.linalg.solve(np.linalg.cholesky(nuisances @ nuisances.T), nuisances)
        cell_parts, tile_parts = cells @ basis.T, basis @ tiles.T
        self._cells, self._shapes = cells, tiles - tile_parts.T @ basis
        self.tile_energy = _energies(self._shapes)
        """Of each tile's shape."""
        self.errors = cells @ self._shapes.T
        """`[cell, tile]`: squared Mahalanobis distances, under the estimated light, or under a
        light of the cell's own if that fits far better, as it does beyond a shadow's edge."""
        self.cell_energy = _energies(cells) - _energies(cell_parts)
        penalty = np.float32(_RELIT_PENALTY * noise.size)
        _distances(self.errors, self.cell_energy, self.tile_energy, cell_parts, tile_parts, penalty)
        self.least = self.errors.min(axis=1)

    def shape_explained(self, labels: Array) -> Array:
        """The energy of each cell's shape that this tile accounts for, under the best light."""
        product, size = (
            np.einsum("ij,ij->i", self._cells, self._shapes[labels]),
            self.tile_energy[labels],
        )
        gain = np.clip(product / (size + 1e-3), *_GAIN_LIMITS)
        return np.maximum(gain * (2 * product - gain * size), 0)


def _energies(rows: Array) -> Array:
    return np.einsum("ij,ij->i", rows, rows)


@cache
def _bleeds(samples: int) -> Array:
    """The spectra of the luma of paper that bleeds in at each side."""
    profile = np.exp(-np.arange(samples) / (_BLEED * samples))[:, None].repeat(samples, axis=1)
    spectra = np.zeros((4, 3, samples**2), np.float32)
    spectra[:, 0] = [cosine_basis(samples) @ np.rot90(profile, side).ravel() for side in range(4)]
    return spectra.reshape(4, -1)


def costs_of(errors: Array, typical: float) -> Array:
    """Negative log likelihoods in nats, by Student's t, since glare makes some cells noisier."""
    freedom = min(max(typical, _FREEDOM_LIMITS[0]), _FREEDOM_LIMITS[1])
    return np.log(errors + np.float32(_ERROR_FLOOR * typical + 1e-3)) * np.float32(freedom / 2)


@vectorized
def _distances(
    products: Array,
    cell_energy: Array,
    tile_energy: Array,
    cell_parts: Array,
    tile_parts: Array,
    penalty: np.float32,
) -> None:
    """Turn the products of cells' and tiles' shapes into distances, in place."""
    low, high = np.float32(_GAIN_LIMITS[0]), np.float32(_GAIN_LIMITS[1])
    for cell in range(len(products)):
        energy, row = cell_energy[cell], products[cell]
        for tile in range(len(row)):
            twice, size = row[tile] + row[tile], tile_energy[tile]
            means = np.float32(0)
            for part in range(_NUISANCES):
                apart = cell_parts[cell, part] - tile_parts[part, tile]
                means += apart * apart
            gain = min(max(row[tile] / (size + np.float32(1e-3)), low), high)
            relit = (energy - gain * (twice - gain * size)) / min(gain, np.float32(1))
            relit += penalty + min(np.float32(_RELIT_MEANS) * means, penalty + penalty)
            row[tile] = max(min(energy - twice + size + means, relit), np.float32(0))


def posterior_of(costs: Array) -> Array:
    """Each cell's probability for each variant."""
    odds = np.exp(np.maximum(costs.min(axis=-1, keepdims=True) - costs, -30))
    return odds / odds.sum(axis=-1, keepdims=True)
