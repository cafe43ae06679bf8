"""The dots' log-likelihood ratios (LLRs), and where the code is present at all.

A plain DoG serves while the mesh is rough. After that, a linear equalizer is fitted by ridge
regression to the template and to the reader's own soft decisions, since the reader knows neither
the material, the component nor the camera's blur.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from texstudio.engines.watermark.layout import PLANE_PITCH, TEMPLATE_GAIN
from texstudio.engines.watermark.reader.view import View
from texstudio.engines.watermark.response import SURROUND_SIGMA, line_responses
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array

_BAND_SIGMAS = (1.0, 2.2)
"""With the view's own blur, the first makes the writer's sigma."""
_NEIGHBOURS = ((4, 0), (2, 4), (-2, 4), (0, 8), (6, 4), (-6, 4))
"""The offsets of a dot's first two rings of neighbours, whose opposites count with them."""
_PRESENCE_SIGMA = 3.3
"""The template is correlated over a Gaussian of this many dots, which holds about 110."""
_EVEN_AMPLITUDE, _PRESENCE_SLOPE = 0.36, 14.0
"""The template's amplitude is about 0.9 in the code and 0 elsewhere, give or take 0.25 in such a
window. These give the log odds of the two, with a lean towards the code."""
_BLANK_LEVEL = 0.3
"""Where responses are under this share of the code's typical ones, there is only paper."""
_LOCAL_GAIN_SHARE = 0.7
"""A gain follows the light by this share. At 1, it would raise a shadow's noise to the code's."""
_RIM_PRESENCE, _ENCLOSED_PRESENCE = 0.4, 0.73
"""The mean presence around a dot on the code's rim, and around one in a gap that chance left."""
_OUTLIER_RATIO = 4.5
"""A dot's weight is halved at this many times its neighbours' mean response. It lies on a joint."""
_DECISION_GAIN = 3.0
"""The slope of a soft decision. Gentler ones leave the equalizer where it began."""
_SPECTRUM_SIGMA, _WHITE_LEVEL = 0.02, 0.3
"""The spectrum is smoothed over this many cycles a pitch, and flattened down to this share of its
median in the code's band."""
_FITS, _RIDGE = 3, 0.003
_MAX_SIGN_RESPONSE = 1.3
"""The writer leaves a dot that is more than right as it is, so a larger response is no surer."""


@dataclass(frozen=True)
class Evidence:
    view: View
    plane: Array
    """The response that a dot would have at each pixel of the code plane."""
    gains: Array
    """For each dot, the factor that brings the mean magnitude of the responses around it to 1."""
    responses: Array
    presence: Array
    """The probability that the code is at each dot, and that the mesh is within a dot of it."""
    surface: Array
    weights: Array
    """The presence, reduced for outliers and at the rim."""
    amplitude: float
    """The template's share in the responses."""
    score: float
    """The correlation with the template where the code is present, in deviations of chance."""

    @property
    def residuals(self) -> Array:
        return self.responses - self.amplitude * self.view.template()

    @property
    def llrs(self) -> Array:
        """They are true to scale only once multiplied by a factor that the pilots give."""
        return self.residuals.clip(-_MAX_SIGN_RESPONSE, _MAX_SIGN_RESPONSE) * self.weights


def rough_evidence(view: View, component: int, polarity: int) -> Evidence:
    detail = np.ascontiguousarray(view.detail[..., component]) * np.float32(polarity)
    dog = gaussian_blur(detail, _BAND_SIGMAS[0]) - gaussian_blur(detail, SURROUND_SIGMA)
    return _weigh(view, _whiten(dog, view.prior))


def _whiten(dog: Array, presence: Array) -> Array:
    """Attenuate the frequencies at which there is more than the code, whose own spectrum is flat.

    This takes out grain and joints at any angle, and mottled light.
    """
    height, width = dog.shape
    size = [cv2.getOptimalDFTSize(side) for side in dog.shape]
    seen = cv2.resize(np.asarray(presence, np.float32), (width, height))
    padded = np.zeros((2, *size), np.float32)
    padded[:, :height, :width] = dog, dog * seen
    spectrum, sample = (cv2.dft(each, flags=cv2.DFT_COMPLEX_OUTPUT) for each in padded)
    power = np.square(sample[..., 0]) + np.square(sample[..., 1])
    power = gaussian_blur(power, _SPECTRUM_SIGMA * min(size) / PLANE_PITCH, periodic=True)
    radii = np.hypot(np.fft.fftfreq(size[0])[:, None], np.fft.fftfreq(size[1])) * PLANE_PITCH
    level = np.median(power[(radii > 0.25) & (radii < 0.5)]) * _WHITE_LEVEL + 1e-9
    spectrum *= np.sqrt(np.minimum(1, level / (power + 1e-9)))[..., None]
    return cv2.idft(spectrum, flags=cv2.DFT_REAL_OUTPUT | cv2.DFT_SCALE)[:height, :width]


