"""The Read tab's tasks. Each fills a feed as it goes, and returns its final result."""

from PySide6.QtGui import QImage

from texstudio.engines.tasks import Task
from texstudio.gui.pictures import from_qimage
from texstudio.gui.read.card_content import CardContent, make_card_content
from texstudio.gui.read.feed import Feed
from texstudio.gui.runner import as_task
from texstudio.imaging import capture
from texstudio.imaging.load import ImageSource
from texstudio.imaging.mailbox import Mailbox
from texstudio.imaging.media import sniff_kind
from texstudio.imaging.pixels import Corners, on_white
from texstudio.reading.decode import Decoder
from texstudio.reading.inputs import read_input
from texstudio.reading.video_frames import read_video_frames


def read_source(
    decoder: Decoder | None, source: ImageSource, corners: Corners | None, feed: Feed
) -> Task[tuple[Decoder, CardContent]]:
    """Read one file. The decoder is returned too, so that the next file can reuse it."""
    decoder = decoder or (yield from as_task(Decoder))
    feed.notes += decoder.notes
    reading = yield from read_input(
        decoder,
        source,
        corners=corners,
        found=feed.add_result,
        on_video_frame=feed.set_preview,
        on_state=feed.set_state,
    )
    feed.notes += [other.reason for other in reading.others if other.sighting is None]
    return decoder, make_card_content(reading, markable=sniff_kind(source) == "image")


def read_camera(number: int | None, feed: Feed) -> Task[CardContent]:
    """Read the camera with this number if it is present, and otherwise the first camera."""
    feed.cameras = cameras = yield from as_task(capture.list_cameras)
    chosen = number if number is not None and number in cameras else next(iter(cameras), 0)
    return (yield from _read_live(capture.camera_frames(chosen, feed.set_preview), feed))


def read_screen(grabs: Mailbox[QImage], feed: Feed) -> Task[CardContent]:
    def video_frames() -> capture.VideoFrames:
        while True:
            grab = grabs.take()
            yield None if grab is None else on_white(from_qimage(grab))

    return _read_live(video_frames(), feed)


def _read_live(video_frames: capture.VideoFrames, feed: Feed) -> Task[CardContent]:
    decoder = yield from as_task(Decoder)
    feed.notes += decoder.notes
    return make_card_content(
        (yield from read_video_frames(decoder, video_frames, on_state=feed.set_state))
    )
