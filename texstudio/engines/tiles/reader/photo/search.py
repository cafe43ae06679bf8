"""Searching a photo for tiles: which grids to try, in what order, and when to give up.

Each step drops most of what it is given: a window gives lattices, a lattice gives seeds, a seed
grows, and what has grown is opened. The limits count tries and cells, never seconds.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from texstudio.engines.tasks import Frame
from texstudio.engines.tiles.reader.index import Index
from texstudio.engines.tiles.reader.photo.evidence import coarser_steps, is_near_miss, promise_of
from texstudio.engines.tiles.reader.photo.growth import Growth, Outcome
from texstudio.engines.tiles.reader.photo.seeds import LOOKING, SEED_BOX, Seed, rescaled, seeds_on
from texstudio.imaging.pixels import Array
from texstudio.vision.lattice import (
    Lattice,
    lattices_in_outline,
    salient_lattices,
    square_grids,
    window_levels,
)
from texstudio.vision.mesh import Mesh
from texstudio.vision.outlines import BLANK, Outline
from texstudio.vision.ranking import LatticeQueue, same_grid
from texstudio.vision.reciprocal import LEAST_SCORE
from texstudio.vision.scene import Scene, depth_in

Grown = Iterator[Growth | Frame]
"""Textures that have grown whole. The caller claims in the scene those that it identifies."""

_LIKELY_OUTLINES, _MOST_OUTLINES = 2, 6
"""In photos of real scenes the print is among the first two outlines 5 times in 6, and among the
first six 19 times in 20."""
_WINDOWS, _FURTHER_WINDOWS = 20, 6
"""Of each level: while nothing has been identified, and after that."""
_STRONG_LATTICE, _CLEAR_LATTICE = 6.0, 15.0
"""Most prints have a lattice of the first score in some window. Of all else, only lettering,
barcodes and halftones reach the second."""
_CLEAR_SEED, _FAIR_SEED, _FAINT_SEED = 0.9, 0.55, 0.15
"""True seeds score over the second 9 times in 10, and those on a wrong grid 1 time in 25. Over the
first, no better one is waited for; under the last are no true ones."""
_ROUNDS = _FAIR_SEED, _FAINT_SEED
_ROUNDS_IF_EXPECTED = _FAIR_SEED, _FAIR_SEED, *_ROUNDS, _FAINT_SEED
"""The least seed in each round of the last resort. The further rounds are for sets with a faint
lattice, such as Rooms, and about double the time of a failure."""
_LATTICE_GAIN = 0.3
"""What a clear lattice adds to its seeds' rank. In a noisy photo a true seed may score 0.35, and
one on the furniture 0.55."""
_HINT = 0.35
"""A seed of this score may be on a fraction of the true grid. Few on noise score so much."""
_BETTER_SEED = 0.2
"""A grid whose growth was doubtful is tried again only from a seed that scores this much more."""
_MOST_WORK, _WORK_A_SEED, _WORK_TO_RESUME = 8000, 250, 1500
"""Cells that may be read in vain, which is about three textures and never less; what a seed costs
besides; and what is kept back for the doubtful."""
_FEW, _MANY = 3, 9
"""Lattices or seeds that are tried at a time. Of the prints in simulated photos, 9 in 10 read
within the first 9 lattices."""
_CLOSER_LOOK = 5
"""It costs about as much as reading a texture's cells this many times."""
_TURNS_TO_RESUME = 5
"""One brief search in this many takes up the doubtful, which costs as much as the other four."""
_SOFTENING = 0.14
"""In cells. Thin lines that a mesh has missed by their own width pull on it again under this blur,
and 0.12 to 0.2 do as well."""


