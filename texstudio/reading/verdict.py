"""The stress test's report: from the share read at each level to a verdict and a smallest print."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from texstudio.degrade.degradations import (
    ADVERSE_CONDITIONS,
    DAMAGE,
    DEGRADATIONS,
    HALFTONE,
    PHOTOS,
    PIECES,
    PIXELS_PER_MM,
    REPEATS,
    SMALL_PRINTS,
    Degradation,
)
from texstudio.imaging.pixels import MM_PER_INCH

_PRINT_SAFETY_FACTOR = 1.25
"""This margin allows for a phone that is held at 25 cm rather than 20."""
_MAX_FAILURES_IF_GOOD = 2
"""In `benchmarks.stress_verdicts`, a texture that failed three read in under half of the scenes."""
_GRADE_DESCRIPTIONS = {
    "Dependable": "it read even from poor photos.",
    "Good": "it read from ordinary photos, but not from every poor one.",
    "Weak": "it read from scans, but not from every photo.",
    "For files only": "it cannot be relied on even in a scan.",
}


@dataclass(frozen=True)
class StressReport:
    rates: Mapping[str, tuple[float, ...]]
    """For each degradation, the share read at each level, up to the first at which none was."""
    width_share: float = 1.0
    """The image's width over its longer side."""
    advice: str = ""
    """The engine's sentence on how to make the message more robust."""
    ordeals: tuple[Degradation, ...] = DEGRADATIONS
    """The degradations that are tested. The field keeps the name under which it was released."""
    seamless: bool = False
    """The texture was made to repeat, so it is dependable only if a straight repeat reads."""

    @property
    def levels(self) -> dict[str, tuple[Any, ...]]:
        return {
            each.name: each.levels[: len(self.rates.get(each.name, ()))] for each in self.ordeals
        }

    def survived(self, ordeal: Degradation) -> Any | None:
        """The severest level at which every trial read, as at all milder ones."""
        passed = self._passed_levels(ordeal)
        return passed[-1] if passed else None

    @property
    def smallest_print_mm(self) -> int | None:
        """The minimum width of a print, rounded up to 5 mm, or None if no photo was read."""
        if (span := self.survived(SMALL_PRINTS)) is None:
            return None
        return 5 * math.ceil(span * self.width_share * _PRINT_SAFETY_FACTOR / PIXELS_PER_MM / 5)

    @property
    def failed(self) -> tuple[str, ...]:
        """The names of the degradations that keep it from being dependable."""
        return tuple(each.name for each in self._shortfalls())

    @property
    def grade(self) -> str:
        """The verdict's first words."""
        if not self.failed:
            return "Dependable"
        ordinary = "phone" in self._passed_levels(PHOTOS) and self._passed_levels(HALFTONE)
        if ordinary and len(self.failed) <= _MAX_FAILURES_IF_GOOD:
            return "Good"
        return "Weak" if self._passed_levels(PHOTOS) else "For files only"

    @property
    def verdict(self) -> str:
        parts = [f"{self.grade}: {_GRADE_DESCRIPTIONS[self.grade]}"]
        if shortfalls := self._shortfalls():
            if self.rates.get(HALFTONE.name) == (0,):  # the adverse conditions were then skipped
                shortfalls = [
                    each for each in shortfalls if each not in (*ADVERSE_CONDITIONS, REPEATS)
                ]
            missed = [
                each.wording.format(each.levels[len(self._passed_levels(each))])
                for each in shortfalls
            ]
            parts.append(f"It did not always survive {_join_words(missed, 'or')}.")
        if width := self.smallest_print_mm:
            parts.append(
                f"Print it at least {width} mm ({width / MM_PER_INCH:.1f} in) wide, "
                "for a phone held about 20 cm away."
            )
        parts.append(self._cutting_sentence())
        if survived := [
            each.wording.format(level) for each in DAMAGE if (level := self.survived(each))
        ]:
            parts.append(f"As a file it survived {', '.join(survived)}.")
        if lost := [each.name.lower() for each in DAMAGE if self.survived(each) is None]:
            names = _join_words(lost, "or").replace("jpeg", "JPEG")
            parts.append(f"It did not survive the mildest {names}.")
        if self.advice and (shortfalls or lost):
            parts.append(self.advice)
        return " ".join([*parts, "All of this is simulated."])

    def _cutting_sentence(self) -> str:
        percent, layouts = self.survived(PIECES), self._passed_levels(REPEATS)
        pieces = (
            f"Pieces of {percent}% of its side read"
            if percent
            else "A piece cut from it did not read"
        )
        if not layouts:
            return f"{pieces}."
        return f"{pieces}. A {_join_words(layouts, 'or')} repeat read across its seams."

    def _passed_levels(self, degradation: Degradation) -> tuple[Any, ...]:
        rates = self.rates.get(degradation.name, ())
        return degradation.levels[: next((k for k, r in enumerate(rates) if r < 1), len(rates))]

    def _shortfalls(self) -> list[Degradation]:
        required = [each for each in DEGRADATIONS if each.required is not None]
        failed = [each for each in required if each.required not in self._passed_levels(each)]
        return failed + [REPEATS] * (self.seamless and self.survived(REPEATS) is None)


def _join_words(words: Sequence[str], conjunction: str) -> str:
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else words[0]
