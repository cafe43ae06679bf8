"""How a grid is cut into blocks, and the symbol that each block shows."""

from dataclasses import dataclass

import numpy as np

from texstudio.imaging.pixels import Array, Size
from texstudio.jit import inline, kernel
from texstudio.message.envelope import DEFLATED, LOCKED, VERSION
from texstudio.message.protection import CODE_LENGTH
from texstudio.message.randomness import mix

SHAPES: tuple[Size, ...] = (
    (2, 1), (2, 2), (3, 2), (3, 3), (4, 3), (4, 4), (5, 4), (5, 5), (6, 5), (6, 6), (7, 7), (8, 8),
    (10, 10), (12, 12), (16, 16),
)  # fmt: skip
"""Every block size that a reader tries, in tiles across and down."""

USUAL_STRIDE = 16
"""A row of blocks starts this far along the ring from the one above, whatever the texture's width.
Then a reader needs no edge of the texture: any large enough part of it reads."""
_FLAT = 0.1
"""A large block of one look is seldom written, but is just what a sticker or paper shows."""


@dataclass(frozen=True)
class Blocks:
    """They start at the top left. Cells left over at the right and the bottom carry nothing."""

    shape: Size
    columns: int
    rows: int

    @classmethod
    def within(cls, size: Size, shape: Size) -> "Blocks":
        return cls(shape, size[0] // shape[0], size[1] // shape[1])

    @property
    def count(self) -> int:
        return self.columns * self.rows

    def places(self, codewords: int, ample: int) -> Array:
        """Each block's place on the ring, row by row.

        A strip repeats places at the usual stride. If that leaves it under `ample` different ones,
        or if there are several codewords, each row follows on from the last.
        """
        size = codewords * CODE_LENGTH
        usual = places_at(self.columns, self.rows, USUAL_STRIDE) % size
        if codewords == 1 and len(np.unique(usual)) >= min(size, self.count, ample):
            return usual
        return np.arange(self.count) % size


def places_at(columns: int, rows: int, stride: int) -> Array:
    return (np.arange(rows)[:, None] * stride + np.arange(columns)).ravel()


@inline
def absorb(state: int, look: int) -> int:
    """Take the next tile of a block, row by row, into its hash, which starts at 0."""
    return mix(state ^ look)


@inline
def symbol_of(state: int) -> int:
    return state & 0xFF


@kernel
def read_blocks(looks: Array, trust: Array, shape: Size, symbols: Array, joint: Array) -> None:
    """Each block's symbol, and the product of its cells' trust: one wrong tile spoils a hash."""
    width, height = shape
    for row in range(symbols.shape[0]):
        for column in range(symbols.shape[1]):
            state, product, flat = 0, 1.0, True
            for y in range(row * height, (row + 1) * height):
                for x in range(column * width, (column + 1) * width):
                    state = absorb(state, looks[y, x])
                    product *= trust[y, x]
                    flat &= looks[y, x] == looks[row * height, column * width]
            symbols[row, column], joint[row, column] = (
                symbol_of(state),
                product * (_FLAT if flat and width * height > 2 else 1),
            )


@kernel
def mark_headers(looks: Array, shapes: Array, marks: Array) -> None:
    """`marks[top, left, shape]`: whether the block there could be an envelope's first byte."""
    for top in range(marks.shape[0]):
        for left in range(marks.shape[1]):
            for shape in range(len(shapes)):
                right, bottom, state = left + shapes[shape, 0], top + shapes[shape, 1], 0
                if right <= looks.shape[1] and bottom <= looks.shape[0]:
                    for y in range(top, bottom):
                        for x in range(left, right):
                            state = absorb(state, looks[y, x])
                    marks[top, left, shape] = (
                        symbol_of(state) & ~(DEFLATED | LOCKED) == VERSION << 4
                    )
