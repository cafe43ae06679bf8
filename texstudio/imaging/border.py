"""The optional border: a white gap around the texture, then a black line of the same width.

Otori and Kuriyama's reader needs such border lines to extract the texture (2007, section 5).
"""

import numpy as np

from texstudio.imaging.pixels import Pixels, Size, size_of

LINES_PER_SIDE = 100
"""The line is this many times thinner than the texture's longer side."""


def border_margin(size: Size) -> int:
    """The pixels that the border adds on each side of a texture of this size."""
    return 2 * max(1, (max(size) + LINES_PER_SIDE // 2) // LINES_PER_SIDE)


def possible_margins(bordered: Size) -> list[int]:
    """The margins that an image of this size can have if it has a border: one, two or none."""
    guess = border_margin(bordered)
    return [
        margin
        for margin in range(2, guess + 1, 2)
        if min(bordered) > 2 * margin
        and border_margin((bordered[0] - 2 * margin, bordered[1] - 2 * margin)) == margin
    ]


def add_border(image: Pixels) -> Pixels:
    margin = border_margin(size_of(image))
    line = margin // 2
    height, width, channels = image.shape
    bordered = np.zeros((height + 2 * margin, width + 2 * margin, channels), np.uint8)
    bordered[..., 3:] = 255
    bordered[line:-line, line:-line] = 255
    bordered[margin:-margin, margin:-margin] = image
    return bordered


def without_border(image: Pixels) -> Pixels:
    """The texture inside an intact border, or the image itself if it has none."""
    for margin in possible_margins(size_of(image)):
        if np.array_equal(add_border(inner := image[margin:-margin, margin:-margin]), image):
            return inner
    return image
