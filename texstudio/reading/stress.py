"""The stress test: how much simulated degradation a texture takes before its message is lost."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from texstudio.degrade import damage
from texstudio.degrade.degradations import (
    ADVERSE_CONDITIONS,
    COVERING,
    CUTTING,
    DAMAGE,
    DEGRADATIONS,
    HALFTONE,
    NOISE,
    PHOTOS,
    SMALL_PRINTS,
    Degradation,
)
from texstudio.engines.qr.declarations import ADVICE as QR_ADVICE
from texstudio.engines.qr.declarations import ENGINE_NAME as QR
from texstudio.engines.readers import Sighting
from texstudio.engines.recipe import read_recipe
from texstudio.engines.registry import ENGINES
from texstudio.engines.tasks import Frame, Task
from texstudio.errors import InputError, NoResult
from texstudio.imaging.border import without_border
from texstudio.imaging.load import ImageSource
from texstudio.imaging.pixels import Pixels, on_white, size_of
from texstudio.reading.concurrent import run_concurrently
from texstudio.reading.decode import DEFAULT_TRIALS, Decoder
from texstudio.reading.staircase import run_staircase
from texstudio.reading.verdict import StressReport

__all__ = ["StressReport", "stress"]

MAX_TRIALS = 100
_MAX_SIDE_PIXELS = 1600
"""A larger image is reduced to this first. No simulated photo shows a print any larger."""


def stress(
    source: ImageSource,
    decoder: Decoder,
    trials: int = DEFAULT_TRIALS,
    watch: Callable[[StressReport], None] | None = None,
    *,
    seamless: bool = False,
) -> Task[StressReport]:
    """`watch` is given the report so far after every degradation. No password is needed.

    A texture is `seamless` if that is given, or if its file's recipe says so.
    """
    if not 1 <= trials <= MAX_TRIALS:
        raise InputError(f"trials is {trials}; it must be from 1 to {MAX_TRIALS}.")
    reading = yield from decoder.read(source, first=True)
    if reading.image is None:
        raise InputError(reading.reason)
    if reading.sighting is None or reading.sighting.envelope is None:
        raise NoResult(f"There is nothing to test. {reading.reason}")
    run = _StressRun(on_white(reading.image), reading.sighting, trials, watch)
    seamless = reading.engine != QR and (seamless or _was_made_seamless(source))
    run.report = replace(run.report, seamless=seamless)
    yield from run.measure([HALFTONE.name, *(each.name for each in DAMAGE)])
    if not run.reads_ordinary_photos:
        for each in (*ADVERSE_CONDITIONS, *CUTTING):  # each is the ordinary photo made harder
            run.record(each.name, (0.0,))
    # The slowest start first, so that the threads end together.
    photos = PHOTOS, *CUTTING, SMALL_PRINTS, *ADVERSE_CONDITIONS
    yield from run.measure([each.name for each in photos])
    return run.report


def _was_made_seamless(source: ImageSource) -> bool:
    with suppress(InputError):
        if isinstance(source, str | os.PathLike) and (recipe := read_recipe(source)):
            return recipe.settings.get("periodic") is True
    return False


class _StressRun:
    """One texture's test. Each degradation is a task of its own, so threads change no result."""

    def __init__(
        self,
        image: Pixels,
        original: Sighting,
        trials: int,
        watch: Callable[[StressReport], None] | None,
    ) -> None:
        self._image, self._original, self._trials, self._watch = image, original, trials, watch
        self._texture = without_border(image)
        self._decoder = Decoder.for_source(original.engine, original.source)
        self._by_name = {each.name: each for each in DEGRADATIONS}
        width_share = image.shape[1] / max(size_of(image))
        is_qr = original.engine == QR
        advice = QR_ADVICE if is_qr else ENGINES[original.engine].required_carrier().advice
        self.report = StressReport({}, width_share, advice, DEGRADATIONS)

    @property
    def reads_ordinary_photos(self) -> bool:
        return self.report.rates.get(HALFTONE.name) != (0,)

    def measure(self, names: Sequence[str]) -> Task[None]:
        """Measure the pass rates of each named degradation that has none yet."""
        pending = [name for name in names if name not in self.report.rates]

        def progress_frame() -> Frame:
            name = next((name for name in pending if name not in self.report.rates), pending[-1])
            return Frame(f"Testing: {name}", len(self.report.rates) / len(self._by_name))

        if (longest := max(size_of(self._image))) > _MAX_SIDE_PIXELS:
            yield progress_frame()
            self._image, self._texture = (
                damage.rescale(each, _MAX_SIDE_PIXELS / longest)
                for each in (self._image, self._texture)
            )
        tasks = [self._measure_rates(self._by_name[name]) for name in pending]
        yield from run_concurrently(
            tasks, progress_frame, lambda index, rates: self.record(pending[index], rates)
        )

    def record(self, name: str, rates: tuple[float, ...]) -> None:
        known = {**self.report.rates, name: rates}
        self.report = replace(self.report, rates={k: known[k] for k in self._by_name if k in known})
        if self._watch:
            self._watch(self.report)

    def _measure_rates(self, degradation: Degradation) -> Task[tuple[float, ...]]:
        def trial(index: int, seed: int) -> Task[bool]:
            image = self._texture if degradation in CUTTING else self._image
            degraded = degradation.apply(image, degradation.levels[index], seed)
            yield Frame(degradation.name)
            sighting = (yield from self._decoder.read(degraded, first=True)).sighting
            return bool(sighting and sighting.envelope == self._original.envelope)

        seeds = self._trials if degradation.random else 1
        return run_staircase(trial, len(degradation.levels), seeds, self._start_level(degradation))

    def _start_level(self, degradation: Degradation) -> int:
        """The level to try first, which is a guess at the severest that will read."""
        count = len(degradation.levels)
        if not self.reads_ordinary_photos or degradation in CUTTING:
            return 0
        # A failure costs little in a small image, and much in a large one that is all noise.
        return count // 2 if degradation.name in (NOISE.name, COVERING.name) else count - 1
