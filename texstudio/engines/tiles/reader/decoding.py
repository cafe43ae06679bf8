"""Decoding (section 5): from a grid of labels to its envelope, in robust or dense mode.

The reader is not told the writer's settings, so it tries each of them. Dense mode is decoded as the
paper describes, by replaying synthesis.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.dense.coding import read_dense
from texstudio.engines.tiles.reader.block_search import find_ring
from texstudio.engines.tiles.reader.cells import Cells
from texstudio.engines.tiles.reader.index import Family
from texstudio.engines.tiles.reader.labels import allowed_pairs
from texstudio.engines.tiles.reader.matching import is_closed_under_orientation
from texstudio.engines.tiles.reader.origin_search import find_ring_in_repeat
from texstudio.engines.tiles.reader.overhang_search import (
    find_ring_inside_overhang,
    possible_insets,
)
from texstudio.engines.tiles.reader.repeats import Repeat, find_repeats, fold
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.imaging.pixels import ORIENTATIONS, Array, size_of
from texstudio.message.envelope import Envelope
from texstudio.tileset.appearance import appearance_classes
from texstudio.tileset.model import Tileset
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import WEIGHT_SCALE, Variants, cached_on_variants, expand

MAX_REPLAYS = 36_000
"""The limit on dense replays for one image. The bound on the odds of a false message depends on it;
docs/format.md has the calculation."""
_MAX_ORIGIN_CELLS = 32**4
"""The cells that may be replayed in the search for a dense repeat's origin. It covers every origin
of 32x32 tiles."""

Wrapping = tuple[bool, str]
"""`Problem.periodic` and `Problem.stagger`."""
_OPEN, _STRAIGHT = (False, "none"), (True, "none")


@dataclass(frozen=True)
class Decoded:
    envelope: Envelope
    tileset: Tileset
    orientation: int
    """The orientation that brings the grid upright."""
    correction_used: float | None = None


class EnvelopeDecoder:
    """Decodes the grids of labels of one image, and counts their replays against `MAX_REPLAYS`."""

    def __init__(self, subset: str | None = None) -> None:
        self._subset, self._replays = subset, 0
        self._origin_cells = _MAX_ORIGIN_CELLS

    def decode(
        self,
        cells: Cells,
        family: Family,
        *,
        exhaustive: bool,
        try_orientations: bool = True,
        try_repeats: bool = True,
    ) -> Task[Decoded | None]:
        """Try robust mode's likely blocks, dense mode, repeats, and if `exhaustive` the other
        blocks and an overhang.

        With `try_orientations`, all eight are tried if the tileset is closed under orientation.
        """
        variants = family.variants
        all_orientations = try_orientations and is_closed_under_orientation(variants)
        oriented_cells = [
            cells.oriented(k, variants) if k else cells
            for k in ORIENTATIONS[: 8 if all_orientations else 1]
        ]
        if ring := (yield from find_ring(oriented_cells, variants, exhaustive=False)):
            return Decoded(ring[1].envelope, family.members[0], ring[0], ring[1].used)
        for (orientation, grid), tileset in product(enumerate(oriented_cells), family.members):
            if envelope := (yield from self._decode_dense(grid, expand(tileset))):
                return Decoded(envelope, tileset, orientation)
        classes = appearance_classes(variants)
        repeats = [find_repeats(cells, classes) if try_repeats else []]
        if repeats[0]:
            repeats += [find_repeats(each, classes) for each in oriented_cells[1:]]
            decoded = yield from self._decode_repeats(oriented_cells, repeats, family, exhaustive)
            if decoded:
                return decoded
        if not exhaustive:
            return None
        if ring := (yield from find_ring(oriented_cells, variants, exhaustive=True)):
            return Decoded(ring[1].envelope, family.members[0], ring[0], ring[1].used)
        if try_repeats and not repeats[0]:
            rolled = [[Repeat(*size_of(each.labels))] for each in oriented_cells]  # one copy
            if decoded := (yield from self._decode_repeats(oriented_cells, rolled, family, False)):
                return decoded
        return (yield from self._decode_interior(oriented_cells, family))

    def _decode_interior(self, grids: list[Cells], family: Family) -> Task[Decoded | None]:
        if ring := (yield from find_ring_inside_overhang(grids, family.variants)):
            return Decoded(ring[1].envelope, family.members[0], ring[0], ring[1].used)
        for (orientation, grid), tileset in product(enumerate(grids), family.members):
            variants, middle = expand(tileset), grid.inset(1, 1).labels
            subsets = [
                subset
                for subset in self._subsets(tileset)
                if (_subset_numbers(expand(tileset, subset))[middle] >= 0).all()
            ]
            for across, down in possible_insets(grid):
                inner = grid.inset(across, down)
                if envelope := (yield from self._decode_dense(inner, variants, [_OPEN], subsets)):
                    return Decoded(envelope, tileset, orientation)
        return None

    def _subsets(self, tileset: Tileset) -> list[str | None]:
        if self._subset:
            return [self._subset] if self._subset in tileset.subsets else []
        return [None, *tileset.subsets]

    def _decode_repeats(
        self, grids: list[Cells], repeats: list[list[Repeat]], family: Family, exhaustive: bool
    ) -> Task[Decoded | None]:
        """`repeats` has the possible repeats of each of the oriented grids."""
        classes = appearance_classes(family.variants)
        for choice in zip(*repeats, strict=False):
            folded = [
                (fold(grid, repeat, classes), (repeat.width, repeat.height))
                for grid, repeat in zip(grids, choice, strict=True)
            ]
            if ring := (yield from find_ring_in_repeat(folded, family.variants, exhaustive)):
                return Decoded(ring[1].envelope, family.members[0], ring[0], ring[1].used)
            if exhaustive and grids[0].confidence.min() == 1:
                for tileset in family.members:
                    envelope = yield from self._decode_dense_repeat(
                        folded[0][0], choice[0], tileset
                    )
                    if envelope:
                        return Decoded(envelope, tileset, 0)
        return None

    def _decode_dense_repeat(
        self, copies: Cells, repeat: Repeat, tileset: Tileset
    ) -> Task[Envelope | None]:
        """Dense mode has no header to look for, so a clean file is replayed from every origin."""
        size = repeat.width, repeat.height
        for top, left in product(range(size[1]), range(size[0])):
            if (budget := self._origin_cells - size[0] * size[1]) < 0:
                break
            labels, self._origin_cells = copies.labels[top:, left:][: size[1], : size[0]], budget
            cells = Cells(labels, labels, np.ones(labels.shape), recognised=True)
            wrapping = [_STRAIGHT] + [_OPEN] * (not (top or left))
            if repeat.drop or repeat.slide:
                wrapping += _staggers(labels, expand(tileset))
            if envelope := (yield from self._decode_dense(cells, expand(tileset), wrapping)):
                return envelope
        return None

    def _decode_dense(
        self,
        cells: Cells,
        variants: Variants,
        wrapping: list[Wrapping] | None = None,
        subsets: list[str | None] | None = None,
    ) -> Task[Envelope | None]:
        subsets = self._subsets(variants.tileset) if subsets is None else subsets
        wrapping = wrapping or [_OPEN, _STRAIGHT, *_staggers(cells.labels, variants)]
        for labels, subset in product(cells.candidate_labels(), subsets):
            used = expand(variants.tileset, subset)
            renumbered = _subset_numbers(used)[labels]
            weighted = bool((used.weights != WEIGHT_SCALE).any())
            for uniform, (periodic, stagger) in product((False, True)[: 1 + weighted], wrapping):
                self._replays += 1
                if self._replays > MAX_REPLAYS:
                    return None
                problem = Problem(used, size_of(labels), periodic, uniform, stagger=stagger)
                if envelope := read_dense(problem, renumbered):
                    return envelope
                yield Frame("Replaying the choices")
        return None


def _staggers(labels: Array, variants: Variants) -> list[Wrapping]:
    """The staggered repeats in which the grid's copies would join by the rules."""
    allowed = allowed_pairs(variants, by_appearance_class=False)
    return [
        (True, stagger)
        for stagger, side, grid in (("half-drop", RIGHT, labels), ("brick", DOWN, labels.T))
        if len(grid) % 2 == 0
        and allowed[side, grid[:, -1], np.roll(grid[:, 0], len(grid) // 2)].all()
    ]


@cached_on_variants
def _subset_numbers(part: Variants) -> Array:
    """For each variant of the whole set, a variant of the subset in its pixel class, or -1."""
    whole, numbers = part.in_whole_set
    by_pixel_class = np.full(len(whole), -1, np.int32)
    by_pixel_class[whole.pixel_classes[numbers]] = np.arange(len(part))
    return by_pixel_class[whole.pixel_classes]
