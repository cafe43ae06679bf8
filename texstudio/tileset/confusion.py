"""Which variants a camera would confuse. Readers repeat this, so it is all in integers."""

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.tileset.variants import Variants, kept_with_variants

_DETAIL = 4
CONFUSED_STEPS = 17
"""Variants are confused below this root mean square difference, in 8-bit steps, at 4x4 samples."""


@kept_with_variants
def camera_looks(variants: Variants) -> Array:
    """For each variant, the first variant of its group: the first that is near it and leads one."""
    sketches = _sketches(variants)
    limit = (4 * CONFUSED_STEPS) ** 2 * _DETAIL**2
    looks = np.full(len(variants), -1, np.int32)
    for v in range(len(variants)):
        if looks[v] < 0:
            near = np.square(sketches - sketches[v]).sum(axis=1) < limit
            looks[near & (looks < 0)] = v
    return looks


def _sketches(variants: Variants) -> Array:
    """Each variant's 4x4 area means, as four times the luma and two weaker colour differences."""
    width, height = variants.tile_size
    down, across = (_overlaps(length) for length in (height, width))
    sums = np.einsum("ay,vyxc->vaxc", down, variants.on_paper)
    red, green, blue = np.einsum("bx,vaxc->cvab", across, sums) // (width * height)
    channels = (red + 2 * green + blue, red - green, blue - green)
    return np.stack(channels, axis=1).reshape(len(variants), -1)


def _overlaps(length: int) -> Array:
    """`[sample, pixel]`: the quarters of each pixel that lie in each sample."""
    quarters = np.arange(_DETAIL * length)
    table = np.zeros((_DETAIL, length), np.int64)
    np.add.at(table, (quarters // length, quarters // _DETAIL), 1)
    return table
