"""From an image file to the envelope in its tiles (section 5)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from texstudio.engines.contract import Frame, Region, Sighting, Task, finish
from texstudio.engines.tiles.dense import read_dense
from texstudio.engines.tiles.grid import GridFinder
from texstudio.engines.tiles.labels import by_belief, by_nearest, lead
from texstudio.engines.tiles.matching import (
    SAME_COLOUR,
    SIMILAR_COLOUR,
    cut_cells,
    exact_labels,
    fit_colours,
    match_costs,
    templates,
    turns_into_itself,
)
from texstudio.engines.tiles.problem import Problem
from texstudio.imaging.pixels import ORIENTATIONS, Array, Pixels, Size, orient
from texstudio.message.envelope import Envelope, parse
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import DOWN, RIGHT, Variants, expand

TOLERANCES = (SAME_COLOUR, SIMILAR_COLOUR)

_GRIDS_A_VIEW = 3
_MOST_GUESSES = 8
"""For each tileset."""
_NEARLY_BEST = 0.5
"""Grids that score this share below the best one are not tried."""
_RECOGNISED = 0.8
"""An image is said to show a tileset when this share of its best matches obey the rules."""
_DISTINCT = 0.4
"""And when a typical best match costs under this share of an average one."""
_LEAST_VISIBLE_PIXELS = 6
_FEWEST_PAIRS = 12
_MOST_SAMPLES = 2**24
"""Cells times their pixels, and cells times variants: this bounds a reading's memory."""


@dataclass(frozen=True)
class View:
    """A region, turned as the texture may have been made."""

    region: Region
    orientation: int = 0

    @property
    def pixels(self) -> Pixels:
        return orient(self.region.pixels, self.orientation)

    @property
    def corners(self) -> list[tuple[float, float]]:
        first, second, fourth, third = orient(np.array([[0, 1], [3, 2]]), self.orientation).flat
        return [self.region.corners[k] for k in (first, second, third, fourth)]


@dataclass(frozen=True)
class Cells:
    """What was read in each cell."""

    labels: Array
    confidence: Array
    recognised: bool

    def turned(self, orientation: int, variants: Variants) -> "Cells":
        labels = variants.moves[orient(self.labels, orientation), orientation]
        return Cells(labels, orient(self.confidence, orientation), self.recognised)


class TileReader:
    def __init__(self, tilesets: Sequence[Tileset], subset: str | None) -> None:
        self._sets = [expand(tileset) for tileset in tilesets]
        self._subset = subset

    def read(self, regions: Sequence[Region]) -> Iterator[Sighting | Frame]:
        undamaged = False
        for orientation, region, variants in product(ORIENTATIONS, regions, self._sets):
            view = View(region, orientation)
            if (labels := exact_labels(view.pixels, variants)) is not None:
                legal = legal_share(labels, variants) == 1
                cells = Cells(labels, np.ones(labels.shape), legal)
                undamaged |= cells.recognised
                yield from self._sightings(view, variants, cells)
            yield Frame("Looking for tiles")
        if not undamaged:
            yield from self._read_damaged(regions)

    def _read_damaged(self, regions: Sequence[Region]) -> Iterator[Sighting | Frame]:
        for grid, view, variants in (yield from self._guess_grids(regions)):
            for tolerance in TOLERANCES:
                cells = yield from read_cells(view.pixels, grid, variants, tolerance)
                yield from self._sightings(view, variants, cells)
                for turn in ORIENTATIONS[1:] if turns_into_itself(variants) else ():
                    turned = cells.turned(turn, variants)
                    yield from self._sightings(View(view.region, turn), variants, turned)

    def _guess_grids(self, regions: Sequence[Region]) -> Task[list[tuple[Size, View, Variants]]]:
        found: dict[Variants, list[tuple[float, Size, View]]] = {each: [] for each in self._sets}
        for region in regions:
            finder = GridFinder(region.pixels)
            for variants in self._sets:
                for orientation in (
                    ORIENTATIONS[:1] if turns_into_itself(variants) else ORIENTATIONS
                ):
                    found[variants] += [
                        (score, grid, View(region, orientation))
                        for score, grid in finder.best(variants, orientation, _GRIDS_A_VIEW)
                        if math.prod(grid) * len(variants) <= _MOST_SAMPLES
                    ]
                    yield Frame("Finding the grid")
        ranked = [
            (*guess, variants)
            for variants, guesses in found.items()
            for guess in sorted(guesses, key=lambda guess: -guess[0])[:_MOST_GUESSES]
        ]
        ranked.sort(key=lambda guess: -guess[0])
        best = ranked[0][0] if ranked else 0
        return [guess[1:] for guess in ranked if guess[0] >= best - _NEARLY_BEST * abs(best)]

    def _sightings(
        self, view: View, variants: Variants, cells: Cells
    ) -> Iterator[Sighting | Frame]:
        envelope = yield from find_envelope(cells.labels, variants, self._subset)
        if envelope or cells.recognised:
            rows, columns = cells.labels.shape
            found = f"{columns}x{rows} tiles of {variants.tileset.name}"
            yield Sighting("tiles", found, view.corners, view.pixels, cells.confidence, envelope)


