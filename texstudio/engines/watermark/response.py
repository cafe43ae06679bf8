"""A dot's response: the difference of Gaussians (DoG) at its pixel of the code plane."""

import cv2

from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array

DOT_SIGMA, SURROUND_SIGMA, LINE_SIGMA = 1.3, 4.0, 9.0
"""Gaussian sigmas, in pixels of the code plane. The first passes the finest pattern that the dots
can form at half strength, and little that a blurred photo would lose."""
_ISOTROPIC_LINE_SHARE = 0.13
"""The share of the DoG's variance that lies along lines by chance, in an isotropic material."""
CHROMA_COST = 2.5
"""Printers and JPEG keep this many times less of Cb and Cr than of Y."""


def difference_of_gaussians(plane: Array, periodic: bool = False) -> Array:
    return gaussian_blur(plane, DOT_SIGMA, periodic) - gaussian_blur(
        plane, SURROUND_SIGMA, periodic
    )


def line_responses(dog: Array) -> tuple[Array, Array]:
    """The parts of a DoG in long horizontal and vertical lines: mortar and grain, but little
    code."""
    taps = 2 * int(2.5 * LINE_SIGMA) + 1
    across, down = (
        cv2.GaussianBlur(dog, size, LINE_SIGMA, borderType=cv2.BORDER_REFLECT)
        for size in ((taps, 1), (1, taps))
    )
    return across, down


def line_shares(dog: Array) -> tuple[float, float]:
    """The shares of the horizontal and of the vertical lines that are the material's own, and that
    a reader will therefore discount."""
    across, down = (
        1
        - _ISOTROPIC_LINE_SHARE / max(float(line.var() / (dog.var() + 1e-6)), _ISOTROPIC_LINE_SHARE)
        for line in line_responses(dog)
    )
    return across, down


def without_lines(dog: Array, shares: tuple[float, float]) -> Array:
    if not any(shares):
        return dog
    across, down = line_responses(dog)
    return dog - shares[0] * across - shares[1] * down
