"""From a scene to its coated textures: outline, block count, alignment, evidence, code."""

from collections.abc import Iterator, Sequence

from texstudio.engines.coating.reader.search import LONG, SHORT, CoatingSearch, Found
from texstudio.engines.coating.reader.tracker import CoatingTracker
from texstudio.engines.readers import Events, Sighting, Stage, Tracker
from texstudio.engines.tasks import Frame
from texstudio.vision.outlines import PRINT_LIKE, Outline
from texstudio.vision.scene import Scene

_LIKELY_OUTLINES, _MORE_OUTLINES = 2, 5
"""In photos of real scenes, the first two hold the print 9 times in 10, and five more 98 in 100."""
_EVEN = 0.8
"""Materials have 0.88 or more, and hardly any photo of a scene has."""
_LEAST_SCORE = 0.2
"""In those photos, the outline of every coating that reads has this score."""


class CoatingReader:
    def read(self, scene: Scene) -> Events:
        search, regions = CoatingSearch(scene), scene.regions
        yield from _sightings(
            scene, search.in_files([each for each in regions if each.is_stationary], SHORT)
        )
        yield Stage.LIKELY
        yield from _sightings(
            scene,
            search.in_outlines(_worthy(scene, scene.outlines[:_LIKELY_OUTLINES], likely=True)),
        )
        yield Stage.WIDE
        for start in range(_LIKELY_OUTLINES, len(scene.outlines), _MORE_OUTLINES):
            messages = scene.messages
            yield from _sightings(
                scene,
                search.in_outlines(_worthy(scene, scene.outlines[start : start + _MORE_OUTLINES])),
            )
            if scene.messages == messages:
                break
        yield Stage.LAST_RESORT
        yield from _sightings(scene, search.oblong_or_wrapped())
        yield Stage.LAST_RESORT
        if not scene.claimed:
            yield from _sightings(scene, search.more_closely())
        yield Stage.ALTERED_FILE
        yield from _sightings(
            scene, search.in_files([each for each in regions[:1] if not each.is_stationary], SHORT)
        )
        yield from _sightings(
            scene, search.in_files([each for each in regions if each.evenness > _EVEN], LONG)
        )

    def tracker(self) -> Tracker:
        return CoatingTracker()


def _worthy(
    scene: Scene, outlines: Sequence[Outline], *, likely: bool = False
) -> Iterator[Outline]:
    """Once a message has been read, only what looks much like a coating is."""
    for outline in outlines:
        lettering = outline.two_tone and (scene.messages or not likely)
        least = PRINT_LIKE if scene.messages else 0 if likely else _LEAST_SCORE
        if not lettering and outline.score >= least:
            yield outline


def _sightings(scene: Scene, found: Found) -> Iterator[Sighting | Frame]:
    return (each if isinstance(each, Frame) else each.sighting(scene.pyramid) for each in found)
