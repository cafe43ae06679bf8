"""A preview of a partly collapsed wave, in which an undecided cell is the mean of its domain."""

import numpy as np
from PIL import Image

from texstudio.engines.tiles.solver.wave import Rules, Wave, labels_of
from texstudio.imaging.pixels import Array, Pixels, Size, mosaic
from texstudio.tileset.variants import Variants

MAX_PREVIEW_SIDE = 1200
"""Previews shrink their tiles, down to one pixel, to stay within this many pixels a side."""


class Previewer:
    """Shows each undecided cell as the weighted mean of the variants in its domain."""

    def __init__(self, variants: Variants, rules: Rules, size: Size) -> None:
        self._variants, self._rules, self._size = variants, rules, size
        self._tiles: Pixels | None = None

    def draw(self, wave: Wave, shown: Array | None = None) -> Pixels:
        """Cells outside the mask `shown` are drawn as if they had the full domain."""
        if shown is not None:
            domains = wave.domains.reshape(shown.size, -1)
            masked = np.where(shown.reshape(-1, 1), domains, self._rules.full_domain)
            wave = wave._replace(domains=masked.ravel())
        if self._tiles is None:
            self._tiles = self._shrink_tiles()
        labels = labels_of(wave, self._rules)
        undecided = labels < 0
        domains = wave.domains.reshape(labels.size, -1)[undecided.ravel()]
        # Most undecided cells equal the one before, and sorting only the rest is much faster.
        changes = np.ones(len(domains), bool)
        changes[1:] = (domains[1:] != domains[:-1]).any(axis=1)
        distinct, distinct_index = np.unique(domains[changes], axis=0, return_inverse=True)
        labels[undecided] = len(self._tiles) + distinct_index.ravel()[np.cumsum(changes) - 1]
        return mosaic(
            np.concatenate([self._tiles, self._blend_tiles(distinct, self._tiles)]), labels
        )

    def _blend_tiles(self, domains: Array, tiles: Pixels) -> Pixels:
        bits = np.unpackbits(domains.astype("<u8").view(np.uint8), axis=1, bitorder="little")
        shares: Array = bits[:, : len(tiles)] * (self._rules.weights + 1e-3).astype(np.float32)
        shares /= shares.sum(axis=1, keepdims=True)
        blends = shares @ tiles.reshape(len(tiles), -1).astype(np.float32)
        return blends.round().astype(np.uint8).reshape(-1, *tiles.shape[1:])

    def _shrink_tiles(self) -> Pixels:
        width, height = self._variants.tile_size
        factor = min(1, MAX_PREVIEW_SIDE / max(width * self._size[0], height * self._size[1]))
        size = max(1, int(width * factor)), max(1, int(height * factor))
        tiles = map(Image.fromarray, self._variants.on_paper)
        return np.stack([np.asarray(tile.resize(size, Image.Resampling.BOX)) for tile in tiles])
