"""Tracking tiles through video by optical flow, and decoding the mosaic of all video frames."""

from dataclasses import replace

import numpy as np

from texstudio.engines.readers import Sighting, TrackedTexture
from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.reader.decoding import EnvelopeDecoder
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.photo.extent import find_extent
from texstudio.engines.tiles.reader.photo.growth import GROWTH_PRIOR
from texstudio.engines.tiles.reader.photo.search import PhotoSearch
from texstudio.engines.tiles.reader.photo.texture_decoding import TextureReading
from texstudio.engines.tiles.reader.photo.texture_fit import TextureFit
from texstudio.engines.tiles.reader.photo.texture_mosaic import TextureMosaic
from texstudio.engines.tiles.reader.photo.verification import is_plausible, is_promising
from texstudio.imaging.pixels import as_corners
from texstudio.vision.flow import Keyframe, track_mesh
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.scene import Scene

_MIN_SIDE_CELLS, _MAX_SIDE_CELLS = 3, 40
"""The side of the part of a video frame that is tracked. A larger part would slow the tracking to
under ten video frames a second."""
_MIN_AREA_SHARE = 0.55
"""A cell that is foreshortened to under this share of its area is dropped. That is 57 degrees round
a bottle, beyond which optical flow and the mesh both fail."""
_GROWTH_CELLS = 2
"""The cells by which the tracked box may grow on each side in one video frame."""


class TileTracker:
    def __init__(self, index: Index, subset: str | None) -> None:
        self._index, self._decoder = index, EnvelopeDecoder(subset)
        self._searches = 0
        self._last: tuple[Keyframe, TextureFit] | None = None
        self._mosaic: TextureMosaic | None = None

    def track(self, scene: Scene, *, searching: bool) -> Task[TrackedTexture | None]:
        keyframe = Keyframe.of(scene.pyramid)
        texture = yield from self._track(scene, keyframe)
        if texture is None and searching and (found := (yield from self._detect(scene))):
            texture, family = found
            if decoded := (
                yield from self._decoder.decode(texture.cells(), family, exhaustive=False)
            ):
                return TrackedTexture(
                    TextureReading(texture, family, decoded).sighting(),
                    texture.mesh.boundary(texture.box),
                    1,
                )
            registered = (
                self._mosaic and self._mosaic.family is family and self._mosaic.register(texture)
            )
            if registered:
                texture = registered
                yield from texture.expectation_step()
            else:
                self._mosaic = TextureMosaic(family)
        if texture is None or self._mosaic is None:
            return None
        self._mosaic.add(texture)
        reading = yield from self._mosaic.decode(self._index, self._decoder)
        sighting = (
            _sighting_in_video_frame(reading, texture)
            if reading
            else TextureReading(texture, self._mosaic.family).sighting()
        )
        boundary = texture.mesh.boundary(texture.box)
        texture.maximization_step(texture.box, GROWTH_PRIOR)
        self._last = keyframe, texture
        return TrackedTexture(sighting, boundary, 1 if reading else self._mosaic.progress)

    def conclude(self) -> Task[Sighting | None]:
        reading = self._mosaic and (
            yield from self._mosaic.decode(self._index, self._decoder, last=True)
        )
        return _sighting_in_video_frame(reading, self._last[1]) if reading and self._last else None

    def _track(self, scene: Scene, keyframe: Keyframe) -> Task[TextureFit | None]:
        """Track from the last video frame that showed the texture, so as to skip blurred ones."""
        if self._last is None:
            return None
        before, last = self._last
        if (mesh := track_mesh(last.mesh, last.box, before, keyframe)) is None:
            return None
        texture = last.in_video_frame(scene.pyramid, mesh)
        if (core := _visible_box(scene, mesh, last.box)) is None:
            return None
        texture.resize(core.grown(_GROWTH_CELLS))
        yield from texture.expectation_step()
        if not is_plausible(texture, core, early=False):
            return None
        texture.maximization_step(find_extent(texture, core), GROWTH_PRIOR)
        yield from texture.expectation_step()
        return texture

    def _detect(self, scene: Scene) -> Task[tuple[TextureFit, Family] | None]:
        self._searches += 1
        for event in PhotoSearch(scene, self._index).search_video_frame(self._searches):
            if isinstance(event, Frame):
                yield event
            elif is_promising(event.texture):
                return event.texture, event.region_seed.family
        return None


def _sighting_in_video_frame(reading: TextureReading, texture: TextureFit) -> Sighting:
    """A message from the mosaic, with the corners of the part that the video frame shows."""
    return replace(reading.sighting(), corners=as_corners(texture.mesh.quad(texture.box)))


def _visible_box(scene: Scene, mesh: Mesh, box: Box) -> Box | None:
    """The part of the box that is in view and faces the camera, if enough of it does."""
    across, down = mesh.cell_sides(box)
    areas = across[..., 0] * down[..., 1] - across[..., 1] * down[..., 0]
    areas *= np.sign(np.median(areas))
    visible = scene.pyramid.contains(mesh.at(*box.centres())) & (
        areas > _MIN_AREA_SHARE * np.percentile(areas, 80)
    )
    rows, columns = (
        np.flatnonzero(count > count.max() / 3)
        for count in (visible.sum(axis=1), visible.sum(axis=0))
    )
    if min(len(rows), len(columns)) < _MIN_SIDE_CELLS:
        return None
    x, y = box.left + int(columns.mean()), box.top + int(rows.mean())
    around = Box(x, y, x, y).grown(_MAX_SIDE_CELLS // 2)
    part = Box(int(columns[0]), int(rows[0]), int(columns[-1]) + 1, int(rows[-1]) + 1)
    return part.shifted(box.left, box.top).intersection(around)
