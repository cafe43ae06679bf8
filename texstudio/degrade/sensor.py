"""From the light at the lens to a phone's picture: blur, noise, sharpening and JPEG."""

import io

import cv2
import numpy as np
from PIL import Image

from texstudio.degrade.light import to_encoded
from texstudio.imaging.pixels import Array, Pixels

_LENS_SIGMA = 0.6
"""In pixels: diffraction and demosaicing, about the sharpest that the real scenes show."""
_FULL_WELL = 6000
"""Electrons at white, which is usual for a phone's pixel of 1.2 to 1.4 micrometres."""
_READ_NOISE = 2.0
"""In electrons, which is usual for the same sensors."""
_CHROMA_NOISE = 0.3
"""Of the noise in luma. Phones smooth colour far more than brightness."""
_SHARPENING_SIGMA = 1.2
"""In pixels. It gives the halo of two or three pixels that phones leave along an edge."""
_OVERSAMPLING = 5
"""A blur's kernel is drawn this many times larger, so that its size need not be whole."""


def blur(light: Array, defocus: float = 0, motion: tuple[float, float] = (0, 0)) -> Array:
    """The lens's own blur, a disc of radius `defocus` and a streak along `motion`, in pixels."""
    light = cv2.GaussianBlur(light, (0, 0), _LENS_SIGMA)
    if not (defocus or any(motion)):
        return light
    side = 2 * int(np.ceil(defocus + np.abs(motion).max() / 2)) + 1
    fine = np.zeros((side * _OVERSAMPLING,) * 2, np.float32)
    middle, radius = len(fine) // 2, round(defocus * _OVERSAMPLING)
    for along in np.linspace(-0.5, 0.5, len(fine)):
        x, y = (middle + round(along * each * _OVERSAMPLING) for each in motion)
        fine += cv2.circle(np.zeros_like(fine), (x, y), radius, (1,), -1)
    kernel = cv2.resize(fine, (side, side), interpolation=cv2.INTER_AREA)
    return cv2.filter2D(light, -1, kernel / kernel.sum(), borderType=cv2.BORDER_REPLICATE)


def expose(light: Array, gain: float, rng: np.random.Generator) -> Array:
    """Add shot and read noise. At a `gain` of 8, which is ISO 800, an eighth of the light came."""
    electrons = _FULL_WELL / gain
    noise = rng.standard_normal(light.shape, np.float32)
    mixing = _CHROMA_NOISE * np.eye(3) + (1 - _CHROMA_NOISE) / 3
    sigma = np.sqrt(light.clip(0, 1) * electrons + _READ_NOISE**2) / electrons
    return light + cv2.transform(noise, mixing) * sigma


def develop(light: Array, sharpening: float) -> Pixels:
    """Encode, then sharpen by an unsharp mask: phones do that after the tone curve."""
    encoded = to_encoded(light)
    soft = cv2.GaussianBlur(encoded, (0, 0), _SHARPENING_SIGMA)
    sharp = cv2.addWeighted(encoded, 1 + sharpening, soft, -sharpening, 0.5)
    return sharp.clip(0, 255).astype(np.uint8)


def to_jpeg(pixels: Pixels, quality: int) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=quality, subsampling=2)
    return file.getvalue()