def equalize(evidence: Evidence, signs: Array | None = None) -> Evidence:
    """`signs` holds those of the dots that are known, and 0 for the others."""
    view = evidence.view
    surround = gaussian_blur(view.detail, SURROUND_SIGMA)
    middle, broad = (gaussian_blur(view.detail, sigma) - surround for sigma in _BAND_SIGMAS)
    luma = np.ascontiguousarray(middle[..., 0])
    rings = [
        np.roll(luma, (y, x), (0, 1)) + np.roll(luma, (-y, -x), (0, 1)) for x, y in _NEIGHBOURS
    ]
    planes = np.dstack(
        [view.detail - surround, middle, broad, *line_responses(luma), *rings, evidence.plane]
    )
    samples = view.sample(planes).reshape(-1, planes.shape[2])
    for _ in range(_FITS):
        decisions = np.tanh(_DECISION_GAIN * evidence.residuals)
        if signs is not None:
            decisions = np.where(signs, signs, decisions)
        targets = (decisions + view.template()).ravel()
        features = samples * evidence.gains.reshape(-1, 1)
        coefficients = _fit_ridge(features, targets, evidence.weights.ravel())
        evidence = _weigh(view, planes @ coefficients)
    return evidence


def _fit_ridge(features: Array, targets: Array, weights: Array) -> Array:
    weighted = features.T.astype(float) * weights
    normal_matrix = weighted @ features
    floor = 1e-3 * np.diag(normal_matrix).mean() + 1e-9
    normal_matrix += np.diag(_RIDGE * np.diag(normal_matrix) + floor)
    return np.linalg.solve(normal_matrix, weighted @ targets).astype(np.float32)


def _weigh(view: View, plane: Array) -> Evidence:
    raw, template = view.sample(plane) * view.in_photo, view.template()
    level = view.local_means(np.abs(raw)[..., None], _PRESENCE_SIGMA)[..., 0] + 1e-6
    presence = _presence(view, (raw / level).clip(-2, 2) * template / TEMPLATE_GAIN**2)
    typical = float((level * presence).sum() / (presence.sum() + 1e-9)) + 1e-6
    inked = view.in_photo * _roll_off(_BLANK_LEVEL * typical / level)
    presence = presence * inked
    gains = 1 / (_LOCAL_GAIN_SHARE * level + (1 - _LOCAL_GAIN_SHARE) * typical)
    responses = raw * gains
    nearby = view.local_means(presence[..., None], _PRESENCE_SIGMA)[..., 0]
    surface = np.interp(nearby, (0, _RIM_PRESENCE), (0, 1)) * inked
    enclosed = np.interp(nearby, (_RIM_PRESENCE, _ENCLOSED_PRESENCE), (0, 1)) * inked
    weights = np.maximum(presence, enclosed) * _roll_off(responses / _OUTLIER_RATIO) * view.off_rim
    products = weights * responses * template
    return Evidence(
        view,
        plane,
        gains,
        responses,
        presence,
        surface,
        weights,
        float(products.sum() / ((weights * template**2).sum() + 1e-9)),
        float(products.sum() / (np.linalg.norm(products) + 1e-9)),
    )


def _presence(view: View, products: Array) -> Array:
    """`products` are the responses times the template, whose mean is its amplitude."""
    amplitudes = view.local_means(products[..., None], _PRESENCE_SIGMA)[..., 0]
    log_odds = np.clip(_PRESENCE_SLOPE * (amplitudes - _EVEN_AMPLITUDE), -30, 30)
    presence = view.in_photo / (1 + np.exp(-log_odds))
    patches = large_patches(presence > 0.5, 0.5).astype(np.uint8)
    return presence * cv2.dilate(patches, np.ones((5, 5)))


def _roll_off(ratios: Array) -> Array:
    """1 for small ratios, a half at 1, and soon 0 beyond."""
    return 1 / (1 + np.minimum(np.abs(ratios), 20) ** 6)


def large_patches(present: Array, min_share: float) -> Array:
    """A mask over the connected patches that have more than this share of the largest's area."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(present.astype(np.uint8))
    areas = stats[:, cv2.CC_STAT_AREA] * (np.arange(len(stats)) > 0)
    return (areas > min_share * areas.max())[labels.astype(int)]
