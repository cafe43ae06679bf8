"""From a lattice to a shortlist of guesses: these tiles, on this grid, with its lines here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.reader.index import Family, Index
from texstudio.engines.tiles.reader.matching import as_cells
from texstudio.engines.tiles.reader.photo.artwork import SAMPLES, Rendition, renditions_of
from texstudio.engines.tiles.reader.photo.descriptors import (
    LUMA_TERMS,
    Vocabulary,
    describe,
    shapes,
    unit_vectors,
)
from texstudio.imaging.colour import opponent
from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.mesh import Box, Mesh
from texstudio.vision.rectifier import rectify

SEED_BOX = Box(-3, -3, 3, 3)
_GREY_SHARE = 0.002
"""A patch with less than this share of its variance in chroma is taken for a grey print."""
_INVERTED, _INVERTED_LOSS = 0.8, 0.15
"""Inverted colours are rare, so such a seed keeps this share of its score, and such a fit loses
this."""
_SHORTLIST = 3
"""On the true grid, the true set is first 99 times in 100 among the shipped ones."""
_HUED, _FADED = 0.01, 0.15
"""Tiles with the first share of their shape in chroma are faded under the second share of it. True
seeds in dim photos keep 0.25."""
_MOST_COMPARED = 900
"""Cells: enough to see a rare tile that two versions of a set differ in."""
_EDGES_LEFT_OUT = 0.12
"""Blocky tiles fit as well half a cell off, where their edges fall between the cells. Losing half
of the edges so costs more than the 0.04 that the simpler shapes gain."""
_SCREENED, _SCREENING_CELLS = 12, 10
"""A library of more codebooks is cut to this many by its fit to the boldest few cells, which costs
under a third as much. A library of 100 then reads the real scenes about as well as one of 8."""
_WIDER_BOX = Box(-5, -5, 5, 5)
"""Wider still finds no more."""
_STRAIN = 0.04
"""It moves the outermost of those cells by a fifth, which their score shows."""
_LINE_SEARCHES = ((0, 0), 6), ((1, 1), 6), ((0, 1), 2), ((1, 0), 2), ((0, 0), 2)
"""A term of the lattice's matrix, and the strains to either side: stretches, shears, and again."""
_MISFIT_FLOOR = 0.03
"""What even the right tiles leave unexplained. Seeds rank alike from 0.01 to 0.1."""
LOOKING = Frame("Looking for tiles")


@dataclass(frozen=True, eq=False)
class Shown:
    """A family in one rendition. Its tilesets are opened only if the rendition is asked for."""

    family: Family
    backdrop: int
    """The number of a rendition that is not inverted."""
    inverted: bool

    @property
    def rendition(self) -> Rendition:
        return Rendition(renditions_of(self.family.variants)[self.backdrop].backdrop, self.inverted)


@dataclass(frozen=True, eq=False)
class Fit(Shown):
    misfit: float
    """The log of the share of some cells' shapes that the tiles leave unexplained."""


@dataclass(frozen=True, eq=False)
class Seed(Shown):
    score: float
    """The log of how much better the tiles fit with the lines here than anywhere else. It is
    less for oblong cells, which are mostly a tile cut in two."""
    mesh: Mesh
    cells: Array
    """The descriptors of `SEED_BOX`."""
    grey: bool
    rank: float = 0.0
    """The score, with what the search knows besides."""

    def orientation(self) -> int:
        """The turn under which the tiles explain the most."""
        known = shapes(self.family.variants, self.rendition)
        known = unit_vectors(known, grey=True) if self.grey else known
        return int(np.square((known @ self.cells.T).max(axis=1).clip(0)).sum(axis=1).argmax())

    def is_faded(self) -> bool:
        """Whether the cells lack the colours of the tiles whose shapes they have."""
        known = shapes(self.family.variants, self.rendition)[self.orientation()]
        tiles = known[(self.cells @ unit_vectors(known, grey=True).T).argmax(axis=1)]
        tiles *= np.linalg.norm(self.cells, axis=1, keepdims=True)
        painted, shown = ((tiles * each)[:, LUMA_TERMS:].sum() for each in (tiles, self.cells))
        return bool(painted > _HUED * np.square(tiles).sum() and shown < _FADED * painted)


def seeds_on(pyramid: Pyramid, lattice: Mesh, index: Index) -> list[Seed]:
    """The best few of the whole library."""
    return _seeds(pyramid, lattice, SEED_BOX, index.vocabulary, index.entries)


def rescaled(pyramid: Pyramid, seed: Seed, index: Index) -> Task[Seed]:
    """The seed on the lattice that suits a wider patch best, by a line search of each step.

    Sparse tiles may leave one step of a seed unchecked, and its spectrum is as poor a guide.
    """
    entry = seed.family, seed.backdrop
    vocabulary = index.vocabulary.only(np.array([index.entries.index(entry)]))
    best = replace(seed, score=0)
    for term, reach in _LINE_SEARCHES:
        start = best.mesh.homography
        for step in range(-reach, reach + 1):
            strain = np.eye(3)
            strain[term] += (1 + _STRAIN) ** step - 1
            rivals = _seeds(pyramid, Mesh(start @ strain), _WIDER_BOX, vocabulary, [entry])
            best = max([best, *rivals], key=lambda each: each.score)
            yield LOOKING
    return best


