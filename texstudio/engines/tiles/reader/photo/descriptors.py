"""Cells and tiles as short vectors of their shape, which need no knowledge of the light or the ink.

A descriptor is a cell's lowest DCT coefficients without its mean. A tileset's codebook holds its
tiles' descriptors in every orientation, as unit vectors, and so says how much of a cell that set
could explain.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.engines.tiles.reader.matching import orientations_of
from texstudio.engines.tiles.reader.photo.artwork import (
    SAMPLES,
    Rendition,
    cosine_basis,
    first_ink,
    ink_features,
)
from texstudio.imaging.pixels import Array, orient
from texstudio.jit import vectorized
from texstudio.tileset.variants import Variants, kept_with_variants

_ORDERS = np.add.outer(np.arange(SAMPLES), np.arange(SAMPLES)).ravel()
LUMA_TERMS = int(((_ORDERS > 0) & (_ORDERS <= 4)).sum())
_PROJECTION = np.concatenate(
    [
        np.kron(np.eye(3)[channel], cosine_basis(SAMPLES)[(_ORDERS > 0) & (highest >= _ORDERS)])
        for channel, highest in enumerate((4, 2, 2))
    ]
).astype(np.float32)
"""Higher orders are what blur takes first, and JPEG keeps half the resolution of chroma."""
_TERMS = len(_PROJECTION)
_TYPICAL_BLUR = 0.13
"""In cells: the median over photos of real scenes."""
_FLAT_STEPS = 1.5
"""A tile whose samples deviate by less than this has no shape."""
_SAME_WORD = 0.98
"""The cosine above which two descriptors are one word. Photos match their tiles less well."""
_MOST_WORDS = 256
"""In a codebook. With more, any cell is explained, and the search would only be slower."""


def describe(cells: Array) -> Array:
    """From `[..., channel, sample]`."""
    return cells.reshape(*cells.shape[:-2], -1) @ _PROJECTION.T


def unit_vectors(descriptors: Array, *, grey: bool = False) -> Array:
    """Zero for those that have no shape. A `grey` print shows no chroma."""
    if grey:
        descriptors = descriptors * (np.arange(_TERMS) < LUMA_TERMS)
    size = np.linalg.norm(descriptors, axis=-1, keepdims=True)
    return (
        descriptors * (size > (0.05 if grey else _FLAT_STEPS * SAMPLES)) / (size + np.float32(1e-6))
    )


@kept_with_variants
def shapes(variants: Variants, rendition: Rendition) -> Array:
    """`[orientation, variant]`: the unit vector of a cell, if the photo needs that turn."""
    tiles = _softened(first_ink() @ ink_features(variants, rendition, SAMPLES))
    return unit_vectors(
        np.stack([describe(tiles[..., unturned(SAMPLES, k)]) for k in orientations_of(variants)])
    )


def _softened(planes: Array) -> Array:
    """`[tile, channel, sample]`, as a typical photo shows them."""
    sigma, squares = _TYPICAL_BLUR * SAMPLES, planes.reshape(-1, SAMPLES, SAMPLES)
    soft = [
        cv2.GaussianBlur(each, (0, 0), sigma, borderType=cv2.BORDER_REFLECT) for each in squares
    ]
    return np.reshape(soft, planes.shape)


def unturned(samples: int, orientation: int) -> Array:
    """The order of a tile's samples in a photo that needs this turn."""
    return np.argsort(orient(np.arange(samples**2).reshape(samples, samples), orientation).ravel())


def codebook(variants: Variants, rendition: Rendition) -> Array:
    """By farthest-point sampling. The first word is zero, which stands for flat tiles."""
    vectors = shapes(variants, rendition).reshape(-1, _TERMS)
    vectors = vectors[vectors.any(axis=1)]
    words, nearest = [np.zeros(_TERMS, np.float32)], np.full(len(vectors), -1.0)
    while len(words) < _MOST_WORDS and nearest.min(initial=1) < _SAME_WORD:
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

    def only(self, books: Array) -> "Vocabulary":
        rows = np.concatenate([np.arange(self.ends[book], self.ends[book + 1]) for book in books])
        ends = np.cumsum([0, *np.diff(self.ends)[books]])
        return Vocabulary(self.words[rows], self.grey_words[rows], ends)

    def explained(self, descriptors: Array, grey: bool) -> Array:
        """`[codebook, inverted or not, descriptor]`: the energy along its nearest word."""
        words, columns = (
            self.grey_words if grey else self.words,
            np.ascontiguousarray(descriptors.T),
        )
        extremes = np.zeros((len(self), 2, len(descriptors)), np.float32)
        for start in range(0, len(words), _MOST_WORDS):
            _extremes(words[start : start + _MOST_WORDS] @ columns, start, self.ends, extremes)
        return np.square(extremes)


@vectorized
def _extremes(products: Array, start: int, ends: Array, extremes: Array) -> None:
    """Fold these rows into the greatest and the least of each codebook."""
    book = 0
    for word in range(len(products)):
        while ends[book + 1] <= start + word:
            book += 1
        row, greatest, least = products[word], extremes[book, 0], extremes[book, 1]
        for k in range(len(row)):
            greatest[k] = row[k] if row[k] > greatest[k] else greatest[k]
            least[k] = row[k] if row[k] < least[k] else least[k]
