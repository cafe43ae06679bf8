"""A four-colour press: separation, dot gain, clustered-dot screens and Neugebauer's mixing."""

from functools import lru_cache

import cv2
import numpy as np
from PIL import Image, ImageFilter

from texstudio.degrade.light import to_linear
from texstudio.imaging.pixels import Array, Pixels, Size, size_of

SCREEN_ANGLES = (15, 75, 0, 45)
"""Of cyan, magenta, yellow and black, in degrees: the trade's usual set, which makes rosettes."""
_INKS = to_linear(np.array([[0, 174, 239], [236, 0, 140], [255, 242, 0], [35, 31, 32]], np.uint8))
"""Each solid's reflectance over the paper's, from the usual sRGB renderings of process inks."""
_FIRST_SURFACE = 0.015
"""Light that comes back off the top of any ink. It limits density to 1.8, as on coated paper."""
_BLACK_START = 0.6
"""Black replaces the grey component from this darkness on, which is a light tone in sRGB."""
_SAMPLES_A_CELL = 4.3
"""Across a screen's cell: 18 samples a dot, and no whole number, so that tones do not band."""
_MOST_CELLS = 400
"""Across the print. A finer screen is beyond what any of our photos resolve, and only slower."""
_TABLE_SIDE = 33
"""Of the separation's table, as in many printers' profiles."""


def halftone(image: Pixels, size: Size, cells: float, dot_gain: float = 0) -> Array:
    """The print's reflectance over the paper's, in linear light, averaged to `size` pixels.

    The screen has `cells` cells along the longer side. `dot_gain` is the area that a 50% dot gains
    beyond what the printer's profile allows for.
    """
    scale = min(cells, _MOST_CELLS) * _SAMPLES_A_CELL / max(size_of(image))
    width, height = (max(1, round(side * scale)) for side in size_of(image))
    if scale < 1:
        image = resized_by_area(image, (width, height))
    plates = Image.fromarray(image).filter(_separation(dot_gain)).split()
    primary = np.zeros((height, width), np.uint8)
    for ink, (plate, screen) in enumerate(zip(plates, _screens(width, height), strict=True)):
        primary |= (resized_by_area(np.asarray(plate), (width, height)) > screen) * np.uint8(
            1 << ink
        )
    return cv2.merge([resized_by_area(cv2.LUT(primary, table), size) for table in _primaries()])


def continuous_tone(image: Pixels, size: Size) -> Array:
    """The same for an ideal printer, with every colour and no screen."""
    return _FIRST_SURFACE + (1 - _FIRST_SURFACE) * resized_by_area(to_linear(image), size)


def resized_by_area(image: Array, size: Size) -> Array:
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
def _separation(dot_gain: float) -> ImageFilter.Color3DLUT:
    steps = np.linspace(0, 255, _TABLE_SIDE).round().astype(np.uint8)
    blue, green, red = np.meshgrid(steps, steps, steps, indexing="ij")
    areas = separate(to_linear(np.stack([red, green, blue], axis=-1).reshape(-1, 3)))
    # A dot grows along its edge, which is longest at 50% and vanishes for paper and for solids.
    areas += 4 * dot_gain * areas * (1 - areas)
    return ImageFilter.Color3DLUT(_TABLE_SIDE, areas.clip(0, 1), channels=4, target_mode="CMYK")


@lru_cache(4)
def _screens(width: int, height: int) -> list[Array]:
    """Thresholds from 0 to 254, equally common, by the Euclidean spot function cos u + cos v."""
    cell = np.cos(np.linspace(0, np.pi, 128))
    spots = np.sort(np.add.outer(cell, cell), axis=None)
    ranks = (np.searchsorted(spots, np.linspace(-2, 2, 256)) * 254 // len(spots)).astype(np.uint8)
    x, y = (np.arange(n) * 2 * np.pi / _SAMPLES_A_CELL for n in (width, height))
    screens = []
    for angle in np.radians(SCREEN_ANGLES):
        spot = np.zeros((height, width), np.float32)
        for a, b in ((np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))):
            for wave, sign in ((np.cos, 1), (np.sin, -1)):  # cos(ax + by), a row times a column
                spot += np.outer(sign * wave(b * y).astype("f4"), wave(a * x).astype("f4"))
        screens.append(cv2.LUT(cv2.convertScaleAbs(spot, alpha=255 / 4, beta=255 / 2), ranks))
    return screens


def _primaries() -> Array:
    """For each channel, the reflectance of each overprint, by a byte with a bit for each ink."""
    inked = (np.arange(256)[:, None] >> np.arange(4)) & 1
    through = np.where(inked[:, :, None], _INKS, 1).prod(axis=1)
    return np.ascontiguousarray(_FIRST_SURFACE + (1 - _FIRST_SURFACE) * through.T, np.float32)
