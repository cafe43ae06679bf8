"""CMYK halftoning: colour separation, dot gain, clustered-dot screens and the Neugebauer model."""

from functools import lru_cache

import cv2
import numpy as np
from PIL import Image, ImageFilter

from texstudio.degrade.light import to_linear
from texstudio.imaging.pixels import Array, Pixels, Size, size_of

SCREEN_ANGLES = (15, 75, 0, 45)
"""The usual screen angles for cyan, magenta, yellow and black, in degrees. They make rosettes."""
_INKS = to_linear(np.array([[0, 174, 239], [236, 0, 140], [255, 242, 0], [35, 31, 32]], np.uint8))
"""Each solid's reflectance over the paper's, from the usual sRGB renderings of process inks."""
_SURFACE_REFLECTANCE = 0.015
"""The first-surface reflection of any ink. It limits density to 1.8, as on coated paper."""
_BLACK_START = 0.6
"""Grey component replacement starts at this darkness, which is a light tone in sRGB."""
_SAMPLES_PER_CELL = 4.3
"""Samples across a screen cell, which give 18 per dot. A whole number would make tones band."""
_MAX_CELLS = 400
"""Screen cells across the print. A finer screen is slower, and none of our photos resolves it."""
_LUT_SIDE = 33
"""Grid points along each axis of the separation's lookup table, as in many printer profiles."""


def halftone(image: Pixels, size: Size, cells: float, dot_gain: float = 0) -> Array:
    """The print's reflectance over the paper's, in linear light, averaged to `size` pixels.

    The screen has `cells` cells along the longer side. `dot_gain` is the area that a 50% dot gains
    beyond what the printer's profile allows for.
    """
    scale = min(cells, _MAX_CELLS) * _SAMPLES_PER_CELL / max(size_of(image))
    width, height = (max(1, round(side * scale)) for side in size_of(image))
    if scale < 1:
        image = resize_by_area(image, (width, height))
    plates = Image.fromarray(image).filter(_separation_lut(dot_gain)).split()
    primary = np.zeros((height, width), np.uint8)
    for ink, (plate, screen) in enumerate(
        zip(plates, _threshold_screens(width, height), strict=True)
    ):
        primary |= (resize_by_area(np.asarray(plate), (width, height)) > screen) * np.uint8(
            1 << ink
        )
    return cv2.merge(
        [resize_by_area(cv2.LUT(primary, table), size) for table in _neugebauer_primaries()]
    )


def continuous_tone(image: Pixels, size: Size) -> Array:
    """Like `halftone`, for an ideal printer that has every colour and no screen."""
    return _SURFACE_REFLECTANCE + (1 - _SURFACE_REFLECTANCE) * resize_by_area(
        to_linear(image), size
    )


def resize_by_area(image: Array, size: Size) -> Array:
    """Enlarged pixels stay square, as they do in our PDFs."""
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA)


def separate(colours: Array) -> Array:
    """The areas of the four inks that come nearest to each linear colour, as a profile finds them.

    Screens at different angles overlap independently (Demichel), so a channel's reflectance is the
    product of each ink's. Each coloured ink is solved for the channel that it absorbs, in turn.
    """
    areas = np.zeros((len(colours), 4), np.float32)
    areas[:, 3] = ((1 - colours.max(axis=1) - _BLACK_START) / (1 - _BLACK_START)).clip(0, 1) ** 2
    for ink in (0, 1, 2) * 5:
        areas[:, ink] = 0
        others = (1 - areas * (1 - _INKS[:, ink])).prod(axis=1)
        areas[:, ink] = (1 - colours[:, ink] / np.maximum(others, 1e-6)).clip(0, 1)
    return areas


@lru_cache(8)
def _separation_lut(dot_gain: float) -> ImageFilter.Color3DLUT:
    steps = np.linspace(0, 255, _LUT_SIDE).round().astype(np.uint8)
    blue, green, red = np.meshgrid(steps, steps, steps, indexing="ij")
    areas = separate(to_linear(np.stack([red, green, blue], axis=-1).reshape(-1, 3)))
    # A dot grows along its edge, which is longest at 50% and vanishes for paper and for solids.
    areas += 4 * dot_gain * areas * (1 - areas)
    return ImageFilter.Color3DLUT(_LUT_SIDE, areas.clip(0, 1), channels=4, target_mode="CMYK")


@lru_cache(4)
def _threshold_screens(width: int, height: int) -> list[Array]:
    """Thresholds from 0 to 254, equally common, by the Euclidean spot function cos u + cos v."""
    cell = np.cos(np.linspace(0, np.pi, 128))
    spots = np.sort(np.add.outer(cell, cell), axis=None)
    ranks = (np.searchsorted(spots, np.linspace(-2, 2, 256)) * 254 // len(spots)).astype(np.uint8)
    x, y = (np.arange(n) * 2 * np.pi / _SAMPLES_PER_CELL for n in (width, height))
    screens = []
    for angle in np.radians(SCREEN_ANGLES):
        spot = np.zeros((height, width), np.float32)
        for a, b in ((np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))):
            for sinusoid, sign in ((np.cos, 1), (np.sin, -1)):  # cos(ax + by), a row times a column
                spot += np.outer(sign * sinusoid(b * y).astype("f4"), sinusoid(a * x).astype("f4"))
        screens.append(cv2.LUT(cv2.convertScaleAbs(spot, alpha=255 / 4, beta=255 / 2), ranks))
    return screens


def _neugebauer_primaries() -> Array:
    """For each channel, the reflectance of each overprint, by a byte with a bit for each ink."""
    inked = (np.arange(256)[:, None] >> np.arange(4)) & 1
    transmittance = np.where(inked[:, :, None], _INKS, 1).prod(axis=1)
    return np.ascontiguousarray(
        _SURFACE_REFLECTANCE + (1 - _SURFACE_REFLECTANCE) * transmittance.T, np.float32
    )
