"""The stress test: how much a texture can suffer before its message is lost. All is simulated."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from PIL import Image

from texstudio.degrade import camera, damage
from texstudio.engines.readers import Sighting
from texstudio.engines.registry import ENGINES
from texstudio.engines.tasks import Frame, Task, relayed
from texstudio.errors import InputError, NoResult
from texstudio.imaging.load import ImageSource
from texstudio.imaging.pixels import Pixels, on_white, size_of
from texstudio.imaging.printing import MM_AN_INCH
from texstudio.reading.decode import DEFAULT_TRIALS, Decoder

MOST_TRIALS = 100
PIXELS_A_MM = 7.0
"""What a phone resolves from about 20 cm, as the simulated photo's 2,000 pixels over 29 cm."""
_PRINT_SAFETY = 1.25
_LONGEST_SIDE = 2400
"""A larger image is reduced to this first, as any photo of it would be."""

Harm = Callable[[Pixels, Any, int], ImageSource]
"""From an image, a severity and a seed."""


def _photo(image: Pixels, level: camera.Level, seed: int) -> bytes:
    return camera.photograph(Image.fromarray(image), level, seed)[0]


def _small_photo(image: Pixels, span: int, seed: int) -> bytes:
    """The phone level, cropped to the print, whose longer side covers this many pixels."""
    level = dataclasses.replace(camera.LEVELS["phone"], frame=(2 * span, 2 * span), fill=(0.5, 0.5))
    return _photo(image, level, seed)


@dataclass(frozen=True)
class Ordeal:
    name: str
    unit: str
    levels: tuple[Any, ...]
    """From mild to severe."""
    harm: Harm
    wording: str
    """How the verdict says that a level was survived."""
    random: bool = True


PHOTOS = Ordeal(
    "Photos",
    "kind of photo",
    tuple(camera.LEVELS),
    lambda i, name, seed: _photo(i, camera.LEVELS[name], seed),
    "{} photos",
)
SMALL = Ordeal(
    "Small prints",
    "pixels across, in a phone photo",
    (800, 560, 400, 280, 200, 140),
    _small_photo,
    "spanning {} pixels of a photo",
)
ORDEALS = (
    Ordeal(
        "JPEG",
        "quality",
        (80, 50, 30, 15, 8, 3),
        lambda i, q, _: damage.recompress(i, q),
        "JPEG quality {}",
        False,
    ),
    Ordeal(
        "Shrinking",
        "% of its size",
        (70, 50, 35, 25, 18, 12),
        lambda i, p, _: damage.rescale(i, p / 100),
        "shrinking to {}%",
        False,
    ),
    Ordeal(
        "Noise",
        "% of pixels destroyed",
        (10, 25, 40, 55, 70),
        lambda i, p, seed: damage.scramble(i, p / 100, seed),
        "noise in {}% of its pixels",
    ),
    Ordeal(
        "Covering",
        "% covered",
        (5, 10, 15, 25, 40, 55),
        lambda i, p, seed: damage.cover(i, p / 100, seed),
        "having {}% covered",
    ),
    PHOTOS,
    SMALL,
)


@dataclass(frozen=True)
class StressReport:
    rates: Mapping[str, tuple[float, ...]]
    """For each ordeal, the share read at each level, up to the first at which none was."""
    width_share: float = 1.0
    """The image's width over its longer side."""
    advice: str = ENGINES["tiles"].advice
    ordeals: ClassVar = ORDEALS

    @property
    def levels(self) -> dict[str, tuple[Any, ...]]:
        return {
            ordeal.name: ordeal.levels[: len(self.rates.get(ordeal.name, ()))] for ordeal in ORDEALS
        }

    def survived(self, ordeal: Ordeal) -> Any | None:
        """The severest level at which every trial read, as at all milder ones."""
        passed = None
        for level, rate in zip(ordeal.levels, self.rates.get(ordeal.name, ()), strict=False):
            if rate < 1:
                break
            passed = level
        return passed

    @property
    def smallest_print_mm(self) -> int | None:
        """The least width, rounded up to 5 mm; None if no photo read."""
        if (span := self.survived(SMALL)) is None:
            return None
        return 5 * math.ceil(span * self.width_share * _PRINT_SAFETY / PIXELS_A_MM / 5)

    @property
    def verdict(self) -> str:
        headline = {
            "harsh": "Dependable: it read even from poor photos.",
            "phone": "Good: it read from ordinary photos, but not from every poor one.",
            "scan": "Weak: it read from scans, but not from every photo.",
            None: "For files only: it cannot be relied on even in a scan.",
        }[self.survived(PHOTOS)]
        parts = [headline]
        if width := self.smallest_print_mm:
            parts.append(
                f"Print it at least {width} mm ({width / MM_AN_INCH:.1f} in) wide, "
                "for a phone held about 20 cm away."
            )
        harms = [each for each in ORDEALS if each not in (PHOTOS, SMALL)]
        if borne := [
            each.wording.format(level) for each in harms if (level := self.survived(each))
        ]:
            parts.append(f"It survived {', '.join(borne)}.")
        if failed := [each.name.lower() for each in harms if self.survived(each) is None]:
            parts.append(
                f"It did not survive the mildest {' or '.join(failed).replace('jpeg', 'JPEG')}."
            )
        if self.survived(PHOTOS) != "harsh" or failed:
            parts.append(self.advice)
        return " ".join([*parts, "All of this is simulated."])


def stress(
    source: ImageSource,
    decoder: Decoder,
    trials: int = DEFAULT_TRIALS,
    watch: Callable[[StressReport], None] | None = None,
) -> Task[StressReport]:
    """`watch` is given the report so far after every level. No password is needed."""
    if not 1 <= trials <= MOST_TRIALS:
        raise InputError(f"trials is {trials}; it must be from 1 to {MOST_TRIALS}.")
    reading = yield from decoder.read(source)
    if reading.image is None:
        raise InputError(reading.reason)
    if reading.sighting is None or reading.sighting.envelope is None:
        raise NoResult(f"There is nothing to test. {reading.reason}")
    image = on_white(reading.image)
    image = damage.rescale(image, min(1, _LONGEST_SIDE / max(size_of(image))))
    decoder = Decoder.of(reading.sighting.engine, reading.sighting.source)
    advice = ENGINES[reading.sighting.engine].advice
    report = StressReport({}, image.shape[1] / max(size_of(image)), advice)
    for number, ordeal in enumerate(ORDEALS):
        for index, level in enumerate(ordeal.levels):
            frame = Frame(
                f"Testing: {ordeal.name}", (number + index / len(ordeal.levels)) / len(ORDEALS)
            )
            seeds = range(trials if ordeal.random else 1)
            read = 0
            for seed in seeds:
                read += yield from _survives(
                    ordeal.harm(image, level, seed), decoder, reading.sighting, frame
                )
            rates = (*report.rates.get(ordeal.name, ()), read / len(seeds))
            report = dataclasses.replace(report, rates={**report.rates, ordeal.name: rates})
            if watch:
                watch(report)
            if not read:
                break
    return report


def _survives(
    harmed: ImageSource, decoder: Decoder, original: Sighting, frame: Frame
) -> Task[bool]:
    yield frame
    sighting = (yield from relayed(decoder.read(harmed), lambda _: frame)).sighting
    return bool(sighting and sighting.envelope == original.envelope)
