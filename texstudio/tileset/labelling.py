"""Wang tile matching: adjacency from edge and corner labels, and labels from adjacency."""

import colorsys

import numpy as np

from texstudio.imaging.palette import format_colour
from texstudio.imaging.pixels import Array
from texstudio.tileset.edge_labels import orient_labels
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import Variants

SIDE_SLOTS = ((1, 2, 3), (5, 4, 3), (7, 6, 5), (7, 0, 1))
"""The labels along each side, from left to right or from top to bottom."""
_GOLDEN_ANGLE_TURNS = 0.381966


def variant_labels(variants: Variants) -> Array:
    labels_of = variants.tileset.design.labels_of
    return np.array(
        [orient_labels(labels_of(name), orientation) for name, orientation in variants.placed]
    )


def label_matches(labels: Array) -> Array:
    """`[side, a, b]`, to the right and down: the three labels along the seam are the same."""
    matches = []
    for side in (RIGHT, DOWN):
        seams = np.concatenate([labels[:, SIDE_SLOTS[side]], labels[:, SIDE_SLOTS[side + 2]]])
        near, far = np.unique(seams, axis=0, return_inverse=True)[1].reshape(2, -1)
        matches.append(near[:, None] == far)
    return np.array(matches)


def covering_labels(variants: Variants) -> Array:
    """Edge and corner labels for each variant that allow every legal pair, and the fewest others.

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
        near, far = _bipartite_components(variants.allowed[side])
        labels[:, SIDE_SLOTS[side][1]], labels[:, SIDE_SLOTS[side + 2][1]] = near, far
    return labels


def label_colour(label: int) -> str:
    """Hues step by the golden angle, so that consecutive labels get hues that are far apart."""
    red, green, blue = colorsys.hsv_to_rgb((label - 1) * _GOLDEN_ANGLE_TURNS % 1, 0.75, 0.95)
    return format_colour((round(255 * red), round(255 * green), round(255 * blue), 255))


def _bipartite_components(touches: Array) -> Array:
    """The connected component of each variant's near and far side, in the graph of legal pairs."""
    components = np.zeros((2, len(touches)), np.int64)
    while not components[0].all():
        near = np.arange(len(touches)) == components[0].argmin()
        size = 0
        while size < (size := int(near.sum())):
            far = touches[near].any(axis=0)
            near |= touches[:, far].any(axis=1)
        components[0, near] = components[1, far] = components.max() + 1
    components[1, components[1] == 0] = components.max() + 1
    return components
