"""Every way of reading tiles from an image, the cheapest first (section 5)."""

from collections.abc import Generator, Iterator, Sequence

from texstudio.engines.readers import Scene, Sighting
from texstudio.engines.tasks import Frame
from texstudio.engines.tiles.carried import Opener, families_of
from texstudio.engines.tiles.file_reader import read_altered, read_exact
from texstudio.engines.tiles.photo.search import PhotoSearch
from texstudio.tileset.model import Tileset


class TileReader:
    def __init__(self, tilesets: Sequence[Tileset], subset: str | None) -> None:
        self._families, self._subset = families_of(tilesets), subset

    def read(self, scene: Scene) -> Iterator[Sighting | Frame]:
        opener, families = Opener(self._subset), self._families
        if (yield from _noting(read_exact(scene.regions, families, opener))):
            return
        search = PhotoSearch(scene, families, opener)
        sightings = yield from _noting(search.run())
        if not any(sighting.envelope for sighting in sightings):
            regions = list(filter(search.may_be_texture, scene.regions))
            yield from read_altered(regions, search.plain_to_see or families, opener)


def _noting(
    events: Iterator[Sighting | Frame],
) -> Generator[Sighting | Frame, None, list[Sighting]]:
    sightings = []
    for event in events:
        if isinstance(event, Sighting):
            sightings.append(event)
        yield event
    return sightings