def _seeds(
    pyramid: Pyramid,
    lattice: Mesh,
    box: Box,
    vocabulary: Vocabulary,
    entries: Sequence[tuple[Family, int]],
) -> list[Seed]:
    count, side = box.columns, box.columns * SAMPLES
    outer = Box(box.left, box.top, box.right + 1, box.bottom + 1)
    picture = opponent(rectify(pyramid, lattice, outer, (side + SAMPLES, side + SAMPLES)))
    windows = sliding_window_view(picture, (SAMPLES, SAMPLES), axis=(0, 1))[:side, :side]
    by_phase = windows.reshape(count, SAMPLES, count, SAMPLES, 3, -1).transpose(1, 3, 0, 2, 4, 5)
    cells = describe(by_phase.reshape(side * side, 3, -1))
    grey = _is_grey(cells)
    cells = cells.reshape(SAMPLES**2, count**2, -1)
    books = np.arange(len(vocabulary))
    energy = np.square(cells).sum(axis=2).mean(axis=0)
    # A cell has one weight at every phase, so that a flat tile gains by having its edges left out.
    cells /= np.sqrt(energy + np.median(energy) + 1e-3)[:, None]
    if len(books) > _SCREENED:
        misfit, shaped = _misfits(
            cells[:, np.argsort(-energy)[:_SCREENING_CELLS]], vocabulary, grey
        )
        books = np.unique(_best(_scores(misfit), shaped, _SCREENED) // 2)
        vocabulary = vocabulary.only(books)
    misfit, shaped = _misfits(cells, vocabulary, grey)
    scores = _scores(misfit) * np.exp(-(lattice.stretch**2))
    # A set's best backdrop speaks for it, or a transparent one would fill the shortlist.
    leaders: dict[tuple[Family, int, bool], int] = {}
    for number in np.argsort(-scores, kind="stable").tolist():
        leaders.setdefault((entries[books[number // 2]][0], number % 2, shaped[number]), number)
    numbers, seeds = np.array(list(leaders.values())), list[Seed]()
    for number in numbers[_best(scores[numbers], shaped[numbers], _SHORTLIST)].tolist():
        phase = int(misfit[number].argmin())
        (down, across), by_place = divmod(phase, SAMPLES), misfit[number].reshape(SAMPLES, -1)
        mesh = lattice.shifted(_trough(by_place[down], across), _trough(by_place[:, across], down))
        family, backdrop = entries[books[number // 2]]
        score = float(scores[number])
        seeds.append(Seed(family, backdrop, bool(number % 2), score, mesh, cells[phase], grey))
    return seeds


def _misfits(cells: Array, vocabulary: Vocabulary, grey: bool) -> tuple[Array, Array]:
    """Of `[phase, cell]`: what each codebook, then its inverse, leaves unexplained at each phase;
    and whether that codebook has any shapes."""
    total = np.square(cells).sum(axis=(1, 2))
    explained = vocabulary.explained(cells.reshape(-1, cells.shape[2]), grey)
    explained = explained.reshape(-1, *cells.shape[:2]) @ np.ones(cells.shape[1], np.float32)
    misfit = (total - explained) / (total.mean() + 1e-6) + _MISFIT_FLOOR
    shaped = explained.max(axis=1) > 0
    misfit[shaped] = (1 - explained[shaped] / (total + 1e-6)) + _MISFIT_FLOOR
    misfit[shaped] += _EDGES_LEFT_OUT * (1 - total / (total.max() + 1e-6))
    return misfit, shaped


def _scores(misfit: Array) -> Array:
    scores = np.log(misfit.mean(axis=1) / misfit.min(axis=1))
    scores[1::2] *= _INVERTED
    return scores


def _best(scores: Array, shaped: Array, most: int) -> Array:
    """Sets of flat colours all score alike, and must not crowd out the others."""
    order = np.argsort(-scores, kind="stable")
    flat = order[~shaped[order] & (scores[order] > 0)]
    return np.concatenate([order[shaped[order]][:most], flat[:most]])


def _trough(misfits: Array, least: int) -> float:
    """The phase in cells, between samples, by a parabola."""
    before, here, after = misfits.take([least - 1, least, least + 1], mode="wrap").tolist()
    return (least + (before - after) / (2 * (before + after - 2 * here) + 1e-9)) / SAMPLES


def families_by_fit(pyramid: Pyramid, mesh: Mesh, box: Box, index: Index) -> list[Fit]:
    """Each family under its best rendition, the best first.

    With the grid known, many more cells than a seed's can be compared, which tells apart sets that
    are much alike, such as the versions of one.
    """
    picture = opponent(rectify(pyramid, mesh, box, (box.columns * SAMPLES, box.rows * SAMPLES)))
    cells = describe(as_cells(picture, SAMPLES).reshape(-1, 3, SAMPLES**2))
    cells = cells[:: len(cells) // _MOST_COMPARED + 1]
    energy = np.einsum("ij,ij->i", cells, cells)
    weight = 1 / (energy + np.median(energy) + 1e-3)
    explained = index.vocabulary.explained(cells, _is_grey(cells)) @ weight
    misfits = np.log(1 + _MISFIT_FLOOR - explained / (energy @ weight + 1e-6)) + np.array(
        [0, _INVERTED_LOSS]
    )
    best: dict[Family, Fit] = {}
    for number in np.argsort(misfits, axis=None, kind="stable").tolist():
        family, backdrop = index.entries[number // 2]
        best.setdefault(
            family, Fit(family, backdrop, bool(number % 2), float(misfits.flat[number]))
        )
    return list(best.values())


def _is_grey(cells: Array) -> bool:
    power = np.einsum("ij,ij->j", cells, cells)
    return bool(power[LUMA_TERMS:].sum() < _GREY_SHARE * power.sum())
