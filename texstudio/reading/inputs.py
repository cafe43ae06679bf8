"""Reading whatever a user gives: an image, a PDF, an SVG or a video."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import cast

from texstudio.engines.tasks import Frame, Task, map_frames
from texstudio.files import StrPath
from texstudio.imaging.capture import VideoFrames
from texstudio.imaging.load import ImageSource
from texstudio.imaging.media import sniff_kind, why_misnamed
from texstudio.imaging.pixels import Corners, Pixels
from texstudio.imaging.video import Video
from texstudio.reading.decode import Decoder, Reading
from texstudio.reading.document import DocumentReader
from texstudio.reading.live import LiveState
from texstudio.reading.video_frames import read_video_frames


def read_input(
    decoder: Decoder,
    source: ImageSource,
    password: str | None = None,
    corners: Corners | None = None,
    *,
    first: bool = False,
    found: Callable[[Reading], None] | None = None,
    on_video_frame: Callable[[Pixels], None] | None = None,
    on_state: Callable[[LiveState], None] | None = None,
) -> Task[Reading]:
    """Read as `Decoder.read` does.

    For a video, `on_video_frame` is given each video frame, and `on_state` the state after it.
    """
    kind = sniff_kind(source)
    if kind == "image":
        reading = yield from decoder.read(source, password, corners, first=first, found=found)
        failed_to_open = reading.status == "error" and reading.sighting is None and corners is None
        return (
            replace(reading, reason=why_misnamed(source) or reading.reason)
            if failed_to_open
            else reading
        )
    if corners is not None:
        other = "an SVG file" if kind == "svg" else "a PDF or a video"
        return Reading("error", reason=f"Corners are for images. Give none for {other}.")
    file = cast(StrPath | bytes, source)
    if kind != "video":
        reader = DocumentReader(decoder, password, first=first, found=found)
        return (yield from (reader.read(file) if kind == "pdf" else reader.read_svg(file)))
    video = Video(file)
    task = read_video_frames(
        decoder,
        _with_callback(video.frames(), on_video_frame),
        password,
        on_state=on_state,
        endless=False,
    )
    reading = yield from map_frames(task, lambda _: Frame("Reading the video", video.progress))
    if found and reading.status != "none" and reading.sighting:
        found(reading)
    return reading


def _with_callback(
    video_frames: VideoFrames, on_video_frame: Callable[[Pixels], None] | None
) -> VideoFrames:
    with closing(video_frames):
        for video_frame in video_frames:
            if on_video_frame and video_frame is not None:
                on_video_frame(video_frame)
            yield video_frame
