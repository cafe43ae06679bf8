"""A phone camera's pipeline: point spread function, shot and read noise, unsharp mask and JPEG."""

import io

import cv2
import numpy as np
from PIL import Image

from texstudio.degrade.light import to_encoded
from texstudio.imaging.pixels import Array, Pixels

_LENS_SIGMA_PIXELS = 0.6
"""The blur of diffraction and demosaicing, about the least in the benchmarks' real photos."""
_FULL_WELL_ELECTRONS = 6000
"""Electrons at white, which is usual for a phone's pixel of 1.2 to 1.4 micrometres."""
_READ_NOISE_ELECTRONS = 2.0
"""The usual read noise of a phone's sensor with such pixels."""
_CHROMA_NOISE = 0.3
"""Chroma noise as a share of luma noise. Phones smooth colour far more than brightness."""
_SHARPENING_SIGMA_PIXELS = 1.2
"""This gives the halo of two or three pixels that phones leave along an edge."""
_OVERSAMPLING = 5
"""The point spread function is drawn this many times larger, so that its size can be fractional."""


def blur(light: Array, defocus: float = 0, motion: tuple[float, float] = (0, 0)) -> Array:
    """The lens's own blur, a disc of radius `defocus` and a streak along `motion`, in pixels."""
    light = cv2.GaussianBlur(light, (0, 0), _LENS_SIGMA_PIXELS)
    if not (defocus or any(motion)):
        return light
    side = 2 * int(np.ceil(defocus + np.abs(motion).max() / 2)) + 1
    fine = np.zeros((side * _OVERSAMPLING,) * 2, np.float32)
    middle, radius = len(fine) // 2, round(defocus * _OVERSAMPLING)
    for along in np.linspace(-0.5, 0.5, len(fine)):
        x, y = (middle + round(along * each * _OVERSAMPLING) for each in motion)
        fine += cv2.circle(np.zeros_like(fine), (x, y), radius, (1,), -1)
    psf = cv2.resize(fine, (side, side), interpolation=cv2.INTER_AREA)
    return cv2.filter2D(light, -1, psf / psf.sum(), borderType=cv2.BORDER_REPLICATE)


def expose(light: Array, gain: float, rng: np.random.Generator) -> Array:
    """Add shot and read noise. A `gain` of 8, which is ISO 800, means an eighth of the light."""
    electrons = _FULL_WELL_ELECTRONS / gain
    noise = rng.standard_normal(light.shape, np.float32)
    mixing = _CHROMA_NOISE * np.eye(3) + (1 - _CHROMA_NOISE) / 3
    sigma = np.sqrt(light.clip(0, 1) * electrons + _READ_NOISE_ELECTRONS**2) / electrons
    return light + cv2.transform(noise, mixing) * sigma


def develop(light: Array, sharpening: float) -> Pixels:
    """Encode, then sharpen by an unsharp mask: phones do that after the tone curve."""
    encoded = to_encoded(light)
    soft = cv2.GaussianBlur(encoded, (0, 0), _SHARPENING_SIGMA_PIXELS)
    sharp = cv2.addWeighted(encoded, 1 + sharpening, soft, -sharpening, 0.5)
    return sharp.clip(0, 255).astype(np.uint8)


def to_jpeg(pixels: Pixels, quality: int) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=quality, subsampling=2)
    return file.getvalue()
