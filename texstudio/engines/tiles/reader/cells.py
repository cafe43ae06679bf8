"""Robust label extraction (section 5.1) on a known grid: each cell's label and its confidence."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from texstudio.engines.tasks import Task
from texstudio.engines.tiles.reader.labels import (
    allowed_pairs,
    nearest_labels,
    propagate_beliefs,
    second_best_and_margin,
)
from texstudio.engines.tiles.reader.matching import (
    BLANK,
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
MAX_SAMPLES = 2**24
"""The limit on cells times their pixels, and on cells times variants, which bounds the memory."""

_MIN_LEGAL_SHARE = 0.8
"""A tileset is recognised only if this share of the neighbouring best matches obey its rules."""
_MAX_BEST_COST_RATIO = 0.4
"""A tileset is recognised only if a typical best match costs under this share of an average one."""
_MIN_UNCHANGED_SHARE, _MAX_CLASS_SHARE = 0.6, 0.9
"""Labels are plausible if belief propagation left `_MIN_UNCHANGED_SHARE` of them unchanged, and no
one pixel class has more than `_MAX_CLASS_SHARE` of the cells."""
_VISIBLE_PIXELS = 3, 6
"""The bounds within which a tile's width is clamped to give a cell's minimum width. The lower is
needed because cells of one or two pixels match any picture that has the tiles' colours."""
_MIN_PAIRS = 12
_AMBIGUOUS_CONFIDENCE = 0.15
"""The confidence under which a cell's second best is worth trying too."""
_MAX_AMBIGUOUS_CELLS = 4


@dataclass(frozen=True)
class Cells:
    labels: Array
    second_best: Array
    """The next best variant of another pixel class."""
    confidence: Array
    """From 0, for a tie between the best and the second best, to 1."""
    recognised: bool
    """The image can be said to show this tileset."""
    plausible: bool = True
    """The image may show this tileset, so a message is worth looking for."""

    @classmethod
    def certain(cls, labels: Array, variants: Variants) -> "Cells":
        """`BLANK` cells get no confidence, and a grid that has some is taken on trust."""
        shown, labels = labels != BLANK, np.maximum(labels, 0)
        recognised = not shown.all() or legal_share(labels, variants) == 1
        return cls(labels, labels, shown.astype(float), recognised)

    def oriented(self, orientation: int, variants: Variants) -> "Cells":
        labels, second_best = (
            variants.action[orient(grid, orientation), orientation]
            for grid in (self.labels, self.second_best)
        )
        return Cells(labels, second_best, orient(self.confidence, orientation), self.recognised)

    def inset(self, across: int, down: int) -> "Cells":
        """The cells without so many columns and rows at each edge."""
        rows, columns = self.labels.shape
        inner = np.s_[down : rows - down, across : columns - across]
        return Cells(
            self.labels[inner], self.second_best[inner], self.confidence[inner], self.recognised
        )

    def candidate_labels(self) -> Iterator[Array]:
        """The labels; then, if few cells are ambiguous, with one or two set to their second best.

        A tile at the edge has no neighbour on that side to constrain it, so noise can leave a tie.
        """
        yield self.labels
        ambiguous: list[int] = np.flatnonzero(self.confidence < _AMBIGUOUS_CONFIDENCE).tolist()
        for count in (1, 2) if len(ambiguous) <= _MAX_AMBIGUOUS_CELLS else ():
            for chosen in map(list, combinations(ambiguous, count)):
                labels = self.labels.copy()
                labels.flat[chosen] = self.second_best.flat[chosen]
                yield labels


def cell_costs(image: Pixels, grid: Size, variants: Variants, tolerance: float) -> Task[Array]:
    """Matching costs at the finest detail that the image, the tiles and the memory allow."""
    width, height = variants.tile_size
    image_scales = image.shape[1] / (grid[0] * width), image.shape[0] / (grid[1] * height)
    scale = min(1, *image_scales, math.sqrt(MAX_SAMPLES / (math.prod(grid) * width * height)))
    detail = max(1, round(width * scale)), max(1, round(height * scale))
    cells, tiles = cut_cells(image, grid, detail), templates(variants, detail)
    costs = yield from match_costs(cells, tiles, tolerance)
    if tolerance == SIMILAR_COLOUR:
        costs = yield from match_costs(
            cells, fit_colours(tiles, cells, nearest_labels(costs)), tolerance
        )
    return costs


def extract_labels(image: Pixels, grid: Size, variants: Variants, tolerance: float) -> Task[Cells]:
    costs = yield from cell_costs(image, grid, variants, tolerance)
    # Breaking a rule costs as much as a tile that is plainly wrong.
    penalty = float(np.median(costs.max(axis=2) - costs.min(axis=2))) + 1e-6
    beliefs = yield from propagate_beliefs(costs, variants, penalty)
    nearest = nearest_labels(costs)
    distinct = np.median(costs.min(axis=2) / (costs.mean(axis=2) + 1e-9)) < _MAX_BEST_COST_RATIO
    visible = image.shape[1] / grid[0] >= np.clip(variants.tile_size[0], *_VISIBLE_PIXELS)
    recognised = visible and bool(distinct) and legal_share(nearest, variants) >= _MIN_LEGAL_SHARE
    pixel_classes = variants.pixel_classes[nearest_labels(beliefs)]
    unchanged = (pixel_classes == variants.pixel_classes[nearest]).mean()
    plausible = bool(
        unchanged >= _MIN_UNCHANGED_SHARE
        and np.bincount(pixel_classes.ravel()).max() <= _MAX_CLASS_SHARE * pixel_classes.size
    )
    second_best, margin = second_best_and_margin(beliefs, variants.pixel_classes)
    return Cells(
        nearest_labels(beliefs),
        second_best,
        np.minimum(1, 4 * margin / penalty),
        recognised,
        plausible,
    )


def legal_share(labels: Array, variants: Variants) -> float:
    """The share of unlike neighbours that the rules allow. Like neighbours are not counted, since
    blank paper consists of them."""
    allowed, pixel_classes, legal = (
        allowed_pairs(variants, by_appearance_class=False),
        variants.pixel_classes,
        [],
    )
    for side, first, second in (
        (RIGHT, labels[:, :-1], labels[:, 1:]),
        (DOWN, labels[:-1], labels[1:]),
    ):
        legal.append(allowed[side, first, second][pixel_classes[first] != pixel_classes[second]])
    pairs = np.concatenate(legal)
    return float(pairs.mean()) if len(pairs) >= _MIN_PAIRS else 0.0
