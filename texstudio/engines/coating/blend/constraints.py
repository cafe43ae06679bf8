"""The code as a margin constraint on the difference of Gaussians (DoG) at every dot.

A dot's *response* is the DoG there, less the part that lies along long lines. It must have the
dot's sign, and be at least as large as the margin.
"""

import numpy as np

from texstudio.engines.coating.components import (
    COMPONENTS,
    DOT_SIGMA,
    component_of,
    difference_of_gaussians,
    dog_at_plane_scale,
    line_responses,
    mirror_rim,
)
from texstudio.engines.coating.problem import Payload
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.filters import gaussian_blur, mad_sigma
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.imaging.resampling import resize

_MAX_LIFT_SIGMAS = 1.6
"""A dot's response is raised by at most the margin plus this many standard deviations of the
exemplar's response. More would leave a visible spot."""
_ISOTROPIC_LINE_SHARE = 0.13
"""The share of the DoG's variance that lies along lines by chance, in an isotropic material."""
_BUMP_RESPONSE = float(
    difference_of_gaussians(gaussian_blur(np.pad(np.ones((1, 1), np.float32), 32), DOT_SIGMA)).max()
)
"""The DoG at the centre of the Gaussian bump that an impulse of 1 is blurred into."""


class Constraints:
    def __init__(self, exemplar: Pixels, size: Size, payload: Payload, margin_gain: float) -> None:
        self.grid, self.signs = payload.grid, payload.signs
        self.plane_scale = self.grid.plane_scale(size)
        self.margin, self._component = payload.margin * margin_gain, payload.component
        colour_dog = dog_at_plane_scale(exemplar.astype(np.float32), self.plane_scale)
        response = component_of(colour_dog, self._component)
        self._colour_direction = _colour_direction(colour_dog, self._component)
        shares = [line.var() / (response.var() + 1e-6) for line in line_responses(response)]
        self._line_discounts = [
            float(1 - _ISOTROPIC_LINE_SHARE / max(share, _ISOTROPIC_LINE_SHARE)) for share in shares
        ]
        """The share of horizontal and of vertical lines that the reader will discount, and that the
        constraint can therefore leave alone."""
        response = self._discount_lines(response)
        self._max_lift = self.margin + margin_gain * _MAX_LIFT_SIGMAS * mad_sigma(response)
        self.exemplar_response = resize(response, size_of(exemplar))
        """For each pixel of the exemplar, the response that a dot there would have."""

    def signed_responses(self, image: Array) -> Array:
        """Each dot's response times its sign, which is positive where the dot reads correctly."""
        plane = resize(component_of(image, self._component), self.grid.plane_size)
        return self._sample_dots(mirror_rim(plane))

    def impose(self, image: Array, iterations: int) -> None:
        """Add the faintest Gaussian bumps that bring the dots to the margin, in place.

        A dot that is too far wrong is left to the error correction.
        """
        shortfall = self.margin - self.signed_responses(image)
        lift = np.minimum(
            shortfall,
            np.clip(self._max_lift * (4 - 2 * shortfall / self._max_lift), 0, self._max_lift),
        )
        heights, residual = np.zeros_like(lift), lift
        for iteration in range(iterations):
            heights = np.maximum(heights + residual * (0.8 / _BUMP_RESPONSE), 0)
            bumps = np.zeros(self.grid.plane_size[::-1], np.float32)
            bumps[self.grid.dots[:, 1], self.grid.dots[:, 0]] = heights * self.signs
            bumps = gaussian_blur(bumps, DOT_SIGMA)
            if iteration < iterations - 1:
                residual = lift - self._sample_dots(bumps)
        bumps = resize(bumps, size_of(image))
        for channel, share in enumerate(self._colour_direction):
            image[..., channel] += share * bumps

    def _sample_dots(self, plane: Array) -> Array:
        response = self._discount_lines(difference_of_gaussians(plane))
        return response[self.grid.dots[:, 1], self.grid.dots[:, 0]] * self.signs

    def _discount_lines(self, response: Array) -> Array:
        across, down = line_responses(response)
        return response - self._line_discounts[0] * across - self._line_discounts[1] * down


def _colour_direction(colour_dog: Array, component: str) -> Array:
    """The change of red, green and blue that raises the coded component by one.

    For Y, the colour changes as it does in the material's grain. Cb and Cr are chosen for being
    hard to see, so each changes without the other components.
    """
    pure = np.linalg.inv(YCBCR)[:, list(COMPONENTS).index(component)]
    if component != "y":
        return pure
    luma = component_of(colour_dog, "y")
    grain = luma / (1 + (luma / (2 * mad_sigma(luma) + 0.1)) ** 4)
    direction = (colour_dog * grain[..., None]).mean(axis=(0, 1)) + 0.05 * pure
    return direction / (direction @ COMPONENTS["y"])
