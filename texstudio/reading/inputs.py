"""Reading whatever a user gives: an image, a PDF or a video."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import cast

from texstudio.engines.tasks import Frame, Task, relayed
from texstudio.files import StrPath
from texstudio.imaging.capture import VideoFrames
from texstudio.imaging.load import ImageSource
from texstudio.imaging.media import sniff_kind, why_misnamed
from texstudio.imaging.pixels import Corners, Pixels
from texstudio.imaging.video import Video
from texstudio.reading.decode import Decoder, Reading
from texstudio.reading.document import DocumentReader
from texstudio.reading.frames import read_frames
from texstudio.reading.live import Glimpse


def read_input(
    decoder: Decoder,
    source: ImageSource,
    password: str | None = None,
    corners: Corners | None = None,
    *,
    first: bool = False,
    found: Callable[[Reading], None] | None = None,
    shown: Callable[[Pixels], None] | None = None,
    seen: Callable[[Glimpse], None] | None = None,
) -> Task[Reading]:
    """As `Decoder.read`. Each frame of a video goes to `shown`, and what came of it to `seen`."""
    kind = sniff_kind(source)
    if kind == "image":
        reading = yield from decoder.read(source, password, corners, first=first, found=found)
        unopened = reading.status == "error" and reading.sighting is None and corners is None
        return (
            replace(reading, reason=why_misnamed(source) or reading.reason) if unopened else reading
        )
    if corners is not None:
        return Reading("error", reason="Corners are for images. Give none for a PDF or a video.")
    file = cast(StrPath | bytes, source)
    if kind == "pdf":
        return (yield from DocumentReader(decoder, password, first=first, found=found).read(file))
    video = Video(file)
    task = read_frames(decoder, _tapped(video.frames(), shown), password, seen=seen)
    reading = yield from relayed(task, lambda _: Frame("Reading the video", video.progress))
    if found and reading.status != "none" and reading.sighting:
        found(reading)
    return reading


def _tapped(frames: VideoFrames, shown: Callable[[Pixels], None] | None) -> VideoFrames:
    with closing(frames):
        for frame in frames:
            if shown and frame is not None:
                shown(frame)
            yield frame
