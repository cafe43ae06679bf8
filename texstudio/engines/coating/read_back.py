"""Read-back: the writer decodes its own output."""

from texstudio.engines.coating.reader.search import ALL_CODES, CoatingSearch
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import Pixels, Size
from texstudio.message.envelope import parse
from texstudio.vision.margins import Region
from texstudio.vision.scene import Scene


def correction_used(size: Size, envelope: bytes, image: Pixels) -> Task[float | None]:
    """The share of the error correction that reading takes, or None if the envelope is not read."""
    border = (image.shape[1] - size[0]) // 2
    region = Region(image, border, border, border + size[0], border + size[1])
    scene = Scene(image)
    for event in CoatingSearch(scene).search_regions([region], ALL_CODES):
        if isinstance(event, Frame):
            yield Frame("Reading it back", 1.0)
        elif (sighting := event.sighting(scene.pyramid)).envelope == parse(envelope):
            return sighting.correction_used
    return None
