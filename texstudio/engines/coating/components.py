"""The coded component (2007, section 2; mobile, III), and its difference of Gaussians (DoG).

The component is one of Y, Cb and Cr. The papers prefer an insensitive component, one that the human
eye hardly sees, if it has enough contrast; `sizing.make_plan` makes the choice here. The papers
compare a dot with its block's centre; the DoG compares it with all of its surroundings.
"""

import cv2
import numpy as np

from texstudio.imaging.colour import YCBCR
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array
from texstudio.imaging.resampling import resize

COMPONENTS = dict(zip(("y", "cb", "cr"), YCBCR, strict=True))
DOT_SIGMA, SURROUND_SIGMA = 1.5, 5.0
"""Gaussian sigmas, in pixels of the code plane."""
_LINE_SIGMA = 10.0
_RIM_PIXELS = 3


def component_of(image: Array, name: str) -> Array:
    """One component of an RGB image, without the offset of 128 that files give to Cb and Cr."""
    return cv2.transform(image[..., :3].astype(np.float32), COMPONENTS[name][None])


def mirror_rim(plane: Array, scale: float = 1.0) -> Array:
    """Replace the outermost pixels, into which paper may have bled, by a mirror of the next."""
    rim = round(_RIM_PIXELS * scale)
    return cv2.copyMakeBorder(plane[rim:-rim, rim:-rim], rim, rim, rim, rim, cv2.BORDER_REFLECT)


def difference_of_gaussians(plane: Array, scale: float = 1.0) -> Array:
    """Each pixel of a code plane less its surroundings: the response of a dot there."""
    return gaussian_blur(plane, DOT_SIGMA * scale) - gaussian_blur(plane, SURROUND_SIGMA * scale)


def dog_at_plane_scale(image: Array, plane_scale: float) -> Array:
    """The DoG at the code plane's resolution, of an image that is `plane_scale` times finer."""
    height, width = image.shape[:2]
    return difference_of_gaussians(
        resize(image, (max(1, round(width / plane_scale)), max(1, round(height / plane_scale))))
    )


def line_responses(dog: Array) -> tuple[Array, Array]:
    """The parts of a DoG in long horizontal and vertical lines: mortar and grain, but no code."""
    taps = 2 * int(2.5 * _LINE_SIGMA) + 1
    across, down = (
        cv2.GaussianBlur(dog, size, _LINE_SIGMA, borderType=cv2.BORDER_REFLECT)
        for size in ((taps, 1), (1, taps))
    )
    return across, down
