"""The coded component, and how far a place in it stands out from its surroundings."""

import cv2
import numpy as np

from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array
from texstudio.imaging.resampling import resized

COMPONENTS = dict(zip(("y", "cb", "cr"), YCBCR, strict=True))
DOT_BLUR, SURROUND_BLUR = 1.5, 5.0
"""Gaussian sigmas, in pixels of the code plane."""
_LINE_BLUR = 10.0
_RIM = 3


def component_of(image: Array, name: str) -> Array:
    """Without the offset of 128 that files give to Cb and Cr."""
    return cv2.transform(image[..., :3].astype(np.float32), COMPONENTS[name][None])


def blurred(plane: Array, sigma: float) -> Array:
    taps = 2 * int(np.ceil(2.5 * sigma)) + 1
    return cv2.GaussianBlur(plane, (taps, taps), sigma, borderType=cv2.BORDER_REFLECT)


def without_rim(plane: Array, scale: float = 1.0) -> Array:
    """The outermost lines, into which paper may have bled, replaced by a mirror of the next."""
    rim = round(_RIM * scale)
    return cv2.copyMakeBorder(plane[rim:-rim, rim:-rim], rim, rim, rim, rim, cv2.BORDER_REFLECT)


def relief(plane: Array, scale: float = 1.0) -> Array:
    """Each place of a code plane less its surroundings: what a dot there would show."""
    return blurred(plane, DOT_BLUR * scale) - blurred(plane, SURROUND_BLUR * scale)


def relief_at_scale(image: Array, unit: float) -> Array:
    """The relief of an image with `unit` pixels to one of the plane, at the plane's scale."""
    height, width = image.shape[:2]
    return relief(resized(image, (max(1, round(width / unit)), max(1, round(height / unit)))))


def along_lines(relief: Array) -> tuple[Array, Array]:
    """What a relief shares with a long stretch across and down: mortar and grain, but no code."""
    taps = 2 * int(2.5 * _LINE_BLUR) + 1
    across, down = (
        cv2.GaussianBlur(relief, size, _LINE_BLUR, borderType=cv2.BORDER_REFLECT)
        for size in ((taps, 1), (1, taps))
    )
    return across, down


def typical(values: Array) -> float:
    """The standard deviation, if the values were normal: a few strong edges do not raise it."""
    return 1.48 * float(np.median(np.abs(values.ravel()[:: values.size // 50_000 + 1])))
