"""Giving a live reader frames until it has a message."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from texstudio.engines.tasks import Frame, Task, relayed
from texstudio.errors import InputError
from texstudio.imaging.capture import VideoFrames
from texstudio.imaging.pixels import Pixels
from texstudio.reading.decode import Decoder, Reading
from texstudio.reading.live import Glimpse, LiveReader

LOOKING = "Looking for a texture"


def read_frames(
    decoder: Decoder,
    frames: VideoFrames,
    password: str | None = None,
    *,
    seen: Callable[[Glimpse], None] | None = None,
    timeout: float | None = None,
) -> Task[Reading]:
    """The first message; or, if the frames or the seconds run out, the nearest miss.

    The task's stage is the reader's hint, and its progress the evidence so far. `frames` is closed
    however this ends. A source that fails is a reading with the status `error`.
    """
    began, reader = time.perf_counter(), LiveReader(decoder, password)
    best = Glimpse(Reading("none", reason="No message: no picture came in time."))
    status = Frame(LOOKING)
    try:
        with closing(frames):
            for frame in frames:
                yield status
                if frame is not None:
                    glimpse = yield from _see(reader, frame, status)
                    if seen:
                        seen(glimpse)
                    reading = glimpse.reading
                    if reading.status != "none" or _promise(glimpse) >= _promise(best):
                        image = frame if reading.image is None else reading.image
                        best = replace(glimpse, reading=replace(reading, image=image))
                    if reading.status != "none":
                        break
                    status = Frame(reading.reason or LOOKING, glimpse.progress)
                if timeout is not None and time.perf_counter() - began >= timeout:
                    break
            if best.reading.status == "none" and (last := (yield from reader.conclude())):
                best = Glimpse(replace(last, image=frame))
    except InputError as error:
        return Reading("error", time.perf_counter() - began, reason=str(error))
    return replace(best.as_last(), seconds=time.perf_counter() - began)


def _see(reader: LiveReader, frame: Pixels, status: Frame) -> Task[Glimpse]:
    """The reader's own stages pass too quickly to be read."""
    return relayed(reader.see(frame), lambda _: status)


def _promise(glimpse: Glimpse) -> tuple[bool, float, float]:
    """A video often ends on the floor, or as the texture leaves it, and what was wrong with such a
    frame would help no one."""
    followed = glimpse.reading.sighting if glimpse.outline else None
    return bool(followed), float(followed.confidence.mean()) if followed else 0, glimpse.progress
