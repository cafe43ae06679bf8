"""Block hashing: the division of a grid into blocks, and the hash that gives each its symbol.

The hash takes each tile's class: its appearance class, or in a fragile texture its pixel class.
"""

from dataclasses import dataclass

import numpy as np

from texstudio.imaging.pixels import Array, Size
from texstudio.jit import inline, kernel
from texstudio.message.envelope import DEFLATED, LOCKED, VERSION
from texstudio.message.protection import CODE_LENGTH
from texstudio.message.randomness import splitmix64

BLOCK_SHAPES: tuple[Size, ...] = (
    (2, 1), (2, 2), (3, 2), (3, 3), (4, 3), (4, 4), (5, 4), (5, 5), (6, 5), (6, 6), (7, 7), (8, 8),
    (10, 10), (12, 12), (16, 16),
)  # fmt: skip
"""Every block size that a reader tries, in tiles across and down."""
QR_BLOCK_SHAPES = BLOCK_SHAPES[2:8]
"""Those in a QR code. Smaller blocks have too little choice there, and larger ones are too few."""
QR_GRIDS = (1, 0.0), (2, 0.5), (2, 0.0)
"""The tiles across a module, and how far a module's corner is along a tile, in the QR codes that
may hold a message. A tile between four modules has no choice left, and a photo resolves no finer
ones."""

DEFAULT_STRIDE = 16
"""A row of blocks starts this far along the ring from the one above, whatever the texture's width.
Then a reader needs no edge of the texture: any large enough part of it reads."""
HEADER_BLOCKS = 3
"""So many places hold the header and the length of the longest envelope."""
_FLAT_BLOCK_CONFIDENCE = 0.1
"""Scales the confidence in a block of more than two cells that are all of one class. Such a block
is seldom written, but is just what a sticker or blank paper shows."""


@dataclass(frozen=True)
class Blocks:
    """A grid's blocks, in line with the top left of its interior. Spare cells carry nothing."""

    shape: Size
    columns: int
    rows: int
    start: Size = (0, 0)
    """The first block's top left cell."""

    @classmethod
    def within(cls, size: Size, shape: Size, overhang: int = 0) -> "Blocks":
        left, top = overhang % shape[0], overhang % shape[1]
        return cls(shape, (size[0] - left) // shape[0], (size[1] - top) // shape[1], (left, top))

    @property
    def count(self) -> int:
        return self.columns * self.rows

    def means(self, cells: Array) -> Array:
        """Each block's mean of a value that every cell has, row by row."""
        (width, height), (left, top) = self.shape, self.start
        whole = cells[top:, left:][: self.rows * height, : self.columns * width]
        return whole.reshape(self.rows, height, self.columns, width).mean(axis=(1, 3)).ravel()

    def slices(self, block: int) -> tuple[slice, slice]:
        """A block's rows and columns of cells."""
        (row, column), (width, height) = divmod(block, self.columns), self.shape
        left, top = self.start[0] + column * width, self.start[1] + row * height
        return slice(top, top + height), slice(left, left + width)

    def places(self, codewords: int, min_distinct: int) -> Array:
        """Each block's place on the ring, row by row.

        At the default stride, a narrow grid repeats places. If that leaves fewer than
        `min_distinct` different ones, or if there are several codewords, each row follows on from
        the last.
        """
        size = codewords * CODE_LENGTH
        at_default_stride = ring_places(self.columns, self.rows, DEFAULT_STRIDE) % size
        if codewords == 1 and len(np.unique(at_default_stride)) >= min(
            size, self.count, min_distinct
        ):
            return at_default_stride
        return np.arange(self.count) % size


def continued_places(blocks: Blocks, inner: Blocks, inner_places: Array, overhang: int) -> Array:
    """The places of all the blocks, given those of the interior's. At the default stride the ring
    goes on through the overhang. Contiguous rows leave it no places, which are then -1."""
    left, top = overhang // blocks.shape[0], overhang // blocks.shape[1]
    if np.array_equal(inner_places, inner.places(1, 0)):
        first = left + top * DEFAULT_STRIDE
        return (ring_places(blocks.columns, blocks.rows, DEFAULT_STRIDE) - first) % CODE_LENGTH
    places = np.full((blocks.rows, blocks.columns), -1)
    places[top:, left:][: inner.rows, : inner.columns] = inner_places.reshape(inner.rows, -1)
    return places.ravel()


def ring_places(columns: int, rows: int, stride: int) -> Array:
    return (np.arange(rows)[:, None] * stride + np.arange(columns)).ravel()


@inline
def update_hash(state: int, tile_class: int) -> int:
    """Add the class of a block's next tile, row by row, to its hash, which starts at 0."""
    return splitmix64(state ^ tile_class)


@inline
def symbol_of(state: int) -> int:
    return state & 0xFF


@kernel
def read_blocks(
    classes: Array, cell_confidence: Array, shape: Size, symbols: Array, block_confidence: Array
) -> None:
    """Fill in each block's symbol and confidence.

    A block's confidence is the product of its cells', since one wrong tile spoils the hash.
    """
    width, height = shape
    for row in range(symbols.shape[0]):
        for column in range(symbols.shape[1]):
            state, product, flat = 0, 1.0, True
            for y in range(row * height, (row + 1) * height):
                for x in range(column * width, (column + 1) * width):
                    state = update_hash(state, classes[y, x])
                    product *= cell_confidence[y, x]
                    flat &= classes[y, x] == classes[row * height, column * width]
            symbols[row, column], block_confidence[row, column] = (
                symbol_of(state),
                product * (_FLAT_BLOCK_CONFIDENCE if flat and width * height > 2 else 1),
            )


@kernel
def mark_headers(classes: Array, shapes: Array, is_header: Array) -> None:
    """`is_header[top, left, shape]`: whether that block could be an envelope's first byte."""
    for top in range(is_header.shape[0]):
        for left in range(is_header.shape[1]):
            for shape in range(len(shapes)):
                right, bottom, state = left + shapes[shape, 0], top + shapes[shape, 1], 0
                if right <= classes.shape[1] and bottom <= classes.shape[0]:
                    for y in range(top, bottom):
                        for x in range(left, right):
                            state = update_hash(state, classes[y, x])
                    is_header[top, left, shape] = (
                        symbol_of(state) & ~(DEFLATED | LOCKED) == VERSION << 4
                    )