class PhotoSearch:
    def __init__(self, scene: Scene, index: Index) -> None:
        self._scene, self._index = scene, index
        self._lattices = LatticeQueue()
        self._hinting: list[Lattice] = []
        self._seeds: list[Seed] = []
        self._doubtful: list[Growth] = []
        self._faded: list[Seed] = []
        self._finished: list[Growth] = []
        self._work = self._closer_looks = 0
        self._has_rescaled = False

    def likely(self) -> Grown:
        files = [each for each in self._scene.regions if each.may_be_tiles]
        whole = [Outline(np.array(each.corners, np.float32), 1) for each in files[:1]]
        for outline in [*whole, *self._scene.outlines[:_LIKELY_OUTLINES]]:
            yield from self._look_in([outline])
            yield from self._try_lattices(_FEW, _STRONG_LATTICE)
        yield from self._try_seeds(1, _FAIR_SEED)

    def wide(self) -> Grown:
        """Once a texture has been identified, only a brief look is spent on each further one."""
        scene, outlines = self._scene, self._scene.outlines[_LIKELY_OUTLINES:]
        while outlines:
            claimed = len(scene.claimed)
            yield from self._look_in(outlines[: _MOST_OUTLINES - _LIKELY_OUTLINES])
            yield from self._try_lattices(2, _CLEAR_LATTICE)
            outlines = (
                outlines[_MOST_OUTLINES - _LIKELY_OUTLINES :]
                if len(scene.claimed) > claimed
                else []
            )
        yield from self._look_over(
            window_levels(scene.pyramid), _FURTHER_WINDOWS if scene.claimed else _WINDOWS
        )
        yield from self._try_lattices(*((_FEW, _STRONG_LATTICE) if scene.claimed else (_MANY, 0.0)))
        yield from self._try_seeds(1 if scene.claimed else _FEW, _FAIR_SEED)

    def last_resort(self) -> Grown:
        """Not beside a texture that was identified, which is most likely what the photo is of."""
        if self._scene.claimed:
            return
        for least_score in _ROUNDS_IF_EXPECTED if self._scene.expected else _ROUNDS:
            yield from self._resume(least_score)
            while self._hinting:
                self._lattices.add_superlattices(self._hinting.pop())
            yield from self._try_lattices(_MANY, LEAST_SCORE)
            yield from self._try_seeds(_FEW, least_score)
        yield from self._resume(_FAINT_SEED)
        if self._scene.expected:
            yield from self._try_every_count()

    def briefly(self, turn: int) -> Grown:
        """For one frame of many: the frame as a whole, and at each `turn` another level of it."""
        pyramid = self._scene.pyramid
        whole = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], np.float32) * pyramid.size
        self._lattices.add(lattices_in_outline(pyramid, whole, upright=False))
        if levels := window_levels(pyramid):
            yield from self._look_over([levels[turn % len(levels)]], _FURTHER_WINDOWS * 2)
        yield from self._try_lattices(_FEW, 0.0)
        yield from self._try_seeds(1, _FAIR_SEED)
        if turn % _TURNS_TO_RESUME == 0:
            yield from self._resume(_FAINT_SEED)

    def charge_closer_look(self, growth: Growth) -> None:
        """The caller has had one, of the texture that was last yielded."""
        self._closer_looks += _CLOSER_LOOK * growth.texture.fits.size

    def _look_in(self, outlines: Sequence[Outline]) -> Iterator[Frame]:
        for outline in outlines:
            if outline.score >= BLANK and self._scene.is_open(outline.quad.mean(axis=0)):
                lattices = lattices_in_outline(self._scene.pyramid, outline.quad)
                self._lattices.add(lattices)
                if any(each.score >= _CLEAR_LATTICE for each in lattices):
                    self._scene.gridded.append(outline)
                yield LOOKING

    def _look_over(self, levels: Sequence[int], windows: int) -> Iterator[Frame]:
        for level in levels:
            for lattices in salient_lattices(self._scene.pyramid, level, windows, self._is_open):
                self._lattices.add(lattices)
                yield LOOKING

    def _try_lattices(self, most: int, least_score: float) -> Grown:
        """A try that leads to a texture is not counted."""
        while most and self._work < _MOST_WORK and (lattice := self._lattices.pop(least_score)):
            if self._is_unexplored(lattice.mesh):
                claimed = len(self._scene.claimed)
                score = self._sow(lattice.mesh, lattice.score)
                yield LOOKING
                yield from self._try_seeds(1, _CLEAR_SEED)
                if len(self._scene.claimed) == claimed:
                    self._lattices.demote(lattice.mesh, score / _CLEAR_SEED)
                    if score >= _HINT or lattice.score >= _STRONG_LATTICE:
                        self._hinting.append(lattice)
                    most -= 1

    def _try_every_count(self) -> Grown:
        """Sparse tiles of a few pixels may show no lattice at all, in an outline that is plain."""
        for outline in self._scene.outlines[:_LIKELY_OUTLINES]:
            if self._is_open(outline.quad.mean(axis=0)):
                self._seeds, self._work = [], min(self._work, _MOST_WORK // 2)
                for grid in square_grids(outline.quad):
                    self._sow(grid)
                    yield LOOKING
                yield from self._try_seeds(_FEW, _FAIR_SEED)

    def _sow(self, lattice: Mesh, evidence: float = 0) -> float:
        """The best of the new seeds' scores."""
        seeds = [
            each
            for each in seeds_on(self._scene.pyramid, lattice, self._index)
            if each.family.opens
        ]
        gain = _LATTICE_GAIN * np.clip(evidence / _CLEAR_LATTICE, 0, 1)
        self._seeds += [replace(each, rank=each.score + gain) for each in seeds]
        return max((seed.score for seed in seeds), default=0)

    def _try_seeds(self, most: int, least_score: float) -> Grown:
        while most and self._seeds and self._work < _MOST_WORK:
            worthy = (each for each in self._seeds if each.score >= least_score)
            if (seed := max(worthy, key=lambda each: each.rank, default=None)) is None:
                return
            self._seeds.remove(seed)
            known = [
                each
                for each in self._doubtful
                if each.seed.family is seed.family and seed.score < each.seed.score + _BETTER_SEED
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
                most -= len(self._scene.claimed) == claimed

    def _resume(self, least_score: float) -> Grown:
        """The likeliest of the doubtful, which may be of a set whose weights mislead, and of the
        faded, which may be a grey print.

        Clear seeds keep the order of their lattices, which says more than their own scores do.
        """
        pyramid = self._scene.pyramid
        self._work = min(self._work, _MOST_WORK - _WORK_TO_RESUME)
        begun = [
            each
            for each in self._doubtful
            if not each.patient
            and each.seed.score >= least_score
            and self._is_unexplored(each.seed.mesh)
        ]
        if growth := max(begun, key=_promise, default=None):
            growth.patient = True
            if is_near_miss(growth.texture) and (self._scene.expected or not self._has_rescaled):
                yield from self._grow_rescaled(growth.seed)
            else:
                yield from self._grow(growth)
        self._faded.sort(key=lambda seed: -min(seed.score, _CLEAR_SEED))
        while self._faded and self._faded[0].score >= least_score:
            if self._is_unexplored((seed := self._faded.pop(0)).mesh):
                yield from self._grow(Growth(pyramid, seed, patient=True))
                return

    def _grow_rescaled(self, seed: Seed) -> Grown:
        """Thin lines grow better under a blur, and square pixels without one."""
        scene, self._has_rescaled = self._scene, True
        seed = yield from rescaled(scene.pyramid, seed, self._index)
        for softening in (_SOFTENING, 0)[: 1 + scene.expected]:
            if self._is_unexplored(seed.mesh):
                growth = Growth(scene.pyramid, seed, patient=True)
                growth.texture.softening = softening
                yield from self._grow(growth)

    def _grow(self, growth: Growth) -> Grown:
        claimed, self._closer_looks = len(self._scene.claimed), 0
        outcome = yield from growth.run()
        if outcome is Outcome.WHOLE:
            self._finished.append(growth)
            yield growth
        elif outcome is Outcome.DOUBTFUL:
            self._doubtful.append(growth)
            if (steps := coarser_steps(growth.texture)) != (1, 1):
                plane = growth.texture.mesh.shifted(SEED_BOX.columns / 2, SEED_BOX.rows / 2)
                self._sow(Mesh(plane.homography * (*steps, 1)))
        if len(self._scene.claimed) == claimed:
            work = growth.cells_read + self._closer_looks + _WORK_A_SEED
            self._work += min(work, _MOST_WORK // 3)

    def _is_unexplored(self, mesh: Mesh) -> bool:
        """A texture that gave nothing may be grown once more, from another seed."""
        tries = sum(_covers(each, mesh) for each in self._finished)
        return tries < 2 and self._is_open(mesh.middle, mesh.pitch)

    def _is_open(self, point: Array, reach: float = 0) -> bool:
        in_barcode = any(depth_in(quad, point) > -reach for quad in self._scene.barcodes)
        return not in_barcode and self._scene.is_open(point, reach)


def _promise(growth: Growth) -> float:
    return min(growth.seed.score, _CLEAR_SEED) * promise_of(growth.texture)


def _covers(growth: Growth, mesh: Mesh) -> bool:
    grown = growth.texture
    return (
        bool(same_grid(grown.mesh.steps, mesh.steps))
        and depth_in(grown.mesh.boundary(grown.box), mesh.middle) > 0
    )
