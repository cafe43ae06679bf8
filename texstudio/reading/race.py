"""Several readers on one scene at once: giving up takes each far longer than reading does."""

from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from itertools import chain

import numpy as np

from texstudio.engines.readers import Reader, Scene, Sighting
from texstudio.engines.tasks import Frame

_COMPARABLE = 0.4
"""An outline with this share of a found texture's area may be another texture."""


def race(readers: Sequence[Reader], scene: Scene) -> Iterator[Sighting | Frame]:
    """Frames as they come, then the sightings in the readers' order.

    Once a reader has finished with a message, the others go on only if the image seems to hold
    another texture.
    """
    searches = [reader.read(scene) for reader in readers]
    if len(searches) == 1:
        yield from searches[0]
        return
    seen: list[list[Sighting]] = [[] for _ in searches]
    with ThreadPoolExecutor(len(searches), "reader") as pool:
        running = {pool.submit(next, search, None): k for k, search in enumerate(searches)}
        while running:
            step = wait(running, return_when=FIRST_COMPLETED).done.pop()
            number, event = running.pop(step), step.result()
            if event is None:
                read = [sighting for sighting in seen[number] if sighting.envelope]
                if read and not _holds_more(scene, read):
                    break
                continue
            if isinstance(event, Sighting):
                seen[number].append(event)
            else:
                yield event
            running[pool.submit(next, searches[number], None)] = number
    yield from chain.from_iterable(seen)


def _holds_more(scene: Scene, sightings: Sequence[Sighting]) -> bool:
    import cv2  # slow to import

    found = [np.array(sighting.corners, np.float32) for sighting in sightings]
    least = _COMPARABLE * min(map(cv2.contourArea, found))
    if sum(map(cv2.contourArea, found)) + least > np.prod(scene.pyramid.size):
        return False
    return any(
        cv2.contourArea(quad) >= least
        and all(cv2.intersectConvexConvex(quad, other)[0] < least / 4 for other in found)
        for quad in scene.outlines()
    )
