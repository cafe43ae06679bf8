"""Texture saliency by Moravec's operator: where a picture varies in every direction.

A texture does, and an edge or a wall does not.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from texstudio.imaging.pixels import Array, Pixels
from texstudio.jit import vectorized

BLOCK_PIXELS = 16
"""Saliency has one value for each square of this many pixels."""
MIN_SALIENCY = 0.03
"""Smooth concrete has a saliency of about 0.1, and blank paper less than this."""
_NOISE_STEPS, _CONTRAST_SHARE = 2.0, 0.08
"""A block is half salient when its differences reach this many 8-bit steps, which sensor noise
does not, plus this share of its brightness, which makes the measure blind to exposure."""


def saliency(image: Pixels) -> Array:
    """From 0 to 1 for each block, by its mean difference in the quietest direction."""
    rows, columns = (len(image) - 2) // BLOCK_PIXELS, (image.shape[1] - 2) // BLOCK_PIXELS
    sums, lines = (
        np.zeros((5, rows, columns), np.float32),
        np.empty((5, columns * BLOCK_PIXELS * 3), np.uint16),
    )
    _block_differences(image.reshape(len(image), -1), lines, sums)
    min_difference = sums[1:].min(axis=0)
    return min_difference / (min_difference + _CONTRAST_SHARE * sums[0] + _NOISE_STEPS)


def salient_squares(salient: Array, side: int, min_saliency: float) -> Iterator[tuple[int, int]]:
    """The left and top of squares of `side` blocks, the best first, at least half a side apart."""
    if min(salient.shape) < side:
        return
    taper = np.hanning(side + 2)[1:-1] / np.hanning(side + 2).sum()
    means = cv2.sepFilter2D(salient, -1, taper, taper, anchor=(0, 0))
    means = np.ascontiguousarray(means[: len(means) - side + 1, : means.shape[1] - side + 1])
    near = side // 2 - 1
    while means.flat[best := int(means.argmax())] >= min_saliency:
        top, left = divmod(best, means.shape[1])
        yield left, top
        means[max(0, top - near) : top + near + 1, max(0, left - near) : left + near + 1] = -1


@vectorized
def _block_differences(image: Array, lines: Array, means: Array) -> None:
    """The mean level, then the mean absolute differences over two pixels in four directions.

    `image` has its three channels interleaved. Every fourth row is enough for a mean.
    """
    width, run = lines.shape[1], 3 * BLOCK_PIXELS
    for row in range(means.shape[1]):
        for kind in range(5):
            line = lines[kind]
            for x in range(width):
                line[x] = 0
            for y in range(row * BLOCK_PIXELS + 1, (row + 1) * BLOCK_PIXELS, 4):
                if kind == 0:
                    levels = image[y]
                    for x in range(width):
                        line[x] += levels[x]
                    continue
                first = image[y, 6 if kind == 4 else 0 :]
                second = image[y + (0 if kind == 1 else 2), 6 if kind % 2 else 0 :]
                for x in range(width):
                    line[x] += max(first[x], second[x]) - min(first[x], second[x])
            for column in range(means.shape[2]):
                total, part = np.uint32(0), line[column * run :]
                for x in range(run):
                    total += part[x]
                means[kind, row, column] = total / (run * BLOCK_PIXELS // 4)
