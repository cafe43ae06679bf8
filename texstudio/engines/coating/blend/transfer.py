"""Texture transfer (Efros and Freeman, 2001): a guide's tones as a cost in the patch match.

Before each sweep, the tone of the image that patches are matched to is moved towards the guide's.
The sum of squared differences then charges a patch for its distance from that tone, so dark pieces
of the material gather in the guide's shadows, and light ones in its highlights.
"""

import numpy as np

from texstudio.engines.coating.components import component_of
from texstudio.engines.coating.problem import ToneGuide
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.imaging.resampling import resize

_TONE_SIGMA = 1.5
"""The tone is a blur of this many pixels of a level, which is about a third of a patch."""
_MAX_DEVIATIONS = 2.6
"""At full strength, the guide's ends are this many deviations of the material's own tone. Further
out there are so few pieces that they would be seen to repeat."""
_RATES = (0.35, 0.8, 0.8)
"""For each level from the finest up, the share of the way that the tone is moved. The finest level
would follow the guide by breaking stones apart."""


class ToneTransfer:
    def __init__(self, guide: ToneGuide, exemplar: Pixels, level: int, periodic: bool) -> None:
        tone = gaussian_blur(component_of(exemplar, "y"), _TONE_SIGMA * 2**level)
        self._mean, self._reach = float(tone.mean()), _MAX_DEVIATIONS * float(tone.std())
        self._guide, self._periodic, self._rate = guide, periodic, _RATES[level]

    def steer(self, image: Array) -> None:
        """Move the tone of a level's image, in place. Where the guide is 0 it is left alone."""
        tones = resize(self._guide.tones, size_of(image))
        tone = gaussian_blur(component_of(image[..., :3], "y"), _TONE_SIGMA, self._periodic)
        wanted = self._mean + self._reach * self._guide.strength * tones
        rate = self._rate * min(1.0, 2 * self._guide.strength) * np.sqrt(np.abs(tones))
        image[..., :3] += (rate * (wanted - tone))[..., None]
