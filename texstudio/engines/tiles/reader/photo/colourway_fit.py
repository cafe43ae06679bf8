"""Estimating the colourway of a located texture, by regression on the coverage of its set's inks.

A colourway keeps the order of light and dark, so its texture is mostly found with the original set.
Each cell is then a known mix of inks, whose colours are the unknowns.
"""

from dataclasses import dataclass, replace

import numpy as np

from texstudio.engines.tiles.reader.photo.texture_fit import TextureFit
from texstudio.imaging.colour import to_opponent
from texstudio.imaging.pixels import Array, Pixels, orient
from texstudio.imaging.recolouring import Recolouring
from texstudio.tileset.appearance import THUMBNAIL_SIDE, box_weights
from texstudio.tileset.colourways import inks_of
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import Variants, cached_on_variants

_SIDE = 24
"""An estimated tile's pixels to a side, which a thumbnail's and a cell's samples both divide."""
_MAX_UNMIXED_SIDE = 128
"""Of a larger tile, every few pixels are unmixed."""
_RIDGE_SHARE = 1e-4
"""An ink that the texture does not show stays as the linear colour map has it."""
_MISFIT_RATIO, _MAX_PALETTES = 1.35, 3
"""In simulated photos of the shipped sets, the true groups of inks leave 1.0 to 1.32 times the
misfit of free inks, and one group too few mostly leaves over twice as much."""
_PRINTED_SATURATION = 0.3, 1.2
"""The limits of a print's and a photo's gain in chroma, as a share of their gain in luma."""
_PAPER = 255, 255, 255
_TO_RGB = np.linalg.inv(to_opponent(np.eye(3, dtype=np.float32)))


@dataclass(frozen=True)
class InkRegression:
    """The normal equations of the inks' colours, by opponent channel. The last ink is what shows
    through any transparency."""

    gram: Array
    """`[channel, ink, ink]`."""
    moments: Array
    """`[channel, ink]`."""
    mean: Array
    exposure: float
    power: float
    """The whitened energy of the cells, which is the misfit of their mean colour."""

    @classmethod
    def of(cls, texture: TextureFit, original: Variants) -> "InkRegression":
        model, n = texture.model, texture.model.samples
        weights = np.square(texture.inlier_weights).ravel()
        cells, labels = texture.spectra, texture.labels.ravel()
        scale = model.noise_variance(texture.signal_variance) ** -0.5
        planes = _area_means(_variant_coverage(original), n).reshape(len(original), n * n, -1)
        design = model.spectra(planes.swapaxes(1, 2)[:, :, None] + model.mean) * scale
        sums = np.zeros((len(original), *cells.shape[1:]))
        np.add.at(sums, labels, cells * scale * weights[:, None, None])
        counts = np.bincount(labels, weights, len(original))
        rows = (design * np.sqrt(counts)[:, None, None, None]).transpose(2, 1, 0, 3)
        rows = rows.reshape(*rows.shape[:2], -1).astype(float)
        gram, moments = rows @ rows.swapaxes(1, 2), np.einsum("vicf,vcf->ci", design, sums)
        areas = planes.mean(axis=1).sum(axis=0) + 1e-6
        prior = np.einsum("vsi,vcs->ci", planes, model.tiles - model.mean) / (n * n * areas)
        ridge = _RIDGE_SHARE * gram.trace(axis1=1, axis2=2)[:, None] / len(areas) + 1e-9
        return cls(
            gram + ridge[..., None] * np.eye(len(areas)),
            moments + ridge * prior,
            model.mean[:, 0],
            texture.exposure,
            float(weights @ np.square(cells * scale).sum(axis=(1, 2))),
        )

    def palettes(self) -> list[Array]:
        """The likely colours of the inks, as `[ink, RGB]`, from the fewest distinct ones up."""
        fits = [self._fit(groups) for groups in self._merges()]
        likely = (colours for colours, misfit in fits[::-1] if misfit <= _MISFIT_RATIO * fits[0][1])
        return list(likely)[:_MAX_PALETTES] or [fits[0][0]]

    def _fit(self, groups: Array) -> tuple[Array, float]:
        """The least-squares colour of each ink if those of a group share one, and the misfit."""
        members = np.equal.outer(groups, np.unique(groups)).astype(float)
        moments = self.moments @ members
        colours = np.linalg.solve(members.T @ self.gram @ members, moments[..., None])[..., 0]
        misfit = self.power - float((colours * moments).sum())
        return (members @ colours.T + self.mean) @ _TO_RGB / self.exposure, misfit

    def _merges(self) -> list[Array]:
        """Ward's clustering: the groups of inks from each by itself down to two, with the pair
        merged each time that adds least to the misfit."""
        steps = [groups := np.arange(self.moments.shape[1])]
        while len(names := np.unique(groups)) > 2:
            members = np.equal.outer(groups, names).astype(float)
            covariance = np.linalg.inv(members.T @ self.gram @ members)
            colours = covariance @ (self.moments @ members)[..., None]
            own = covariance.diagonal(axis1=1, axis2=2)[..., None]
            variance = own + own.swapaxes(1, 2) - 2 * covariance + 1e-30
            costs = (np.square(colours - colours.swapaxes(1, 2)) / variance).sum(axis=0)
            np.fill_diagonal(costs, np.inf)
            first, second = names[list(np.unravel_index(costs.argmin(), costs.shape))]
            steps.append(groups := np.where(groups == second, first, groups))
        return steps


