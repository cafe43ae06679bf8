"""The Read tab's work. Each task fills a feed as it goes, and returns what came of it all."""

from PySide6.QtGui import QImage

from texstudio.engines.tasks import Task
from texstudio.gui.pictures import from_qimage
from texstudio.gui.read.feed import Feed
from texstudio.gui.read.illustrated import Illustrated, illustrate
from texstudio.gui.runner import as_task
from texstudio.imaging import capture
from texstudio.imaging.load import ImageSource
from texstudio.imaging.mailbox import Mailbox
from texstudio.imaging.media import sniff_kind
from texstudio.imaging.pixels import Corners, on_white
from texstudio.reading.decode import Decoder
from texstudio.reading.frames import read_frames
from texstudio.reading.inputs import read_input


def read_source(
    decoder: Decoder | None, source: ImageSource, corners: Corners | None, feed: Feed
) -> Task[tuple[Decoder, Illustrated]]:
    """The decoder comes back, to serve the next file too."""
    decoder = decoder or (yield from as_task(Decoder))
    feed.notes += decoder.notes
    reading = yield from read_input(
        decoder, source, corners=corners, found=feed.found, shown=feed.shown, seen=feed.seen
    )
    feed.notes += [other.reason for other in reading.others if other.sighting is None]
    return decoder, illustrate(reading, markable=sniff_kind(source) == "image")


def read_camera(number: int | None, feed: Feed) -> Task[Illustrated]:
    """That camera if it is there, and otherwise the first."""
    feed.cameras = cameras = yield from as_task(capture.list_cameras)
    chosen = number if number is not None and number in cameras else next(iter(cameras), 0)
    return (yield from _read_live(capture.camera_frames(chosen, feed.shown), feed))


def read_screen(grabs: Mailbox[QImage], feed: Feed) -> Task[Illustrated]:
    def frames() -> capture.VideoFrames:
        while True:
            grab = grabs.take()
            yield None if grab is None else on_white(from_qimage(grab))

    return _read_live(frames(), feed)


def _read_live(frames: capture.VideoFrames, feed: Feed) -> Task[Illustrated]:
    decoder = yield from as_task(Decoder)
    feed.notes += decoder.notes
    return illustrate((yield from read_frames(decoder, frames, seen=feed.seen)))
