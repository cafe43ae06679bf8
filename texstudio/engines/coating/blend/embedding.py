"""Informed embedding of the torus code in a quilt, by a little shading and a little warping.

Both are found by gradient descent in the code plane. The loss is a squared hinge on each dot's
response, plus the energies of the two changes. Neither change can break an outline or a joint: the
shading is a smooth gain, and the warp is smooth and leaves straight lines alone.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from texstudio.engines.coating.blend.pyramid import to_uint8
from texstudio.engines.coating.components import COMPONENTS, component_of
from texstudio.engines.coating.problem import Watermark
from texstudio.engines.watermark.layout import TEMPLATE_GAIN, template_at
from texstudio.engines.watermark.response import (
    DOT_SIGMA,
    difference_of_gaussians,
    line_shares,
    without_lines,
)
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.filters import gaussian_blur, mad_sigma
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.imaging.resampling import resize

STEPS = 24
_HINGE_WEIGHT = 6.0
"""The hinge's weight against the shading's energy. More would leave fewer wrong dots, but only by
broad clouds of light and dark, to which a dot responds weakly."""
_SHADING_SIGMA, _WARP_SIGMA = 0.8, 4.0
"""The smoothness of each change, in pixels of the code plane."""
_WARP_WEIGHT = 1.6
"""The warp's freedom against the shading's. It strains gravel by about 8%; at 14% stones swirl."""
_STRAIGHT_COHERENCE = 0.4
"""Wood and bricks have a coherence of over 0.5, and stones one of under 0.2."""
_MOMENTUM = 0.6
_MAX_SHORTFALL_SIGMAS = 2.5
"""A dot pulls hardest when it is short by the margin plus this many deviations of the material's
response. One that is further off lies on a joint or a knot, and is left to the error correction."""
_GRAIN_GAIN, _MAX_GRAIN_GAIN, _JOINT_DEVIATIONS = 2.0, 0.8, 3.5
"""The shading follows the detail by the first times its skewness, and leaves a joint alone."""
_BLACK_OFFSET = 20.0
"""Shading is in proportion to the colour plus this, so that black can be lightened."""


class Embedding:
    def __init__(self, image: Array, watermark: Watermark, margin_gain: float, periodic: bool):
        placement, self._image, self._periodic = watermark.placement, image, periodic
        self._component, self._margin = watermark.component, watermark.margin * margin_gain
        self._dots, self._signs = placement.dots, watermark.signs.ravel()[placement.indices]
        self._template, self._template_boost = template_at(*self._dots), watermark.template_boost
        self._plane = resize(component_of(image, self._component), placement.plane_size)
        dog = difference_of_gaussians(self._plane, periodic)
        self._line_shares = line_shares(dog)
        self._max_shortfall = self._margin + _MAX_SHORTFALL_SIGMAS * mad_sigma(
            self._respond(self._plane)
        )
        self._weight = _HINGE_WEIGHT * margin_gain
        irregularity = _irregularity(self._plane)
        self._warp_freedom = _WARP_WEIGHT * irregularity
        self._graininess = max(0.0, 1 - 2 * float(irregularity.mean()))
        """Stones have none, since their marks are their outlines, which must not fade."""
        self._change = np.zeros((*self._plane.shape, 3), np.float32)
        """The warp across and down, in pixels of the code plane, and then the shading."""
        self.wrong_share = 0.5

    def descend(self) -> Iterator[int]:
        """Gradient descent with momentum. It yields the count of steps taken."""
        velocity, template, pull = np.zeros_like(self._change), self._template, 0.0
        slope_power = np.square(_gradient(self._plane)).mean() + 1e-6
        rate = 1 / (1.7 + self._weight * (1 + _WARP_WEIGHT / 4))
        for step in range(1, STEPS + 1):
            warped = self._warp(self._plane, self._change[..., :2])
            responses = self._respond(warped + self._change[..., 2])[self._dots]
            typical = responses.clip(-self._max_shortfall, self._max_shortfall)
            amplitude = float((typical * template).mean()) / TEMPLATE_GAIN**2
            wanted = self._template_boost * float(np.std(typical - amplitude * template))
            signed = (responses - wanted * template) * self._signs
            shortfall = np.maximum(self._margin - signed, 0)
            # A Lagrange multiplier holds the template at its share of the power.
            pull += 0.15 * (wanted - amplitude)
            impulses = np.zeros_like(warped)
            impulses[self._dots] = 16 * (
                shortfall / (1 + (shortfall / self._max_shortfall) ** 4) * self._signs
                + pull * template
            )
            force = self._weight * self._respond(impulses)
            push = _gradient(warped) * (force * self._warp_freedom / slope_power)[..., None]
            target = np.dstack(
                [
                    gaussian_blur(push, _WARP_SIGMA, self._periodic),
                    gaussian_blur(force, _SHADING_SIGMA, self._periodic),
                ]
            )
            velocity = _MOMENTUM * velocity + rate * (target - self._change)
            self._change += velocity
            self.wrong_share = float((signed < 0).mean())
            yield step

    def image(self) -> Pixels:
        size, plane_size = size_of(self._image), size_of(self._plane)
        change = self._enlarge(self._change)
        image = self._warp(
            self._image, change[..., :2] * np.asarray(np.divide(size, plane_size), np.float32)
        )
        if self._component != "y":
            direction = np.linalg.inv(YCBCR)[:, list(COMPONENTS).index(self._component)]
            return to_uint8(image + change[..., 2:] * direction)
        warped = self._warp(self._plane, self._change[..., :2])
        luma = self._enlarge(gaussian_blur(warped, DOT_SIGMA, self._periodic))
        shading = change[..., 2]
        if self._graininess:
            grain = shading * self._graininess * _grain_weights(component_of(image, "y"), luma)
            shading = shading + grain - self._enlarge(resize(grain, plane_size))  # keeps the dots
        gain = shading / (luma + _BLACK_OFFSET)
        return to_uint8(image + (image + _BLACK_OFFSET) * gain[..., None])

    def _respond(self, plane: Array) -> Array:
        """The DoG, less the lines that a reader will discount. This is its own adjoint."""
        return without_lines(difference_of_gaussians(plane, self._periodic), self._line_shares)

    def _warp(self, image: Array, displacement: Array) -> Array:
        places = np.indices(image.shape[1::-1], np.float32).T + displacement
        return cv2.remap(image, places, None, cv2.INTER_CUBIC, borderMode=self._border)

    def _enlarge(self, plane: Array) -> Array:
        size = size_of(self._image)
        x, y = np.divide(size_of(plane), size)
        matrix = np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2]])
        flags = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(plane, matrix, size, flags=flags, borderMode=self._border)

    @property
    def _border(self) -> int:
        return cv2.BORDER_WRAP if self._periodic else cv2.BORDER_REFLECT


def _grain_weights(luma: Array, local_mean: Array) -> Array:
    """Weights of 0 on average, which move the shading onto a material's marks and off its
    ground. Dark grain on pale wood then gets bolder or fainter, and the wood is not smudged."""
    detail = luma - local_mean
    detail /= mad_sigma(detail - np.median(detail[::4, ::4])) + 1e-3
    detail /= 1 + np.minimum(np.abs(detail) / _JOINT_DEVIATIONS, 10) ** 6
    skewness = float((detail**3).mean() / (detail.std() ** 3 + 1e-6))
    return np.clip(_GRAIN_GAIN * skewness, -_MAX_GRAIN_GAIN, _MAX_GRAIN_GAIN) * (
        detail - detail.mean()
    )


def _gradient(plane: Array) -> Array:
    return np.dstack([cv2.Sobel(plane, -1, *order, scale=1 / 8) for order in ((1, 0), (0, 1))])


def _irregularity(plane: Array) -> Array:
    """From 0 to 1 for each pixel of the code plane: how little a warp would show there.

    It shows on straight lines, which the structure tensor's coherence measures. That is low where
    two joints cross, so a material that is straight overall is not warped anywhere.
    """
    x, y = np.moveaxis(_gradient(plane), 2, 0)
    total, difference, product = (
        gaussian_blur(each, 3 * _WARP_SIGMA) for each in (x * x + y * y, x * x - y * y, 2 * x * y)
    )
    coherence = np.hypot(difference, product) / (total + 1e-6)
    overall = np.average(coherence, weights=total + 1e-6)
    return np.asarray(
        np.clip(_STRAIGHT_COHERENCE - np.maximum(coherence, overall), 0, None)
        / _STRAIGHT_COHERENCE
        * 1.6,
        np.float32,
    ).clip(0, 1)
