"""Sprite sheets: equal tiles in rows, with a margin around them and spacing between."""

import math
from dataclasses import dataclass

import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.pixels import MAX_PIXELS, Pixels, Size, size_of

MAX_GAP = 1024
_MIN_GUESSED_SIDE, _DEFAULT_SIDE, _MAX_GUESSED_SIDE = 8, 32, 256
MAX_CELLS = 1024 * 1024


@dataclass(frozen=True)
class Cutting:
    tile_size: Size
    margin: int = 0
    spacing: int = 0

    def __post_init__(self) -> None:
        if min(self.tile_size) < 1:
            raise InputError("A tile must be at least 1x1 pixels.")
        if not (0 <= self.margin <= MAX_GAP and 0 <= self.spacing <= MAX_GAP):
            raise InputError(f"The margin and the spacing must be from 0 to {MAX_GAP:,} pixels.")

    def grid(self, size: Size) -> Size:
        """The columns and rows in a sheet. As in Tiled, the far margin may be cut off."""
        columns, rows = (
            max(0, (length - self.margin + self.spacing) // (tile + self.spacing))
            for length, tile in zip(size, self.tile_size, strict=True)
        )
        return columns, rows

    def cut(self, sheet: Pixels) -> Pixels:
        """The sheet's cells, as a view that is indexed by row and then column."""
        (columns, rows), (width, height) = self.grid(size_of(sheet)), self.tile_size
        if not (columns and rows):
            raise InputError(
                f"The image is {sheet.shape[1]}x{sheet.shape[0]} pixels, which is too small for "
                f"one tile of {width}x{height}. Check the tile size and the margin."
            )
        if columns * rows > MAX_CELLS:
            raise InputError(
                f"That makes {columns * rows:,} tiles; the limit is {MAX_CELLS:,}. "
                "Check the tile size."
            )
        inner = sheet[self.margin :, self.margin :]
        windows = np.lib.stride_tricks.sliding_window_view(inner, (height, width), axis=(0, 1))
        return np.moveaxis(windows[:: height + self.spacing, :: width + self.spacing], 2, -1)

    def paste(self, tiles: Pixels) -> Pixels:
        """Pack tiles into a nearly square sheet, which is transparent where it has no tile."""
        columns = math.isqrt(len(tiles) - 1) + 1
        (width, height), rows = self.tile_size, -(-len(tiles) // columns)
        across, down = width + self.spacing, height + self.spacing
        rim = 2 * self.margin - self.spacing
        if (rows * down + rim) * (columns * across + rim) > MAX_PIXELS:
            raise InputError("The sheet would be too large. Use less margin and spacing.")
        sheet = np.zeros((rows * down + rim, columns * across + rim, 4), np.uint8)
        for k, tile in enumerate(tiles):
            y, x = self.margin + k // columns * down, self.margin + k % columns * across
            sheet[y : y + height, x : x + width] = tile
        return sheet


def likely_side(sheet: Pixels) -> int:
    """Guess the side of square tiles with no gaps, from the mean pixel step across their seams.

    The guess is the smallest side whose step is nearly as large as that of any other.
    """
    common = math.gcd(*size_of(sheet))
    sides = [
        side
        for side in range(_MIN_GUESSED_SIDE, min(common, _MAX_GUESSED_SIDE) + 1)
        if not common % side
    ]
    # One seam in each direction is too little evidence, unless the tiles are small.
    sides = [n for n in sides if max(size_of(sheet)) >= (3 if n > 2 * _DEFAULT_SIDE else 2) * n]

    def seam_contrast(side: int) -> float:
        axes = sheet, sheet.swapaxes(0, 1)
        steps = [
            np.abs(axis[side::side].astype(np.int16) - axis[side - 1 : -1 : side]) for axis in axes
        ]
        return sum(int(each.sum()) for each in steps) / sum(each.size for each in steps)

    steps = {side: seam_contrast(side) for side in sides}
    return next((side for side in sides if steps[side] >= 0.7 * max(steps.values())), _DEFAULT_SIDE)
