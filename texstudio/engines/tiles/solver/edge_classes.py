"""Edge classes: the variants that allow the same neighbours on a side.

Min-sum messages are indexed by class, which keeps them short. A Wang set with three kinds of edge
passes three numbers, however many tiles it has.
"""

from typing import NamedTuple

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.tileset.variants import Variants, cached_on_variants


class EdgeClasses(NamedTuple):
    ids: Array
    """`ids[side, variant]`: the number of the edge class."""
    first: Array
    partners: Array
    """`partners[first[side, edge] : first[side, edge + 1]]`: the facing classes that it allows."""

    @property
    def message_length(self) -> int:
        """The most classes that any side has."""
        return int(self.first.shape[1]) - 1


@cached_on_variants
def edge_classes(variants: Variants) -> EdgeClasses:
    found = [
        np.unique(np.packbits(rows, axis=1), axis=0, return_index=True, return_inverse=True)[1:]
        for rows in variants.allowed
    ]
    max_classes = max(len(examples) for examples, _ in found)
    touching = np.zeros((4, max_classes, max_classes), bool)
    for side, (examples, _) in enumerate(found):
        facing = found[(side + 2) % 4][0]
        touching[side, : len(examples), : len(facing)] = variants.allowed[side][examples][:, facing]
    ends = np.concatenate([[0], touching.sum(axis=2).cumsum()])
    return EdgeClasses(
        ids=np.array([numbers.ravel() for _, numbers in found], np.uint32),
        first=np.array(
            [ends[side * max_classes :][: max_classes + 1] for side in range(4)], np.uint32
        ),
        partners=np.nonzero(touching)[2].astype(np.uint32),
    )
