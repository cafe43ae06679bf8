"""What a reading in progress has to show, left by workers for the interface to pick up."""

from collections import deque
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from texstudio.gui.pictures import to_qimage
from texstudio.gui.read.illustrated import Illustrated, illustrate
from texstudio.imaging.pixels import Pixels, Size, size_of
from texstudio.reading.decode import Reading
from texstudio.reading.live import Glimpse

REFRESH_MS = 16
"""How often the interface looks at a feed: twice for each frame of a usual camera."""
_PREVIEW_SIDE = 1280
"""Twice the viewfinder's width, for high-DPI displays."""


@dataclass(frozen=True)
class Preview:
    picture: QImage
    size: Size
    """Of the frame, in whose pixels an outline is."""


class Feed:
    """Any thread may write to it. It is no QObject, since a worker may be the last to hold it.

    Previews and glimpses replace one another separately, so the picture keeps the camera's pace
    however slow the reader is.
    """

    def __init__(self) -> None:
        self.results: deque[Illustrated] = deque()
        self.preview: Preview | None = None
        self.glimpse: Glimpse | None = None
        self.cameras: dict[int, str] = {}
        self.notes: deque[str] = deque()

    def take_notes(self) -> list[str]:
        return [self.notes.popleft() for _ in range(len(self.notes))]

    def found(self, reading: Reading) -> None:
        self.results.append(illustrate(reading))

    def shown(self, frame: Pixels) -> None:
        picture = to_qimage(frame)
        if max(size_of(frame)) > _PREVIEW_SIDE:
            picture = picture.scaled(
                _PREVIEW_SIDE,
                _PREVIEW_SIDE,
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
        self.preview = Preview(picture, size_of(frame))

    def seen(self, glimpse: Glimpse) -> None:
        self.glimpse = glimpse
