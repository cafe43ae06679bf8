"""What a search needs of a tileset before it is worth opening: a few small arrays."""

import hashlib
from typing import NamedTuple

import numpy as np

from texstudio.engines.tiles.reader.matching import orientations_of, templates
from texstudio.engines.tiles.reader.photo.artwork import renditions_of
from texstudio.engines.tiles.reader.photo.descriptors import codebook
from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.tileset.variants import Variants, kept_with_variants

SKETCH = 4
"""Samples a side, at which an upright file's cells are compared with tiles to find its grid."""
_PALETTE_BITS = 2**16 - 15
"""A prime. A set of even 10,000 colours leaves most of this many unset."""


class Summary(NamedTuple):
    fingerprint: str
    family: str
    """Sets with the same pictures and rules have the same one."""
    tile_size: Size
    variants: int
    orientations: int
    """How many turns of an image must each be read."""
    palette: Array
    """A Bloom filter of the tiles' colours on white, with one hash, packed."""
    sketches: Array
    """`[look, channel, sample]`."""
    words: Array
    """The codebooks of all renditions, one after the other."""
    word_counts: Array
    """Of each rendition."""

    def may_hold(self, colours: Pixels) -> bool:
        """False if any of these pixels has a colour that no tile has."""
        bits = _hashes(colours)
        return bool((self.palette[bits >> 3] >> (7 - (bits & 7)) & 1).all())


@kept_with_variants
def summary_of(variants: Variants) -> Summary:
    family = hashlib.sha256(repr(variants.images.shape).encode())
    for array in (variants.images, variants.allowed, variants.moves):
        family.update(array.tobytes())
    palette = np.zeros(_PALETTE_BITS, bool)
    for image in variants.on_paper:
        palette[_hashes(image)] = True
    books = [codebook(variants, rendition) for rendition in renditions_of(variants)]
    return Summary(
        variants.tileset.fingerprint,
        family.hexdigest(),
        variants.tile_size,
        len(variants),
        len(orientations_of(variants)),
        np.packbits(palette),
        templates(variants, (SKETCH, SKETCH))[np.unique(variants.looks)],
        np.concatenate(books),
        np.array([len(book) for book in books]),
    )


def _hashes(colours: Pixels) -> Array:
    return colours.reshape(-1, 3) @ np.array([2**16, 2**8, 1]) % _PALETTE_BITS
