"""The stress test: how much a texture can suffer before its message is lost. All is simulated."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from texstudio.degrade import damage
from texstudio.degrade.degradations import (
    ADVERSE_CONDITIONS,
    COVERING,
    DAMAGE,
    DEGRADATIONS,
    HALFTONE,
    NOISE,
    PHOTOS,
    SMALL_PRINTS,
    Degradation,
)
from texstudio.engines.readers import Sighting
from texstudio.engines.registry import ENGINES
from texstudio.engines.tasks import Frame, Task
from texstudio.errors import InputError, NoResult
from texstudio.imaging.load import ImageSource
from texstudio.imaging.pixels import Pixels, on_white, size_of
from texstudio.reading.concurrent import concurrently
from texstudio.reading.decode import DEFAULT_TRIALS, Decoder
from texstudio.reading.staircase import staircase
from texstudio.reading.verdict import StressReport

__all__ = ["StressReport", "stress"]

MOST_TRIALS = 100
_LONGEST_SIDE = 1600
"""A larger image is reduced to this first. No simulated photo shows a print any larger."""


def stress(
    source: ImageSource,
    decoder: Decoder,
    trials: int = DEFAULT_TRIALS,
    watch: Callable[[StressReport], None] | None = None,
) -> Task[StressReport]:
    """`watch` is given the report so far after every degradation. No password is needed."""
    if not 1 <= trials <= MOST_TRIALS:
        raise InputError(f"trials is {trials}; it must be from 1 to {MOST_TRIALS}.")
    reading = yield from decoder.read(source, first=True)
    if reading.image is None:
        raise InputError(reading.reason)
    if reading.sighting is None or reading.sighting.envelope is None:
        raise NoResult(f"There is nothing to test. {reading.reason}")
    run = _Run(on_white(reading.image), reading.sighting, trials, watch)
    yield from run.measure([HALFTONE.name, *(each.name for each in DAMAGE)])
    if not run.reads_ordinary_photos:
        for each in ADVERSE_CONDITIONS:  # each is the ordinary photo made harder
            run.record(each.name, (0.0,))
    # The slowest first, so that the threads end together.
    yield from run.measure([each.name for each in (PHOTOS, SMALL_PRINTS, *ADVERSE_CONDITIONS)])
    return run.report


class _Run:
    """One texture's test. Each degradation is a task of its own, so threads change no result."""

    def __init__(
        self,
        image: Pixels,
        original: Sighting,
        trials: int,
        watch: Callable[[StressReport], None] | None,
    ) -> None:
        self._image, self._original, self._trials, self._watch = image, original, trials, watch
        self._decoder = Decoder.of(original.engine, original.source)
        self._by_name = {each.name: each for each in DEGRADATIONS}
        width_share = image.shape[1] / max(size_of(image))
        advice = ENGINES[original.engine].required_carrier().advice
        self.report = StressReport({}, width_share, advice, DEGRADATIONS)

    @property
    def reads_ordinary_photos(self) -> bool:
        return self.report.rates.get(HALFTONE.name) != (0,)

    def measure(self, names: Sequence[str]) -> Task[None]:
        """Those of these degradations that have no rates yet."""
        left = [name for name in names if name not in self.report.rates]

        def frame() -> Frame:
            name = next((name for name in left if name not in self.report.rates), left[-1])
            return Frame(f"Testing: {name}", len(self.report.rates) / len(self._by_name))

        if (longest := max(size_of(self._image))) > _LONGEST_SIDE:
            yield frame()
            self._image = damage.rescale(self._image, _LONGEST_SIDE / longest)
        tasks = [self._rates(self._by_name[name]) for name in left]
        yield from concurrently(tasks, frame, lambda index, rates: self.record(left[index], rates))

    def record(self, name: str, rates: tuple[float, ...]) -> None:
        known = {**self.report.rates, name: rates}
        self.report = replace(self.report, rates={k: known[k] for k in self._by_name if k in known})
        if self._watch:
            self._watch(self.report)

    def _rates(self, degradation: Degradation) -> Task[tuple[float, ...]]:
        def trial(index: int, seed: int) -> Task[bool]:
            degraded = degradation.apply(self._image, degradation.levels[index], seed)
            yield Frame(degradation.name)
            sighting = (yield from self._decoder.read(degraded, first=True)).sighting
            return bool(sighting and sighting.envelope == self._original.envelope)

        seeds = self._trials if degradation.random else 1
        return staircase(trial, len(degradation.levels), seeds, self._start(degradation))

    def _start(self, degradation: Degradation) -> int:
        """The level to try first, which is a guess at the severest that will read."""
        count = len(degradation.levels)
        if not self.reads_ordinary_photos:
            return 0
        # A failure costs little in a small image, and much in a large one that is all noise.
        return count // 2 if degradation.name in (NOISE.name, COVERING.name) else count - 1
