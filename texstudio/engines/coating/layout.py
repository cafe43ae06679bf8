"""The local binary pattern (LBP) code (2007, section 2; mobile, III): blocks, dots and pilots.

Positions are pixels of the *code plane*: the whole texture, scaled until a block is 14 across. A
*pilot* is a dot whose sign the reader knows. See docs/format.md.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from texstudio.imaging.pixels import Array, Size
from texstudio.message.randomness import keyed_bytes

BLOCK_SIDE = 14
FIRST_CENTRE = 10
"""The x and y of the first block's centre. A quarter of a block is left around the code, since
white paper bleeds into the edge of a print."""
LBP_CIRCLE = np.array(
    [(round(5 * np.cos(a)), -round(5 * np.sin(a))) for a in np.arange(8) * np.pi / 4]
)
"""The circular positions of equation 1, for P = 8 and R = 5. At this radius all neighbouring dots
are about equally far apart."""
MIN_GRID_SIDE, MAX_GRID_SIDE, MIN_BLOCKS = 4, 128, 64
SMALL_GRID_BLOCKS = 128
"""A grid with fewer blocks than this has two pilots in each block."""


@cache
def pilot_table() -> tuple[Array, Array]:
    """`[row, column, first or second]`: a pilot's index on the LBP circle, and its sign."""
    keys = keyed_bytes(b"texture-studio coating 1 pilots", MAX_GRID_SIDE**2).astype(np.int64)
    keys = keys.reshape(MAX_GRID_SIDE, MAX_GRID_SIDE, 1)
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
        return (
            min(sides) >= MIN_GRID_SIDE
            and max(sides) <= MAX_GRID_SIDE
            and self.blocks >= MIN_BLOCKS
        )

    @property
    def plane_size(self) -> Size:
        return BLOCK_SIDE * self.columns + BLOCK_SIDE // 2, BLOCK_SIDE * self.rows + BLOCK_SIDE // 2

    @property
    def pilots_per_block(self) -> int:
        return 2 if self.blocks < SMALL_GRID_BLOCKS else 1

    @property
    def data_dots(self) -> int:
        return self.blocks * (len(LBP_CIRCLE) - self.pilots_per_block)

    @cached_property
    def centres(self) -> Array:
        """Each block's (x, y), row by row."""
        down, across = np.divmod(np.arange(self.blocks), self.columns)
        return FIRST_CENTRE + BLOCK_SIDE * np.c_[across, down]

    @cached_property
    def dots(self) -> Array:
        """Each dot's (x, y), block by block."""
        return (self.centres[:, None] + LBP_CIRCLE).reshape(-1, 2)

    @cached_property
    def pilots(self) -> Array:
        """For each dot: 1 or -1 if it is a pilot, and 0 if it carries data."""
        dot_indices, signs = (
            table[: self.rows, : self.columns, : self.pilots_per_block].reshape(self.blocks, -1)
            for table in pilot_table()
        )
        pilots = np.zeros((self.blocks, len(LBP_CIRCLE)), np.int8)
        np.put_along_axis(pilots, dot_indices, signs, axis=1)
        return pilots.ravel()

    def to_pixels(self, positions: Array, size: Size) -> Array:
        """The pixels of a texture of this size that hold these positions."""
        return (2 * positions + 1) * size // (2 * np.array(self.plane_size))

    def plane_scale(self, size: Size) -> float:
        """The pixels of a texture of this size per pixel of the code plane."""
        return float(np.sqrt(np.prod(size) / np.prod(self.plane_size)))
