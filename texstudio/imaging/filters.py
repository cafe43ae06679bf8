"""Gaussian blur, plain or on a torus, and a robust measure of spread."""

import cv2
import numpy as np

from texstudio.imaging.pixels import Array


def gaussian_blur(plane: Array, sigma: float, periodic: bool = False) -> Array:
    """Beyond its edges the picture is reflected, or wraps if it is `periodic`."""
    rim = int(np.ceil(2.5 * sigma))
    if periodic:
        wrapped = cv2.copyMakeBorder(plane, rim, rim, rim, rim, cv2.BORDER_WRAP)
        return gaussian_blur(wrapped, sigma)[rim:-rim, rim:-rim]
    return cv2.GaussianBlur(plane, (2 * rim + 1,) * 2, sigma, borderType=cv2.BORDER_REFLECT)


def mad_sigma(values: Array) -> float:
    """A robust standard deviation, from the median absolute deviation (MAD) about 0.

    It estimates sigma for normally distributed values, and a few strong edges do not raise it.
    """
    return 1.48 * float(np.median(np.abs(values.ravel()[:: values.size // 50_000 + 1])))
