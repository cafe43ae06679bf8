"""Where the dots are, and which of them are pilots. See docs/format.md.

Positions are pixels of the *code plane*: the whole texture, scaled until a block is 14 across.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from texstudio.imaging.pixels import Array, Size
from texstudio.message.randomness import keyed_bytes

BLOCK = 14
FIRST_CENTRE = 10
"""A quarter of a block is left around the code, since the paper's white bleeds into it."""
RING = np.array([(round(5 * np.cos(a)), -round(5 * np.sin(a))) for a in np.arange(8) * np.pi / 4])
"""Equation 1's circle, for P = 8. At this radius all neighbours are about equally far apart."""
LEAST_SIDE, MOST_SIDE, LEAST_BLOCKS = 4, 128, 64
FEW_BLOCKS = 128
"""A grid of fewer has two pilots in each block."""


@cache
def pilot_table() -> tuple[Array, Array]:
    """`[row, column, first or second]`: a pilot's place on the ring, and its sign."""
    keys = keyed_bytes(b"texture-studio coating 1 pilots", MOST_SIDE**2).astype(np.int64)
    keys = keys.reshape(MOST_SIDE, MOST_SIDE, 1)
    return keys & 7 ^ [0, 4], 2 * (keys >> [3, 4] & 1) - 1


@dataclass(frozen=True)
class Grid:
    columns: int
    rows: int

    @property
    def blocks(self) -> int:
        return self.columns * self.rows

    @property
    def valid(self) -> bool:
        sides = self.columns, self.rows
        return min(sides) >= LEAST_SIDE and max(sides) <= MOST_SIDE and self.blocks >= LEAST_BLOCKS

    @property
    def plane(self) -> Size:
        return BLOCK * self.columns + BLOCK // 2, BLOCK * self.rows + BLOCK // 2

    @property
    def pilots_a_block(self) -> int:
        return 2 if self.blocks < FEW_BLOCKS else 1

    @property
    def data_dots(self) -> int:
        return self.blocks * (len(RING) - self.pilots_a_block)

    @cached_property
    def centres(self) -> Array:
        """Each block's (x, y), row by row."""
        down, across = np.divmod(np.arange(self.blocks), self.columns)
        return FIRST_CENTRE + BLOCK * np.c_[across, down]

    @cached_property
    def dots(self) -> Array:
        """Each dot's (x, y), block by block."""
        return (self.centres[:, None] + RING).reshape(-1, 2)

    @cached_property
    def pilots(self) -> Array:
        """For each dot: 1 or -1 if it is a pilot, and 0 if it carries data."""
        places, signs = (
            table[: self.rows, : self.columns, : self.pilots_a_block].reshape(self.blocks, -1)
            for table in pilot_table()
        )
        pilots = np.zeros((self.blocks, len(RING)), np.int8)
        np.put_along_axis(pilots, places, signs, axis=1)
        return pilots.ravel()

    def in_pixels(self, positions: Array, size: Size) -> Array:
        """The pixels of a texture of this size that hold these positions."""
        return (2 * positions + 1) * size // (2 * np.array(self.plane))

    def unit(self, size: Size) -> float:
        """The pixels of such a texture to one of the plane."""
        return float(np.sqrt(np.prod(size) / np.prod(self.plane)))
