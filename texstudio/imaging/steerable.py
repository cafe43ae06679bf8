"""Simoncelli's steerable pyramid, as filters on a real image's spectrum.

No band is decimated, so that every one has a value at each pixel. Taking every 2**k-th pixel of a
band at scale k gives the usual pyramid. The filters' squared magnitudes sum to 1, so an image is
the sum of its bands, each filtered again by the conjugate.
"""

import math
from collections.abc import Iterator

import numpy as np

from texstudio.imaging.pixels import Array, Size

ORIENTATIONS = 4


def band_filters(size: Size, scales: int) -> Iterator[Array]:
    """Filters for `rfft2`: the highpass residual, then each scale's orientations, finest first."""
    x, y = _frequencies(size)
    octaves, order = _octaves(x, y), ORIENTATIONS - 1
    yield _highpass(octaves)
    gain = 2**order * math.factorial(order) / math.sqrt(ORIENTATIONS * math.factorial(2 * order))
    radius = np.hypot(x, y) + np.float32(1e-9)
    for scale in range(scales):
        radial = (
            _highpass(octaves + scale + 1)
            * _lowpass(octaves + scale)
            * np.complex64(gain * (-1j) ** order)
        )
        for turn in range(ORIENTATIONS):
            angle = math.pi * turn / ORIENTATIONS
            cosine = (x * math.cos(angle) + y * math.sin(angle)) / radius
            yield radial * (cosine * cosine * cosine)


def low_filter(size: Size, scales: int) -> Array:
    """The filter of the lowpass residual."""
    return _lowpass(_octaves(*_frequencies(size)) + scales)


def _frequencies(size: Size) -> tuple[Array, Array]:
    """The horizontal and vertical frequencies, where 1 is the Nyquist frequency."""
    x, y = 2 * np.fft.rfftfreq(size[0]), 2 * np.fft.fftfreq(size[1])[:, None]
    return x.astype(np.float32), y.astype(np.float32)


def _octaves(x: Array, y: Array) -> Array:
    return np.log2(np.hypot(x, y) + np.float32(1e-9))


def _highpass(octaves: Array) -> Array:
    """A root raised cosine, from 0 an octave below the Nyquist frequency to 1 at it."""
    return np.sin(np.float32(np.pi / 2) * np.clip(octaves + 1, 0, 1))


def _lowpass(octaves: Array) -> Array:
    return np.sin(np.float32(np.pi / 2) * np.clip(-octaves, 0, 1))
