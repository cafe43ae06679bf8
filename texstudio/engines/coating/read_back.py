"""The writer's check of its own output."""

from texstudio.engines.coating.reader.search import ANY_LENGTH, CoatingSearch
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import Pixels, Size
from texstudio.message.envelope import parse
from texstudio.vision.margins import Region
from texstudio.vision.scene import Scene


def holds_envelope(size: Size, envelope: bytes, image: Pixels) -> Task[bool]:
    """Whether a copy of the texture, framed or not, gives this envelope to the reader."""
    return (yield from correction_used(size, envelope, image)) is not None


def correction_used(size: Size, envelope: bytes, image: Pixels) -> Task[float | None]:
    margin = (image.shape[1] - size[0]) // 2
    region = Region(image, margin, margin, margin + size[0], margin + size[1])
    scene = Scene(image)
    for event in CoatingSearch(scene).in_files([region], ANY_LENGTH):
        if isinstance(event, Frame):
            yield Frame("Reading it back", 1.0)
        elif (sighting := event.sighting(scene.pyramid)).envelope == parse(envelope):
            return sighting.correction_used
    return None
