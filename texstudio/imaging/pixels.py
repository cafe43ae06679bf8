"""Images as arrays, and the dihedral group D4 of their eight orientations.

The axes are rows, columns, then 8-bit sRGB channels, with or without straight alpha.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]
Array = NDArray[Any]
Size = tuple[int, int]
"""Width, then height."""
Corners = Sequence[tuple[float, float]]
"""Four (x, y) positions in an image."""

MAX_PIXELS = 16384 * 16384
MM_PER_INCH = 25.4
ORIENTATIONS = range(8)
_BAND_BYTES = 2**22


def size_of(image: Array) -> Size:
    return image.shape[1], image.shape[0]


def as_corners(points: Array) -> Corners:
    """Round points to a tenth of a pixel, as they are reported."""
    return [(x, y) for x, y in np.asarray(points, float).round(1).tolist()]


def on_white(image: Pixels) -> Pixels:
    """Composite an image, or a stack of images, over white, as it would look on paper."""
    if image.shape[-1] == 3:
        return image
    alpha = image[..., 3:].astype(np.uint16)
    return (255 - ((255 - image[..., :3]) * alpha + 127) // 255).astype(np.uint8)


def orient(image: Array, orientation: int) -> Array:
    """Turn anticlockwise `orientation % 4` times; from 4 on, then mirror left to right."""
    turned = np.rot90(image, orientation % 4)
    return turned[:, ::-1] if orientation >= 4 else turned


def compose(first: int, then: int) -> int:
    """The product in D4: the orientation that equals `first` followed by `then`."""
    turns = first - then if first >= 4 else first + then
    return turns % 4 + ((first ^ then) & 4)


def inverse(orientation: int) -> int:
    return orientation if orientation >= 4 else -orientation % 4


def mosaic(tiles: Array, grid: Array) -> Array:
    """Lay out a stack of equal images by a grid of indices into it."""
    rows, columns = grid.shape
    _, height, width, channels = tiles.shape
    image = np.empty((rows, height, columns, width, channels), tiles.dtype)
    band = max(1, _BAND_BYTES // image[0].nbytes)
    for y in range(0, rows, band):
        image[y : y + band] = tiles.take(grid[y : y + band], axis=0).swapaxes(1, 2)
    return image.reshape(rows * height, columns * width, channels)
