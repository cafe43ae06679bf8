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
from texstudio.engines.tiles.reader.matching import is_closed_under_orientation
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.imaging.pixels import ORIENTATIONS, Array, size_of
from texstudio.message.envelope import Envelope
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import WEIGHT_SCALE, Variants, cached_on_variants, expand

MAX_REPLAYS = 36_000
"""The limit on dense replays for one image. The bound on the odds of a false message depends on it;
docs/format.md has the calculation."""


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

    def decode(
        self, cells: Cells, family: Family, *, exhaustive: bool, try_orientations: bool = True
    ) -> Task[Decoded | None]:
        """Try robust mode's likely blocks, dense mode, and then, if `exhaustive`, the other blocks.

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
        if exhaustive and (
            ring := (yield from find_ring(oriented_cells, variants, exhaustive=True))
        ):
            return Decoded(ring[1].envelope, family.members[0], ring[0], ring[1].used)
        return None

    def _decode_dense(self, cells: Cells, variants: Variants) -> Task[Envelope | None]:
        subsets = [self._subset] if self._subset else [None, *variants.tileset.subsets]
        if self._subset and self._subset not in variants.tileset.subsets:
            return None
        for labels, subset in product(cells.candidate_labels(), subsets):
            used = expand(variants.tileset, subset)
            renumbered = _subset_numbers(used)[labels]
            weighted = bool((used.weights != WEIGHT_SCALE).any())
            for uniform, periodic in product((False, True)[: 1 + weighted], (False, True)):
                self._replays += 1
                if self._replays > MAX_REPLAYS:
                    return None
                if envelope := read_dense(
                    Problem(used, size_of(labels), periodic, uniform), renumbered
                ):
                    return envelope
                yield Frame("Replaying the choices")
        return None


@cached_on_variants
def _subset_numbers(part: Variants) -> Array:
    """For each variant of the whole set, a variant of the subset in its pixel class, or -1."""
    whole, numbers = part.in_whole_set
    by_pixel_class = np.full(len(whole), -1, np.int32)
    by_pixel_class[whole.pixel_classes[numbers]] = np.arange(len(part))
    return by_pixel_class[whole.pixel_classes]
