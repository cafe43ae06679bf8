"""The code as a constraint on an image: every dot stands out from its surroundings by a margin."""

import numpy as np

from texstudio.engines.coating.components import (
    COMPONENTS,
    DOT_BLUR,
    along_lines,
    blurred,
    component_of,
    relief,
    relief_at_scale,
    typical,
    without_rim,
)
from texstudio.engines.coating.problem import Payload
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.imaging.resampling import resized

_MOST_LIFT = 1.6
"""In the exemplar's own deviations, beyond the margin. More would leave a spot."""
_LINE_SHARE = 0.13
"""Of the relief of a material with no direction, the share that lies along lines by chance."""
_SWELL_SHOWS = float(relief(blurred(np.pad(np.ones((1, 1), np.float32), 32), DOT_BLUR)).max())


class Constraints:
    def __init__(self, sample: Pixels, size: Size, payload: Payload, effort: float) -> None:
        self.grid, self.signs = payload.grid, payload.signs
        self.unit = self.grid.unit(size)
        self.margin, self._component = payload.margin * effort, payload.component
        colours = relief_at_scale(sample.astype(np.float32), self.unit)
        offers = component_of(colours, self._component)
        self._tint = _tint(colours, self._component)
        shares = [line.var() / (offers.var() + 1e-6) for line in along_lines(offers)]
        self._lines = [float(1 - _LINE_SHARE / max(share, _LINE_SHARE)) for share in shares]
        """How much of each kind of line the reader will discount, so that it can be left alone."""
        offers = self._without_lines(offers)
        self._most = self.margin + effort * _MOST_LIFT * typical(offers)
        self.offers = resized(offers, size_of(sample))
        """For each pixel of the exemplar, what a dot there would show."""

    def shown(self, image: Array) -> Array:
        """How far each dot stands out on its right side."""
        plane = resized(component_of(image, self._component), self.grid.plane)
        return self._at_dots(without_rim(plane))

    def impose(self, image: Array, rounds: int) -> None:
        """Add the faintest smooth swells that bring the dots to the margin, in place.

        A dot that is too far wrong is left to the error correction.
        """
        short = self.margin - self.shown(image)
        wanted = np.minimum(
            short, np.clip(self._most * (4 - 2 * short / self._most), 0, self._most)
        )
        heights, missing = np.zeros_like(wanted), wanted
        for number in range(rounds):
            heights = np.maximum(heights + missing * (0.8 / _SWELL_SHOWS), 0)
            swells = np.zeros(self.grid.plane[::-1], np.float32)
            swells[self.grid.dots[:, 1], self.grid.dots[:, 0]] = heights * self.signs
            swells = blurred(swells, DOT_BLUR)
            if number < rounds - 1:
                missing = wanted - self._at_dots(swells)
        swells = resized(swells, size_of(image))
        for channel, share in enumerate(self._tint):
            image[..., channel] += share * swells

    def _at_dots(self, plane: Array) -> Array:
        shown = self._without_lines(relief(plane))
        return shown[self.grid.dots[:, 1], self.grid.dots[:, 0]] * self.signs

    def _without_lines(self, shown: Array) -> Array:
        across, down = along_lines(shown)
        return shown - self._lines[0] * across - self._lines[1] * down


def _tint(colours: Array, component: str) -> Array:
    """How red, green and blue change as the component rises by one.

    Light changes as it does in the material's grain. Cb and Cr are chosen for being hard to see,
    so they change alone.
    """
    alone = np.linalg.inv(YCBCR)[:, list(COMPONENTS).index(component)]
    if component != "y":
        return alone
    luma = component_of(colours, "y")
    grain = luma / (1 + (luma / (2 * typical(luma) + 0.1)) ** 4)
    tint = (colours * grain[..., None]).mean(axis=(0, 1)) + 0.05 * alone
    return tint / (tint @ COMPONENTS["y"])
