"""Searching a photo for textures: which grids to try, in what order, and when to give up."""

from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import cv2
import numpy as np

from texstudio.engines.readers import Region, Scene, Sighting
from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.carried import Carried, Family, Opener
from texstudio.engines.tiles.photo.appearance import Appearance
from texstudio.engines.tiles.photo.growth import follow, settle
from texstudio.engines.tiles.photo.seeds import Seed, seeds_on
from texstudio.engines.tiles.sighting import sighting_of
from texstudio.imaging.lattice import lattices_in_outline, periodic_patches
from texstudio.imaging.mesh import SUPPLE, Mesh
from texstudio.imaging.pixels import Array
from texstudio.tileset.variants import Variants

Events = Generator[Sighting | Frame, None, bool]
"""Returns whether a message was read."""

_GRIDS_AN_OUTLINE = 8
_LEAST_GRID_SCORE, _WORTH_A_SECOND_LOOK = 4.0, 8.0
_CLEAR_SEED, _FAINT_SEED = 0.45, 0.13
_SEEDS_A_SET, _FAINT_SEEDS_A_SET = 3, 12
"""From one batch of lattices, and from all the faint ones."""
_MOST_OUTLINES, _SECOND_LOOKS = 6, 2
_MOST_PATCHES, _FEW_PATCHES = 8, 2
_MOST_DEAD_ENDS = 30
"""Seeds that led nowhere, plus `_DEAD_ENDS_A_SET` for each tileset."""
_DEAD_ENDS_A_SET = 2
_SIGHTINGS_A_PLACE = 3
"""How often a texture is read with one tileset before it is held to have no message."""
_PICTURE_SIDE = 640
_CLEAR_CELLS, _CLEAR_AGREEMENT = 200, 0.9
_CONVINCING = 0.9
"""The share of a photo that its own tiles explain. Two-corner terrain fits any blotches at some
scale, but less well than this, so such a fit is put off until everything else has been tried."""
_MOST_PUT_OFF, _MOST_FAINT_PUT_OFF = 3, 1
_SURE_DOUBT = 0.04
_NAMEABLE_SEED, _NAMEABLE_FIT, _NAMEABLE_CONFIDENCE = 1.0, 0.85, 0.6
"""Brickwork can pass for a few tiles, and a QR code for colourless terrain. A texture without a
message is named only if it has its colours, and began and fits this well, or is clear and
this sure of its tiles."""
_NEAR_CORNER = 0.1
_SAME_PITCH = 0.3
_CELLS_A_DEAD_END, _DEAREST_BLANK = 150, 12
_OWN_RIVAL, _OTHER_RIVAL = 0.5, 0.8


class Blank(NamedTuple):
    """A texture that was found and gave no message."""

    seed: Seed
    outline: Array
    clear: bool
    """It is surely of this tileset."""
    sure: bool
    """And so few cells are in doubt that a second reading would be the same."""


