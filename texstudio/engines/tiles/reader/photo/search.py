"""Best-first search of a photo for tiles: which grids to try, in what order, and when to give up.

Each step drops most of what it is given: a window gives lattices, a lattice gives region seeds, a
region seed is grown, and the grown texture is decoded. The limits count tries and cells, never
seconds.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from texstudio.engines.tasks import Frame
from texstudio.engines.tiles.reader.index import Index
from texstudio.engines.tiles.reader.photo.growth import Growth, Outcome
from texstudio.engines.tiles.reader.photo.region_seeds import (
    SEARCHING,
    SEED_BOX,
    RegionSeed,
    find_region_seeds,
    refine_lattice,
)
from texstudio.engines.tiles.reader.photo.verification import (
    edge_periods,
    is_near_miss,
    promise_score,
)
from texstudio.imaging.pixels import Array
from texstudio.vision.lattice import (
    Lattice,
    lattices_in_outline,
    salient_lattices,
    square_grids,
    window_levels,
)
from texstudio.vision.mesh import Mesh
from texstudio.vision.outlines import BLANK_SCORE, Outline
from texstudio.vision.ranking import LatticeQueue, same_grid
from texstudio.vision.reciprocal import MIN_LATTICE_SCORE
from texstudio.vision.scene import Scene, signed_distance

GrowthEvents = Iterator[Growth | Frame]
"""Progress, and textures that are fully grown. The caller claims in the scene those that it
identifies."""

_LIKELY_OUTLINES, _MAX_OUTLINES = 2, 6
"""In photos of real scenes the print is among the first two outlines 5 times in 6, and among the
first six 19 times in 20."""
_WINDOWS, _FURTHER_WINDOWS = 20, 6
"""The windows that are searched on each level, before a texture is identified and after."""
_STRONG_LATTICE_SCORE, _CLEAR_LATTICE_SCORE = 6.0, 15.0
"""Most prints have a lattice of `_STRONG_LATTICE_SCORE` in some window. Of all else, only
lettering, barcodes and halftones reach `_CLEAR_LATTICE_SCORE`."""
_CLEAR_SEED_SCORE, _FAIR_SEED_SCORE, _FAINT_SEED_SCORE = 0.9, 0.55, 0.15
"""True region seeds score over `_FAIR_SEED_SCORE` 9 times in 10, and those on a wrong grid 1 time
in 25. One over `_CLEAR_SEED_SCORE` is grown without waiting for a better, and no true one scores
under `_FAINT_SEED_SCORE`."""
_ROUNDS = _FAIR_SEED_SCORE, _FAINT_SEED_SCORE
_ROUNDS_IF_EXPECTED = _FAIR_SEED_SCORE, _FAIR_SEED_SCORE, *_ROUNDS, _FAINT_SEED_SCORE
"""The minimum score of a region seed in each round of the last resort. The further rounds are for
sets with a faint lattice, such as Rooms, and about double the time of a failure."""
_LATTICE_RANK_BONUS = 0.3
"""What a clear lattice adds to the rank of its region seeds. In a noisy photo a true one may score
0.35, and one on the furniture 0.55."""
_SUPERLATTICE_SEED_SCORE = 0.35
"""A region seed of this score may be on a fraction of the true grid. Few on noise score so much."""
_RETRY_SEED_MARGIN = 0.2
"""A grid whose growth was doubtful is tried again only from a region seed that scores this much
more."""
_MAX_WASTED_CELLS, _CELLS_PER_SEED, _CELLS_TO_RESUME = 8000, 250, 1500
"""The search's budget is in cells that are read in vain. These are its total, which is about three
textures and never less; each region seed's overhead; and the reserve for resuming doubtful
growths."""
_FEW_TRIES, _MANY_TRIES = 3, 9
"""How many lattices or region seeds are tried at a time. Of the prints in simulated photos, 9 in 10
read within the first 9 lattices."""
_FINE_FIT_COST = 5
"""A fine fit costs about as much as reading a texture's cells this many times."""
_RESUME_INTERVAL = 5
"""One search of a video frame in this many resumes doubtful growths, which costs as much as the
other four searches."""
_EXTRA_BLUR_CELLS = 0.14
"""Under a blur of this sigma, registration finds thin lines that a mesh has missed by their own
width. Values from 0.12 to 0.2 do as well."""


