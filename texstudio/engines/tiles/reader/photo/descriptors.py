"""DCT descriptors of cells, and codebooks of visual words for their vector quantisation.

A descriptor is a cell's lowest DCT coefficients without its mean, so it needs no knowledge of the
light or the ink. A tileset's codebook holds its tiles' descriptors in every orientation, as unit
vectors, and so says how much of a cell that set could explain.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.engines.tiles.reader.matching import orientations_to_try
from texstudio.engines.tiles.reader.photo.artwork import (
    SAMPLES_PER_SIDE,
    Rendition,
    dct_basis,
    ink_features,
    prior_ink,
)
from texstudio.imaging.pixels import Array, orient
from texstudio.jit import vectorized
from texstudio.tileset.variants import Variants, cached_on_variants

_ORDERS = np.add.outer(np.arange(SAMPLES_PER_SIDE), np.arange(SAMPLES_PER_SIDE)).ravel()
LUMA_TERMS = int(((_ORDERS > 0) & (_ORDERS <= 4)).sum())
_PROJECTION = np.concatenate(
    [
        np.kron(
            np.eye(3)[channel], dct_basis(SAMPLES_PER_SIDE)[(_ORDERS > 0) & (highest >= _ORDERS)]
        )
        for channel, highest in enumerate((4, 2, 2))
    ]
).astype(np.float32)
"""Keeps the low orders, since blur takes higher ones first and JPEG halves chroma's resolution."""
_TERMS = len(_PROJECTION)
_TYPICAL_BLUR_CELLS = 0.13
"""The median sigma over photos of real scenes."""
_MIN_DEVIATION = 1.5
"""A tile whose samples deviate by fewer 8-bit steps than this is flat, and has no shape."""
_SAME_WORD_COSINE = 0.98
"""The cosine above which two descriptors are one word. Photos match their tiles less well."""
_MAX_WORDS = 256
"""The size of a codebook. With more words any cell is explained, and the search is only slower."""


def describe(cells: Array) -> Array:
    """The descriptors of cells that are given as `[..., channel, sample]`."""
    return cells.reshape(*cells.shape[:-2], -1) @ _PROJECTION.T


def unit_vectors(descriptors: Array, *, grey: bool = False) -> Array:
    """Normalise descriptors; flat ones become zero. `grey` drops the chroma, as a grey print
    does."""
    if grey:
        descriptors = descriptors * (np.arange(_TERMS) < LUMA_TERMS)
    size = np.linalg.norm(descriptors, axis=-1, keepdims=True)
    return (
        descriptors
        * (size > (0.05 if grey else _MIN_DEVIATION * SAMPLES_PER_SIDE))
        / (size + np.float32(1e-6))
    )


@cached_on_variants
def tile_descriptors(variants: Variants, rendition: Rendition) -> Array:
    """`[orientation, variant]`: the unit descriptor of a tile in a photo of that orientation."""
    tiles = _blur_tiles(prior_ink() @ ink_features(variants, rendition, SAMPLES_PER_SIDE))
    return unit_vectors(
        np.stack(
            [
                describe(tiles[..., sample_permutation(SAMPLES_PER_SIDE, k)])
                for k in orientations_to_try(variants)
            ]
        )
    )


def _blur_tiles(planes: Array) -> Array:
    """Blur `[tile, channel, sample]` as a typical photo does."""
    sigma, squares = (
        _TYPICAL_BLUR_CELLS * SAMPLES_PER_SIDE,
        planes.reshape(-1, SAMPLES_PER_SIDE, SAMPLES_PER_SIDE),
    )
    blurred = [
        cv2.GaussianBlur(each, (0, 0), sigma, borderType=cv2.BORDER_REFLECT) for each in squares
    ]
    return np.reshape(blurred, planes.shape)


def sample_permutation(samples: int, orientation: int) -> Array:
    """The order of a tile's samples in a photo that this orientation brings upright."""
    return np.argsort(orient(np.arange(samples**2).reshape(samples, samples), orientation).ravel())


def build_codebook(variants: Variants, rendition: Rendition) -> Array:
    """Choose words by farthest-point sampling. The first is zero, and stands for flat tiles."""
    vectors = tile_descriptors(variants, rendition).reshape(-1, _TERMS)
    vectors = vectors[vectors.any(axis=1)]
    words, nearest = [np.zeros(_TERMS, np.float32)], np.full(len(vectors), -1.0)
    while len(words) < _MAX_WORDS and nearest.min(initial=1) < _SAME_WORD_COSINE:
        words.append(vectors[nearest.argmin()])
        nearest = np.maximum(nearest, vectors @ words[-1])
    return np.array(words, np.float32)


@dataclass(frozen=True)
class Vocabulary:
    """Many codebooks, end to end."""

    words: Array
    grey_words: Array
    ends: Array

    @classmethod
    def of(cls, words: Sequence[Array], counts: Sequence[Array]) -> "Vocabulary":
        joined = np.concatenate(words)
        return cls(
            joined, unit_vectors(joined, grey=True), np.cumsum(np.concatenate([[0], *counts]))
        )

    def __len__(self) -> int:
        return len(self.ends) - 1

    def select(self, books: Array) -> "Vocabulary":
        rows = np.concatenate([np.arange(self.ends[book], self.ends[book + 1]) for book in books])
        ends = np.cumsum([0, *np.diff(self.ends)[books]])
        return Vocabulary(self.words[rows], self.grey_words[rows], ends)

    def explained_energy(self, descriptors: Array, grey: bool) -> Array:
        """`[codebook, inverted or not, descriptor]`: the energy along its nearest word."""
        words, columns = (
            self.grey_words if grey else self.words,
            np.ascontiguousarray(descriptors.T),
        )
        extremes = np.zeros((len(self), 2, len(descriptors)), np.float32)
        for start in range(0, len(words), _MAX_WORDS):
            _update_extremes(
                words[start : start + _MAX_WORDS] @ columns, start, self.ends, extremes
            )
        return np.square(extremes)


@vectorized
def _update_extremes(products: Array, start: int, ends: Array, extremes: Array) -> None:
    """Fold these rows of dot products into each codebook's running maximum and minimum.

    The stores cost the most, so four rows are folded at a time. A repeated row changes nothing.
    """
    for book in range(len(extremes)):
        greatest, least = extremes[book, 0], extremes[book, 1]
        last = min(ends[book + 1] - start, len(products)) - 1
        for word in range(max(ends[book] - start, 0), last + 1, 4):
            a, b = products[word], products[min(word + 1, last)]
            c, d = products[min(word + 2, last)], products[min(word + 3, last)]
            for k in range(len(a)):
                greatest[k] = max(greatest[k], a[k], b[k], c[k], d[k])
                least[k] = min(least[k], a[k], b[k], c[k], d[k])
