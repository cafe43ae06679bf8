"""Appearance classes, by leader clustering of 4x4 thumbnails of the variants.

A class holds the variants that a camera would confuse. Readers repeat this computation, so it is
all in integers.
"""

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.tileset.variants import Variants, cached_on_variants

_THUMBNAIL_SIDE = 4
CONFUSION_RMS = 17
"""Variants are confused below this root mean square difference, in 8-bit steps, at 4x4 samples."""


@cached_on_variants
def appearance_classes(variants: Variants) -> Array:
    """For each variant, the leader of its appearance class: the first leader that is near it."""
    samples = thumbnails(variants)
    limit = (4 * CONFUSION_RMS) ** 2 * _THUMBNAIL_SIDE**2
    classes = np.full(len(variants), -1, np.int32)
    for v in range(len(variants)):
        if classes[v] < 0:
            near = np.square(samples - samples[v]).sum(axis=1) < limit
            classes[near & (classes < 0)] = v
    return classes


def thumbnails(variants: Variants) -> Array:
    """Each variant's 4x4 area means, as four times the luma and two weaker colour differences."""
    width, height = variants.tile_size
    down, across = (_box_weights(length) for length in (height, width))
    sums = np.einsum("ay,vyxc->vaxc", down, variants.on_paper)
    red, green, blue = np.einsum("bx,vaxc->cvab", across, sums) // (width * height)
    channels = (red + 2 * green + blue, red - green, blue - green)
    return np.stack(channels, axis=1).reshape(len(variants), -1)


def _box_weights(length: int) -> Array:
    """`[sample, pixel]`: the quarters of each pixel that lie in each sample."""
    quarters = np.arange(_THUMBNAIL_SIDE * length)
    table = np.zeros((_THUMBNAIL_SIDE, length), np.int64)
    np.add.at(table, (quarters // length, quarters // _THUMBNAIL_SIDE), 1)
    return table