class PhotoSearch:
    def __init__(self, scene: Scene, families: Sequence[Family], opener: Opener) -> None:
        self._scene, self._opener = scene, opener
        self._families = {family.variants: family for family in families}
        self._read: list[Array] = []
        self._faint: list[Seed] = []
        self._blank: list[Blank] = []
        self._put_off: list[tuple[Seed, Appearance]] = []
        self._patience = _MOST_DEAD_ENDS + _DEAD_ENDS_A_SET * len(families)

    def run(self) -> Iterator[Sighting | Frame]:
        """Clear evidence first, wherever it is; faint evidence only if nothing has been read."""
        yield Frame("Looking for a print")
        second_looks: list[tuple[float, list[Mesh]]] = []
        for quad in self._scene.outlines():
            if len(second_looks) < _MOST_OUTLINES and not self._is_covered(quad):
                grids = lattices_in_outline(self._scene.pyramid, quad, _GRIDS_AN_OUTLINE)
                spots = [meshes for score, meshes in grids if score >= _LEAST_GRID_SCORE]
                if spots and not (
                    yield from self._try([m for meshes in spots[:3] for m in meshes[:2]])
                ):
                    rest = [
                        m
                        for k, meshes in enumerate(spots)
                        for m in (meshes[2:] if k < 3 else meshes[:3])
                    ]
                    second_looks.append((grids[0][0], rest))
        for score, lattices in sorted(second_looks, key=lambda look: -look[0])[:_SECOND_LOOKS]:
            if not self._read and (score >= _WORTH_A_SECOND_LOOK or self._scene.by_hand):
                yield from self._try(lattices)
        if not (self._scene.by_hand and self._read):
            yield from self._try_patches()
        yield from self._return_to_doubtful(_MOST_PUT_OFF)
        if not self._read:
            yield from self._follow_best(self._faint, _FAINT_SEEDS_A_SET, _FAINT_SEED)
            yield from self._return_to_doubtful(_MOST_FAINT_PUT_OFF)

    def _return_to_doubtful(self, most: int) -> Iterator[Sighting | Frame]:
        waiting, self._put_off = self._put_off, []
        waiting.sort(key=lambda each: -each[1].explained * each[1].agreement.mean())
        clear = [blank.outline for blank in self._blank if blank.clear]
        open_places = (e for e in waiting if not _within(e[0].mesh.origin, clear + self._read))
        for seed, look in islice(open_places, most):
            yield from self._note(seed, *(yield from self._open_thoroughly(look)))

    def _try_patches(self) -> Iterator[Sighting | Frame]:
        """Once something has been read, only a quick look is spent on finding more."""
        patches = []
        for found in periodic_patches(
            self._scene.pyramid, self._is_unwanted, quick=bool(self._read or self.plain_to_see)
        ):
            patches += found
            yield Frame("Looking for a grid")
        patches.sort(key=lambda patch: -patch.strength)
        fresh = (patch for patch in patches if not self._is_unwanted(patch.centre, patch.reach))
        misses, brief = 0, bool(self._read or self.plain_to_see)
        while misses < (_FEW_PATCHES if brief else _MOST_PATCHES) and (
            pair := list(islice(fresh, 2))
        ):
            if not (yield from self._try([mesh for patch in pair for mesh in patch.lattices()])):
                misses += len(pair)

    def _try(self, lattices: Sequence[Mesh]) -> Events:
        seeds: list[Seed] = []
        for lattice in lattices:
            if self._patience > 0 and not _within(lattice.origin, self._read):
                seeds += seeds_on(self._scene.pyramid, lattice, list(self._families))
                yield Frame("Looking for tiles")
        self._faint += [seed for seed in seeds if seed.score < _CLEAR_SEED]
        return (yield from self._follow_best(seeds, _SEEDS_A_SET, _CLEAR_SEED))

    def _follow_best(self, seeds: Sequence[Seed], most: int, least_score: float) -> Events:
        """Scores do not compare between tilesets, so each tries one seed before any tries two."""
        tried: Counter[Variants] = Counter()
        queue = []
        for seed in sorted(seeds, key=lambda seed: -seed.score):
            tried[seed.variants] += 1
            if seed.score >= least_score and tried[seed.variants] <= most:
                queue.append((tried[seed.variants], seed))
        for _, seed in sorted(queue, key=lambda entry: entry[0]):
            if self._is_worth_following(seed) and (yield from self._follow(seed)):
                return True
        return False

    def _is_worth_following(self, seed: Seed) -> bool:
        """Where one tileset is plain to see, another must match about as well to be tried."""
        here = [blank for blank in self._blank if _within(seed.mesh.origin, [blank.outline])]
        own = [blank for blank in here if blank.seed.variants is seed.variants]
        if any(
            b.sure and abs(np.log(b.seed.mesh.pitch / seed.mesh.pitch)) < _SAME_PITCH for b in own
        ):
            return False
        rival = max((blank.seed.score for blank in here if blank.clear), default=0)
        least = (_OWN_RIVAL if own else _OTHER_RIVAL) * rival
        return self._patience > 0 and len(own) < _SIGHTINGS_A_PLACE and seed.score >= least

    @property
    def plain_to_see(self) -> list[Family]:
        """The tilesets that were clearly seen, but without a message."""
        return [
            self._families[v]
            for v in dict.fromkeys(b.seed.variants for b in self._blank if b.clear)
        ]

    def may_be_texture(self, region: Region) -> bool:
        """False if tiles were clearly seen, and reach no corner of this part of the image."""
        seen = [corner for blank in self._blank if blank.clear for corner in blank.outline]
        apart = np.abs(np.reshape(seen, (-1, 1, 2)) - region.corners).max(axis=2)
        return not seen or bool(apart.min() < _NEAR_CORNER * max(region.pixels.shape))

    def _follow(self, seed: Seed) -> Events:
        if (look := (yield from follow(self._scene.pyramid, seed))) is None:
            self._patience -= 1
            return False
        family = self._families[seed.variants]
        cells = look.cells()
        carried = yield from self._opener.open(cells, family, thorough=False)
        if not carried and min(look.explained, look.agreement.mean()) < _CONVINCING:
            self._put_off.append((seed, look))
            self._note_blank(seed, look, cells.confidence)
            return False
        if not carried:
            look, carried = yield from self._open_thoroughly(look)
        return (yield from self._note(seed, look, carried))

    def _note(self, seed: Seed, look: Appearance, carried: Carried | None) -> Events:
        family = self._families[seed.variants]
        samples = int(np.clip(look.mesh.pitch, 4, max(4, _PICTURE_SIDE / max(look.labels.shape))))
        picture = look.mesh.straighten(self._scene.pyramid, look.box, samples)
        confidence = look.cells().confidence
        sighting = sighting_of(family, look.mesh.corners(look.box), picture, confidence, carried)
        if carried:
            self._read.append(np.array(sighting.corners, np.float32))
            yield sighting
        elif self._note_blank(seed, look, confidence) and look.in_colour:
            yield sighting
        return carried is not None

    def _note_blank(self, seed: Seed, look: Appearance, confidence: Array) -> bool:
        """Whether the texture can be named."""
        convincing = look.explained >= _CONVINCING
        obedient = look.agreement.mean() >= _CLEAR_AGREEMENT
        clear = bool(convincing and obedient and look.labels.size >= _CLEAR_CELLS)
        sure = bool(clear and (confidence < 0.3).mean() < _SURE_DOUBT)
        outline = look.mesh.corners(look.box).reshape(4, 2)[[0, 1, 3, 2]].astype(np.float32)
        self._blank.append(Blank(seed, outline, clear, sure))
        cost = _DEAD_ENDS_A_SET + look.labels.size // _CELLS_A_DEAD_END
        self._patience -= cost if clear else min(cost, _DEAREST_BLANK)
        began_well = look.explained >= _NAMEABLE_FIT and seed.score >= _NAMEABLE_SEED
        return began_well or bool(clear and confidence.mean() >= _NAMEABLE_CONFIDENCE)

    def _open_thoroughly(self, look: Appearance) -> Task[tuple[Appearance, Carried | None]]:
        family = self._families[look.variants]
        look = yield from settle(look)
        if carried := (yield from self._opener.open(look.cells(), family, thorough=True)):
            return look, carried
        for orientation in filter(None, look.likely_orientations()):
            turned = look.turned(orientation)
            yield from turned.refine(2, SUPPLE)
            yield from turned.read(2)
            if carried := (yield from self._opener.open(turned.cells(), family, thorough=False)):
                return turned, carried
        return look, None

    def _is_covered(self, quad: Array) -> bool:
        """Whether an outline is only another view of a texture that has been read."""
        outline = quad.astype(np.float32)
        return any(
            cv2.intersectConvexConvex(outline, each)[0]
            > 0.3 * min(map(cv2.contourArea, (outline, each)))
            for each in self._read
        )

    def _is_unwanted(self, point: Array, reach: float) -> bool:
        outside = self._scene.by_hand and not _within(point, self._scene.outlines())
        return outside or _within(point, self._read, reach)


def _within(point: Array, quads: Sequence[Array], reach: float = 0) -> bool:
    spot = float(point[0]), float(point[1])
    return any(
        cv2.pointPolygonTest(quad.astype(np.float32), spot, True) >= -reach for quad in quads
    )
