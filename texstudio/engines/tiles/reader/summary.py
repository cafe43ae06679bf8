"""A tileset's summary for the index: a Bloom filter of its colours, sketches and codebooks.

These few small arrays let a search rule a tileset out without loading it.
"""

import hashlib
from typing import NamedTuple

import numpy as np

from texstudio.engines.tiles.reader.matching import orientations_to_try, templates
from texstudio.engines.tiles.reader.photo.artwork import renditions_of
from texstudio.engines.tiles.reader.photo.descriptors import build_codebook
from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.tileset.variants import Variants, cached_on_variants

SKETCH_SIDE = 4
"""The samples per side at which an upright file's cells are compared with tiles to find its
grid."""
_PALETTE_BITS = 2**16 - 15
"""The size of the Bloom filter, a prime. A set of even 10,000 colours leaves most bits unset."""


class TilesetSummary(NamedTuple):
    """The names of these fields are the keys in the index's cache files."""

    fingerprint: str
    family: str
    """A hash that tilesets with the same pictures and rules share."""
    rules: str
    """A hash that tilesets with the same rules share, as the colourways of one do."""
    tile_size: Size
    variants: int
    orientations: int
    """The number of orientations in which an image must be read separately."""
    palette: Array
    """A Bloom filter of the tiles' colours on white, with one hash, packed."""
    sketches: Array
    """`[pixel class, channel, sample]`: the tiles at `SKETCH_SIDE` samples per side."""
    words: Array
    """The codebooks of all renditions, one after the other."""
    word_counts: Array
    """The number of words in each rendition's codebook."""

    def may_have_colours(self, colours: Pixels) -> bool:
        """False if any of these pixels has a colour that no tile has."""
        bits = _hashes(colours)
        return bool((self.palette[bits >> 3] >> (7 - (bits & 7)) & 1).all())


@cached_on_variants
def summarize(variants: Variants) -> TilesetSummary:
    family = hashlib.sha256(repr(variants.images.shape).encode())
    for array in (variants.images, variants.allowed, variants.action):
        family.update(array.tobytes())
    palette = np.zeros(_PALETTE_BITS, bool)
    for image in variants.on_paper:
        palette[_hashes(image)] = True
    books = [build_codebook(variants, rendition) for rendition in renditions_of(variants)]
    return TilesetSummary(
        variants.tileset.fingerprint,
        family.hexdigest(),
        hashlib.sha256(variants.allowed.tobytes() + variants.action.tobytes()).hexdigest(),
        variants.tile_size,
        len(variants),
        len(orientations_to_try(variants)),
        np.packbits(palette),
        templates(variants, (SKETCH_SIDE, SKETCH_SIDE))[np.unique(variants.pixel_classes)],
        np.concatenate(books),
        np.array([len(book) for book in books]),
    )


def _hashes(colours: Pixels) -> Array:
    return colours.reshape(-1, 3) @ np.array([2**16, 2**8, 1]) % _PALETTE_BITS
