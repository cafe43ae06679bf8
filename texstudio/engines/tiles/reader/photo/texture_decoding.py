"""Decoding a located texture (section 5), with retries under other tilesets and orientations."""

from dataclasses import dataclass

import numpy as np

from texstudio.engines.readers import Sighting
from texstudio.engines.tasks import Task
from texstudio.engines.tiles.reader.decoding import Decoded, EnvelopeDecoder
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.photo.growth import FINAL_PRIOR, fit_finely
from texstudio.engines.tiles.reader.photo.region_seeds import FamilyMatch, rank_families
from texstudio.engines.tiles.reader.photo.seams import cells_across_seams
from texstudio.engines.tiles.reader.photo.texture_fit import TextureFit
from texstudio.engines.tiles.reader.photo.verification import (
    has_slipped,
    is_identified,
    is_promising,
)
from texstudio.engines.tiles.reader.photo.views import View, apply_view, likely_views, make_upright
from texstudio.engines.tiles.reader.sighting import make_sighting
from texstudio.tileset.appearance import appearance_classes
from texstudio.vision.quality import measure_quality
from texstudio.vision.rectifier import rectify

_BETTER_FAMILY_MARGIN, VERSION_MARGIN = -0.1, 0.02
"""Both are a family's log misfit, less that of the family that found the grid. Versions of a set
that differ in a tile or two are within `VERSION_MARGIN` of each other."""
_MIN_EXPLAINED_FOR_ALL_VIEWS = 0.8
"""A texture that is this well explained, yet is not identified, may only be in the wrong view."""
_MAX_COLOURWAYS = 16
"""Of one set, those that fit a photo best. Each may have to be loaded, which takes up to 0.3 s."""
_PICTURE_SIDE_PIXELS = 640
_QUALITY_LIMITS = 6.0, 0.22
"""The minimum pixels of a tile, and the maximum blur in tiles. Beyond either, more than half of the
textures of the shipped sets were lost in photos of real scenes."""


@dataclass(frozen=True)
class TextureReading:
    texture: TextureFit
    family: Family
    decoded: Decoded | None = None
    had_fine_fit: bool = False
    """The texture went through `fit_finely` and every retry, and still gave no message."""

    def sighting(self) -> Sighting:
        texture = self.texture
        pyramid, mesh, box = texture.pyramid, texture.mesh, texture.box
        samples = int(
            np.clip(mesh.pitch, 4, max(4, _PICTURE_SIDE_PIXELS / max(box.columns, box.rows)))
        )
        picture = rectify(pyramid, mesh, box, (box.columns * samples, box.rows * samples))
        blur = texture.model.blurs[0].sigma / texture.model.samples
        quality = (
            None if self.decoded else measure_quality(pyramid, mesh, box, _QUALITY_LIMITS, blur)
        )
        confidence = texture.cells().confidence
        return make_sighting(
            self.family,
            mesh.corners(box),
            picture.astype(np.uint8),
            confidence,
            self.decoded,
            quality,
        )


def decode_texture(
    texture: TextureFit, family: Family, index: Index, decoder: EnvelopeDecoder
) -> Task[TextureReading]:
    """Decode a texture that has just had an E step. Each retry costs more than the one before, and
    is made only if the evidence supports it."""
    if decoded := (yield from _decode_briefly(texture, family, decoder)):
        return TextureReading(texture, family, decoded)
    ranked = rank_families(texture.pyramid, texture.mesh, texture.box, index)
    own_misfit = next(each.misfit for each in ranked if each.family is family)
    if ranked[0].misfit - own_misfit < _BETTER_FAMILY_MARGIN and ranked[0].family.is_loadable:
        family = ranked[0].family
        texture = yield from refit(
            texture.redrawn(variants=family.variants, rendition=ranked[0].rendition)
        )
        if decoded := (yield from _decode_briefly(texture, family, decoder)):
            return TextureReading(texture, family, decoded)
    if reading := (yield from _decode_as_other_colourways(texture, family, ranked, decoder)):
        return reading
    if not is_promising(texture):
        return TextureReading(texture, family)
    if (joined := (yield from cells_across_seams(texture))) and (
        decoded := (yield from decoder.decode(joined, family, exhaustive=True))
    ):
        return TextureReading(texture, family, decoded)
    texture = yield from fit_finely(texture)
    if decoded := (yield from decoder.decode(texture.cells(), family, exhaustive=True)):
        return TextureReading(texture, family, decoded)
    identified = is_identified(texture)
    for view in likely_views(texture, inverting=True)[
        : None if identified or texture.explained > _MIN_EXPLAINED_FOR_ALL_VIEWS else 1
    ]:
        if view != View():
            other = yield from refit(apply_view(texture, view), reorient=False)
            if decoded := (yield from decoder.decode(other.cells(), family, exhaustive=identified)):
                return TextureReading(other, family, decoded)
    own_misfit = next(each.misfit for each in ranked if each.family is family)
    for version in ranked if identified else ():
        if (
            version.family is not family
            and version.misfit - own_misfit < VERSION_MARGIN
            and version.family.is_loadable
        ):
            other = yield from refit(
                texture.redrawn(variants=version.family.variants, rendition=version.rendition)
            )
            if decoded := (
                yield from decoder.decode(other.cells(), version.family, exhaustive=False)
            ):
                return TextureReading(other, version.family, decoded)
    return TextureReading(texture, family, had_fine_fit=True)


def _decode_as_other_colourways(
    texture: TextureFit, family: Family, ranked: list[FamilyMatch], decoder: EnvelopeDecoder
) -> Task[TextureReading | None]:
    """A photo may not tell a set's colourways apart. They give the same labels, but each has its
    own appearance classes."""
    others = [
        each.family
        for each in ranked
        if each.family is not family and each.family.summary.rules == family.summary.rules
    ]
    if not others or has_slipped(texture, texture.box):
        return None
    cells, tried = texture.cells(), {appearance_classes(family.variants).tobytes()}
    for other in others[:_MAX_COLOURWAYS]:
        if other.is_loadable and (key := appearance_classes(other.variants).tobytes()) not in tried:
            tried.add(key)
            if decoded := (yield from decoder.decode(cells, other, exhaustive=False)):
                return TextureReading(texture, other, decoded)
    return None


def _decode_briefly(
    texture: TextureFit, family: Family, decoder: EnvelopeDecoder
) -> Task[Decoded | None]:
    """A sheet of like labels or QR codes repeats too, so a doubtful texture is not folded."""
    return decoder.decode(
        texture.cells(), family, exhaustive=False, try_repeats=is_promising(texture)
    )


def refit(texture: TextureFit, *, reorient: bool = True) -> Task[TextureFit]:
    yield from texture.run_em(1, FINAL_PRIOR)
    if reorient and (reoriented := make_upright(texture)) is not texture:
        return (yield from refit(reoriented, reorient=False))
    yield from texture.expectation_step(2)
    return texture
