"""How periodic a window of a photo is, at each frequency.

Whatever is drawn on a grid, its edges favour some places within a cell. So the spectrum of the
edges has peaks on the grid's reciprocal lattice, at any rotation.
"""

import cv2
import numpy as np

from texstudio.imaging.colour import gradients
from texstudio.imaging.pixels import Array, Pixels

WINDOW = 128
KY, KX = np.mgrid[-WINDOW // 2 : WINDOW // 2, -WINDOW // 2 : WINDOW // 2]
"""The frequencies of a spectrum, in cycles a window."""

_LEAST_EDGES = 2.5
"""The gradient, in 8-bit steps a pixel, under which a window is blank."""
_TAPER = np.outer(*[np.hanning(WINDOW) ** 0.7] * 2).astype(np.float32)
_DIRECTIONS = (np.arctan2(KY, KX) % np.pi / np.pi * 90 + 0.5).astype(int) % 90
_HARMONICS = np.array(
    [
        (1, 0),
        (0, 1),
        (1, 1),
        (1, -1),
        (2, 0),
        (0, 2),
        (3, 0),
        (0, 3),
        (2, 1),
        (1, 2),
        (2, -1),
        (1, -2),
    ]
)
_HARMONIC_WEIGHTS = np.array([1, 1, 0.6, 0.6, 0.8, 0.8, 0.6, 0.6, 0.2, 0.2, 0.2, 0.2])


def edge_powers(window: Pixels) -> Array | None:
    """Power spectra of the edges' strength, their direction and the luma; None if blank."""
    xx, yy, xy = gradients(window)
    size = np.sqrt(xx + yy) + 1e-3
    # A straight edge, such as the paper's, crosses few of these squares.
    if np.median(cv2.resize(size, (4, 4), interpolation=cv2.INTER_AREA)) < _LEAST_EDGES:
        return None
    capped = np.minimum(size, np.percentile(size[::4, ::4], 92))
    share = capped / size**2
    luma = cv2.cvtColor(window, cv2.COLOR_RGB2GRAY).astype(np.float32)
    return np.stack([_power(capped), _power((xx - yy) * share, 2 * xy * share), _power(luma)])


def prominence(powers: Array) -> Array:
    """Each frequency's power over that of those around it: 1 for noise."""
    return np.fft.fftshift(np.mean([_whitened(power) for power in powers], axis=0))


def without_ridges(spectrum: Array) -> Array:
    """A long straight edge raises every frequency in one direction."""
    level = np.bincount(_DIRECTIONS.ravel(), np.log(spectrum).ravel()) / np.bincount(
        _DIRECTIONS.ravel()
    )
    return (spectrum / np.exp(np.maximum(level, 0))[_DIRECTIONS]).astype(np.float32)


def comb(evidence: Array, pairs: Array) -> Array:
    """For each pair of frequencies, the weighted sum of the evidence at their harmonics."""
    places = (_HARMONICS @ pairs + WINDOW // 2).astype(np.float32)
    return cv2.remap(evidence, places[..., 0], places[..., 1], cv2.INTER_LINEAR) @ _HARMONIC_WEIGHTS


def _power(*parts: Array) -> Array:
    """The power of one or two real images, from one complex transform."""
    centred = [(part - part.mean()) * _TAPER for part in parts]
    signal = cv2.merge(centred) if len(parts) == 2 else centred[0]
    power = cv2.transform(np.square(cv2.dft(signal, flags=cv2.DFT_COMPLEX_OUTPUT)), np.ones((1, 2)))
    return power if len(parts) == 1 else (power + np.roll(power[::-1, ::-1], 1, axis=(0, 1))) / 2


def _whitened(power: Array) -> Array:
    wrapped = cv2.copyMakeBorder(np.log(power + 1e-3), 5, 5, 5, 5, cv2.BORDER_WRAP)
    ratio = (power + 1e-3) / np.exp(cv2.blur(wrapped, (9, 9))[5:-5, 5:-5])
    return ratio / np.median(ratio[::4, ::4])
