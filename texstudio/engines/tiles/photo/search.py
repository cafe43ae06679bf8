"""Searching a photo for tiles: which grids to try, in what order, and when to give up.

Each step drops most of what it is given: a window gives lattices, a lattice gives seeds, a seed
grows, and what has grown is opened. The limits count tries and cells, never seconds.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from texstudio.engines.tasks import Frame
from texstudio.engines.tiles.index import Index
from texstudio.engines.tiles.photo.evidence import coarser_steps, doubts_about
from texstudio.engines.tiles.photo.growth import Growth, Outcome
from texstudio.engines.tiles.photo.seeds import SEED_BOX, Seed, seeds_on
from texstudio.imaging.pixels import Array
from texstudio.vision.lattice import lattices_in_outline, salient_lattices, window_levels
from texstudio.vision.mesh import Mesh
from texstudio.vision.outlines import BLANK, Outline
from texstudio.vision.quads import side_lengths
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
_PLAIN_BARCODE = 1.1
"""A barcode's score, which it has on no lattice of a true texture that was tried."""
_MOST_WORK, _WORK_A_SEED, _WORK_TO_RESUME = 5500, 500, 1000
"""Cells that may be read in vain, which is about two textures and never less; what a seed costs
besides; and what is kept back for the doubtful."""
_FEW, _MANY, _SOME_MORE = 3, 9, 5
"""Lattices or seeds that are tried at a time. Of the prints that read in photos of real scenes, 7
in 10 were on the first lattice, and 49 in 50 among the first 14."""
_CLOSER_LOOK = 5
"""It costs about as much as reading a texture's cells this many times."""
_TURNS_TO_RESUME = 5
"""One brief search in this many takes up the doubtful, which costs as much as the other four."""
_LOOKING = Frame("Looking for tiles")


class PhotoSearch:
    def __init__(self, scene: Scene, index: Index) -> None:
        self._scene, self._index = scene, index
        self._lattices = LatticeQueue()
        self._seeds: list[Seed] = []
        self._doubtful: list[Growth] = []
        self._faded: list[Seed] = []
        self._finished: list[Growth] = []
        self._barcodes: list[Array] = []
        self._work = self._closer_looks = 0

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
        yield from self._try_lattices(_SOME_MORE, LEAST_SCORE)
        yield from self._try_seeds(_FEW, _FAINT_SEED)
        yield from self._resume()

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
            yield from self._resume()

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
                yield _LOOKING

    def _look_over(self, levels: Sequence[int], windows: int) -> Iterator[Frame]:
        for level in levels:
            for lattices in salient_lattices(
                self._scene.pyramid, level, windows, self._scene.is_open
            ):
                self._lattices.add(lattices)
                yield _LOOKING

    def _try_lattices(self, most: int, least_score: float) -> Grown:
        """A try that leads to a texture is not counted."""
        while most and self._work < _MOST_WORK and (lattice := self._lattices.pop(least_score)):
            if self._is_unexplored(lattice.mesh):
                claimed = len(self._scene.claimed)
                self._sow(lattice.mesh)
                yield _LOOKING
                yield from self._try_seeds(1, _CLEAR_SEED)
                if len(self._scene.claimed) == claimed:
                    self._lattices.demote(lattice.mesh)
                    most -= 1

    def _sow(self, lattice: Mesh) -> None:
        """Terrain tiles fit a barcode well enough to be grown, which would cost most of a
        search."""
        seeds = seeds_on(self._scene.pyramid, lattice, self._index)
        self._seeds += [
            each for each in seeds if each.barcode_score < _FAIR_SEED and each.family.opens
        ]
        if min((seed.barcode_score for seed in seeds), default=0) >= _PLAIN_BARCODE:
            outlines = [
                each.quad for each in self._scene.outlines if each.two_tone and each.on_paper
            ]
            around = [quad for quad in outlines if depth_in(quad, lattice.middle) > 0]
            self._barcodes += sorted(around, key=lambda quad: side_lengths(quad).prod())[:1]

    def _try_seeds(self, most: int, least_score: float) -> Grown:
        while most and self._seeds and self._work < _MOST_WORK:
            self._seeds.sort(key=lambda seed: seed.score)
            if self._seeds[-1].score < least_score:
                return
            seed = self._seeds.pop()
            known = [each for each in self._doubtful if each.seed.family is seed.family]
            if not self._is_unexplored(seed.mesh) or any(
                _covers(each, seed.mesh) for each in known
            ):
                continue
            if seed.is_faded():
                self._faded.append(seed)
            else:
                claimed = len(self._scene.claimed)
                yield from self._grow(Growth(self._scene.pyramid, seed), patient=False)
                most -= len(self._scene.claimed) == claimed

    def _resume(self) -> Grown:
        """The best of the doubtful may be a grey print, or one of a set whose weights mislead.

        Clear seeds keep the order of their lattices, which says more than their own scores do.
        """
        faded = sorted(self._faded, key=lambda seed: -min(seed.score, _CLEAR_SEED))
        fresh = (
            Growth(self._scene.pyramid, seed) for seed in faded if self._is_unexplored(seed.mesh)
        )
        begun = [each for each in self._doubtful if self._is_unexplored(each.seed.mesh)]
        begun.sort(key=lambda each: (doubts_about(each.texture), -each.seed.score))
        self._work = min(self._work, _MOST_WORK - _WORK_TO_RESUME)
        for growth in chain(begun[:1], islice(fresh, 2)):
            if self._work < _MOST_WORK and self._is_unexplored(growth.seed.mesh):
                yield from self._grow(growth, patient=True)

    def _grow(self, growth: Growth, *, patient: bool) -> Grown:
        claimed, self._closer_looks = len(self._scene.claimed), 0
        outcome = yield from growth.run(patient=patient)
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
            self._work += min(work, _MOST_WORK * 2 // 3)

    def _is_unexplored(self, mesh: Mesh) -> bool:
        """A texture that gave nothing may be grown once more, from another seed."""
        if any(depth_in(quad, mesh.middle) > 0 for quad in self._barcodes):
            return False
        tries = sum(_covers(each, mesh) for each in self._finished)
        return tries < 2 and self._scene.is_open(mesh.middle, mesh.pitch)


def _covers(growth: Growth, mesh: Mesh) -> bool:
    grown = growth.texture
    return (
        bool(same_grid(grown.mesh.steps, mesh.steps))
        and depth_in(grown.mesh.boundary(grown.box), mesh.middle) > 0
    )
