"""Live reading: tracking and detection over the video frames of a camera or a file.

Each engine's tracker follows its texture and accumulates the evidence. While nothing is tracked,
detection is scheduled round-robin, one turn per video frame: each tracker's brief search, and a
slice of the full search of a still photo. The first tracker, which costs least, has two turns.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from texstudio.engines.readers import TrackedTexture, Tracker
from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.imaging.pixels import Array, Pixels
from texstudio.reading.decode import Decoder, Reading
from texstudio.threads import serial_blas

if TYPE_CHECKING:
    from texstudio.vision.scene import Scene

_STEPS_PER_TURN = 24
"""One turn takes this many of the hundreds of steps in the search of a still. A step takes 2 to 5
ms."""
_CUT_THRESHOLD, _STEPS_PER_CUT = 12, 90
"""A mean change of over this many 8-bit levels is more than noise and flicker make, and counts as a
cut. The steps taken at a cut bring the search through its likely stage, so that a texture that is
shown for only a moment is read."""
_MOTION_THRESHOLD = 2
"""Video compression changes a motionless picture by less than this many 8-bit levels."""
_MAX_CUT_TOKENS, _VIDEO_FRAMES_PER_CUT_TOKEN = 2, 30
"""A token bucket limits the rate of cuts. A camera that is waved about changes its view in every
video frame, and must not be slowed by that."""
_QR_PATIENCE_FRAMES = 15
"""A QR code waits this many video frames, about a second, for a hidden message beside it."""
_MAX_TRACKING_PROGRESS = 0.97
"""The progress is capped at this until a message has been read."""
_NOTHING_YET = Reading("none", reason="No texture was found yet. Hold one in view.")


@dataclass(frozen=True)
class LiveState:
    """The state of a live read after one video frame."""

    reading: Reading
    """The result of all video frames so far. Until there is a message, its reason is a hint."""
    outline: Sequence[tuple[float, float]] = ()
    """A polygon around the texture that is tracked in this video frame, if there is one."""
    progress: float = 0.0
    """The evidence so far, as a share from 0 to 1 of what a message needs."""

    def final_reading(self) -> Reading:
        """Return the reading, with its reason reworded for a video that has ended."""
        from texstudio.reading.diagnosis import explain_tracking_failure

        reading = self.reading
        if reading.status == "none" and reading.sighting and self.progress:
            return replace(reading, reason=explain_tracking_failure(reading.sighting))
        if reading.reason == _NOTHING_YET.reason:
            return replace(reading, reason="No texture was found in any frame.")
        return reading


class LiveReader:
    """Reads one sequence of video frames."""

    def __init__(
        self, decoder: Decoder, password: str | None = None, *, endless: bool = True
    ) -> None:
        """In a sequence that is not `endless`, a QR code counts only once that has ended."""
        self._endless, self._frames_since_qr = endless, 0
        self._qr: Reading | None = None
        self._decoder, self._password = decoder, password
        self._trackers: list[Tracker] = [
            each for reader in decoder.readers if (each := reader.tracker())
        ]
        self._thumbnail: Array | None = None
        self._cut_tokens = float(_MAX_CUT_TOKENS)
        self._still_search: tuple[Scene, Task[Reading]] | None = None
        self._state, self._video_frame_count = LiveState(_NOTHING_YET), 0

    def read_video_frame(self, video_frame: Pixels) -> Task[LiveState]:
        from texstudio.vision.scene import Scene  # OpenCV is slow to import

        began, scene = time.perf_counter(), Scene(video_frame, lossy=True)
        turn, self._video_frame_count = (
            self._video_frame_count % (len(self._trackers) + 2),
            self._video_frame_count + 1,
        )
        change = self._measure_change(video_frame)
        cut = self._detect_cut(change)
        if self._still_search and change > _MOTION_THRESHOLD:
            self._still_search[0].mark_moved()
        try:
            with serial_blas:
                for number, tracker in enumerate(self._trackers):
                    searching = number == turn or (
                        number == 0 and (cut or turn > len(self._trackers))
                    )
                    if tracked := (yield from tracker.track(scene, searching=searching)):
                        self._state = self._state_of(tracked, video_frame)
                        break
                else:
                    steps = _STEPS_PER_TURN * (turn == len(self._trackers))
                    if cut:
                        self._still_search, steps = None, _STEPS_PER_CUT
                    self._state = yield from self._search_still(video_frame, steps)
                    self._note_qr_code(scene, looking=cut or turn == 0)
        except InputError as error:
            self._state = LiveState(Reading("error", reason=str(error)))
        return replace(
            self._state, reading=replace(self._state.reading, seconds=time.perf_counter() - began)
        )

    def conclude(self) -> Task[Reading | None]:
        """After the last video frame, return any message that the accumulated evidence gives."""
        with serial_blas:
            for tracker in self._trackers:
                if sighting := (yield from tracker.conclude()):
                    return Reading("none", sighting=sighting).unlocked(self._password)
        return self._qr

    def _note_qr_code(self, scene: "Scene", *, looking: bool) -> None:
        """Remember the first QR code, and give it once no texture has been tracked for a while."""
        from texstudio.reading.qr_codes import qr_sightings

        if self._qr is None and looking and self._decoder.reads_qr:
            for sighting in qr_sightings(scene, thorough=False)[:1]:
                self._qr = Reading("none", sighting=sighting, image=scene.image).unlocked(None)
        self._frames_since_qr += self._qr is not None
        overdue = self._endless and self._frames_since_qr > _QR_PATIENCE_FRAMES
        if self._qr and overdue and self._state.reading.status == "none":
            self._state = LiveState(self._qr, self._qr.corners or (), 1)

    def _measure_change(self, video_frame: Pixels) -> float:
        """Return the mean absolute difference from the previous video frame, in 8-bit levels."""
        rows, columns = (np.linspace(0, side - 1, 32).astype(int) for side in video_frame.shape[:2])
        before, self._thumbnail = (
            self._thumbnail,
            video_frame[rows[:, None], columns].astype(np.float32),
        )
        return np.inf if before is None else float(np.abs(self._thumbnail - before).mean())

    def _detect_cut(self, change: float) -> bool:
        """Detect a cut, or change of view. It gets a longer search at once, if a token is left."""
        self._cut_tokens = min(self._cut_tokens + 1 / _VIDEO_FRAMES_PER_CUT_TOKEN, _MAX_CUT_TOKENS)
        cut = self._cut_tokens >= 1 and change > _CUT_THRESHOLD
        self._cut_tokens -= cut
        return bool(cut)

    def _state_of(self, tracked: TrackedTexture, video_frame: Pixels) -> LiveState:
        from texstudio.reading.diagnosis import tracking_hint

        self._still_search = None
        sighting = tracked.sighting
        reading = Reading(
            "none", reason=tracking_hint(sighting), sighting=sighting, image=video_frame
        )
        outline = [(x, y) for x, y in tracked.boundary.tolist()]
        progress = 1 if sighting.envelope else min(tracked.progress, _MAX_TRACKING_PROGRESS)
        return LiveState(reading.unlocked(self._password), outline, progress)

    def _search_still(self, video_frame: Pixels, steps: int) -> Task[LiveState]:
        """Advance the full search of one still video frame by this many steps.

        The progress is kept, since tracking resumes where it was if a texture comes back into view.
        """
        from texstudio.vision.scene import Scene

        if self._still_search is None:
            scene = Scene(video_frame)
            self._still_search = (
                scene,
                self._decoder.search(scene, self._password, first=True, hidden_only=True),
            )
        try:
            for _ in range(steps):
                yield next(self._still_search[1])
        except StopIteration as end:
            self._still_search, reading = None, end.value
            if reading.status != "none":
                return LiveState(reading, reading.corners or (), 1)
            return LiveState(reading, (), self._state.progress)
        return replace(self._state, outline=())
