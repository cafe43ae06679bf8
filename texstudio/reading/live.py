"""Reading from one frame after another, as a camera or a video gives them.

Each engine's tracker follows its texture and adds up the evidence. While none has anything to
follow, the frames take turns: at a tracker's brief search, or at a slice of the whole search for a
still photo. The first tracker, which costs least, has two turns.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from texstudio.engines.readers import Followed, Tracker
from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.imaging.pixels import Array, Pixels
from texstudio.reading.decode import Decoder, Reading
from texstudio.threads import serial_blas

if TYPE_CHECKING:
    from texstudio.vision.scene import Scene

_STEPS_A_TURN = 24
"""Of the search for a still, which has some hundreds. A step takes 2 to 5 ms."""
_CUT, _STEPS_AT_A_CUT = 12, 90
"""A mean change of this many 8-bit steps is more than noise and flicker make. So many steps take
the search through its likely stage, for a texture that is shown for only a moment."""
_MOVED = 2
"""And this many are more than a video's compression changes a picture that stands still."""
_MOST_CUTS, _FRAMES_A_CUT = 2, 30
"""A camera that is waved about changes its view in every frame, and must not be slowed by that."""
_FOLLOWING = 0.97
"""The most progress without a message."""
_NOTHING_YET = Reading("none", reason="No texture was found yet. Hold one in view.")


@dataclass(frozen=True)
class Glimpse:
    """What is known after a frame."""

    reading: Reading
    """Of all the frames so far. Until there is a message, its reason says what would help."""
    outline: Sequence[tuple[float, float]] = ()
    """A polygon around what is followed in this frame, if anything is."""
    progress: float = 0.0
    """From 0 to 1: the share of the evidence that a message needs."""

    def as_last(self) -> Reading:
        """The reading, with a reason that no longer waits for further frames."""
        from texstudio.reading.diagnosis import why_none_in_frames

        reading = self.reading
        if reading.status == "none" and reading.sighting and self.progress:
            return replace(reading, reason=why_none_in_frames(reading.sighting))
        if reading.reason == _NOTHING_YET.reason:
            return replace(reading, reason="No texture was found in any frame.")
        return reading


class LiveReader:
    """Serves one sequence of frames."""

    def __init__(self, decoder: Decoder, password: str | None = None) -> None:
        self._decoder, self._password = decoder, password
        self._trackers: list[Tracker] = [
            each for reader in decoder.readers if (each := reader.tracker())
        ]
        self._sketch: Array | None = None
        self._cuts_left = float(_MOST_CUTS)
        self._still: tuple[Scene, Task[Reading]] | None = None
        self._last, self._frames = Glimpse(_NOTHING_YET), 0

    def see(self, frame: Pixels) -> Task[Glimpse]:
        from texstudio.vision.scene import Scene  # OpenCV is slow to import

        began, scene = time.perf_counter(), Scene(frame, lossy=True)
        turn, self._frames = self._frames % (len(self._trackers) + 2), self._frames + 1
        change = self._change(frame)
        cut = self._is_cut(change)
        if self._still and change > _MOVED:
            self._still[0].moved = True
        try:
            with serial_blas:
                for number, tracker in enumerate(self._trackers):
                    searching = number == turn or (
                        number == 0 and (cut or turn > len(self._trackers))
                    )
                    if followed := (yield from tracker.see(scene, searching=searching)):
                        self._last = self._glimpse_of(followed, frame)
                        break
                else:
                    steps = _STEPS_A_TURN * (turn == len(self._trackers))
                    if cut:
                        self._still, steps = None, _STEPS_AT_A_CUT
                    self._last = yield from self._search_a_still(frame, steps)
        except InputError as error:
            self._last = Glimpse(Reading("error", reason=str(error)))
        return replace(
            self._last, reading=replace(self._last.reading, seconds=time.perf_counter() - began)
        )

    def conclude(self) -> Task[Reading | None]:
        """When the frames have run out: a message that the last of them completed, if there is
        one."""
        with serial_blas:
            for tracker in self._trackers:
                if sighting := (yield from tracker.conclude()):
                    return Reading("none", sighting=sighting).unlocked(self._password)
        return None

    def _change(self, frame: Pixels) -> float:
        """The mean difference from the last frame, in 8-bit steps."""
        rows, columns = (np.linspace(0, side - 1, 32).astype(int) for side in frame.shape[:2])
        before, self._sketch = self._sketch, frame[rows[:, None], columns].astype(np.float32)
        return np.inf if before is None else float(np.abs(self._sketch - before).mean())

    def _is_cut(self, change: float) -> bool:
        """Whether the view is new. That earns a longer search at once, but only now and then."""
        self._cuts_left = min(self._cuts_left + 1 / _FRAMES_A_CUT, _MOST_CUTS)
        cut = self._cuts_left >= 1 and change > _CUT
        self._cuts_left -= cut
        return bool(cut)

    def _glimpse_of(self, followed: Followed, frame: Pixels) -> Glimpse:
        from texstudio.reading.diagnosis import hint_for

        self._still = None
        sighting = followed.sighting
        reading = Reading("none", reason=hint_for(sighting), sighting=sighting, image=frame)
        outline = [(x, y) for x, y in followed.boundary.tolist()]
        progress = 1 if sighting.envelope else min(followed.progress, _FOLLOWING)
        return Glimpse(reading.unlocked(self._password), outline, progress)

    def _search_a_still(self, frame: Pixels, steps: int) -> Task[Glimpse]:
        """Progress is kept, since a texture that comes back into view is taken up where it was."""
        from texstudio.vision.scene import Scene

        if self._still is None:
            scene = Scene(frame)
            self._still = scene, self._decoder.search(scene, self._password, first=True)
        try:
            for _ in range(steps):
                yield next(self._still[1])
        except StopIteration as end:
            self._still, reading = None, end.value
            if reading.status != "none":
                return Glimpse(reading, reading.corners or (), 1)
            return Glimpse(reading, (), self._last.progress)
        return replace(self._last, outline=())
