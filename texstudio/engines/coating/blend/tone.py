"""The tone of a blended texture: varied so that no piece repeats, and matched to the exemplar's."""

import cv2
import numpy as np

from texstudio.engines.coating.components import blurred, component_of, typical
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.imaging.resampling import resized
from texstudio.message.randomness import keyed_noise

FINEST, _BROADEST = 1.5, 24.0
"""Tone is what lies between these two blurs, in pixels."""
_FREE_STEPS, _FREE_SHARE = 2.9, 0.4
"""The tone changes by this many 8-bit steps, plus this share of its deviation. A faint tone is
thus drawn wholly afresh, and a bold one, which draws the material's shapes, is mostly kept."""
_REDUCED = 2
_MOST_GAIN = 1.3


def vary(
    image: Array, sample: Pixels, amount: float, finest: float, periodic: bool, seed: int
) -> None:
    """Trade some of the tone for noise with the exemplar's own spectrum and colours, in place.

    Two uses of one piece then share their detail, but less of their light and dark.
    """
    if not amount or finest >= _BROADEST:
        return
    own, model = _tone(image, finest, periodic), _tone(sample.astype(np.float32), finest, False)
    limit = 1.5 * typical(np.linalg.norm(model, axis=2)) + 1e-3
    own, model = (_without_features(tone, limit) for tone in (own, model))
    height, width = own.shape[:2]
    model = model[:height, :width]
    spectrum = np.fft.rfft2(model, (height, width), (0, 1)) / (model.size / 3) ** 0.5
    noise = (keyed_noise(height * width, seed, "tone").astype(np.float32) - 0.5) * 12**0.5
    spectrum *= np.fft.rfft2(noise.reshape(height, width))[..., None]
    deviation = float(model.std()) + 1e-3
    allowed = amount * (_FREE_STEPS + _FREE_SHARE * deviation)
    kept = max(0.0, 1 - (allowed / deviation) ** 2 / 2)
    fresh = (1 - kept**2) ** 0.5
    change = fresh * np.fft.irfft2(spectrum, (height, width), (0, 1))
    change -= (1 - kept) * own
    image += enlarged(change.astype(np.float32), size_of(image), periodic)


def match_contrast(image: Array, sample: Pixels, periodic: bool) -> None:
    """Restore, in place, the sharpness that averaging took and the contrast that chance did."""
    contrast, energy = statistics(sample)
    for _ in range(2):
        mean, smooth = cv2.mean(image)[:3], softened(image, 1.2, periodic)
        found = statistics(image)
        broad, fine = (
            float(np.clip(ratio, _MOST_GAIN**-0.5, _MOST_GAIN**0.5))
            for ratio in (
                (contrast + 0.1) / (found[0] + 0.1),
                ((energy + 0.1) / (found[1] + 0.1)) ** 0.5,
            )
        )
        image[:] = cv2.addWeighted(image, fine, smooth, broad - fine, 0)
        image += (1 - broad) * np.array(mean, np.float32)


def statistics(image: Array) -> tuple[float, float]:
    """The luma's standard deviation, and its mean squared step between neighbours."""
    luma = component_of(image, "y")
    return float(luma.std()), sum(float(np.square(np.diff(luma, axis=k)).mean()) for k in (0, 1))


def softened(image: Array, sigma: float, periodic: bool) -> Array:
    if not periodic:
        return blurred(image, sigma)
    rim = int(np.ceil(2.5 * sigma))
    return blurred(cv2.copyMakeBorder(image, rim, rim, rim, rim, cv2.BORDER_WRAP), sigma)[
        rim:-rim, rim:-rim
    ]


def enlarged(image: Array, size: Size, periodic: bool) -> Array:
    x, y = np.divide(size_of(image), size)
    return cv2.warpAffine(
        image,
        np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2]]),
        size,
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        borderMode=cv2.BORDER_WRAP if periodic else cv2.BORDER_REPLICATE,
    )


def _tone(image: Array, finest: float, periodic: bool) -> Array:
    width, height = size_of(image)
    small = resized(image, (width // _REDUCED, height // _REDUCED))
    fine, broad = (softened(small, blur / _REDUCED, periodic) for blur in (finest, _BROADEST))
    return fine - broad


def _without_features(tone: Array, limit: float) -> Array:
    """Joints and knots belong where they are: spread as noise they would be ghosts."""
    return tone / (1 + (np.linalg.norm(tone, axis=2, keepdims=True) / limit) ** 4)
