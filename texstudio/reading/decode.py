"""From an image to its message: try every carrier, and report what was found."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from texstudio.engines.contract import Frame, Reader, Sighting, Task
from texstudio.engines.registry import ENGINES
from texstudio.errors import InputError, WrongPassword
from texstudio.files import StrPath
from texstudio.imaging.load import ImageSource, load_image
from texstudio.imaging.pixels import Pixels
from texstudio.reading.margins import upright_regions

Status = Literal["ok", "none", "password", "error"]


@dataclass(frozen=True)
class Reading:
    status: Status
    seconds: float = 0.0
    data: bytes | None = field(default=None, repr=False)
    reason: str = ""
    """Unless the status is ok: what was found, and what to try."""
    sighting: Sighting | None = field(default=None, repr=False)
    image: Pixels | None = field(default=None, repr=False)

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


class Decoder:
    """Reads any number of images with one tileset, or with every carrier and the whole library."""

    def __init__(self, tileset: Any | StrPath | None = None, subset: str | None = None) -> None:
        self.notes: list[str] = []
        self._readers: list[Reader]
        if tileset is not None:
            engine = ENGINES["tiles"]
            self._readers = [engine.reader(engine.sources.load(tileset), subset, self.notes)]
            self._advice = "Check that this is the tileset that it was made with."
        elif subset is not None:
            raise InputError("A subset needs its tileset. Give both, or neither.")
        else:
            self._readers = [each.reader(None, None, self.notes) for each in ENGINES.values()]
            self._advice = "If someone else made it, you need their tileset in your library."

    def read(self, source: ImageSource, password: str | None = None) -> Task[Reading]:
        """Never raises for a bad image: that is a reading with the status `error`."""
        began = time.perf_counter()
        try:
            image = load_image(source)
        except InputError as error:
            return Reading("error", time.perf_counter() - began, reason=str(error))
        sighting = yield from self._search(image)
        reading = Reading("none", reason=self._why_none(sighting), sighting=sighting, image=image)
        return replace(reading.unlocked(password), seconds=time.perf_counter() - began)

    def _search(self, image: Pixels) -> Task[Sighting | None]:
        regions, first = upright_regions(image), None
        for reader in self._readers:
            for event in reader.read(regions):
                if isinstance(event, Frame):
                    yield event
                elif event.envelope:
                    return event
                else:
                    first = first or event
        return first

    def _why_none(self, sighting: Sighting | None) -> str:
        if sighting is None:
            return f"No message: no known texture was found. {self._advice}"
        return (
            f"No message in the {sighting.description} that were found. Either none was hidden, "
            "or the texture is cropped or too damaged: try the original file."
        )
