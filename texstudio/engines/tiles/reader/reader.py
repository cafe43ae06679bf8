"""The tile reader's cascade (section 5): exact lookup, photo search, then altered files."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from texstudio.engines.readers import Events, Sighting, Stage, Tracker
from texstudio.engines.tasks import Frame
from texstudio.engines.tiles.reader.colourway_search import read_in_other_colours
from texstudio.engines.tiles.reader.decoding import EnvelopeDecoder
from texstudio.engines.tiles.reader.file_search import read_altered, read_cut_out, read_exact
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.photo.extent import trim_to_outline
from texstudio.engines.tiles.reader.photo.growth import FINAL_PRIOR
from texstudio.engines.tiles.reader.photo.search import GrowthEvents, PhotoSearch
from texstudio.engines.tiles.reader.photo.texture_decoding import TextureReading, decode_texture
from texstudio.engines.tiles.reader.photo.verification import has_few_unclear_cells, is_identified
from texstudio.engines.tiles.reader.qr_search import read_qr_code
from texstudio.engines.tiles.reader.tracker import TileTracker
from texstudio.imaging.pixels import as_corners
from texstudio.vision.scene import Scene, signed_distance


class TileReader:
    def __init__(self, index: Index, subset: str | None) -> None:
        self._index, self._subset = index, subset

    def read(self, scene: Scene) -> Events:
        decoder, exact = EnvelopeDecoder(self._subset), False
        for lookup in () if scene.lossy else (read_exact, read_cut_out):
            for event in () if exact else lookup(scene.regions, self._index.families, decoder):
                exact |= isinstance(event, Sighting)
                yield event
        if exact or not self._index.families:
            return
        search, identified = PhotoSearch(scene, self._index), list[TextureReading]()
        stages = {
            Stage.LIKELY: search.likely,
            Stage.WIDE: search.wide,
            Stage.LAST_RESORT: search.last_resort,
        }
        for stage, grow in stages.items():
            yield stage
            yield from self._decode_textures(scene, search, grow(), decoder, identified)
        unread = [] if any(each.decoded for each in identified) else search.growths
        if recoloured := (yield from read_in_other_colours(unread, decoder)):
            scene.claim(recoloured.texture.mesh.boundary(recoloured.texture.box))
            yield _snap_to_region(recoloured.sighting(), scene, recoloured.texture.mesh.pitch)
        yield Stage.ALTERED_FILE
        families: list[Family] = [each.family for each in identified] or self._index.families
        yield from read_altered(
            [each for each in scene.regions if each.may_be_tiles],
            families,
            decoder,
        )

    def read_qr_codes(self, scene: Scene) -> Iterator[Sighting | Frame]:
        for code in scene.qr_codes if self._index.families else ():
            if scene.is_unclaimed(code.quad.mean(axis=0)):
                yield from read_qr_code(scene.pyramid, code, self._index)

    def tracker(self) -> Tracker:
        return TileTracker(self._index, self._subset)

    def _decode_textures(
        self,
        scene: Scene,
        search: PhotoSearch,
        events: GrowthEvents,
        decoder: EnvelopeDecoder,
        identified: list[TextureReading],
    ) -> Iterator[Sighting | Frame]:
        for event in events:
            if isinstance(event, Frame):
                yield event
                continue
            texture = event.texture
            if (box := trim_to_outline(texture, scene.outlines)) != texture.box:
                texture.maximization_step(box, FINAL_PRIOR)
                yield from texture.expectation_step(2)
            reading = yield from decode_texture(
                texture, event.region_seed.family, self._index, decoder
            )
            if reading.had_fine_fit:
                search.charge_fine_fit(event)
            if reading.decoded or (reading.had_fine_fit and is_identified(reading.texture)):
                if reading.decoded or has_few_unclear_cells(reading.texture):
                    scene.claim(reading.texture.mesh.boundary(reading.texture.box))
                if not any(_is_part_of(reading, other) for other in identified):
                    yield _snap_to_region(reading.sighting(), scene, reading.texture.mesh.pitch)
                identified.append(reading)


def _snap_to_region(sighting: Sighting, scene: Scene, pitch: float) -> Sighting:
    """Prefer the corners of a file or of its margins, which are exact, to a mesh's near them."""
    for corners in (np.array(region.corners, float) for region in scene.regions):
        distances = np.abs(np.array(sighting.corners)[:, None] - corners).max(axis=2)
        if distances.min(axis=1).max() < pitch / 10:
            return replace(sighting, corners=as_corners(corners[distances.argmin(axis=1)]))
    return sighting


def _is_part_of(part: TextureReading, other: TextureReading) -> bool:
    """Parts that touch and have one message are one texture, which a shadow may have split."""
    if not (part.decoded and other.decoded and part.decoded.envelope == other.decoded.envelope):
        return False
    mine, theirs = (each.texture.mesh.boundary(each.texture.box) for each in (part, other))
    return bool(
        np.max([signed_distance(theirs, point) for point in mine]) > -part.texture.mesh.pitch
    )