def cell_costs(image: Pixels, grid: Size, variants: Variants, tolerance: float) -> Task[Array]:
    """Costs at the finest detail that the image, the tiles and the memory allow."""
    width, height = variants.tile_size
    seen = image.shape[1] / (grid[0] * width), image.shape[0] / (grid[1] * height)
    share = min(1, *seen, math.sqrt(_MOST_SAMPLES / (math.prod(grid) * width * height)))
    detail = max(1, round(width * share)), max(1, round(height * share))
    cells, tiles = cut_cells(image, grid, detail), templates(variants, detail)
    costs = yield from match_costs(cells, tiles, tolerance)
    if tolerance == SIMILAR_COLOUR:
        costs = yield from match_costs(
            cells, fit_colours(tiles, cells, by_nearest(costs)), tolerance
        )
    return costs


def read_cells(image: Pixels, grid: Size, variants: Variants, tolerance: float) -> Task[Cells]:
    costs = yield from cell_costs(image, grid, variants, tolerance)
    # Breaking a rule costs as much as a tile that is plainly wrong.
    penalty = float(np.median(costs.max(axis=2) - costs.min(axis=2))) + 1e-6
    beliefs = yield from by_belief(costs, variants, penalty)
    nearest = by_nearest(costs)
    distinct = np.median(costs.min(axis=2) / (costs.mean(axis=2) + 1e-9)) < _DISTINCT
    visible = image.shape[1] / grid[0] >= min(variants.tile_size[0], _LEAST_VISIBLE_PIXELS)
    recognised = visible and bool(distinct) and legal_share(nearest, variants) >= _RECOGNISED
    confidence = np.minimum(1, 4 * lead(beliefs, variants) / penalty)
    return Cells(by_nearest(beliefs), confidence, recognised)


def legal_share(labels: Array, variants: Variants) -> float:
    """The share of unlike neighbours that may touch. Blank paper has only like ones."""
    looks, legal = variants.looks[labels], []
    for side, first, second in (
        (RIGHT, looks[:, :-1], looks[:, 1:]),
        (DOWN, looks[:-1], looks[1:]),
    ):
        allowed = np.zeros_like(variants.allowed[side])
        allowed[tuple(variants.looks[v] for v in np.nonzero(variants.allowed[side]))] = True
        legal.append(allowed[first, second][first != second])
    pairs = np.concatenate(legal)
    return float(pairs.mean()) if len(pairs) >= _FEWEST_PAIRS else 0.0


def find_envelope(labels: Array, variants: Variants, subset: str | None) -> Task[Envelope | None]:
    """Replay under every setting that a writer could have had."""
    tileset = variants.tileset
    size = labels.shape[1], labels.shape[0]
    for name in [subset] if subset else [None, *tileset.subsets]:
        used = expand(tileset, name)
        renumbered = _renumbering(variants, used)[labels]
        weighted = len(np.unique(used.weights)) > 1
        for uniform, periodic in product((False, True)[: 1 + weighted], (False, True)):
            if envelope := read_dense(Problem(used, size, periodic, uniform), renumbered):
                return envelope
            yield Frame("Replaying the choices")
    return None


def _renumbering(whole: Variants, part: Variants) -> Array:
    """For each variant of the whole set, one of the subset that looks the same, or -1."""
    number = {placed: v for v, placed in enumerate(whole.placed)}
    by_look = np.full(len(whole), -1, np.int32)
    by_look[whole.looks[[number[placed] for placed in part.placed]]] = np.arange(len(part))
    return by_look[whole.looks]


def holds_envelope(problem: Problem, scale: int, envelope: bytes, image: Pixels) -> bool:
    """Whether a copy of the texture, framed or not, still gives this envelope."""
    margin = (image.shape[1] - problem.size[0] * problem.variants.tile_size[0] * scale) // 2
    texture = image[margin : image.shape[0] - margin, margin : image.shape[1] - margin]
    readings = (finish(read_cells(texture, problem.size, problem.variants, t)) for t in TOLERANCES)
    return any(read_dense(problem, cells.labels) == parse(envelope) for cells in readings)
