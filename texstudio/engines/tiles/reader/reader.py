"""Every way of reading tiles from an image, the cheapest first (section 5)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from texstudio.engines.readers import Events, Sighting, Stage, Tracker
from texstudio.engines.tasks import Frame
from texstudio.engines.tiles.reader.decoding import Opener
from texstudio.engines.tiles.reader.file_search import read_altered, read_exact
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.photo.evidence import is_certain, is_clear
from texstudio.engines.tiles.reader.photo.extent import within_outline
from texstudio.engines.tiles.reader.photo.growth import SETTLED
from texstudio.engines.tiles.reader.photo.opening import Opened, open_texture
from texstudio.engines.tiles.reader.photo.search import Grown, PhotoSearch
from texstudio.engines.tiles.reader.tracker import TileTracker
from texstudio.imaging.pixels import as_corners
from texstudio.vision.scene import Scene, depth_in


class TileReader:
    def __init__(self, index: Index, subset: str | None) -> None:
        self._index, self._subset = index, subset

    def read(self, scene: Scene) -> Events:
        opener, exact = Opener(self._subset), False
        for event in () if scene.lossy else read_exact(scene.regions, self._index.families, opener):
            exact |= isinstance(event, Sighting)
            yield event
        if exact or not self._index.families:
            return
        search, identified = PhotoSearch(scene, self._index), list[Opened]()
        stages = {
            Stage.LIKELY: search.likely,
            Stage.WIDE: search.wide,
            Stage.LAST_RESORT: search.last_resort,
        }
        for stage, grow in stages.items():
            yield stage
            yield from self._open(scene, search, grow(), opener, identified)
        yield Stage.ALTERED_FILE
        families: list[Family] = [each.family for each in identified] or self._index.families
        yield from read_altered(
            [each for each in scene.regions if each.may_be_tiles],
            families,
            opener,
        )

    def tracker(self) -> Tracker:
        return TileTracker(self._index, self._subset)

    def _open(
        self,
        scene: Scene,
        search: PhotoSearch,
        grown: Grown,
        opener: Opener,
        identified: list[Opened],
    ) -> Iterator[Sighting | Frame]:
        for event in grown:
            if isinstance(event, Frame):
                yield event
                continue
            texture = event.texture
            if (box := within_outline(texture, scene.outlines)) != texture.box:
                texture.adapt(box, SETTLED)
                yield from texture.read(2)
            opened = yield from open_texture(texture, event.seed.family, self._index, opener)
            if opened.thoroughly:
                search.charge_closer_look(event)
            if opened.carried or (opened.thoroughly and is_certain(opened.texture)):
                if opened.carried or is_clear(opened.texture):
                    scene.claim(opened.texture.mesh.boundary(opened.texture.box))
                if not any(_is_part_of(opened, other) for other in identified):
                    yield _snapped(opened.sighting(), scene, opened.texture.mesh.pitch)
                identified.append(opened)


def _snapped(sighting: Sighting, scene: Scene, pitch: float) -> Sighting:
    """In a file, the corners of the image or of its margins are exact, and a mesh's only nearly."""
    for corners in (np.array(region.corners, float) for region in scene.regions):
        apart = np.abs(np.array(sighting.corners)[:, None] - corners).max(axis=2)
        if apart.min(axis=1).max() < pitch / 10:
            return replace(sighting, corners=as_corners(corners[apart.argmin(axis=1)]))
    return sighting


def _is_part_of(part: Opened, other: Opened) -> bool:
    """Parts that touch and have one message are one texture, which a shadow may have split."""
    if not (part.carried and other.carried and part.carried.envelope == other.carried.envelope):
        return False
    mine, theirs = (each.texture.mesh.boundary(each.texture.box) for each in (part, other))
    return bool(np.max([depth_in(theirs, point) for point in mine]) > -part.texture.mesh.pitch)
