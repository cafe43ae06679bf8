"""What each cell of an image holds, once its grid is known."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from texstudio.engines.tasks import Task
from texstudio.engines.tiles.reader.labels import by_belief, by_nearest, may_touch, runner_up
from texstudio.engines.tiles.reader.matching import (
    SAME_COLOUR,
    SIMILAR_COLOUR,
    cut_cells,
    fit_colours,
    match_costs,
    templates,
)
from texstudio.imaging.pixels import Array, Pixels, Size, orient
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import Variants

TOLERANCES = (SAME_COLOUR, SIMILAR_COLOUR)
MOST_SAMPLES = 2**24
"""Cells times their pixels, and cells times variants: this bounds a reading's memory."""

_RECOGNISED = 0.8
"""An image is said to show a tileset when this share of its best matches obey the rules."""
_DISTINCT = 0.4
"""And when a typical best match costs under this share of an average one."""
_UNMOVED, _MONOTONY = 0.6, 0.9
"""Labels are plausible if the rules left this share as they were, and no look has this share."""
_VISIBLE_PIXELS = 3, 6
"""A tile must have its own pixels or the second of these, and the first in any case: cells of one
or two pixels match any picture of the tiles' colours."""
_FEWEST_PAIRS = 12
_TOSS_UP = 0.15
"""The confidence under which a cell's second best is worth trying too."""
_MOST_TOSS_UPS = 4


@dataclass(frozen=True)
class Cells:
    labels: Array
    seconds: Array
    """The next best variant with another look."""
    confidence: Array
    """From 0, for a tie between the two, to 1."""
    recognised: bool
    """The image can be said to show this tileset."""
    plausible: bool = True
    """It may, and so a message is worth looking for."""

    @classmethod
    def certain(cls, labels: Array, variants: Variants) -> "Cells":
        return cls(labels, labels, np.ones(labels.shape), legal_share(labels, variants) == 1)

    def turned(self, orientation: int, variants: Variants) -> "Cells":
        labels, seconds = (
            variants.moves[orient(grid, orientation), orientation]
            for grid in (self.labels, self.seconds)
        )
        return Cells(labels, seconds, orient(self.confidence, orientation), self.recognised)

    def readings(self) -> Iterator[Array]:
        """The labels; then, if only a few cells are toss-ups, with one or two of those changed.

        A tile at the edge has no neighbour there to vouch for it, so noise can leave it a tie.
        """
        yield self.labels
        doubtful: list[int] = np.flatnonzero(self.confidence < _TOSS_UP).tolist()
        for count in (1, 2) if len(doubtful) <= _MOST_TOSS_UPS else ():
            for chosen in map(list, combinations(doubtful, count)):
                labels = self.labels.copy()
                labels.flat[chosen] = self.seconds.flat[chosen]
                yield labels


def cell_costs(image: Pixels, grid: Size, variants: Variants, tolerance: float) -> Task[Array]:
    """Costs at the finest detail that the image, the tiles and the memory allow."""
    width, height = variants.tile_size
    seen = image.shape[1] / (grid[0] * width), image.shape[0] / (grid[1] * height)
    share = min(1, *seen, math.sqrt(MOST_SAMPLES / (math.prod(grid) * width * height)))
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
    visible = image.shape[1] / grid[0] >= np.clip(variants.tile_size[0], *_VISIBLE_PIXELS)
    recognised = visible and bool(distinct) and legal_share(nearest, variants) >= _RECOGNISED
    looks = variants.looks[by_nearest(beliefs)]
    unmoved = (looks == variants.looks[nearest]).mean()
    plausible = bool(
        unmoved >= _UNMOVED and np.bincount(looks.ravel()).max() <= _MONOTONY * looks.size
    )
    seconds, lead = runner_up(beliefs, variants.looks)
    return Cells(
        by_nearest(beliefs), seconds, np.minimum(1, 4 * lead / penalty), recognised, plausible
    )


def legal_share(labels: Array, variants: Variants) -> float:
    """The share of unlike neighbours that may touch. Blank paper has only like ones."""
    allowed, looks, legal = may_touch(variants, to_a_camera=False), variants.looks, []
    for side, first, second in (
        (RIGHT, labels[:, :-1], labels[:, 1:]),
        (DOWN, labels[:-1], labels[1:]),
    ):
        legal.append(allowed[side, first, second][looks[first] != looks[second]])
    pairs = np.concatenate(legal)
    return float(pairs.mean()) if len(pairs) >= _FEWEST_PAIRS else 0.0
