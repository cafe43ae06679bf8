"""From an image to its message: try every carrier, and report what was found."""

import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from texstudio.engines.qr.declarations import ENGINE_NAME as QR
from texstudio.engines.readers import QrTextureReader, Reader, Sighting
from texstudio.engines.registry import ENGINES, engine_for
from texstudio.engines.tasks import Frame, Task, in_background
from texstudio.errors import InputError, WrongPassword
from texstudio.files import StrPath
from texstudio.imaging.load import ImageSource, is_lossy, load_image
from texstudio.imaging.pixels import Corners, Pixels
from texstudio.reading.findings import Findings
from texstudio.threads import serial_blas
from texstudio.tileset.library import load_tileset
from texstudio.tileset.model import Tileset

if TYPE_CHECKING:
    from texstudio.vision.scene import Scene

Status = Literal["ok", "none", "password", "error"]
DEFAULT_TRIALS = 3
"""The stress test's trials per level. It is defined here because `stress.py` is slow to import."""
_OPENING, _SEARCHING = Frame("Opening the image"), Frame("Looking for a texture")


@dataclass(frozen=True)
class Reading:
    status: Status
    seconds: float = 0.0
    data: bytes | None = field(default=None, repr=False)
    reason: str = ""
    """Unless the status is ok, this says what was found and what to try."""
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


def _sighting_score(sighting: Sighting) -> float:
    """Squared mean confidence times area. A count of cells in place of the area would favour a grid
    of half the true size."""
    return float(sighting.confidence.mean() ** 2 * np.ptp(sighting.corners, axis=0).prod())


class Decoder:
    """Reads any number of images with one tileset, or with every carrier and the whole library."""

    def __init__(
        self,
        tileset: Tileset | StrPath | None = None,
        subset: str | None = None,
        *,
        only: tuple[str, Any] | None = None,
    ) -> None:
        self.notes: list[str] = []
        self.readers: list[Reader]
        self._tileset_given = tileset is not None
        self.reads_qr = only is None or only[0] == QR
        if only and self.reads_qr:
            self.readers, self._advice = [], ""
        elif only:
            carrier = ENGINES[only[0]].required_carrier()
            self.readers = [make(only[1], None, self.notes) for make in carrier.readers]
            self._advice = ""
        elif tileset is not None:
            carrier = engine_for(Tileset).required_carrier()
            self.readers = [
                make(load_tileset(tileset), subset, self.notes) for make in carrier.readers
            ]
            self._advice = "Check that this is the tileset that it was made with."
        elif subset is not None:
            raise InputError("A subset needs its tileset. Give both, or neither.")
        else:
            carriers = [each.carrier for each in ENGINES.values() if each.carrier]
            makers = dict.fromkeys(make for each in carriers for make in each.readers)
            self.readers = [make(None, None, self.notes) for make in makers]
            *others, last = dict.fromkeys(each.requirement for each in carriers)
            sentence = f"{', '.join(others)}, and {last}."
            self._advice = sentence[0].upper() + sentence[1:]

    @classmethod
    def for_source(cls, engine: str, source: Any | None) -> "Decoder":
        """Make a decoder that looks only for the textures that one engine makes from one source.

        The engine `qr` stands for QR codes.
        """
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
        """Load an image and search it. A bad image gives a reading with the status `error`, and
        never an exception.

        `found` is given each texture with a message as soon as it is read, and `first` stops there.
        """
        began = time.perf_counter()
        try:
            scene = yield from in_background(lambda: self._load_scene(source, corners), _OPENING)
        except InputError as error:
            return Reading("error", time.perf_counter() - began, reason=str(error))
        return (yield from self.search(scene, password, first=first, found=found, began=began))

    def search(
        self,
        scene: "Scene",
        password: str | None = None,
        *,
        first: bool = False,
        found: Callable[[Reading], None] | None = None,
        began: float | None = None,
        hidden_only: bool = False,
    ) -> Task[Reading]:
        """Search a scene that is already loaded, as `read` does.

        The reading's seconds count from `began`, or else from now.
        """
        from texstudio.reading.diagnosis import explain_failure  # OpenCV is slow to import
        from texstudio.reading.qr_codes import qr_sightings

        began, image = began or time.perf_counter(), scene.image
        findings = Findings(first, found and (lambda each: found(replace(each, image=image))))
        without_message: list[Sighting] = []

        def report(sighting: Sighting) -> None:
            seconds = time.perf_counter() - began
            reading = Reading("none", seconds, sighting=sighting).unlocked(password)
            findings.add(reading)
            findings.announce(reading)

        yield _SEARCHING
        _, searched = self._hidden_search(scene)
        try:
            # The matrix products are small, so BLAS's threads gain nothing, and on a busy machine
            # they stall.
            with serial_blas, closing(self._events(scene)) as events:
                for event in events:
                    if isinstance(event, Frame):
                        yield event
                    elif event.envelope is None:
                        without_message.append(event)
                    else:
                        report(event)
                        if findings.is_complete:
                            break
        except InputError as error:
            return Reading("error", time.perf_counter() - began, reason=str(error))
        if self.reads_qr and not hidden_only and not findings.is_complete:
            yield _SEARCHING
            codes = qr_sightings(scene, thorough=not findings.readings)
            for sighting in codes[: 1 if first else None]:
                report(sighting)
        if findings.readings:
            best = findings.conclude()
        else:
            best_sighting = max(without_message, key=_sighting_score, default=None)
            reason = explain_failure(searched, best_sighting, self._advice)
            best = Reading("none", reason=reason, sighting=best_sighting)
        return replace(best, seconds=time.perf_counter() - began, image=image)

    def _events(self, scene: "Scene") -> Generator[Sighting | Frame, None, None]:
        """The search for hidden messages: in the QR codes, and then with those painted over."""
        from texstudio.reading.cascade import run_cascade

        readers, searched = self._hidden_search(scene)
        for reader in self.readers:
            for event in reader.read_qr_codes(scene) if isinstance(reader, QrTextureReader) else ():
                if isinstance(event, Sighting):
                    searched.message_count += 1
                    searched.claim(event.corners)
                yield event
        yield from run_cascade(readers, searched)

    def _hidden_search(self, scene: "Scene") -> tuple[list[Reader], "Scene"]:
        """The readers that look for hidden messages, and the scene that they are given."""
        if not self.readers or scene.is_all_qr_code:
            return [], scene
        return self.readers, scene.without_qr_codes()

    def _load_scene(self, source: ImageSource, corners: Corners | None) -> "Scene":
        from texstudio.vision.scene import Scene

        scene = Scene(
            load_image(source), corners, lossy=is_lossy(source), expected=self._tileset_given
        )
        _, searched = self._hidden_search(scene)
        searched.prepare()
        return scene
