"""An image made ready for the carriers' readers."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from texstudio.engines.readers import Scene
from texstudio.errors import InputError
from texstudio.imaging.pixels import Array, Pixels
from texstudio.reading.margins import upright_regions

Corners = Sequence[tuple[float, float]]

_LEAST_AREA = 100
"""Of an outline, in square pixels."""


def scene_of(image: Pixels, corners: Corners | None = None) -> Scene:
    """`corners` are the user's outline of the texture, in any order."""
    from texstudio.imaging.pyramid import Pyramid  # OpenCV is slow to import
    from texstudio.imaging.quads import find_quads, further_quads

    pyramid = Pyramid(image)
    if corners is None:
        found = cache(partial(find_quads, pyramid))
        regions = upright_regions(image)
        return Scene(
            pyramid,
            regions,
            lambda: found().busy,
            further_outlines=lambda: further_quads(pyramid, found()),
        )
    quad = _clockwise(corners, pyramid.size)
    return Scene(pyramid, [], lambda: [quad], by_hand=True)


def _clockwise(corners: Corners, size: tuple[int, int]) -> Array:
    try:
        quad = np.array(corners, np.float32).reshape(4, 2)
    except (TypeError, ValueError) as error:
        raise InputError("Corners are four (x, y) positions in the image.") from error
    if not (np.abs(quad - np.array(size) / 2) <= size).all():
        raise InputError(f"A corner is far outside the image, which is {size[0]}x{size[1]} pixels.")
    x, y = (quad - quad.mean(axis=0)).T
    quad = quad[np.argsort(np.arctan2(y, x))]
    ahead = np.roll(quad, -1, axis=0) - quad
    turns = ahead[:, 0] * np.roll(ahead[:, 1], -1) - ahead[:, 1] * np.roll(ahead[:, 0], -1)
    if turns.min() < _LEAST_AREA:
        raise InputError(
            "The four corners do not enclose a texture. Put one on each of its corners."
        )
    return quad
