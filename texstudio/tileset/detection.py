"""Symmetry detection: the subgroup of D4 that leaves a tile's pixels and edge labels unchanged."""

import numpy as np

from texstudio.imaging.pixels import Pixels, orient
from texstudio.tileset.edge_labels import UNLABELLED, Labels, orient_labels
from texstudio.tileset.symmetry import Symmetry


def symmetry_of(image: Pixels, labels: Labels = UNLABELLED) -> Symmetry:
    """Pixels are compared exactly, except under full transparency. Only a square can be turned."""
    if image.shape[0] != image.shape[1]:
        return Symmetry.UPRIGHT
    visible = image * (image[..., 3:] > 0)
    return Symmetry.detect(
        lambda k: np.array_equal(orient(visible, k), visible) and orient_labels(labels, k) == labels
    )