def recoloured_share(texture: TextureFit) -> float:
    """The share of the photo's variance that no contrast and saturation of the set would give."""
    model, weights = texture.model, texture.inlier_weights.ravel() + 1e-6
    shares = np.bincount(texture.labels.ravel(), weights, len(texture.variants)) / weights.sum()
    painted, inked = (
        each - (shares @ each.mean(axis=2))[:, None]
        for each in (model.features[:, :3], model.tiles)
    )
    power, shown = (shares @ (painted * each).sum(axis=2) for each in (painted, inked))
    gain = max(shown[0] / (power[0] + 1e-6), 1e-6)
    saturation = np.clip(shown[1:].sum() / (power[1:].sum() + 1e-6) / gain, *_PRINTED_SATURATION)
    misfit = inked - gain * np.array([1, saturation, saturation])[:, None] * painted
    unexplained, total = (shares @ np.square(each).sum(axis=(1, 2)) for each in (misfit, inked))
    return float(unexplained / (total + 1e-6))


def drawn_in(original: Variants, colours: Array) -> Tileset:
    """The set with these colours for its inks, in small and opaque tiles."""
    tileset = original.tileset
    tiles = []
    for tile, coverage in zip(tileset.tiles, _tile_coverage(original), strict=True):
        images = np.insert(as_pixels(coverage @ colours), 3, 255, axis=-1)
        tiles.append(replace(tile, images=tuple(images), art=()))
    return replace(tileset, tiles=tuple(tiles), colourways={})


@cached_on_variants
def thumbnail_coverage(variants: Variants) -> Array:
    """`[variant, y, x, ink]` at a thumbnail's 4x4 samples."""
    return _area_means(_variant_coverage(variants), THUMBNAIL_SIDE)


def as_pixels(colours: Array) -> Pixels:
    return np.rint(colours).clip(0, 255).astype(np.uint8)


@cached_on_variants
def _tile_coverage(variants: Variants) -> list[Array]:
    """For each tile, `[image, y, x, ink]`."""
    inks = inks_of(variants.tileset) or (_PAPER,)
    unchanged = Recolouring.unchanged(inks)
    step = -(-max(variants.tile_size) // _MAX_UNMIXED_SIDE)

    def coverage(image: Pixels) -> Array:
        alpha = image[..., 3:] / np.float32(255)
        planes = np.dstack([unchanged.coverage(image) * alpha, 1 - alpha])
        return _area_means(planes, _SIDE)

    tiles = variants.tileset.tiles
    return [np.stack([coverage(each[::step, ::step]) for each in tile.images]) for tile in tiles]


@cached_on_variants
def _variant_coverage(variants: Variants) -> Array:
    return np.stack(
        [
            images[variant] if len(images) > 1 else orient(images[0], pose)
            for tile, images in zip(variants.tileset.tiles, _tile_coverage(variants), strict=True)
            for variant, pose in enumerate(tile.symmetry.poses)
        ]
    )


def _area_means(coverage: Array, side: int) -> Array:
    """`[..., y, x, ink]` at this many samples to a side. OpenCV resizes at most four planes."""
    for axis in (-3, -2):
        weights = box_weights(coverage.shape[axis], side).astype(np.float32) / coverage.shape[axis]
        coverage = np.moveaxis(np.tensordot(weights, coverage, (1, axis)), 0, axis)
    return coverage
