"""Between labels and pairs: which labels match, and labels that account for given rules."""

import colorsys

import numpy as np

from texstudio.imaging.palette import format_colour
from texstudio.imaging.pixels import Array
from texstudio.tileset.labels import orient_labels
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import Variants

SIDE_SLOTS = ((1, 2, 3), (5, 4, 3), (7, 6, 5), (7, 0, 1))
"""The labels along each side, from left to right or from top to bottom."""
_GOLDEN_TURN = 0.381966


def variant_labels(variants: Variants) -> Array:
    labels_of = variants.tileset.design.labels_of
    return np.array([orient_labels(labels_of(name), pose) for name, pose in variants.placed])


def label_matches(labels: Array) -> Array:
    """`[side, a, b]`, to the right and down: the three labels along the seam are the same."""
    matches = []
    for side in (RIGHT, DOWN):
        seams = np.concatenate([labels[:, SIDE_SLOTS[side]], labels[:, SIDE_SLOTS[side + 2]]])
        near, far = np.unique(seams, axis=0, return_inverse=True)[1].reshape(2, -1)
        matches.append(near[:, None] == far)
    return np.array(matches)


def covering_labels(variants: Variants) -> Array:
    """Labels for each variant that allow every legal pair, and as few others as can be.

    They count from 1, and 0 is left for the edges or the corners if those are not used.
    """
    labels = variant_labels(variants)
    derived = variants.tileset.design.method == "labels"
    if derived and labels.any() and not (variants.allowed[:2] & ~label_matches(labels)).any():
        for slots in (slice(0, 8, 2), slice(1, 8, 2)):
            labels[:, slots] += labels[:, slots].any()
        ranks = np.unique(np.append(0, labels), return_inverse=True)[1]
        return ranks[1:].reshape(labels.shape)
    labels = np.zeros_like(labels)
    for side in (RIGHT, DOWN):
        near, far = _groups(variants.allowed[side])
        labels[:, SIDE_SLOTS[side][1]], labels[:, SIDE_SLOTS[side + 2][1]] = near, far
    return labels


def label_colour(label: int) -> str:
    """Neighbouring numbers get hues that are far apart."""
    red, green, blue = colorsys.hsv_to_rgb((label - 1) * _GOLDEN_TURN % 1, 0.75, 0.95)
    return format_colour((round(255 * red), round(255 * green), round(255 * blue), 255))


def _groups(touches: Array) -> Array:
    """For the near and the far side of each variant, its group of sides that pairs connect."""
    groups = np.zeros((2, len(touches)), np.int64)
    while not groups[0].all():
        near = np.arange(len(touches)) == groups[0].argmin()
        size = 0
        while size < (size := int(near.sum())):
            far = touches[near].any(axis=0)
            near |= touches[:, far].any(axis=1)
        groups[0, near] = groups[1, far] = groups.max() + 1
    groups[1, groups[1] == 0] = groups.max() + 1
    return groups
