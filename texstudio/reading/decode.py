"""From an image to its message: try every carrier, and report what was found."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from texstudio.engines.readers import Reader, Scene, Sighting
from texstudio.engines.registry import ENGINES
from texstudio.engines.tasks import Frame, Task
from texstudio.errors import InputError, WrongPassword
from texstudio.files import StrPath
from texstudio.imaging.load import ImageSource, load_image
from texstudio.imaging.pixels import Pixels
from texstudio.reading.race import race
from texstudio.reading.scene import Corners, scene_of
from texstudio.threads import serial_blas

Status = Literal["ok", "none", "password", "error"]
DEFAULT_TRIALS = 3
"""Of each level of the stress test, which is too slow to import for the sake of a default."""
_CLEAR_VIEW = 0.05
"""With under this share of doubtful cells, a better photo would not help."""


@dataclass(frozen=True)
class Reading:
    status: Status
    seconds: float = 0.0
    data: bytes | None = field(default=None, repr=False)
    reason: str = ""
    """Unless the status is ok: what was found, and what to try."""
    sighting: Sighting | None = field(default=None, repr=False)
    image: Pixels | None = field(default=None, repr=False)
    others: tuple["Reading", ...] = ()
    """Further textures with a message, in the same image."""

    @property
    def text(self) -> str | None:
        """The message, if there is one and it is UTF-8."""
        try:
            return None if self.data is None else self.data.decode()
        except UnicodeDecodeError:
            return None

    @property
    def engine(self) -> str | None:
        return self.sighting.engine if self.sighting else None

    @property
    def corners(self) -> Sequence[tuple[float, float]] | None:
        return self.sighting.corners if self.sighting else None

    @property
    def correction_used(self) -> float | None:
        return self.sighting.correction_used if self.sighting else None

    def unlocked(self, password: str | None) -> "Reading":
        """The same reading with its envelope opened by this password, without searching again."""
        if self.sighting is None or self.sighting.envelope is None:
            return self
        try:
            return replace(self, status="ok", data=self.sighting.envelope.open(password), reason="")
        except WrongPassword as error:
            return replace(self, status="password", data=None, reason=str(error))
        except InputError as error:
            return replace(self, status="error", data=None, reason=str(error))


def _weight_of_evidence(sighting: Sighting) -> float:
    """By area rather than by cells, which would favour a grid of half the true size."""
    return float(sighting.confidence.mean() ** 2 * np.ptp(sighting.corners, axis=0).prod())


class Decoder:
    """Reads any number of images with one tileset, or with every carrier and the whole library."""

    def __init__(
        self,
        tileset: Any | StrPath | None = None,
        subset: str | None = None,
        *,
        only: tuple[str, Any] | None = None,
    ) -> None:
        self.notes: list[str] = []
        self._readers: list[Reader]
        if only:
            self._readers, self._advice = [ENGINES[only[0]].reader(only[1], None, self.notes)], ""
        elif tileset is not None:
            engine = ENGINES["tiles"]
            self._readers = [engine.reader(engine.sources.load(tileset), subset, self.notes)]
            self._advice = "Check that this is the tileset that it was made with."
        elif subset is not None:
            raise InputError("A subset needs its tileset. Give both, or neither.")
        else:
            self._readers = [
                each.reader(None, None, self.notes)
                for each in ENGINES.values()
                if each.carries_messages
            ]
            self._advice = (
                "A coating must be wholly in view, an LZ texture must be the unchanged file, and "
                "tiles that someone else made need their tileset in your library."
            )

    @classmethod
    def of(cls, engine: str, source: Any | None) -> "Decoder":
        """For the textures that one engine makes from one source."""
        return cls(only=(engine, source))

    def read(
        self,
        source: ImageSource,
        password: str | None = None,
        corners: Corners | None = None,
        *,
        first: bool = False,
        found: Callable[[Reading], None] | None = None,
    ) -> Task[Reading]:
        """Never raises for a bad image: that is a reading with the status `error`.

        `found` is given each texture with a message as soon as it is read, and `first` stops there.
        """
        began = time.perf_counter()
        try:
            image = load_image(source)
            scene = scene_of(image, corners)
        except InputError as error:
            return Reading("error", time.perf_counter() - began, reason=str(error))
        # The products are small: BLAS's threads gain nothing, and on a busy machine they stall.
        with serial_blas:
            sightings = yield from self._search(scene)
        readings = [
            Reading("none", reason=self._why_none(sighting), sighting=sighting).unlocked(password)
            for sighting in sightings or [None]
        ]
        if first:
            del readings[1:]
        for reading in readings:
            if found and reading.status != "none":
                found(replace(reading, seconds=time.perf_counter() - began, image=image))
        best, *others = sorted(readings, key=lambda reading: reading.status != "ok")
        return replace(best, seconds=time.perf_counter() - began, image=image, others=tuple(others))

    def _search(self, scene: Scene) -> Task[Sequence[Sighting | None]]:
        """Every texture with a message; or, if there is none, the surest one without."""
        sightings = []
        for event in race(self._readers, scene):
            if isinstance(event, Frame):
                yield event
            else:
                sightings.append(event)
        surest = sorted(sightings, key=_weight_of_evidence, reverse=True)
        return [sighting for sighting in sightings if sighting.envelope] or surest[:1]

    def _why_none(self, sighting: Sighting | None) -> str:
        if sighting is None:
            return f"No message: no known texture was found. {self._advice}"
        if (sighting.confidence < 0.5).mean() < _CLEAR_VIEW:
            return (
                f"No message in the {sighting.description} that were found, though they are clear. "
                "Either none was hidden, or too little of the texture is in view."
            )
        return (
            f"No message in the {sighting.description} that were found, and many are unclear. "
            "Try a closer, sharper photo of the whole texture, without glare."
        )
