"""Reading a coating from video: from single video frames, and from a panorama of them all.

A grid needs its four edges and a torus a whole repeat, so video frames that show less are stitched.
"""

from dataclasses import replace
from itertools import chain

import cv2
import numpy as np

from texstudio.engines.coating.reader.demodulation import Measurement
from texstudio.engines.coating.reader.search import CoatingSearch
from texstudio.engines.readers import Sighting, TrackedTexture
from texstudio.engines.tasks import Frame, Task
from texstudio.engines.watermark.reader.search import TorusSearch
from texstudio.imaging.pixels import Array, as_corners
from texstudio.vision.edges import PRINT_BOX
from texstudio.vision.outlines import PRINT_LIKE_SCORE
from texstudio.vision.panorama import Panorama
from texstudio.vision.scene import Scene

_SINGLE_VIEW_PERIOD = 4
"""One search in this many uses the video frame alone, in case the stitching has gone wrong."""


class CoatingTracker:
    def __init__(self) -> None:
        self._panorama, self._searches = Panorama(), 0
        self._seen: TrackedTexture | None = None
        """The last sighting, in the panorama's coordinates."""

    def track(self, scene: Scene, *, searching: bool) -> Task[TrackedTexture | None]:
        if not self._panorama.add(scene.pyramid):
            self._seen = None
        yield Frame("Looking for a coating")
        if searching and self._searches % _SINGLE_VIEW_PERIOD:
            yield from self._search(*self._stitched())
        elif searching:
            yield from self._search(scene, self._panorama.from_video_frame)
        return self._in_video_frame()

    def conclude(self) -> Task[Sighting | None]:
        if self._searches:
            yield from self._search(*self._stitched())
        return (
            seen.sighting if (seen := self._in_video_frame()) and seen.sighting.envelope else None
        )

    def _stitched(self) -> tuple[Scene, Array]:
        picture, to_panorama = self._panorama.picture()
        return Scene(picture), to_panorama

    def _in_video_frame(self) -> TrackedTexture | None:
        return self._seen and _apply_homography(
            self._seen, np.linalg.inv(self._panorama.from_video_frame)
        )

    def _search(self, scene: Scene, to_panorama: Array) -> Task[None]:
        self._searches, self._seen = self._searches + 1, None
        torus = TorusSearch(scene)
        for found in chain(
            torus.search_outlines(scene.outlines[:1], range(2)),
            torus.search_salient_parts(range(3), range(1)),
        ):
            if isinstance(found, Sighting) and torus.best:
                seen = TrackedTexture(found, np.array(found.corners), torus.best.progress)
                self._seen = _apply_homography(seen, to_panorama)
                return
            yield from [found] if isinstance(found, Frame) else ()
        search = CoatingSearch(scene)
        likely = [each for each in scene.outlines[:2] if not each.two_tone]
        print_like = any(each.on_paper and each.score >= PRINT_LIKE_SCORE for each in likely)
        for event in chain(
            search.search_outlines(likely), search.search_oblong_or_cylindrical(int(print_like))
        ):
            if isinstance(event, Measurement):
                seen = TrackedTexture(
                    event.sighting(scene.pyramid), event.mesh.boundary(PRINT_BOX), event.progress
                )
                self._seen = _apply_homography(seen, to_panorama)
                return
            yield event


def _apply_homography(seen: TrackedTexture, homography: Array) -> TrackedTexture:
    corners, boundary = (
        cv2.perspectiveTransform(np.array([each], float), homography)[0]
        for each in (seen.sighting.corners, seen.boundary)
    )
    return TrackedTexture(
        replace(seen.sighting, corners=as_corners(corners)), boundary, seen.progress
    )
