"""The search for a robust message in the tiles that a QR code is made of.

The code gives the lattice and the orientation, and the writer uses few block sizes. So this costs
far less than the search of a photo, which matters since most codes hold no such message.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from texstudio.engines.readers import Sighting
from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.reader.block_search import Guess, decode_guess
from texstudio.engines.tiles.reader.class_grid import ClassGrid
from texstudio.engines.tiles.reader.decoding import Decoded
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.matching import is_closed_under_orientation
from texstudio.engines.tiles.reader.photo.growth import Growth, Outcome, fit_finely
from texstudio.engines.tiles.reader.photo.region_seeds import rank_families, region_seed_of
from texstudio.engines.tiles.reader.photo.texture_decoding import (
    VERSION_MARGIN,
    TextureReading,
    refit,
)
from texstudio.engines.tiles.reader.photo.texture_fit import TextureFit
from texstudio.engines.tiles.reader.photo.verification import is_promising
from texstudio.engines.tiles.robust.blocks import QR_BLOCK_SHAPES, QR_GRIDS
from texstudio.imaging.pixels import ORIENTATIONS, orient
from texstudio.imaging.pyramid import Pyramid
from texstudio.tileset.appearance import appearance_classes
from texstudio.vision.barcodes import QrCode
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.ornament import ornament_share

_MIN_ORNAMENT = 0.032
"""In photos of real scenes, nine plain codes in ten have less, and every code whose hidden message
was read had 0.039 or more."""
_RANKED_BOX = Box(-6, -6, 6, 6)
"""On a curled print, the code's corners give the lattice well enough only near its middle."""
_MIDDLE = (0.5, 0.5)
_BESIDE_A_LOGO = (_MIDDLE, (0.5, 0.17), (0.17, 0.5), (0.5, 0.83))
"""Where the tiles are first sought, in shares of the symbol's side. The others lie between the
markers."""
_LOGO_CORRECTION = 0.15
"""A clearing takes at least this share of the error correction, if it is large enough to hide the
tiles in the middle."""
_MIN_TILE_PIXELS, _MIN_SEED_SCORE = 3.5, 0.5
"""In photos of real scenes, no message was read from smaller tiles, or from a poorer region
seed."""
_MAX_VERSIONS = 3
"""So many sets that fit about equally are tried, such as the snapshots of one."""
_SURE_CONFIDENCE = 0.9
"""If three quarters of the cells have this confidence, a finer fit would read nothing more."""
_LOOKING = Frame("Looking for the message")


def read_qr_code(pyramid: Pyramid, code: QrCode, index: Index) -> Iterator[Sighting | Frame]:
    places = _BESIDE_A_LOGO if _has_logo(code) else (_MIDDLE,)
    ornate = (each for each in places if ornament_share(pyramid, code, each) >= _MIN_ORNAMENT)
    for place, (tiles, phase) in product(ornate, QR_GRIDS):
        side = tiles * code.modules
        x, y = (int(share * side) + phase for share in place)
        whole = Mesh.of_quad(code.quad, Box(0, 0, side, side))
        lattice = whole.shifted(x, y)
        if lattice.pitch < _MIN_TILE_PIXELS:
            continue
        match = rank_families(pyramid, lattice, _RANKED_BOX, index)[0]
        seed = region_seed_of(pyramid, lattice, match, index)
        yield _LOOKING
        if seed is None or seed.score < _MIN_SEED_SCORE or not seed.family.is_loadable:
            continue
        growth = Growth(pyramid, seed, lenient=True)
        if (yield from growth.run()) is Outcome.COMPLETE and (
            reading := (yield from _read(growth.texture, seed.family, code, index))
        ):
            yield reading.sighting()
            return


def _has_logo(code: QrCode) -> bool:
    return code.correction_used is None or code.correction_used >= _LOGO_CORRECTION


def _read(
    grown: TextureFit, family: Family, code: QrCode, index: Index
) -> Task[TextureReading | None]:
    ranked = rank_families(grown.pyramid, grown.mesh, grown.box, index)
    alike = [each for each in ranked if each.misfit - ranked[0].misfit < VERSION_MARGIN]
    for match in alike[:_MAX_VERSIONS]:
        texture = grown
        if match.family is not family:
            if not match.family.is_loadable:
                continue
            redrawn = grown.redrawn(variants=match.family.variants, rendition=match.rendition)
            texture = yield from refit(redrawn)
        decoded = yield from _decode(texture, match.family, code)
        is_sure = np.quantile(texture.cells().confidence, 0.25) > _SURE_CONFIDENCE
        if not (decoded or is_sure) and is_promising(texture):
            texture = yield from fit_finely(texture)
            decoded = yield from _decode(texture, match.family, code)
        if decoded:
            return TextureReading(texture, match.family, decoded)
    return None


def _decode(texture: TextureFit, family: Family, code: QrCode) -> Task[Decoded | None]:
    """Every offset is tried, since the quiet zone hides where the grid began."""
    variants, cells = family.variants, texture.cells()
    orientation = _orientation_of(texture, code) if is_closed_under_orientation(variants) else 0
    upright = cells.oriented(orientation, variants) if orientation else cells
    grid = ClassGrid.of(upright, appearance_classes(variants))
    for shape in QR_BLOCK_SHAPES:
        for start in product(range(shape[0]), range(shape[1])):
            if corrected := decode_guess(Guess(0, shape, start), grid, False):
                return Decoded(corrected.envelope, family.members[0], orientation, corrected.used)
        yield _LOOKING
    return None


def _orientation_of(texture: TextureFit, code: QrCode) -> int:
    """The orientation that puts the texture's rows and columns along the code's."""
    corners, sides = texture.mesh.corners(texture.box), code.quad[[1, 3]] - code.quad[0]

    def agreement(orientation: int) -> float:
        (origin, right), (below, _) = orient(corners, orientation)
        steps = np.array([right - origin, below - origin])
        return float((steps * sides / np.linalg.norm(steps, axis=1, keepdims=True)).sum())

    return max(ORIENTATIONS, key=agreement)
