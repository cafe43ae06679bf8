"""The opponent colour space in which images are compared: BT.601 YCbCr with weighted chroma."""

import cv2
import numpy as np

from texstudio.imaging.pixels import Array

_CHROMA_WEIGHT = 0.5
"""JPEG and cameras keep less of the chroma than of the luma."""
YCBCR = np.array([[0.299, 0.587, 0.114], [-0.169, -0.331, 0.5], [0.5, -0.419, -0.081]], np.float32)
_OPPONENT = YCBCR * np.array([[1], [_CHROMA_WEIGHT], [_CHROMA_WEIGHT]], np.float32)


def to_opponent(pixels: Array) -> Array:
    """Luma and two weighted chroma channels, on the last axis, as floats."""
    rows = pixels.astype(np.float32, copy=False).reshape(len(pixels), -1, 3)
    return cv2.transform(rows, _OPPONENT).reshape(pixels.shape)


def luma_of(pixels: Array) -> Array:
    return cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)


def from_opponent(colours: Array) -> Array:
    """Red, green and blue, as floats."""
    return colours @ np.linalg.inv(_OPPONENT).T
