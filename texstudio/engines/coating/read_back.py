"""The writer's check of its own output."""

from texstudio.engines.coating.reading.reader import CoatingReader
from texstudio.engines.readers import Region, Scene, Sighting
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import Pixels, Size
from texstudio.imaging.pyramid import Pyramid
from texstudio.message.envelope import parse


def holds_envelope(size: Size, envelope: bytes, image: Pixels) -> Task[bool]:
    """Whether a copy of the texture, framed or not, gives this envelope to the reader."""
    return (yield from correction_used(size, envelope, image)) is not None


def correction_used(size: Size, envelope: bytes, image: Pixels) -> Task[float | None]:
    margin = (image.shape[1] - size[0]) // 2
    region = Region(image, margin, margin, margin + size[0], margin + size[1])
    for event in CoatingReader().read(Scene(Pyramid(image), [region], list)):
        if not isinstance(event, Sighting):
            yield Frame("Reading it back", 1.0)
        elif event.envelope == parse(envelope):
            return event.correction_used
    return None
