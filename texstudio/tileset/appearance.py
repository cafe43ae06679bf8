"""Appearance classes, by leader clustering of 4x4 thumbnails of the variants.

A class holds the variants that a camera would confuse. Readers repeat this computation, so it is
all in integers.
"""

import numpy as np

from texstudio.imaging.pixels import Array, Pixels
from texstudio.tileset.variants import Variants, cached_on_variants

THUMBNAIL_SIDE = 4
CONFUSION_RMS = 17
"""Variants are confused below this root mean square difference, in 8-bit steps, at 4x4 samples."""


@cached_on_variants
def appearance_classes(variants: Variants) -> Array:
    """For each variant, the leader of its appearance class: the first leader that is near it."""
    return leader_classes(thumbnails(variants))


def leader_classes(samples: Array) -> Array:
    """The classes of variants that have these thumbnails."""
    limit = (4 * CONFUSION_RMS) ** 2 * THUMBNAIL_SIDE**2
    classes = np.full(len(samples), -1, np.int32)
    for v in range(len(samples)):
        if classes[v] < 0:
            near = np.square(samples - samples[v]).sum(axis=1) < limit
            classes[near & (classes < 0)] = v
    return classes


def thumbnails(variants: Variants) -> Array:
    """Each variant's 4x4 area means, as four times the luma and two weaker colour differences."""
    return thumbnails_of(variants.on_paper)


def thumbnails_of(images: Pixels) -> Array:
    height, width = images.shape[1:3]
    down, across = (box_weights(length, THUMBNAIL_SIDE) for length in (height, width))
    sums = np.einsum("ay,vyxc->vaxc", down, images)
    red, green, blue = np.einsum("bx,vaxc->cvab", across, sums) // (width * height)
    channels = (red + 2 * green + blue, red - green, blue - green)
    return np.stack(channels, axis=1).reshape(len(images), -1)


def box_weights(length: int, samples: int) -> Array:
    """`[sample, pixel]`: of a pixel's `samples` equal parts, how many lie in each sample."""
    parts = np.arange(samples * length)
    table = np.zeros((samples, length), np.int64)
    np.add.at(table, (parts // length, parts // samples), 1)
    return table
