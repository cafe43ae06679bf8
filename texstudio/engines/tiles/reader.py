"""From an image file to the envelope in its tiles (section 5)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from texstudio.engines.contract import Frame, Region, Sighting, Task, finish
from texstudio.engines.tiles.cells import MOST_SAMPLES, TOLERANCES, Cells, read_cells
from texstudio.engines.tiles.dense import read_dense
from texstudio.engines.tiles.grid import GridFinder
from texstudio.engines.tiles.matching import exact_labels, turns_into_itself
from texstudio.engines.tiles.problem import Problem
from texstudio.imaging.pixels import ORIENTATIONS, Array, Pixels, Size, orient, size_of
from texstudio.message.envelope import Envelope, parse
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import WEIGHT_SCALE, Variants, expand

_GRIDS_A_VIEW = 3
_MOST_GUESSES = 8
"""For each tileset."""
_NEARLY_BEST = 0.5
"""Grids that score this share below the best one are not tried."""
MOST_REPLAYS = 40_000
"""For one image. The odds of a false message rest on this; docs/format.md has the sum."""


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


class TileReader:
    def __init__(self, tilesets: Sequence[Tileset], subset: str | None) -> None:
        self._sets = [expand(tileset) for tileset in tilesets]
        self._subset = subset
        self._replays = 0

    def read(self, regions: Sequence[Region]) -> Iterator[Sighting | Frame]:
        undamaged, self._replays = False, 0
        for orientation, region, variants in product(ORIENTATIONS, regions, self._sets):
            view = View(region, orientation)
            if (labels := exact_labels(view.pixels, variants)) is not None:
                cells = Cells.certain(labels, variants)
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
                        if math.prod(grid) * len(variants) <= MOST_SAMPLES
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
        envelope = yield from self._replay(cells, variants)
        if envelope or cells.recognised:
            rows, columns = cells.labels.shape
            found = f"{columns}x{rows} tiles of {variants.tileset.name}"
            yield Sighting("tiles", found, view.corners, view.pixels, cells.confidence, envelope)

    def _replay(self, cells: Cells, variants: Variants) -> Task[Envelope | None]:
        """Try every setting that a writer could have had."""
        subsets = [self._subset] if self._subset else [None, *variants.tileset.subsets]
        for labels, subset in product(cells.readings(), subsets):
            used = expand(variants.tileset, subset)
            renumbered = _renumbering(variants, used)[labels]
            weighted = bool((used.weights != WEIGHT_SCALE).any())
            for uniform, periodic in product((False, True)[: 1 + weighted], (False, True)):
                self._replays += 1
                if self._replays > MOST_REPLAYS:
                    return None
                problem = Problem(used, size_of(labels), periodic, uniform)
                if envelope := read_dense(problem, renumbered):
                    return envelope
                yield Frame("Replaying the choices")
        return None


@lru_cache(maxsize=256)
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
