"""The optional thin frame: a white gap around the texture, then a black line as wide."""

import numpy as np

from texstudio.imaging.pixels import Pixels, Size, size_of

LINES_A_SIDE = 100
"""The line is this many times thinner than the texture's longer side."""


def frame_margin(size: Size) -> int:
    """The pixels that the frame adds on each side of a texture of this size."""
    return 2 * max(1, (max(size) + LINES_A_SIDE // 2) // LINES_A_SIDE)


def margins_within(framed: Size) -> list[int]:
    """The margins that a framed image of this size can have: one, two or none."""
    guess = frame_margin(framed)
    return [
        margin
        for margin in range(2, guess + 1, 2)
        if min(framed) > 2 * margin
        and frame_margin((framed[0] - 2 * margin, framed[1] - 2 * margin)) == margin
    ]


def add_frame(image: Pixels) -> Pixels:
    margin = frame_margin(size_of(image))
    line = margin // 2
    height, width, channels = image.shape
    framed = np.zeros((height + 2 * margin, width + 2 * margin, channels), np.uint8)
    framed[..., 3:] = 255
    framed[line:-line, line:-line] = 255
    framed[margin:-margin, margin:-margin] = image
    return framed
