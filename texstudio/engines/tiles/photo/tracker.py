"""Following tiles from frame to frame, and reading the mosaic of all that the frames have shown."""

import numpy as np

from texstudio.engines.readers import Followed
from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.carried import Opener
from texstudio.engines.tiles.index import Family, Index
from texstudio.engines.tiles.photo.appearance import Appearance
from texstudio.engines.tiles.photo.evidence import is_plausible, is_promising
from texstudio.engines.tiles.photo.extent import extent
from texstudio.engines.tiles.photo.growth import GROWING
from texstudio.engines.tiles.photo.opening import Opened
from texstudio.engines.tiles.photo.search import PhotoSearch
from texstudio.engines.tiles.photo.survey import Survey
from texstudio.vision.flow import Keyframe, carried
from texstudio.vision.mesh import Box
from texstudio.vision.scene import Scene

_MOST_SIDE = 48
"""Cells of one frame that are followed, a side. More would slow the frames below ten a second."""
_REACH = 2
"""Cells by which the view may gain in a frame, on each side."""


class TileTracker:
    def __init__(self, index: Index, subset: str | None) -> None:
        self._index, self._opener = index, Opener(subset)
        self._searches = 0
        self._last: tuple[Keyframe, Appearance] | None = None
        self._survey: Survey | None = None

    def see(self, scene: Scene) -> Task[Followed | None]:
        keyframe = Keyframe.of(scene.pyramid)
        texture = yield from self._followed(scene, keyframe)
        if texture is None and (found := (yield from self._found(scene))):
            texture, family = found
            if message := (yield from self._opener.open(texture.cells(), family, thorough=False)):
                return Followed(
                    Opened(texture, family, message).sighting(),
                    texture.mesh.boundary(texture.box),
                    1,
                )
            joined = self._survey and self._survey.family is family and self._survey.joined(texture)
            if joined:
                texture = joined
                yield from texture.read()
            else:
                self._survey = Survey(family)
        if texture is None or self._survey is None:
            return None
        self._survey.add(texture)
        opened = yield from self._survey.opened(self._index, self._opener)
        sighting = (opened or Opened(texture, self._survey.family)).sighting()
        boundary = texture.mesh.boundary(texture.box)
        texture.adapt(texture.box, GROWING)
        self._last = keyframe, texture
        return Followed(sighting, boundary, 1 if opened else self._survey.progress)

    def _followed(self, scene: Scene, keyframe: Keyframe) -> Task[Appearance | None]:
        """From the last frame in which it was seen, which outlasts a few blurred ones."""
        if self._last is None:
            return None
        before, last = self._last
        if (mesh := carried(last.mesh, last.box, before, keyframe, GROWING)) is None:
            return None
        texture = last.moved(scene.pyramid, mesh)
        rows, columns = np.nonzero(scene.pyramid.contains(mesh.at(*last.box.centres())))
        if len(rows) < _REACH**4:
            return None
        left, top = last.box.left + int(columns.min()), last.box.top + int(rows.min())
        core = Box(left, top, left + int(np.ptp(columns)) + 1, top + int(np.ptp(rows)) + 1)
        texture.resize(core.grown(_REACH))
        yield from texture.read()
        if not is_plausible(texture, core, young=False):
            return None
        texture.adapt(_limited(extent(texture, core), core), GROWING)
        yield from texture.read()
        return texture

    def _found(self, scene: Scene) -> Task[tuple[Appearance, Family] | None]:
        self._searches += 1
        for event in PhotoSearch(scene, self._index).briefly(self._searches):
            if isinstance(event, Frame):
                yield event
            elif is_promising(event.texture):
                return event.texture, event.seed.family
        return None


def _limited(box: Box, core: Box) -> Box:
    x, y, half = (core.left + core.right) // 2, (core.top + core.bottom) // 2, _MOST_SIDE // 2
    return box.overlap(Box(x - half, y - half, x + half, y + half))
