"""The coating reader's part of the cascade: which searches run in each stage."""

from collections.abc import Iterator, Sequence

from texstudio.engines.coating.reader.search import LONG_CODES, SHORT_CODES, CoatingSearch, Found
from texstudio.engines.coating.reader.tracker import CoatingTracker
from texstudio.engines.readers import Events, Sighting, Stage, Tracker
from texstudio.engines.tasks import Frame
from texstudio.vision.outlines import PRINT_LIKE_SCORE, Outline
from texstudio.vision.scene import Scene

_LIKELY_OUTLINES, _OUTLINES_PER_BATCH = 2, 5
"""In photos of real scenes, the first two outlines hold the print 9 times in 10, and with five more
they hold it 98 times in 100."""
_MIN_STATIONARITY = 0.8
"""Materials have an evenness of 0.88 or more, which hardly any photo of a scene has."""
_MIN_OUTLINE_SCORE = 0.2
"""In photos of real scenes, the outline of every coating that reads has at least this score."""


class CoatingReader:
    def read(self, scene: Scene) -> Events:
        search, regions = CoatingSearch(scene), scene.regions
        yield from _sightings(
            scene,
            search.search_regions([each for each in regions if each.is_stationary], SHORT_CODES),
        )
        yield Stage.LIKELY
        yield from _sightings(
            scene,
            search.search_outlines(
                _filter_outlines(scene, scene.outlines[:_LIKELY_OUTLINES], likely=True)
            ),
        )
        yield Stage.WIDE
        for start in range(_LIKELY_OUTLINES, len(scene.outlines), _OUTLINES_PER_BATCH):
            messages = scene.message_count
            yield from _sightings(
                scene,
                search.search_outlines(
                    _filter_outlines(scene, scene.outlines[start : start + _OUTLINES_PER_BATCH])
                ),
            )
            if scene.message_count == messages:
                break
        yield Stage.LAST_RESORT
        yield from _sightings(scene, search.search_oblong_or_cylindrical())
        yield Stage.LAST_RESORT
        if not scene.claimed:
            yield from _sightings(scene, search.search_thoroughly())
        yield Stage.ALTERED_FILE
        yield from _sightings(
            scene,
            search.search_regions(
                [each for each in regions[:1] if not each.is_stationary], SHORT_CODES
            ),
        )
        yield from _sightings(
            scene,
            search.search_regions(
                [each for each in regions if each.stationarity > _MIN_STATIONARITY], LONG_CODES
            ),
        )

    def tracker(self) -> Tracker:
        return CoatingTracker()


def _filter_outlines(
    scene: Scene, outlines: Sequence[Outline], *, likely: bool = False
) -> Iterator[Outline]:
    """The outlines worth searching. After the first message, they must closely resemble a print."""
    for outline in outlines:
        lettering = outline.two_tone and (scene.message_count or not likely)
        min_score = PRINT_LIKE_SCORE if scene.message_count else 0 if likely else _MIN_OUTLINE_SCORE
        if not lettering and outline.score >= min_score:
            yield outline


def _sightings(scene: Scene, found: Found) -> Iterator[Sighting | Frame]:
    return (each if isinstance(each, Frame) else each.sighting(scene.pyramid) for each in found)
