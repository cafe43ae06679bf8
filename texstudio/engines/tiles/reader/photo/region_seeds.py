"""Region seeds: the likeliest tilesets and phases on a lattice, by vector quantisation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.matching import as_cells
from texstudio.engines.tiles.reader.photo.artwork import SAMPLES_PER_SIDE, Rendition, renditions_of
from texstudio.engines.tiles.reader.photo.descriptors import (
    LUMA_TERMS,
    Vocabulary,
    describe,
    tile_descriptors,
    unit_vectors,
)
from texstudio.imaging.colour import to_opponent
from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.rectifier import rectify

SEED_BOX = Box(-3, -3, 3, 3)
_GREY_SHARE = 0.002
"""A patch with less than this share of its variance in chroma is taken for a grey print."""
_INVERTED_SCORE_FACTOR, _INVERTED_PENALTY = 0.8, 0.15
"""Inverted colours are rare, so an inverted region seed keeps `_INVERTED_SCORE_FACTOR` of its
score, and an inverted `FamilyMatch` has `_INVERTED_PENALTY` added to its misfit."""
_SHORTLIST = 3
"""On the true grid, the true set is first 99 times in 100 among the shipped ones."""
_MIN_CHROMA_SHARE, _FADED_CHROMA = 0.01, 0.15
"""Tiles with `_MIN_CHROMA_SHARE` of their shape in chroma are faded if the photo retains under
`_FADED_CHROMA` of it. True region seeds in dim photos retain 0.25."""
_MAX_COMPARED_CELLS = 900
"""This is enough to see a rare tile in which two versions of a set differ."""
_LOST_EDGE_PENALTY = 0.12
"""Blocky tiles fit as well half a cell off, where their edges fall between the cells. Losing half
of the edges so costs more than the 0.04 that the simpler shapes gain."""
_SCREENED_CODEBOOKS, _SCREENING_CELLS = 12, 10
"""A library of more than `_SCREENED_CODEBOOKS` codebooks is cut to that many by its fit to the
`_SCREENING_CELLS` cells with the most energy, which costs under a third as much. A library of 100
then reads the real scenes about as well as one of 8."""
_LINE_SEARCH_BOX = Box(-5, -5, 5, 5)
"""A wider box than this finds no more textures."""
_STRAIN_STEP = 0.04
"""One step moves the outermost cells of that box by a fifth of a cell, which their score shows."""
_LINE_SEARCHES = ((0, 0), 6), ((1, 1), 6), ((0, 1), 2), ((1, 0), 2), ((0, 0), 2)
"""Each is a term of the lattice's matrix and the steps to try on either side. The stretches come
first, then the shears, and then the first stretch again."""
_MISFIT_FLOOR = 0.03
"""The share that even the right tiles leave unexplained. Region seeds rank alike from 0.01 to
0.1."""
SEARCHING = Frame("Looking for tiles")


@dataclass(frozen=True, eq=False)
class RenderedFamily:
    """A family in one rendition. Its tilesets are loaded only if the rendition is asked for."""

    family: Family
    backdrop: int
    """The number of a rendition that is not inverted."""
    inverted: bool

    @property
    def rendition(self) -> Rendition:
        return Rendition(renditions_of(self.family.variants)[self.backdrop].backdrop, self.inverted)


@dataclass(frozen=True, eq=False)
class FamilyMatch(RenderedFamily):
    misfit: float
    """The log of the share of some cells' shapes that the tiles leave unexplained."""


@dataclass(frozen=True, eq=False)
class RegionSeed(RenderedFamily):
    score: float
    """The log of how much better the tiles fit with the lines here than anywhere else. It is
    less for oblong cells, which are mostly a tile cut in two."""
    mesh: Mesh
    cells: Array
    """The descriptors of `SEED_BOX`."""
    grey: bool
    rank: float = 0.0
    """The score, plus the search's bonus for a clear lattice."""

    def orientation(self) -> int:
        """The orientation under which the tiles explain the most."""
        descriptors = tile_descriptors(self.family.variants, self.rendition)
        descriptors = unit_vectors(descriptors, grey=True) if self.grey else descriptors
        return int(np.square((descriptors @ self.cells.T).max(axis=1).clip(0)).sum(axis=1).argmax())

    def is_faded(self) -> bool:
        """Whether the cells lack the colours of the tiles whose shapes they have."""
        descriptors = tile_descriptors(self.family.variants, self.rendition)[self.orientation()]
        tiles = descriptors[(self.cells @ unit_vectors(descriptors, grey=True).T).argmax(axis=1)]
        tiles *= np.linalg.norm(self.cells, axis=1, keepdims=True)
        painted, shown = ((tiles * each)[:, LUMA_TERMS:].sum() for each in (tiles, self.cells))
        return bool(
            painted > _MIN_CHROMA_SHARE * np.square(tiles).sum() and shown < _FADED_CHROMA * painted
        )


