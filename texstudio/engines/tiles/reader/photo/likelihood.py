"""The likelihood of each cell under each tile: Mahalanobis distances and Student's t."""

from functools import cache

import numpy as np

from texstudio.engines.tiles.reader.photo.artwork import dct_basis
from texstudio.engines.tiles.reader.photo.imaging_model import ImagingModel
from texstudio.imaging.pixels import Array
from texstudio.jit import vectorized

_DEGREES_OF_FREEDOM_LIMITS = 36, 108
"""The limits for Student's t are the number of luma samples in a cell of six a side, and the number
in all three of its channels."""
_RELIT_PENALTY = 0.35
"""The cost, for each coefficient, of relighting a cell: matching it under a light of its own."""
_RELIT_MEAN_SHARE = 0.1
"""The share of the error in a relit cell's mean colour that still counts, up to twice the
penalty."""
_GAIN_LIMITS = 0.35, 2.5
"""The limits of a relit cell's gain. A hard shadow in daylight leaves about 0.4 of the 8-bit
level."""
_NUISANCES = 7
"""The nuisance components are the three channels' means, and what bleeds in at the four sides."""
_BLEED_DEPTH_CELLS = 0.1
"""The depth over which bleed falls to 1/e, which is about a typical blur."""
_ERROR_FLOOR = 0.3
"""This share of the typical error is added to every error, so that no cell is confident only
because its noise happened to be small."""


class Comparison:
    """Compares every cell's spectrum, `[..., channel, frequency]`, with every tile's.

    Both are whitened, and split into a *shape* and the few *nuisance* components that an unknown
    light or neighbour would change.
    """

    def __init__(
        self, cells: Array, tiles: Array, model: ImagingModel, signal_variance: Array
    ) -> None:
        """`signal_variance` is that of the spectra of the cells that are known to be tiles."""
        self.cell_spectra, self.tile_spectra = cells, tiles
        self.noise = noise = model.noise_variance(signal_variance)
        self.whitened_variance = float((signal_variance / noise).sum() + 1e-3)
        """The signal's variance, whitened and summed."""
        scale, flat = noise**-0.5, model.flat_spectrum
        cells, tiles = (
            (cells * scale).reshape(-1, noise.size),
            (tiles * scale).reshape(-1, noise.size),
        )
        means = (np.eye(3, dtype=np.float32)[..., None] * flat).reshape(3, -1)
        nuisances = (
            np.concatenate([means, _bleed_spectra(round(noise.shape[1] ** 0.5))]) * scale.ravel()
        )
        basis = np.linalg.solve(np.linalg.cholesky(nuisances @ nuisances.T), nuisances)
        cell_nuisances, tile_nuisances = cells @ basis.T, basis @ tiles.T
        self._cells, self._shapes = cells, tiles - tile_nuisances.T @ basis
        self.tile_energy = _energies(self._shapes)
        """The energy of each tile's shape."""
        self.errors = cells @ self._shapes.T
        """`[cell, tile]`: squared Mahalanobis distances, under the estimated light, or under a
        light of the cell's own if that fits far better, as it does beyond a shadow's edge."""
        self.cell_energy = _energies(cells) - _energies(cell_nuisances)
        penalty = np.float32(_RELIT_PENALTY * noise.size)
        _mahalanobis_distances(
            self.errors, self.cell_energy, self.tile_energy, cell_nuisances, tile_nuisances, penalty
        )
        self.min_errors = self.errors.min(axis=1)

    def shape_explained(self, labels: Array) -> Array:
        """The energy of each cell's shape that this tile accounts for, under the best light."""
        product, shape_energy = (
            np.einsum("ij,ij->i", self._cells, self._shapes[labels]),
            self.tile_energy[labels],
        )
        gain = np.clip(product / (shape_energy + 1e-3), *_GAIN_LIMITS)
        return np.maximum(gain * (2 * product - gain * shape_energy), 0)


def _energies(rows: Array) -> Array:
    return np.einsum("ij,ij->i", rows, rows)


@cache
def _bleed_spectra(samples: int) -> Array:
    """The spectra of the luma of paper that bleeds in at each side."""
    profile = np.exp(-np.arange(samples) / (_BLEED_DEPTH_CELLS * samples))[:, None].repeat(
        samples, axis=1
    )
    spectra = np.zeros((4, 3, samples**2), np.float32)
    spectra[:, 0] = [dct_basis(samples) @ np.rot90(profile, side).ravel() for side in range(4)]
    return spectra.reshape(4, -1)


def student_t_costs(errors: Array, typical_error: float) -> Array:
    """Negative log likelihoods in nats, by Student's t, since glare makes some cells noisier."""
    freedom = min(max(typical_error, _DEGREES_OF_FREEDOM_LIMITS[0]), _DEGREES_OF_FREEDOM_LIMITS[1])
    return np.log(errors + np.float32(_ERROR_FLOOR * typical_error + 1e-3)) * np.float32(
        freedom / 2
    )


@vectorized
def _mahalanobis_distances(
    products: Array,
    cell_energy: Array,
    tile_energy: Array,
    cell_nuisances: Array,
    tile_nuisances: Array,
    penalty: np.float32,
) -> None:
    """Turn the products of cells' and tiles' shapes into distances, in place."""
    low, high = np.float32(_GAIN_LIMITS[0]), np.float32(_GAIN_LIMITS[1])
    for cell in range(len(products)):
        energy, row = cell_energy[cell], products[cell]
        for tile in range(len(row)):
            twice, shape_energy = row[tile] + row[tile], tile_energy[tile]
            means = np.float32(0)
            for part in range(_NUISANCES):
                difference = cell_nuisances[cell, part] - tile_nuisances[part, tile]
                means += difference * difference
            gain = min(max(row[tile] / (shape_energy + np.float32(1e-3)), low), high)
            relit = (energy - gain * (twice - gain * shape_energy)) / min(gain, np.float32(1))
            relit += penalty + min(np.float32(_RELIT_MEAN_SHARE) * means, penalty + penalty)
            row[tile] = max(min(energy - twice + shape_energy + means, relit), np.float32(0))


def posterior_from_costs(costs: Array) -> Array:
    """Each cell's probability for each variant."""
    odds = np.exp(np.maximum(costs.min(axis=-1, keepdims=True) - costs, -30))
    return odds / odds.sum(axis=-1, keepdims=True)
