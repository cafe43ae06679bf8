"""Following tiles from frame to frame, and reading the mosaic of all that the frames have shown."""

from dataclasses import replace

import numpy as np

from texstudio.engines.readers import Followed, Sighting
from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.reader.decoding import Opener
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.photo.appearance import Appearance
from texstudio.engines.tiles.reader.photo.evidence import is_plausible, is_promising
from texstudio.engines.tiles.reader.photo.extent import extent
from texstudio.engines.tiles.reader.photo.growth import GROWING
from texstudio.engines.tiles.reader.photo.opening import Opened
from texstudio.engines.tiles.reader.photo.search import PhotoSearch
from texstudio.engines.tiles.reader.photo.survey import Survey
from texstudio.imaging.pixels import as_corners
from texstudio.vision.flow import Keyframe, carried
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.scene import Scene

_LEAST_SIDE, _MOST_SIDE = 3, 40
"""Cells of one frame that are followed, a side. More would slow the frames below ten a second."""
_TURNED_AWAY = 0.55
"""Of a cell's area. That is 57 degrees round a bottle, beyond which flow and mesh both lose
hold."""
_REACH = 2
"""Cells by which the view may gain in a frame, on each side."""


class TileTracker:
    def __init__(self, index: Index, subset: str | None) -> None:
        self._index, self._opener = index, Opener(subset)
        self._searches = 0
        self._last: tuple[Keyframe, Appearance] | None = None
        self._survey: Survey | None = None

    def see(self, scene: Scene, *, searching: bool) -> Task[Followed | None]:
        keyframe = Keyframe.of(scene.pyramid)
        texture = yield from self._followed(scene, keyframe)
        if texture is None and searching and (found := (yield from self._found(scene))):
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
        sighting = (
            _in_frame(opened, texture)
            if opened
            else Opened(texture, self._survey.family).sighting()
        )
        boundary = texture.mesh.boundary(texture.box)
        texture.adapt(texture.box, GROWING)
        self._last = keyframe, texture
        return Followed(sighting, boundary, 1 if opened else self._survey.progress)

    def conclude(self) -> Task[Sighting | None]:
        opened = self._survey and (
            yield from self._survey.opened(self._index, self._opener, last=True)
        )
        return _in_frame(opened, self._last[1]) if opened and self._last else None

    def _followed(self, scene: Scene, keyframe: Keyframe) -> Task[Appearance | None]:
        """From the last frame in which it was seen, which outlasts a few blurred ones."""
        if self._last is None:
            return None
        before, last = self._last
        if (mesh := carried(last.mesh, last.box, before, keyframe)) is None:
            return None
        texture = last.moved(scene.pyramid, mesh)
        if (core := _facing(scene, mesh, last.box)) is None:
            return None
        texture.resize(core.grown(_REACH))
        yield from texture.read()
        if not is_plausible(texture, core, young=False):
            return None
        texture.adapt(extent(texture, core), GROWING)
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


def _in_frame(opened: Opened, seen: Appearance) -> Sighting:
    """A message from the mosaic, with the corners of the part that the frame shows."""
    return replace(opened.sighting(), corners=as_corners(seen.mesh.quad(seen.box)))


def _facing(scene: Scene, mesh: Mesh, box: Box) -> Box | None:
    """The part of the box that is in the frame and has not turned away, if enough of it is."""
    across, down = mesh.cell_sides(box)
    areas = across[..., 0] * down[..., 1] - across[..., 1] * down[..., 0]
    areas *= np.sign(np.median(areas))
    seen = scene.pyramid.contains(mesh.at(*box.centres())) & (
        areas > _TURNED_AWAY * np.percentile(areas, 80)
    )
    rows, columns = (
        np.flatnonzero(count > count.max() / 3) for count in (seen.sum(axis=1), seen.sum(axis=0))
    )
    if min(len(rows), len(columns)) < _LEAST_SIDE:
        return None
    x, y = box.left + int(columns.mean()), box.top + int(rows.mean())
    around = Box(x, y, x, y).grown(_MOST_SIDE // 2)
    part = Box(int(columns[0]), int(rows[0]), int(columns[-1]) + 1, int(rows[-1]) + 1)
    return part.shifted(box.left, box.top).overlap(around)
