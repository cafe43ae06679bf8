"""The partial results of a read in progress, which workers write and the interface polls."""

from collections import deque
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from texstudio.gui.pictures import to_qimage
from texstudio.gui.read.card_content import CardContent, make_card_content
from texstudio.imaging.pixels import Pixels, Size, size_of
from texstudio.reading.decode import Reading
from texstudio.reading.live import LiveState

REFRESH_MS = 16
"""The interface polls a feed this often, which is twice per video frame of a usual camera."""
_PREVIEW_SIDE = 1280
"""Twice the viewfinder's width, for high-DPI displays."""


@dataclass(frozen=True)
class Preview:
    picture: QImage
    size: Size
    """The size of the video frame. An outline is given in its pixels."""


class Feed:
    """Any thread may write to it. It is no QObject, since a worker may be the last to hold it.

    The preview and the live state are updated separately, so that the picture keeps the camera's
    pace however slow the reader is.
    """

    def __init__(self) -> None:
        self.results: deque[CardContent] = deque()
        self.preview: Preview | None = None
        self.state: LiveState | None = None
        self.cameras: dict[int, str] = {}
        self.notes: deque[str] = deque()

    def take_notes(self) -> list[str]:
        return [self.notes.popleft() for _ in range(len(self.notes))]

    def add_result(self, reading: Reading) -> None:
        self.results.append(make_card_content(reading))

    def set_preview(self, video_frame: Pixels) -> None:
        picture = to_qimage(video_frame)
        if max(size_of(video_frame)) > _PREVIEW_SIDE:
            picture = picture.scaled(
                _PREVIEW_SIDE,
                _PREVIEW_SIDE,
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
        self.preview = Preview(picture, size_of(video_frame))

    def set_state(self, state: LiveState) -> None:
        self.state = state
