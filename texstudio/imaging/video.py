"""A video file's frames, decoded by OpenCV's FFmpeg."""

import io
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO

from texstudio.errors import InputError
from texstudio.files import StrPath
from texstudio.imaging.capture import VideoFrames, import_opencv_quietly, read_frame, releasing
from texstudio.imaging.media import CONTAINERS, sniff_kind

MAX_FRAME_PIXELS = 8192 * 4320
"""8K, the most that phones record."""


class Video:
    def __init__(self, source: StrPath | bytes) -> None:
        self._source = source
        self._name = "The video" if isinstance(source, bytes) else str(source)
        self.progress = 0.0
        """The share of the frames that have been decoded, if the file says how many it has."""

    def frames(self) -> VideoFrames:
        """Yield every video frame, in order.

        They are decoded a frame ahead on another thread, where Ctrl-C cannot raise in `_Stream`.
        """
        decoded = self._decode()
        with ThreadPoolExecutor(1, "video") as thread:
            try:
                prefetched = thread.submit(next, decoded, None)
                while (frame := prefetched.result()) is not None:
                    prefetched = thread.submit(next, decoded, None)
                    yield frame
            finally:
                thread.submit(decoded.close)

    def _decode(self) -> VideoFrames:
        cv2, frames_read = import_opencv_quietly(), 0
        with (
            self._open_file() as file,
            _Stream(file) as stream,
            releasing(cv2.VideoCapture(stream, cv2.CAP_FFMPEG, [])) as capture,
        ):
            sides = capture.get(cv2.CAP_PROP_FRAME_WIDTH), capture.get(cv2.CAP_PROP_FRAME_HEIGHT)
            if sides[0] * sides[1] > MAX_FRAME_PIXELS:
                raise InputError(f"{self._name} has frames larger than 8K. Shrink it.")
            capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)
            count = capture.get(cv2.CAP_PROP_FRAME_COUNT)
            while (frame := read_frame(capture)) is not None:
                frames_read += 1
                self.progress = min(1.0, frames_read / count) if count > 0 else 0.0
                yield frame
        if not frames_read:
            raise InputError(
                f"{self._name} has no frames that can be played. It is damaged, cut short or sound "
                "alone, or has an unknown codec. Save it as H.264 in an MP4 file."
            )

    def _open_file(self) -> BinaryIO:
        source = self._source
        if sniff_kind(source) != "video":
            raise InputError(f"{self._name} is not {CONTAINERS}.")
        try:
            return io.BytesIO(source) if isinstance(source, bytes) else Path(source).open("rb")
        except OSError as error:
            raise InputError(f"Cannot read {self._name}: {error.strerror}.") from error


class _Stream(io.BufferedIOBase):
    """The stream that FFmpeg gets in place of a name, which it might take for a URL or a pattern.

    It never raises, since OpenCV crashes if it does, and a damaged file can ask for any offset.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._open_file = file

    def read(self, size: int | None = -1, /) -> bytes:
        try:
            return self._open_file.read(-1 if size is None else size)
        except (OSError, ValueError, OverflowError, MemoryError):
            return b""

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        try:
            return self._open_file.seek(offset, whence)
        except (OSError, ValueError, OverflowError):
            return -1
