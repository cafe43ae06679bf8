"""From a located texture to its message, under whichever tileset and view it proves to have."""

from dataclasses import dataclass

import numpy as np

from texstudio.engines.readers import Sighting
from texstudio.engines.tasks import Task
from texstudio.engines.tiles.reader.decoding import Carried, Opener
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.photo.appearance import Appearance
from texstudio.engines.tiles.reader.photo.evidence import is_certain, is_promising
from texstudio.engines.tiles.reader.photo.growth import SETTLED, settle
from texstudio.engines.tiles.reader.photo.seeds import families_by_fit
from texstudio.engines.tiles.reader.photo.views import View, in_view, likely_views, upright
from texstudio.engines.tiles.reader.sighting import sighting_of
from texstudio.vision.quality import quality_of
from texstudio.vision.rectifier import rectify

_BETTER, _AS_GOOD = -0.1, 0.02
"""In a family's log misfit, less that of the one that found the grid. Versions of a set that differ
in a tile or two are within the second of each other."""
_CLEARLY_SEEN = 0.8
"""A texture that is this well explained, yet cannot be named, may be right but for its view."""
_PICTURE_SIDE = 640
_LIMITS = 6.0, 0.22
"""The least pixels of a tile, and the most blur in tiles. Beyond either, more than half of the
textures of the shipped sets were lost in photos of real scenes."""


@dataclass(frozen=True)
class Opened:
    texture: Appearance
    family: Family
    carried: Carried | None = None
    thoroughly: bool = False
    """It had the closer look."""

    def sighting(self) -> Sighting:
        texture = self.texture
        pyramid, mesh, box = texture.pyramid, texture.mesh, texture.box
        samples = int(np.clip(mesh.pitch, 4, max(4, _PICTURE_SIDE / max(box.columns, box.rows))))
        picture = rectify(pyramid, mesh, box, (box.columns * samples, box.rows * samples))
        blur = texture.model.blurs[0].sigma / texture.model.samples
        quality = None if self.carried else quality_of(pyramid, mesh, box, _LIMITS, blur)
        confidence = texture.cells().confidence
        return sighting_of(
            self.family,
            mesh.corners(box),
            picture.astype(np.uint8),
            confidence,
            self.carried,
            quality,
        )


def open_texture(texture: Appearance, family: Family, index: Index, opener: Opener) -> Task[Opened]:
    """The texture has just been read. Each further try costs more, and must be earned."""
    if carried := (yield from opener.open(texture.cells(), family, thorough=False)):
        return Opened(texture, family, carried)
    ranked = families_by_fit(texture.pyramid, texture.mesh, texture.box, index)
    own = next(each.misfit for each in ranked if each.family is family)
    if ranked[0].misfit - own < _BETTER and ranked[0].family.opens:
        family = ranked[0].family
        texture = yield from _reread(
            texture.redrawn(variants=family.variants, rendition=ranked[0].rendition)
        )
        if carried := (yield from opener.open(texture.cells(), family, thorough=False)):
            return Opened(texture, family, carried)
    if not is_promising(texture):
        return Opened(texture, family)
    texture = yield from settle(texture)
    if carried := (yield from opener.open(texture.cells(), family, thorough=True)):
        return Opened(texture, family, carried)
    certain = is_certain(texture)
    for view in likely_views(texture, inverting=True)[
        : None if certain or texture.explained > _CLEARLY_SEEN else 1
    ]:
        if view != View():
            other = yield from _reread(in_view(texture, view), turning=False)
            if carried := (yield from opener.open(other.cells(), family, thorough=certain)):
                return Opened(other, family, carried)
    own = next(each.misfit for each in ranked if each.family is family)
    for version in ranked if certain else ():
        if (
            version.family is not family
            and version.misfit - own < _AS_GOOD
            and version.family.opens
        ):
            other = yield from _reread(
                texture.redrawn(variants=version.family.variants, rendition=version.rendition)
            )
            if carried := (yield from opener.open(other.cells(), version.family, thorough=False)):
                return Opened(other, version.family, carried)
    return Opened(texture, family, thoroughly=True)


def _reread(texture: Appearance, *, turning: bool = True) -> Task[Appearance]:
    yield from texture.refine(1, SETTLED)
    if turning and (turned := upright(texture)) is not texture:
        return (yield from _reread(turned, turning=False))
    yield from texture.read(2)
    return texture
