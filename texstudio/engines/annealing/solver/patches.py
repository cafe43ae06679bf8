"""Patch distributions: patches packed into integers, and their frequencies in the samples.

A *code* holds the 4x4 pixels from a position, row by row from the lowest bits. A smaller patch is
the same code under a mask. At a *spacing* above 1, its pixels are that far apart, which gives the
article's patch distributions at multiple scales. A *group* is one patch size at one spacing: the
patches that make up one distribution, and one term of the energy. The groups of small patches are
the article's lower order statistics, which act as regularization.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from texstudio.imaging.pixels import ORIENTATIONS, Array, orient

PATCH_SIDE = 4
GROUP_SHIFT = 48
"""A *key* is a masked code with its group above it."""
UNKNOWN = 255
"""The value of a sample's pixel that is to be ignored."""

Shape = list[tuple[int, int, int]]
"""Pixels as (x, y, position in the code)."""


@dataclass(frozen=True)
class SampleModel:
    """The samples, and how their patches are counted."""

    samples: Sequence[Array]
    """Each holds indices into the palette."""
    weights: Sequence[float]
    colours: int
    spacings: tuple[int, ...]
    symmetric: bool
    wrapping: bool
    """Whether the samples' own patches run round their edges."""

    @property
    def bits(self) -> int:
        return max(1, (self.colours - 1).bit_length())

    def views(self) -> Iterator[tuple[Array, float]]:
        """Every sample, in each orientation that counts, and its weight."""
        for sample, weight in zip(self.samples, self.weights, strict=True):
            for orientation in ORIENTATIONS if self.symmetric else [0]:
                yield orient(sample, orientation), weight


def patch_mask(size: int, bits: int) -> int:
    return sum(((1 << bits * size) - 1) << bits * PATCH_SIDE * row for row in range(size))


def pack_codes(image: Array, shapes: Sequence[Shape], bits: int, wrap: bool) -> Array:
    """`[shape, position]`: the codes at every position where all the shapes' pixels are known."""
    extent_x, extent_y, _ = np.concatenate(shapes).max(axis=0)
    if wrap:
        image = np.pad(image, ((0, extent_y), (0, extent_x)), "wrap")
    height, width = max(0, len(image) - extent_y), max(0, image.shape[1] - extent_x)
    codes, known = np.zeros((len(shapes), height, width), np.int64), np.ones((height, width), bool)
    for code, shape in zip(codes, shapes, strict=True):
        for x, y, position in shape:
            part = image[y : y + height, x : x + width]
            code |= part.astype(np.int64) << bits * position
            known &= part != UNKNOWN
    return codes[:, known]


def square(size: int, spacing: int = 1, start: int = 0) -> Shape:
    return [
        (start + x * spacing, start + y * spacing, PATCH_SIDE * y + x)
        for y in range(size)
        for x in range(size)
    ]


def patch_distribution(model: SampleModel) -> tuple[Array, Array]:
    """Every key that the samples have, and its frequency within its group.

    Samples are crossbred by mixing their distributions, as setting them side by side would.
    """
    keys, frequencies = [], []
    for group in range(PATCH_SIDE * len(model.spacings)):
        offsets = square(group % PATCH_SIDE + 1, model.spacings[group // PATCH_SIDE])
        found, shares = [], []
        for view, weight in model.views():
            codes, counts = np.unique(
                pack_codes(view, [offsets], model.bits, model.wrapping), return_counts=True
            )
            found.append(codes)
            shares.append(weight * counts / max(1, counts.sum()))
        codes, inverse = np.unique(np.concatenate(found), return_inverse=True)
        mixed = np.bincount(inverse, np.concatenate(shares))
        keys.append(codes | group << GROUP_SHIFT)
        frequencies.append(mixed / mixed.sum())
    return np.concatenate(keys), np.concatenate(frequencies)