def find_region_seeds(pyramid: Pyramid, lattice: Mesh, index: Index) -> list[RegionSeed]:
    """The best few region seeds on this lattice, over the whole library."""
    return _best_region_seeds(pyramid, lattice, SEED_BOX, index.vocabulary, index.entries)


def region_seed_of(
    pyramid: Pyramid, lattice: Mesh, rendered: RenderedFamily, index: Index
) -> RegionSeed | None:
    """The best region seed of one family on this lattice."""
    entry = rendered.family, rendered.backdrop
    vocabulary = index.vocabulary.select(np.array([index.entries.index(entry)]))
    seeds = _best_region_seeds(pyramid, lattice, SEED_BOX, vocabulary, [entry])
    return next((each for each in seeds if not each.inverted), None)


def refine_lattice(pyramid: Pyramid, seed: RegionSeed, index: Index) -> Task[RegionSeed]:
    """Move a region seed to the lattice that fits a wider patch best, by coordinate line searches.

    Sparse tiles may leave one of the lattice's steps unchecked, and the spectrum is no better.
    """
    entry = seed.family, seed.backdrop
    vocabulary = index.vocabulary.select(np.array([index.entries.index(entry)]))
    best = replace(seed, score=0)
    for term, reach in _LINE_SEARCHES:
        start = best.mesh.homography
        for step in range(-reach, reach + 1):
            strain = np.eye(3)
            strain[term] += (1 + _STRAIN_STEP) ** step - 1
            candidates = _best_region_seeds(
                pyramid, Mesh(start @ strain), _LINE_SEARCH_BOX, vocabulary, [entry]
            )
            best = max([best, *candidates], key=lambda each: each.score)
            yield SEARCHING
    return best


