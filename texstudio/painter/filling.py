"""The fill tool with a tolerance: it repaints an area, and mixes its anti-aliased rim afresh."""

import numpy as np

from texstudio.imaging.inks import find_inks
from texstudio.imaging.palette import Colour
from texstudio.imaging.pixels import Array, Pixels
from texstudio.imaging.unmixing import WHOLE, distinct_pixels, unmix
from texstudio.painter.shapes import Point, connected_area

_SMOOTH_ART_TOLERANCE = 10
"""In percent. It covers the ripples that resampling leaves, and few inks are closer than this."""
_RIM_PIXELS = 3
"""Anti-aliasing is one pixel wide when it is rendered, and up to three after resampling."""


def starting_tolerance(image: Pixels) -> int:
    """Pixel art is filled exactly."""
    from texstudio.vector.tracing import is_smooth

    return _SMOOTH_ART_TOLERANCE if is_smooth([image]) else 0


def fill(
    image: Pixels, start: Point, ink: Colour, tolerance: int, within: Array, wrap: bool
) -> Pixels:
    """Repaint the pixels around `start` that are within `tolerance` percent of it in each channel.

    With a tolerance, a pixel on the rim gives up only its share of the old colour. That leaves
    neither a fringe nor steps.
    """
    values, new = _premultiplied(image), _premultiplied(np.array(ink))
    old = values[start[::-1]]
    alike = _is_alike(values, old, tolerance)
    area = connected_area(alike & within, start, wrap)
    filled = np.where(area[..., None], np.array(ink, np.uint8), image)
    if not tolerance or not area.any():
        return filled
    share, old_part = _old_parts(image, start, tolerance)
    rim = _outer_rim(area, share, within & ~alike, wrap)
    rim |= area & _neighbours_max(rim, wrap) & (share < 1)
    filled[rim] = _straight(values[rim] - old_part[rim] + share[rim, None] * new)
    return filled


def _old_parts(image: Pixels, start: Point, tolerance: int) -> tuple[Array, Array]:
    """The share of each pixel that is being filled, and what it adds to the premultiplied value."""
    alpha, clicked = image[..., 3] / 255, image[start[::-1]]
    if 100 * int(clicked[3]) <= 255 * tolerance:
        return 1 - alpha, np.zeros(image.shape)
    inks = np.array(find_inks(image[None]), np.int64)
    if not _is_alike(inks, clicked[:3], tolerance).any():
        inks = np.vstack([inks, clicked[:3]])
    colours, nearby, where = distinct_pixels(image, inks)
    parts, shares = unmix(colours, nearby, inks)
    shares = shares / WHOLE * _is_alike(inks, clicked[:3], tolerance)[parts]
    opaque = np.pad(inks, ((0, 0), (0, 1)), constant_values=255)
    old_part = (shares[..., None] * opaque[parts]).sum(axis=1)[where] * alpha[..., None]
    return shares.sum(axis=1)[where] * np.minimum(1, alpha * 255 / clicked[3]), old_part


def _outer_rim(area: Array, share: Array, allowed: Array, wrap: bool) -> Array:
    """The rim runs on only while the old colour fades, so it stops in the middle of a thin line."""
    reached = area
    for _ in range(_RIM_PIXELS):
        fading = share < _neighbours_max(np.where(area, np.inf, share * reached), wrap)
        reached = reached | (allowed & fading & (share > 0))
    return reached & ~area


def _neighbours_max(values: Array, wrap: bool) -> Array:
    """The greatest of each pixel's four neighbours."""
    padded = np.pad(values, 1, "wrap" if wrap else "constant")
    return np.max([padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]], 0)


def _is_alike(colours: Array, colour: Array, tolerance: int) -> Array:
    return np.abs(colours - colour).max(axis=-1) <= tolerance * 255 / 100


def _premultiplied(pixels: Array) -> Array:
    values = pixels.astype(np.float64)
    values[..., :3] *= values[..., 3:] / 255
    return values


def _straight(values: Array) -> Pixels:
    alpha = values[:, 3:]
    colours = np.divide(255 * values[:, :3], alpha, np.zeros((len(values), 3)), where=alpha >= 0.5)
    return np.hstack([colours, alpha]).round().clip(0, 255).astype(np.uint8)
