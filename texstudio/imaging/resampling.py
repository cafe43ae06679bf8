"""Resizing an array: by area to shrink it, which does not alias, and bicubic to enlarge it."""

import cv2

from texstudio.imaging.pixels import Array, Size


def resize(image: Array, size: Size) -> Array:
    shrinks = size[0] * size[1] < image.shape[0] * image.shape[1]
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if shrinks else cv2.INTER_CUBIC)
