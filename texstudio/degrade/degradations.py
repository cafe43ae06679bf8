"""The stress test's degradations, each a series of levels from mild to severe.

"The real photos" below are the benchmarks' photographs, whose light and blur were measured.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from PIL import Image

from texstudio.degrade import camera, damage
from texstudio.degrade.photo import Conditions, photograph
from texstudio.imaging.load import ImageSource
from texstudio.imaging.pixels import Pixels

PIXELS_PER_MM = 7.0
"""What a phone resolves from about 20 cm: the `phone` level has 2,000 pixels over 29 cm."""
_DOT_GAINS = {150: 0.03, 85: 0.15}
"""The dot gain for each screen ruling. The first is an offset press within its tolerance, and the
second is newsprint with plates that were made for offset."""
_SMALL_PRINT = Conditions(span=280)
"""Adverse conditions occur together, so each is tried on a print that is as small as the lower
quartile of the real photos."""
_DIM = replace(_SMALL_PRINT, defocus=0.009, gain=4, quality=75)
"""Focus is poor in the dark, so dim light also has the median blur of the real photos."""
_CUTTING = Conditions(span=540, print_mm=75)
"""The ordinary photo, of a piece that is a quarter larger than its print."""

Apply = Callable[[Pixels, Any, int], ImageSource]
"""Takes an image, a level and a seed, and returns the degraded image."""


@dataclass(frozen=True)
class Degradation:
    name: str
    unit: str
    levels: tuple[Any, ...]
    """The levels run from mild to severe."""
    apply: Apply
    wording: str
    """How the verdict names a level."""
    random: bool = True
    required: Any | None = None
    """The level that a dependable texture survives, if the verdict rests on this series."""

    @property
    def harm(self) -> Apply:
        """An alias of `apply`, which was released under this name."""
        return self.apply


def _camera_photo(image: Pixels, level: str, seed: int) -> bytes:
    return camera.photograph(Image.fromarray(image), camera.LEVELS[level], seed)[0]


def _photograph_under(conditions: Callable[[int], Conditions]) -> Apply:
    return lambda image, level, seed: photograph(image, conditions(level), seed)[0]


JPEG = Degradation(
    "JPEG",
    "quality",
    (80, 50, 30, 15, 8, 3),
    lambda image, quality, _: damage.recompress(image, quality),
    "JPEG quality {}",
    random=False,
)
SHRINKING = Degradation(
    "Shrinking",
    "% of its size",
    (70, 50, 35, 25, 18, 12),
    lambda image, percent, _: damage.rescale(image, percent / 100),
    "shrinking to {}%",
    random=False,
)
NOISE = Degradation(
    "Noise",
    "% of pixels destroyed",
    (10, 25, 40, 55, 70),
    lambda image, percent, seed: damage.add_impulse_noise(image, percent / 100, seed),
    "noise in {}% of its pixels",
)
COVERING = Degradation(
    "Covering",
    "% covered",
    (5, 10, 15, 25, 40, 55),
    lambda image, percent, seed: damage.cover(image, percent / 100, seed),
    "having {}% covered",
)
PHOTOS = Degradation(
    "Photos",
    "kind of photo",
    tuple(camera.LEVELS),
    _camera_photo,
    "{} photos",
    required="harsh",
)
# The print spans under 280 pixels in a quarter of the real photos, and under 180 in a tenth.
SMALL_PRINTS = Degradation(
    "Small prints",
    "pixels across, in a phone photo",
    (800, 560, 400, 280, 200, 140),
    _photograph_under(lambda span: Conditions(span=span, print_mm=span / PIXELS_PER_MM)),
    "spanning {} pixels of a photo",
    required=200,
)
# The first level is the ordinary photo, to which each adverse condition below is added.
HALFTONE = Degradation(
    "Halftone",
    "lines an inch, with dot gain",
    tuple(_DOT_GAINS),
    _photograph_under(lambda ruling: Conditions(ruling=ruling, dot_gain=_DOT_GAINS[ruling])),
    "a halftone of {} lines an inch",
    required=150,
)
# The paper is under 5% of white in a tenth of the real photos, and under 1% in a twentieth.
DIM_LIGHT = Degradation(
    "Dim light",
    "% of full exposure",
    (5, 1),
    _photograph_under(lambda percent: replace(_DIM, exposure=percent / 100)),
    "dim light at {}% of full exposure",
    required=1,
)
# Most shadows in the real photos take 40 to 75% of the light, and the deepest over 90%.
SHADOW = Degradation(
    "Shadow",
    "% of the light lost",
    (60, 85),
    _photograph_under(lambda percent: replace(_SMALL_PRINT, shadow=percent / 100)),
    "a shadow that takes {}% of the light",
    required=60,
)
# Black reaches 0.3 of white in a tenth of the real photos, and 0.5 in the worst, as it does here.
GLARE = Degradation(
    "Glare",
    "% of the paper's brightness",
    (40, 100),
    _photograph_under(lambda percent: replace(_SMALL_PRINT, glare=percent / 100)),
    "glare at {}% of the paper's brightness",
    required=40,
)
# A blur disc's radius is twice its sigma. The radius is under 10 in two thirds of the real photos,
# and under 14 in most.
BLUR = Degradation(
    "Blur",
    "radius, in 1,000ths of the print",
    (10, 14),
    _photograph_under(lambda radius: replace(_SMALL_PRINT, defocus=radius / 1000)),
    "a blur of {} thousandths of its size",
    required=10,
)
# A 60 mm label covers 60 degrees of a paint tin, 90 of a wine bottle and 120 of a beer bottle.
CURVE = Degradation(
    "Curve",
    "degrees round a bottle",
    (60, 90, 120),
    _photograph_under(lambda degrees: replace(_SMALL_PRINT, curve=degrees)),
    "a curve of {} degrees",
    required=60,
)
PIECES = Degradation(
    "Pieces",
    "% of its side, cut anywhere",
    (90, 75, 60, 45, 30),
    lambda image, percent, seed: photograph(
        damage.cut_piece(image, percent / 100, seed), _CUTTING, seed
    )[0],
    "a piece of {}% of its side",
)
REPEATS = Degradation(
    "Repeats",
    "layout, cut across its seams",
    ("straight", "half-drop", "brick"),
    lambda image, layout, seed: photograph(
        damage.cut_from_repeat(image, layout, 1.25, seed), _CUTTING, seed
    )[0],
    "a piece of a {} repeat",
)

CUTTING = (PIECES, REPEATS)
DAMAGE = (JPEG, SHRINKING, NOISE, COVERING)
ADVERSE_CONDITIONS = (DIM_LIGHT, SHADOW, GLARE, BLUR, CURVE)
DEGRADATIONS = (*DAMAGE, PHOTOS, SMALL_PRINTS, HALFTONE, *ADVERSE_CONDITIONS, *CUTTING)
