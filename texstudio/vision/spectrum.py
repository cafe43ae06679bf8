"""The whitened power spectrum of a window's structure tensor, which measures its periodicity.

Whatever is drawn on a grid is cyclostationary: its edges favour some places within a cell. So the
spectra of its gradient's structure tensor have peaks on the reciprocal lattice, at any rotation.
"""

import math

import cv2
import numpy as np

from texstudio.imaging.colour import to_opponent
from texstudio.imaging.pixels import Array
from texstudio.jit import vectorized

WINDOW_PIXELS = 96
"""A window's side. At the steps that are looked for, it spans from 7 to 25 cells."""
HALF_WINDOW = WINDOW_PIXELS // 2
"""Half a window, which is also the index of frequency 0 in a spectrum. Frequencies are in cycles
per window."""

_TAPER = np.outer(*[np.hanning(WINDOW_PIXELS) ** 0.7] * 2).astype(np.float32)
"""The taper is a little wider than a Hann window, under which only half of the cells would
count."""
_TAPER *= 1 - 2 * (np.indices(_TAPER.shape).sum(axis=0) % 2)  # which centres the spectrum
_KY, _KX = np.indices(_TAPER.shape) - HALF_WINDOW
_SECTORS = 72
"""The number of directions. A sector is about as wide as a straight edge's ridge, half way out."""
_SECTOR_OF = (np.arctan2(_KY, _KX) % np.pi / np.pi * _SECTORS + 0.5).astype(np.uint8) % _SECTORS
_SURROUND = 9
"""A peak is measured against a square of this many frequencies, of which it fills about four."""
_CONTRAST_PIXELS = 15
"""Contrast is normalised over about two cells, so that a cell's own pattern is kept."""
_SOFT_LIMIT = np.float32(0.25)
"""No gradient counts for more than four times those around it."""
_WEIGHTS = np.array([0.3, 0.25, 0.45], np.float32)
"""The weights of the edges' strength, the luma, and the edges' angle, which has two components."""


def prominence(window: Array) -> Array:
    """Each frequency's power over that of those around it, which is about 1 for noise."""
    colours = to_opponent(window)
    tensor = np.zeros((3, WINDOW_PIXELS, WINDOW_PIXELS), np.float32)
    _structure_tensor(colours.reshape(WINDOW_PIXELS, -1), tensor)
    magnitude = cv2.sqrt(tensor[0])
    local_contrast = cv2.blur(magnitude, (_CONTRAST_PIXELS, _CONTRAST_PIXELS))
    luma = cv2.extractChannel(colours, 0)
    luma = cv2.subtract(luma, cv2.blur(luma, (_CONTRAST_PIXELS, _CONTRAST_PIXELS)))
    features = np.empty((2, WINDOW_PIXELS, WINDOW_PIXELS, 2), np.float32)
    _features(tensor, magnitude, local_contrast, luma, _TAPER, features)
    spectra = [cv2.dft(each) for each in features]
    powers = np.empty((WINDOW_PIXELS, WINDOW_PIXELS, 3), np.float32)
    _powers(spectra[0], spectra[1], powers)
    surround = cv2.blur(powers, (_SURROUND, _SURROUND))
    spectrum = np.empty((WINDOW_PIXELS, WINDOW_PIXELS), np.float32)
    _whiten(powers, surround, _SECTOR_OF, np.zeros((2, _SECTORS), np.float32), spectrum)
    return spectrum


@vectorized
def _structure_tensor(colours: Array, tensor: Array) -> None:
    """xx + yy, xx - yy and 2xy of the gradient, summed over three interleaved channels."""
    for y in range(1, WINDOW_PIXELS - 1):
        above, here, below = colours[y - 1], colours[y], colours[y + 1]
        for x in range(1, WINDOW_PIXELS - 1):
            xx = yy = xy = np.float32(0)
            for k in range(3 * x, 3 * x + 3):
                dx, dy = here[k + 3] - here[k - 3], below[k] - above[k]
                xx, yy, xy = xx + dx * dx, yy + dy * dy, xy + dx * dy
            tensor[0, y, x], tensor[1, y, x], tensor[2, y, x] = xx + yy, xx - yy, xy + xy


@vectorized
def _features(
    tensor: Array,
    magnitude: Array,
    local_contrast: Array,
    luma: Array,
    taper: Array,
    features: Array,
) -> None:
    """Two complex pictures: the edges' strength with the luma, and their doubled angle.

    Each is divided by the local contrast, so that neither shade nor one strong edge dominates.
    """
    floor = np.float32(0.2) * local_contrast[HALF_WINDOW, HALF_WINDOW] + np.float32(0.5)
    for y in range(WINDOW_PIXELS):
        for x in range(WINDOW_PIXELS):
            scale = taper[y, x] / (local_contrast[y, x] + floor + _SOFT_LIMIT * magnitude[y, x])
            features[0, y, x, 0] = (magnitude[y, x] - local_contrast[y, x]) * scale
            features[0, y, x, 1] = luma[y, x] * scale
            scale /= magnitude[y, x] + np.float32(1e-3)
            features[1, y, x, 0] = tensor[1, y, x] * scale
            features[1, y, x, 1] = tensor[2, y, x] * scale


@vectorized
def _powers(first: Array, second: Array, powers: Array) -> None:
    """The power spectra of each of the two real pictures in `first`, and of the two in `second`
    summed."""
    for y in range(WINDOW_PIXELS):
        mirror_y = (WINDOW_PIXELS - y) % WINDOW_PIXELS
        for x in range(WINDOW_PIXELS):
            mirror_x = WINDOW_PIXELS - x if x else 0
            a, b = first[y, x, 0], first[y, x, 1]
            c, d = first[mirror_y, mirror_x, 0], first[mirror_y, mirror_x, 1]
            powers[y, x, 0] = (a + c) * (a + c) + (b - d) * (b - d)
            powers[y, x, 1] = (a - c) * (a - c) + (b + d) * (b + d)
            a, b = second[y, x, 0], second[y, x, 1]
            c, d = second[mirror_y, mirror_x, 0], second[mirror_y, mirror_x, 1]
            powers[y, x, 2] = a * a + b * b + c * c + d * d


@vectorized
def _whiten(
    powers: Array, surround: Array, sector_of: Array, sectors: Array, spectrum: Array
) -> None:
    """Divide each power by its surround. A long straight edge raises every frequency in one
    direction, so each sector's level is divided out too."""
    tiny = np.float32(1e-6)
    for y in range(WINDOW_PIXELS):
        for x in range(WINDOW_PIXELS):
            spectrum[y, x] = (
                _WEIGHTS[0] * powers[y, x, 0] / (surround[y, x, 0] + tiny)
                + _WEIGHTS[1] * powers[y, x, 1] / (surround[y, x, 1] + tiny)
                + _WEIGHTS[2] * powers[y, x, 2] / (surround[y, x, 2] + tiny)
            )
    for y in range(HALF_WINDOW + 1):
        for x in range(WINDOW_PIXELS):
            sectors[0, sector_of[y, x]] += math.sqrt(spectrum[y, x])
            sectors[1, sector_of[y, x]] += 1
    for sector in range(_SECTORS):
        sectors[0, sector] = min(1, (sectors[1, sector] / (sectors[0, sector] + tiny)) ** 2)
    for y in range(WINDOW_PIXELS):
        for x in range(WINDOW_PIXELS):
            spectrum[y, x] *= sectors[0, sector_of[y, x]]
