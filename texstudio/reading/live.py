"""Reading from one frame after another, as a camera or a video gives them."""

from collections.abc import Sequence
from dataclasses import dataclass

from texstudio.engines.tasks import Task
from texstudio.imaging.pixels import Pixels
from texstudio.reading.decode import Decoder, Reading


@dataclass(frozen=True)
class Glimpse:
    """What is known after a frame."""

    reading: Reading
    """Of all the frames so far. Until there is a message, its reason says what would help."""
    outline: Sequence[tuple[float, float]] = ()
    """A polygon around what is followed in this frame, if anything is."""
    progress: float = 0.0
    """From 0 to 1: the share of the evidence that a message needs."""


class LiveReader:
    """Serves one sequence of frames."""

    def __init__(self, decoder: Decoder, password: str | None = None) -> None:
        self._decoder, self._password = decoder, password

    def see(self, frame: Pixels) -> Task[Glimpse]:
        reading = yield from self._decoder.read(frame, self._password, first=True)
        return Glimpse(reading, reading.corners or (), float(reading.status != "none"))
