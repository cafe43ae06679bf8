"""Reading a coating from frames: from each in turn, and from a panorama of them all.

A coating is found by its four edges, so one that no frame shows whole is stitched together first.
"""

from dataclasses import replace

import cv2
import numpy as np

from texstudio.engines.coating.reading.demodulation import Dots
from texstudio.engines.coating.reading.search import CoatingSearch
from texstudio.engines.readers import Followed
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.pixels import Array
from texstudio.vision.edges import PRINT
from texstudio.vision.panorama import Panorama
from texstudio.vision.scene import Scene

_FRAMES_A_SEARCH = 3
"""A search takes as long as stitching a few frames. It looks at the frame and the panorama in
turn."""


class CoatingTracker:
    def __init__(self) -> None:
        self._panorama, self._frames = Panorama(), 0
        self._seen: Followed | None = None
        """With positions in the panorama."""

    def see(self, scene: Scene) -> Task[Followed | None]:
        if not self._panorama.add(scene.pyramid):
            self._seen = None
        turn, waiting = divmod(self._frames, _FRAMES_A_SEARCH)
        self._frames += 1
        if not waiting:
            picture, to_panorama = (
                self._panorama.picture() if turn % 2 else (None, self._panorama.from_frame)
            )
            searched = scene if picture is None else Scene(picture)
            if dots := (yield from _search(searched)):
                seen = Followed(
                    dots.sighting(searched.pyramid), dots.mesh.boundary(PRINT), dots.progress
                )
                self._seen = _moved(seen, to_panorama)
        return self._seen and _moved(self._seen, np.linalg.inv(self._panorama.from_frame))


def _search(scene: Scene) -> Task[Dots | None]:
    search = CoatingSearch(scene)
    for found in (search.in_outlines(scene.outlines[:2]), search.oblong_or_wrapped(1)):
        for event in found:
            if not isinstance(event, Frame):
                return event
            yield event
    return None


def _moved(seen: Followed, homography: Array) -> Followed:
    corners, boundary = (
        cv2.perspectiveTransform(np.array([each], float), homography)[0]
        for each in (seen.sighting.corners, seen.boundary)
    )
    sighting = replace(seen.sighting, corners=[(x, y) for x, y in corners.round(1).tolist()])
    return Followed(sighting, boundary, seen.progress)
