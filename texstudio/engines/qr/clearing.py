"""The area that is kept clear of a QR texture, and the modules that a symbol gives up for it.

A logo will lie there, so every codeword with a module under it is counted as wrong.
"""

from dataclasses import dataclass, field, replace

import cv2
import numpy as np

from texstudio.engines.qr.layout import Layout
from texstudio.engines.shape import Shape
from texstudio.imaging.pixels import Array, Size
from texstudio.message.qr import ALIGNMENT_MODULES, QUIET_MODULES, Symbol

TOUCHING_SHARE = 0.03
"""A module or a cell is under the area if more of it is covered, as for tiles in any shape."""
_MAX_TABLE_SIDE = 1024


@dataclass(frozen=True, eq=False)
class ClearArea:
    """Lengths are in pixels, at a pixel scale of 1."""

    table: Array = field(repr=False)
    """The mask's summed-area table, in shares of its whole area."""
    start: Array
    extent: Array
    """Where the mask's top left corner lies, and its width and height."""

    @classmethod
    def of(cls, shape: Shape) -> "ClearArea":
        width, height = np.minimum(shape.size, _MAX_TABLE_SIDE).tolist()
        clear = 1 - shape.coverage((width, height)).astype(np.float64)
        return cls(cv2.integral(clear) / clear.size, np.zeros(2), np.ones(2))

    def over(self, pixels: Size) -> "ClearArea":
        """The mask stretched over a texture."""
        return replace(self, start=np.zeros(2), extent=np.array(pixels, float))

    def scaled(self, factor: float) -> "ClearArea":
        """The area, with its middle where it was."""
        start = self.middle + factor * (self.start - self.middle)
        return replace(self, start=start, extent=factor * self.extent)

    @property
    def middle(self) -> Array:
        """That of its bounding box."""
        return self.start + self.extent * self._bounds.mean(axis=1)

    @property
    def is_outline(self) -> bool:
        """Whether it reaches every edge, as what lies outside a round label does."""
        return bool((self._bounds == (0, 1)).all())

    def covers(self, xs: Array, ys: Array, size: Size | Array) -> Array:
        """`[y, x]`: how many pixels it covers of the boxes with these top left corners."""
        right, bottom = xs + size[0], ys + size[1]
        sums = self._sums(right, bottom) + self._sums(xs, ys)
        return (sums - self._sums(xs, bottom) - self._sums(right, ys)) * self.extent.prod()

    @property
    def _bounds(self) -> Array:
        """`[axis, first or last]`, in shares of the mask."""
        lines = (np.diff(each) > 1e-9 for each in (self.table[-1], self.table[:, -1]))
        return np.array([(e.argmax() / len(e), 1 - e[::-1].argmax() / len(e)) for e in lines])

    def _sums(self, xs: Array, ys: Array) -> Array:
        """The table between its entries. Bilinear interpolation is exact for it."""
        cells = np.array(self.table.shape[::-1]) - 1
        x, y = (
            np.clip((each - start) / extent, 0, 1) * count
            for each, start, extent, count in zip(
                (xs, ys[:, None]), self.start, self.extent, cells, strict=True
            )
        )
        left, top = np.minimum(x.astype(int), cells[0] - 1), np.minimum(y.astype(int), cells[1] - 1)
        upper, lower = (
            self.table[row, left] + (x - left) * (self.table[row, left + 1] - self.table[row, left])
            for row in (top, top + 1)
        )
        return np.asarray(upper + (y - top) * (lower - upper))


def cleared_symbol(layout: Layout, corner: Array, area: ClearArea, spare: float) -> Symbol | None:
    """The symbol without the modules under the area, or None if it cannot do without them.

    `corner` is where the layout's top left pixel lies in the texture, and `spare` is the share of
    each block that must still be correctable.
    """
    symbol = layout.symbol
    steps = np.arange(-QUIET_MODULES, symbol.side + QUIET_MODULES)
    xs, ys = (corner + layout.origin)[:, None] + np.outer(layout.pitch, steps)
    touched = area.covers(xs, ys, layout.pitch) > TOUCHING_SHARE * np.prod(layout.pitch)
    if not touched.any():
        return symbol
    if (touched & np.pad(symbol.is_essential, QUIET_MODULES, constant_values=True)).any():
        return None
    cleared = touched[QUIET_MODULES:-QUIET_MODULES, QUIET_MODULES:-QUIET_MODULES]
    for column, row in symbol.alignments:
        # A part of an alignment pattern would help no reader, and would look like a mistake.
        pattern = cleared[row : row + ALIGNMENT_MODULES, column : column + ALIGNMENT_MODULES]
        pattern[:] = pattern.any()
    symbol = replace(symbol, clearing=frozenset(np.flatnonzero(cleared).tolist()))
    if (symbol.is_cleared & symbol.is_essential).any():
        return None
    return symbol if symbol.spare_shares.min() >= spare else None
