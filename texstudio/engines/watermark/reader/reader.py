"""The torus code's part of the cascade: which searches run in each stage."""

from texstudio.engines.readers import Events, Stage, Tracker
from texstudio.engines.watermark.reader.search import TorusSearch
from texstudio.vision.outlines import PRINT_LIKE_SCORE
from texstudio.vision.scene import Scene

_LIKELY_OUTLINES, _WIDE_OUTLINES = 2, 6
"""In photos of real scenes, the first two outlines hold the print 9 times in 10."""
_LARGE_WINDOWS, _SMALL_WINDOWS = (3, 4, 2, 0, 5, 1), (6, 7)
"""Half-octaves below the photo's shorter side, in the order in which they find shapes."""
_FIRST_WINDOWS, _FURTHER_WINDOWS = range(2), range(2, 5)
"""The windows of each size, by their rank in saliency."""
_FAINT_PRINT_SCORE = 0.2
"""In photos of real scenes, the outline of every coating that reads has at least this score."""


class TorusReader:
    def read(self, scene: Scene) -> Events:
        search = TorusSearch(scene)
        files = [each for each in scene.regions if each.is_stationary]
        yield from search.search_regions(files)
        yield Stage.LIKELY
        likely, others = scene.outlines[:_LIKELY_OUTLINES], scene.outlines[_LIKELY_OUTLINES:]
        yield from search.search_outlines(likely, range(3))
        yield Stage.WIDE
        if not scene.message_count:
            yield from search.search_outlines(others[:_WIDE_OUTLINES], range(1))
        if not scene.message_count:
            yield from search.search_salient_parts(_LARGE_WINDOWS, _FIRST_WINDOWS)
        if search.best and search.best.decoded:  # perhaps a sheet of labels
            print_like = [each for each in others if each.score >= PRINT_LIKE_SCORE]
            yield from search.search_outlines(print_like, range(2))
        elif scene.message_count:
            print_like = [
                each for each in others[:_WIDE_OUTLINES] if each.score >= PRINT_LIKE_SCORE
            ]
            yield from search.search_outlines(print_like, range(1))
        yield Stage.LAST_RESORT
        yield from search.search_thoroughly(
            each for each in likely if each.score >= _FAINT_PRINT_SCORE
        )
        yield from search.search_regions(files, components=(2, 1))
        if not scene.claimed:
            yield from search.search_cutout()
        if not scene.claimed:
            yield from search.search_salient_parts(_LARGE_WINDOWS[:3], _FURTHER_WINDOWS)
            yield from search.search_salient_parts(_SMALL_WINDOWS, _FIRST_WINDOWS)
        if not (files or scene.lossy):  # an exported shape is not alike all over
            yield from search.search_regions(scene.regions)

    def tracker(self) -> Tracker | None:
        """The coating's tracker searches for this code too, so that one panorama serves both."""
        return None