def _best_region_seeds(
    pyramid: Pyramid,
    lattice: Mesh,
    box: Box,
    vocabulary: Vocabulary,
    entries: Sequence[tuple[Family, int]],
) -> list[RegionSeed]:
    count, side = box.columns, box.columns * SAMPLES_PER_SIDE
    outer = Box(box.left, box.top, box.right + 1, box.bottom + 1)
    picture = to_opponent(
        rectify(pyramid, lattice, outer, (side + SAMPLES_PER_SIDE, side + SAMPLES_PER_SIDE))
    )
    windows = sliding_window_view(picture, (SAMPLES_PER_SIDE, SAMPLES_PER_SIDE), axis=(0, 1))[
        :side, :side
    ]
    by_phase = windows.reshape(count, SAMPLES_PER_SIDE, count, SAMPLES_PER_SIDE, 3, -1).transpose(
        1, 3, 0, 2, 4, 5
    )
    cells = describe(by_phase.reshape(side * side, 3, -1))
    grey = _is_grey(cells)
    cells = cells.reshape(SAMPLES_PER_SIDE**2, count**2, -1)
    books = np.arange(len(vocabulary))
    energy = np.square(cells).sum(axis=2).mean(axis=0)
    # A cell has one weight at every phase, so that a flat tile gains by having its edges left out.
    cells /= np.sqrt(energy + np.median(energy) + 1e-3)[:, None]
    if len(books) > _SCREENED_CODEBOOKS:
        misfit, has_shapes = _misfits(
            cells[:, np.argsort(-energy)[:_SCREENING_CELLS]], vocabulary, grey
        )
        books = np.unique(_shortlist(_scores(misfit), has_shapes, _SCREENED_CODEBOOKS) // 2)
        vocabulary = vocabulary.select(books)
    misfit, has_shapes = _misfits(cells, vocabulary, grey)
    scores = _scores(misfit) * np.exp(-(lattice.log_aspect**2))
    # Only a set's best backdrop is kept, or one transparent set would fill the shortlist.
    leaders: dict[tuple[Family, int, bool], int] = {}
    for number in np.argsort(-scores, kind="stable").tolist():
        leaders.setdefault((entries[books[number // 2]][0], number % 2, has_shapes[number]), number)
    numbers, seeds = np.array(list(leaders.values())), list[RegionSeed]()
    for number in numbers[_shortlist(scores[numbers], has_shapes[numbers], _SHORTLIST)].tolist():
        phase = int(misfit[number].argmin())
        (down, across), by_place = (
            divmod(phase, SAMPLES_PER_SIDE),
            misfit[number].reshape(SAMPLES_PER_SIDE, -1),
        )
        mesh = lattice.shifted(
            _parabolic_minimum(by_place[down], across),
            _parabolic_minimum(by_place[:, across], down),
        )
        family, backdrop = entries[books[number // 2]]
        score = float(scores[number])
        seeds.append(
            RegionSeed(family, backdrop, bool(number % 2), score, mesh, cells[phase], grey)
        )
    return seeds


def _misfits(cells: Array, vocabulary: Vocabulary, grey: bool) -> tuple[Array, Array]:
    """For descriptors `[phase, cell]`, the share that each codebook, and then its inverse, leaves
    unexplained at each phase; and whether that codebook has any shapes."""
    total = np.square(cells).sum(axis=(1, 2))
    explained = vocabulary.explained_energy(cells.reshape(-1, cells.shape[2]), grey)
    explained = explained.reshape(-1, *cells.shape[:2]) @ np.ones(cells.shape[1], np.float32)
    misfit = (total - explained) / (total.mean() + 1e-6) + _MISFIT_FLOOR
    has_shapes = explained.max(axis=1) > 0
    misfit[has_shapes] = (1 - explained[has_shapes] / (total + 1e-6)) + _MISFIT_FLOOR
    misfit[has_shapes] += _LOST_EDGE_PENALTY * (1 - total / (total.max() + 1e-6))
    return misfit, has_shapes


def _scores(misfit: Array) -> Array:
    scores = np.log(misfit.mean(axis=1) / misfit.min(axis=1))
    scores[1::2] *= _INVERTED_SCORE_FACTOR
    return scores


def _shortlist(scores: Array, has_shapes: Array, count: int) -> Array:
    """Sets of flat colours all score alike, so they are listed apart and crowd out no others."""
    order = np.argsort(-scores, kind="stable")
    flat = order[~has_shapes[order] & (scores[order] > 0)]
    return np.concatenate([order[has_shapes[order]][:count], flat[:count]])


def _parabolic_minimum(misfits: Array, index: int) -> float:
    """The phase of the minimum in cells, interpolated between samples by a parabola."""
    before, here, after = misfits.take([index - 1, index, index + 1], mode="wrap").tolist()
    return (index + (before - after) / (2 * (before + after - 2 * here) + 1e-9)) / SAMPLES_PER_SIDE


def rank_families(pyramid: Pyramid, mesh: Mesh, box: Box, index: Index) -> list[FamilyMatch]:
    """Each family under its best rendition, the best first.

    With the grid known, many more cells than a region seed's can be compared, which tells apart
    sets that are much alike, such as the versions of one.
    """
    picture = to_opponent(
        rectify(pyramid, mesh, box, (box.columns * SAMPLES_PER_SIDE, box.rows * SAMPLES_PER_SIDE))
    )
    cells = describe(as_cells(picture, SAMPLES_PER_SIDE).reshape(-1, 3, SAMPLES_PER_SIDE**2))
    cells = cells[:: len(cells) // _MAX_COMPARED_CELLS + 1]
    energy = np.einsum("ij,ij->i", cells, cells)
    weight = 1 / (energy + np.median(energy) + 1e-3)
    explained = index.vocabulary.explained_energy(cells, _is_grey(cells)) @ weight
    misfits = np.log(1 + _MISFIT_FLOOR - explained / (energy @ weight + 1e-6)) + np.array(
        [0, _INVERTED_PENALTY]
    )
    best: dict[Family, FamilyMatch] = {}
    for number in np.argsort(misfits, axis=None, kind="stable").tolist():
        family, backdrop = index.entries[number // 2]
        best.setdefault(
            family, FamilyMatch(family, backdrop, bool(number % 2), float(misfits.flat[number]))
        )
    return list(best.values())


def _is_grey(cells: Array) -> bool:
    power = np.einsum("ij,ij->j", cells, cells)
    return bool(power[LUMA_TERMS:].sum() < _GREY_SHARE * power.sum())