class PhotoSearch:
    def __init__(self, scene: Scene, index: Index) -> None:
        self._scene, self._index = scene, index
        self._lattices = LatticeQueue()
        self._superlattice_sources: list[Lattice] = []
        self._region_seeds: list[RegionSeed] = []
        self._doubtful: list[Growth] = []
        self._faded: list[RegionSeed] = []
        self._finished: list[Growth] = []
        self._wasted_cells = self._fine_fit_cells = 0
        self._has_refined = False

    def likely(self) -> GrowthEvents:
        files = [each for each in self._scene.regions if each.may_be_tiles]
        whole = [Outline(np.array(each.corners, np.float32), 1) for each in files[:1]]
        for outline in [*whole, *self._scene.outlines[:_LIKELY_OUTLINES]]:
            yield from self._queue_outline_lattices([outline])
            yield from self._try_lattices(_FEW_TRIES, _STRONG_LATTICE_SCORE)
        yield from self._try_region_seeds(1, _FAIR_SEED_SCORE)

    def wide(self) -> GrowthEvents:
        """Once a texture has been identified, the search for each further one is brief."""
        scene, outlines = self._scene, self._scene.outlines[_LIKELY_OUTLINES:]
        while outlines:
            claimed = len(scene.claimed)
            yield from self._queue_outline_lattices(outlines[: _MAX_OUTLINES - _LIKELY_OUTLINES])
            yield from self._try_lattices(2, _CLEAR_LATTICE_SCORE)
            outlines = (
                outlines[_MAX_OUTLINES - _LIKELY_OUTLINES :] if len(scene.claimed) > claimed else []
            )
        yield from self._queue_window_lattices(
            window_levels(scene.pyramid), _FURTHER_WINDOWS if scene.claimed else _WINDOWS
        )
        yield from self._try_lattices(
            *((_FEW_TRIES, _STRONG_LATTICE_SCORE) if scene.claimed else (_MANY_TRIES, 0.0))
        )
        yield from self._try_region_seeds(1 if scene.claimed else _FEW_TRIES, _FAIR_SEED_SCORE)

    def last_resort(self) -> GrowthEvents:
        """This is skipped once a texture is identified, as that is most likely the subject."""
        if self._scene.claimed:
            return
        for min_score in _ROUNDS_IF_EXPECTED if self._scene.expected else _ROUNDS:
            yield from self._resume(min_score)
            while self._superlattice_sources:
                self._lattices.add_superlattices(self._superlattice_sources.pop())
            yield from self._try_lattices(_MANY_TRIES, MIN_LATTICE_SCORE)
            yield from self._try_region_seeds(_FEW_TRIES, min_score)
        yield from self._resume(_FAINT_SEED_SCORE)
        if self._scene.expected:
            yield from self._try_square_grids()

    def search_video_frame(self, search_count: int) -> GrowthEvents:
        """A brief search of the whole video frame, and of another pyramid level each time."""
        pyramid = self._scene.pyramid
        whole = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32) * pyramid.size
        self._lattices.add(lattices_in_outline(pyramid, whole, upright=False))
        if levels := window_levels(pyramid):
            yield from self._queue_window_lattices(
                [levels[search_count % len(levels)]], _FURTHER_WINDOWS * 2
            )
        yield from self._try_lattices(_FEW_TRIES, 0.0)
        yield from self._try_region_seeds(1, _FAIR_SEED_SCORE)
        if search_count % _RESUME_INTERVAL == 0:
            yield from self._resume(_FAINT_SEED_SCORE)

    @property
    def growths(self) -> list[Growth]:
        """Those that were finished, and those that were left as doubtful."""
        return list(dict.fromkeys([*self._finished, *self._doubtful]))

    def charge_fine_fit(self, growth: Growth) -> None:
        """Count the caller's fine fit of the texture that was last yielded against the budget."""
        self._fine_fit_cells += _FINE_FIT_COST * growth.texture.inlier_weights.size

    def _queue_outline_lattices(self, outlines: Sequence[Outline]) -> Iterator[Frame]:
        for outline in outlines:
            if outline.score >= BLANK_SCORE and self._scene.is_unclaimed(outline.quad.mean(axis=0)):
                lattices = lattices_in_outline(self._scene.pyramid, outline.quad)
                self._lattices.add(lattices)
                if any(each.score >= _CLEAR_LATTICE_SCORE for each in lattices):
                    self._scene.outlines_with_grid.append(outline)
                yield SEARCHING

    def _queue_window_lattices(self, levels: Sequence[int], windows: int) -> Iterator[Frame]:
        for level in levels:
            for lattices in salient_lattices(
                self._scene.pyramid, level, windows, self._is_searchable
            ):
                self._lattices.add(lattices)
                yield SEARCHING

    def _try_lattices(self, max_tries: int, min_score: float) -> GrowthEvents:
        """A try that leads to a texture is not counted."""
        while (
            max_tries
            and self._wasted_cells < _MAX_WASTED_CELLS
            and (lattice := self._lattices.pop(min_score))
        ):
            if self._is_unexplored(lattice.mesh):
                claimed = len(self._scene.claimed)
                score = self._add_region_seeds(lattice.mesh, lattice.score)
                yield SEARCHING
                yield from self._try_region_seeds(1, _CLEAR_SEED_SCORE)
                if len(self._scene.claimed) == claimed:
                    self._lattices.demote(lattice.mesh, score / _CLEAR_SEED_SCORE)
                    if score >= _SUPERLATTICE_SEED_SCORE or lattice.score >= _STRONG_LATTICE_SCORE:
                        self._superlattice_sources.append(lattice)
                    max_tries -= 1

    def _try_square_grids(self) -> GrowthEvents:
        """Sparse tiles of a few pixels may show no lattice at all, even in a clear outline."""
        for outline in self._scene.outlines[:_LIKELY_OUTLINES]:
            if self._is_searchable(outline.quad.mean(axis=0)):
                self._region_seeds, self._wasted_cells = (
                    [],
                    min(self._wasted_cells, _MAX_WASTED_CELLS // 2),
                )
                for grid in square_grids(outline.quad):
                    self._add_region_seeds(grid)
                    yield SEARCHING
                yield from self._try_region_seeds(_FEW_TRIES, _FAIR_SEED_SCORE)

    def _add_region_seeds(self, lattice: Mesh, lattice_score: float = 0) -> float:
        """Queue the region seeds of a lattice, and return the best of their scores."""
        seeds = [
            each
            for each in find_region_seeds(self._scene.pyramid, lattice, self._index)
            if each.family.is_loadable
        ]
        bonus = _LATTICE_RANK_BONUS * np.clip(lattice_score / _CLEAR_LATTICE_SCORE, 0, 1)
        self._region_seeds += [replace(each, rank=each.score + bonus) for each in seeds]
        return max((seed.score for seed in seeds), default=0)

    def _try_region_seeds(self, max_tries: int, min_score: float) -> GrowthEvents:
        while max_tries and self._region_seeds and self._wasted_cells < _MAX_WASTED_CELLS:
            eligible = (each for each in self._region_seeds if each.score >= min_score)
            if (seed := max(eligible, key=lambda each: each.rank, default=None)) is None:
                return
            self._region_seeds.remove(seed)
            known = [
                each
                for each in self._doubtful
                if each.region_seed.family is seed.family
                and seed.score < each.region_seed.score + _RETRY_SEED_MARGIN
            ]
            if not self._is_unexplored(seed.mesh) or any(
                _covers(each, seed.mesh) for each in known
            ):
                continue
            if seed.is_faded():
                self._faded.append(seed)
            else:
                claimed = len(self._scene.claimed)
                yield from self._grow(Growth(self._scene.pyramid, seed))
                max_tries -= len(self._scene.claimed) == claimed

    def _resume(self, min_score: float) -> GrowthEvents:
        """Leniently grow the likeliest doubtful growth, and then the likeliest faded region seed.

        The first may be of a set whose weights mislead, and the second may be a grey print. Clear
        region seeds keep the order of their lattices, which says more than their own scores do.
        """
        pyramid = self._scene.pyramid
        self._wasted_cells = min(self._wasted_cells, _MAX_WASTED_CELLS - _CELLS_TO_RESUME)
        suspended = [
            each
            for each in self._doubtful
            if not each.lenient
            and each.region_seed.score >= min_score
            and self._is_unexplored(each.region_seed.mesh)
        ]
        if growth := max(suspended, key=_promise, default=None):
            growth.lenient = True
            if is_near_miss(growth.texture) and (self._scene.expected or not self._has_refined):
                yield from self._grow_on_refined_lattice(growth.region_seed)
            else:
                yield from self._grow(growth)
        self._faded.sort(key=lambda seed: -min(seed.score, _CLEAR_SEED_SCORE))
        while self._faded and self._faded[0].score >= min_score:
            if self._is_unexplored((seed := self._faded.pop(0)).mesh):
                yield from self._grow(Growth(pyramid, seed, lenient=True))
                return

    def _grow_on_refined_lattice(self, seed: RegionSeed) -> GrowthEvents:
        """Thin lines grow better under a blur, and square pixels without one."""
        scene, self._has_refined = self._scene, True
        seed = yield from refine_lattice(scene.pyramid, seed, self._index)
        for extra_blur in (_EXTRA_BLUR_CELLS, 0)[: 1 + scene.expected]:
            if self._is_unexplored(seed.mesh):
                growth = Growth(scene.pyramid, seed, lenient=True)
                growth.texture.extra_blur = extra_blur
                yield from self._grow(growth)

    def _grow(self, growth: Growth) -> GrowthEvents:
        claimed, self._fine_fit_cells = len(self._scene.claimed), 0
        outcome = yield from growth.run()
        if outcome is Outcome.COMPLETE:
            self._finished.append(growth)
            yield growth
        elif outcome is Outcome.DOUBTFUL:
            self._doubtful.append(growth)
            if (steps := edge_periods(growth.texture)) != (1, 1):
                plane = growth.texture.mesh.shifted(SEED_BOX.columns / 2, SEED_BOX.rows / 2)
                self._add_region_seeds(Mesh(plane.homography * (*steps, 1)))
        if len(self._scene.claimed) == claimed:
            wasted = growth.cells_read + self._fine_fit_cells + _CELLS_PER_SEED
            self._wasted_cells += min(wasted, _MAX_WASTED_CELLS // 3)

    def _is_unexplored(self, mesh: Mesh) -> bool:
        """A texture that gave no message may be grown once more, from another region seed."""
        tries = sum(_covers(each, mesh) for each in self._finished)
        return tries < 2 and self._is_searchable(mesh.middle, mesh.pitch)

    def _is_searchable(self, point: Array, reach: float = 0) -> bool:
        in_barcode = any(signed_distance(quad, point) > -reach for quad in self._scene.barcodes)
        return not in_barcode and self._scene.is_unclaimed(point, reach)


def _promise(growth: Growth) -> float:
    return min(growth.region_seed.score, _CLEAR_SEED_SCORE) * promise_score(growth.texture)


def _covers(growth: Growth, mesh: Mesh) -> bool:
    grown = growth.texture
    return (
        bool(same_grid(grown.mesh.steps, mesh.steps))
        and signed_distance(grown.mesh.boundary(grown.box), mesh.middle) > 0
    )
