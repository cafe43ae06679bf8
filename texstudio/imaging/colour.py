"""The colour space in which images are compared."""

import cv2
import numpy as np

from texstudio.imaging.pixels import Array

_CHROMA_WEIGHT = 0.5
"""JPEG and cameras keep less of the chroma than of the luma."""
YCBCR = np.array([[0.299, 0.587, 0.114], [-0.169, -0.331, 0.5], [0.5, -0.419, -0.081]], np.float32)
_OPPONENT = YCBCR * np.array([[1], [_CHROMA_WEIGHT], [_CHROMA_WEIGHT]], np.float32)


def opponent(pixels: Array) -> Array:
    """Luma and two weighted chroma channels, on the last axis, as floats."""
    rows = pixels.astype(np.float32).reshape(len(pixels), -1, 3)
    return cv2.transform(rows, _OPPONENT).reshape(pixels.shape)


def gradients(image: Array) -> tuple[Array, Array, Array]:
    """The products xx, yy and xy of the gradient, in steps a pixel, summed over the channels."""
    colours = opponent(image)
    dx, dy = (cv2.Sobel(colours, cv2.CV_32F, *order, scale=1 / 8) for order in ((1, 0), (0, 1)))
    return dot(dx, dx), dot(dy, dy), dot(dx, dy)


def dot(first: Array, second: Array) -> Array:
    """Over the three channels of two float images."""
    return cv2.transform(first * second, np.ones((1, 3), np.float32))


def hue_share(colours: Array) -> float:
    """The chroma's variance that the luma does not account for, over the luma's: 0 for two inks."""
    flat = colours.reshape(-1, 3)
    spread = np.cov(flat[:: len(flat) // 20_000 + 1].T) + 1e-6 * np.eye(3)
    own = np.trace(spread[1:, 1:]) - np.square(spread[0, 1:]).sum() / spread[0, 0]
    return float(own / spread[0, 0])
