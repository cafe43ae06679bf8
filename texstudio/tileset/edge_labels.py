"""Wang tile edge and corner labels: eight numbers, clockwise from the top edge, as in Tiled."""

import numpy as np

from texstudio.imaging.pixels import Array, orient

Labels = tuple[int, ...]

UNLABELLED: Labels = (0,) * 8
SLOT_NAMES = (
    "top", "top right", "right", "bottom right", "bottom", "bottom left", "left", "top left",
)  # fmt: skip
SLOT_CELLS = ((0, 1), (0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (1, 0), (0, 0))
"""Each label's row and column, where the labels are laid around a 3x3 square."""


def as_square(labels: Labels) -> Array:
    square = np.zeros((3, 3), np.int64)
    square[tuple(zip(*SLOT_CELLS, strict=True))] = labels
    return square


def from_square(square: Array) -> Labels:
    return tuple(int(square[cell]) for cell in SLOT_CELLS)


def orient_labels(labels: Labels, orientation: int) -> Labels:
    return from_square(orient(as_square(labels), orientation))


def with_label(labels: Labels, slot: int, label: int) -> Labels:
    return (*labels[:slot], label, *labels[slot + 1 :])
