"""Stacking flat colours so that no hairline shows between them.

Two anti-aliased fills that only abut let the page show through. So each colour is spread beneath
the ones that are painted after it, which printers call trapping.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from texstudio.imaging.pixels import Array, Pixels


def painting_order(colours: Pixels, areas: Array) -> Array:
    """Translucent colours come first, since nothing can hide beneath them, then the largest."""
    return np.lexsort((-areas, colours[:, 3] == 255))


def trapped(labels: Array, opaque: Array, reach: int) -> Iterator[Array]:
    """The mask of each colour in turn, spread by `reach` pixels beneath later opaque ones.

    The first colour of an opaque image is its ground, and lies beneath all of it.
    """
    hides = opaque[labels]
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1,) * 2)
    kernel = disc if reach > 1 else np.ones_like(disc)
    for colour in range(len(opaque)):
        own = labels == colour
        if colour == 0 and opaque.all():
            yield np.ones_like(own)
        else:
            yield own | (
                cv2.dilate(own.view(np.uint8), kernel).view(bool) & hides & (labels > colour)
            )
