"""From a grid of labels to its envelope, under every mode and setting of a writer's."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.dense.coding import read_dense
from texstudio.engines.tiles.reader.block_search import find_ring
from texstudio.engines.tiles.reader.cells import Cells
from texstudio.engines.tiles.reader.index import Family
from texstudio.engines.tiles.reader.matching import turns_into_itself
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.imaging.pixels import ORIENTATIONS, Array, size_of
from texstudio.message.envelope import Envelope
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import WEIGHT_SCALE, Variants, expand, kept_with_variants

MOST_REPLAYS = 36_000
"""For one image. The odds of a false message rest on this; docs/format.md has the sum."""


@dataclass(frozen=True)
class Carried:
    envelope: Envelope
    tileset: Tileset
    orientation: int
    """The turn that brings the grid upright."""
    correction_used: float | None = None


class Opener:
    """Serves one image."""

    def __init__(self, subset: str | None = None) -> None:
        self._subset, self._replays = subset, 0

    def open(
        self, cells: Cells, family: Family, *, thorough: bool, turned: bool = True
    ) -> Task[Carried | None]:
        """If `turned`, the grid may be in any orientation that its tileset turns into itself."""
        variants = family.variants
        any_way = turned and turns_into_itself(variants)
        turns = [
            cells.turned(k, variants) if k else cells for k in ORIENTATIONS[: 8 if any_way else 1]
        ]
        if ring := (yield from find_ring(turns, variants, thorough=False)):
            return Carried(ring[1].envelope, family.members[0], ring[0], ring[1].used)
        for (orientation, grid), tileset in product(enumerate(turns), family.members):
            if envelope := (yield from self._replay(grid, expand(tileset))):
                return Carried(envelope, tileset, orientation)
        if thorough and (ring := (yield from find_ring(turns, variants, thorough=True))):
            return Carried(ring[1].envelope, family.members[0], ring[0], ring[1].used)
        return None

    def _replay(self, cells: Cells, variants: Variants) -> Task[Envelope | None]:
        subsets = [self._subset] if self._subset else [None, *variants.tileset.subsets]
        if self._subset and self._subset not in variants.tileset.subsets:
            return None
        for labels, subset in product(cells.readings(), subsets):
            used = expand(variants.tileset, subset)
            renumbered = _renumbering(used)[labels]
            weighted = bool((used.weights != WEIGHT_SCALE).any())
            for uniform, periodic in product((False, True)[: 1 + weighted], (False, True)):
                self._replays += 1
                if self._replays > MOST_REPLAYS:
                    return None
                if envelope := read_dense(
                    Problem(used, size_of(labels), periodic, uniform), renumbered
                ):
                    return envelope
                yield Frame("Replaying the choices")
        return None


@kept_with_variants
def _renumbering(part: Variants) -> Array:
    """For each variant of the whole set, one of the subset that looks the same, or -1."""
    whole, numbers = part.in_whole_set
    by_look = np.full(len(whole), -1, np.int32)
    by_look[whole.looks[numbers]] = np.arange(len(part))
    return by_look[whole.looks]
