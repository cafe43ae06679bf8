"""Spectral noise synthesis and contrast matching, for the tone of a blended texture.

The *tone* is a band-pass of the image. It is partly replaced by noise, so that no piece repeats.
"""

import cv2
import numpy as np

from texstudio.engines.coating.components import component_of
from texstudio.imaging.filters import gaussian_blur, mad_sigma
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.imaging.resampling import resize
from texstudio.message.randomness import keyed_uniform

MIN_TONE_SIGMA, _MAX_TONE_SIGMA = 1.5, 24.0
"""The tone is the difference between Gaussian blurs with these sigmas, in pixels."""
_CHANGE_STEPS, _CHANGE_SHARE = 2.9, 0.4
"""The tone changes by this many 8-bit steps, plus this share of its standard deviation. A faint
tone is thus replaced entirely, and a strong one, which forms the material's shapes, is mostly
kept."""
_DOWNSAMPLING = 2
_MAX_GAIN = 1.3


def randomize_tone(
    image: Array, exemplar: Pixels, amount: float, min_sigma: float, periodic: bool, seed: int
) -> None:
    """Replace some of the tone by noise with the exemplar's spectrum and colours, in place.

    Two uses of one piece then share their detail, but less of their light and dark.
    """
    if not amount or min_sigma >= _MAX_TONE_SIGMA:
        return
    texture_tone, exemplar_tone = (
        _extract_tone(image, min_sigma, periodic),
        _extract_tone(exemplar.astype(np.float32), min_sigma, False),
    )
    limit = 1.5 * mad_sigma(np.linalg.norm(exemplar_tone, axis=2)) + 1e-3
    texture_tone, exemplar_tone = (
        _suppress_outliers(tone, limit) for tone in (texture_tone, exemplar_tone)
    )
    height, width = texture_tone.shape[:2]
    exemplar_tone = exemplar_tone[:height, :width]
    spectrum = (
        np.fft.rfft2(exemplar_tone, (height, width), (0, 1)) / (exemplar_tone.size / 3) ** 0.5
    )
    noise = (keyed_uniform(height * width, seed, "tone").astype(np.float32) - 0.5) * 12**0.5
    spectrum *= np.fft.rfft2(noise.reshape(height, width))[..., None]
    deviation = float(exemplar_tone.std()) + 1e-3
    allowed = amount * (_CHANGE_STEPS + _CHANGE_SHARE * deviation)
    kept = max(0.0, 1 - (allowed / deviation) ** 2 / 2)
    noise_gain = (1 - kept**2) ** 0.5
    change = noise_gain * np.fft.irfft2(spectrum, (height, width), (0, 1))
    change -= (1 - kept) * texture_tone
    image += upsample(change.astype(np.float32), size_of(image), periodic)


def match_contrast(image: Array, exemplar: Pixels, periodic: bool) -> None:
    """Restore, in place, the sharpness lost to averaging and the contrast lost by chance."""
    contrast, energy = contrast_and_gradient_energy(exemplar)
    for _ in range(2):
        mean, smooth = cv2.mean(image)[:3], gaussian_blur(image, 1.2, periodic)
        current = contrast_and_gradient_energy(image)
        low_gain, high_gain = (
            float(np.clip(ratio, _MAX_GAIN**-0.5, _MAX_GAIN**0.5))
            for ratio in (
                (contrast + 0.1) / (current[0] + 0.1),
                ((energy + 0.1) / (current[1] + 0.1)) ** 0.5,
            )
        )
        image[:] = cv2.addWeighted(image, high_gain, smooth, low_gain - high_gain, 0)
        image += (1 - low_gain) * np.array(mean, np.float32)


def contrast_and_gradient_energy(image: Array) -> tuple[float, float]:
    """The luma's standard deviation, and its mean squared difference between neighbours."""
    luma = component_of(image, "y")
    return float(luma.std()), sum(float(np.square(np.diff(luma, axis=k)).mean()) for k in (0, 1))


def upsample(image: Array, size: Size, periodic: bool) -> Array:
    x, y = np.divide(size_of(image), size)
    return cv2.warpAffine(
        image,
        np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2]]),
        size,
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        borderMode=cv2.BORDER_WRAP if periodic else cv2.BORDER_REPLICATE,
    )


def _extract_tone(image: Array, min_sigma: float, periodic: bool) -> Array:
    width, height = size_of(image)
    small = resize(image, (width // _DOWNSAMPLING, height // _DOWNSAMPLING))
    fine, broad = (
        gaussian_blur(small, sigma / _DOWNSAMPLING, periodic)
        for sigma in (min_sigma, _MAX_TONE_SIGMA)
    )
    return fine - broad


def _suppress_outliers(tone: Array, limit: float) -> Array:
    """Attenuate joints and knots, which would show as ghosts if they were spread as noise."""
    return tone / (1 + (np.linalg.norm(tone, axis=2, keepdims=True) / limit) ** 4)
