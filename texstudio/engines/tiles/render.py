"""Pictures of a grid: the finished texture, and previews of one that is still being decided."""

import numpy as np
from PIL import Image

from texstudio.engines.tiles.wave import Rules, Wave, labels_of
from texstudio.errors import InputError
from texstudio.imaging.frame import add_frame, frame_margin
from texstudio.imaging.pixels import MAX_PIXELS, Array, Pixels, Size, mosaic
from texstudio.tileset.variants import Variants

PREVIEW_SIDE = 1200
"""Previews shrink their tiles, down to one pixel, to stay within this many pixels a side."""


def check_drawable(variants: Variants, size: Size, scale: int, frame: bool) -> None:
    width, height = (n * side * scale for n, side in zip(size, variants.tile_size, strict=True))
    border = 2 * frame_margin((width, height)) if frame else 0
    if (width + border) * (height + border) > MAX_PIXELS:
        raise InputError(
            f"The image would be {width:,}x{height:,} pixels, and the limit is "
            f"{MAX_PIXELS // 10**6} megapixels. Choose a smaller size or scale."
        )


def render(variants: Variants, labels: Array, scale: int = 1, frame: bool = False) -> Pixels:
    """RGB, or RGBA if any tile is transparent."""
    opaque = (variants.images[..., 3] == 255).all()
    image = mosaic(np.ascontiguousarray(variants.images[..., : 3 if opaque else 4]), labels)
    if scale > 1:
        image = image.repeat(scale, axis=1).repeat(scale, axis=0)
    return add_frame(image) if frame else image


class Previewer:
    """Shows each undecided cell as the blend of its candidates, by their weights."""

    def __init__(self, variants: Variants, rules: Rules, size: Size) -> None:
        self._variants, self._rules, self._size = variants, rules, size
        self._tiles: Pixels | None = None

    def draw(self, wave: Wave, shown: Array | None = None) -> Pixels:
        """Cells that are not `shown` are drawn as if anything were still possible there."""
        if shown is not None:
            domains = wave.domains.reshape(shown.size, -1)
            opened = np.where(shown.reshape(-1, 1), domains, self._rules.everything)
            wave = wave._replace(domains=opened.ravel())
        if self._tiles is None:
            self._tiles = self._shrunk_tiles()
        labels = labels_of(wave, self._rules)
        undecided = labels < 0
        domains = wave.domains.reshape(labels.size, -1)[undecided.ravel()]
        # Most undecided cells equal the one before, and sorting only the rest is much faster.
        changes = np.ones(len(domains), bool)
        changes[1:] = (domains[1:] != domains[:-1]).any(axis=1)
        kinds, which = np.unique(domains[changes], axis=0, return_inverse=True)
        labels[undecided] = len(self._tiles) + which.ravel()[np.cumsum(changes) - 1]
        return mosaic(np.concatenate([self._tiles, self._blends(kinds, self._tiles)]), labels)

    def _blends(self, domains: Array, tiles: Pixels) -> Pixels:
        bits = np.unpackbits(domains.astype("<u8").view(np.uint8), axis=1, bitorder="little")
        shares: Array = bits[:, : len(tiles)] * (self._rules.weights + 1e-3).astype(np.float32)
        shares /= shares.sum(axis=1, keepdims=True)
        blends = shares @ tiles.reshape(len(tiles), -1).astype(np.float32)
        return blends.round().astype(np.uint8).reshape(-1, *tiles.shape[1:])

    def _shrunk_tiles(self) -> Pixels:
        width, height = self._variants.tile_size
        factor = min(1, PREVIEW_SIDE / max(width * self._size[0], height * self._size[1]))
        size = max(1, int(width * factor)), max(1, int(height * factor))
        tiles = map(Image.fromarray, self._variants.on_paper)
        return np.stack([np.asarray(tile.resize(size, Image.Resampling.BOX)) for tile in tiles])
