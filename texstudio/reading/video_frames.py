"""The loop that feeds video frames to a `LiveReader` until it has a message."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from texstudio.engines.tasks import Frame, Task, map_frames
from texstudio.errors import InputError
from texstudio.imaging.capture import VideoFrames
from texstudio.imaging.pixels import Pixels
from texstudio.reading.decode import Decoder, Reading
from texstudio.reading.live import LiveReader, LiveState

SEARCHING_STAGE = "Looking for a texture"


def read_video_frames(
    decoder: Decoder,
    video_frames: VideoFrames,
    password: str | None = None,
    *,
    on_state: Callable[[LiveState], None] | None = None,
    timeout: float | None = None,
    endless: bool = True,
) -> Task[Reading]:
    """Return the first message, or the best failed reading if the video ends or times out.

    The task's stage is the reader's hint, and its progress is the evidence so far. `video_frames`
    is closed however this ends. A source that fails gives a reading with the status `error`.
    """
    began, reader = time.perf_counter(), LiveReader(decoder, password, endless=endless)
    best = LiveState(Reading("none", reason="No message: no picture came in time."))
    status = Frame(SEARCHING_STAGE)
    try:
        with closing(video_frames):
            for video_frame in video_frames:
                yield status
                if video_frame is not None:
                    state = yield from _read_video_frame(reader, video_frame, status)
                    if on_state:
                        on_state(state)
                    reading = state.reading
                    if reading.status != "none" or _failure_rank(state) >= _failure_rank(best):
                        image = video_frame if reading.image is None else reading.image
                        best = replace(state, reading=replace(reading, image=image))
                    if reading.status != "none":
                        break
                    status = Frame(reading.reason or SEARCHING_STAGE, state.progress)
                if timeout is not None and time.perf_counter() - began >= timeout:
                    break
            if best.reading.status == "none" and (last := (yield from reader.conclude())):
                best = LiveState(
                    last if last.image is not None else replace(last, image=video_frame)
                )
    except InputError as error:
        return Reading("error", time.perf_counter() - began, reason=str(error))
    return replace(best.final_reading(), seconds=time.perf_counter() - began)


def _read_video_frame(reader: LiveReader, video_frame: Pixels, status: Frame) -> Task[LiveState]:
    """Read one video frame. `status` replaces the reader's `Frame`s, whose stages pass too quickly
    for a user to read."""
    return map_frames(reader.read_video_frame(video_frame), lambda _: status)


def _failure_rank(state: LiveState) -> tuple[bool, float, float]:
    """Rank a failed reading: by whether a texture was tracked, then confidence, then progress.

    The last video frame is a poor one to report, since a video often ends on the floor or as the
    texture leaves the view.
    """
    tracked = state.reading.sighting if state.outline else None
    return bool(tracked), float(tracked.confidence.mean()) if tracked else 0, state.progress
