"""Where a QR symbol lies in its picture, which is the symbol and its quiet zone."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from texstudio.imaging.pixels import Array, Size
from texstudio.message.qr import QUIET_MODULES, Symbol

_MIN_SMOOTH_PITCH = 16

Box = tuple[int, int, int, int]
"""Left, top, right and bottom, in pixels."""
L = TypeVar("L", bound="Layout")


@dataclass(frozen=True)
class Layout:
    symbol: Symbol
    size: Size
    """The picture's, in pixels, as are the others."""
    origin: tuple[int, int]
    """The top left corner of the first module."""
    pitch: Size

    @classmethod
    def square(cls, symbol: Symbol, pitch: int) -> "Layout":
        side, rim = symbol.outer_side * pitch, QUIET_MODULES * pitch
        return cls(symbol, (side, side), (rim, rim), (pitch, pitch))

    def with_symbol(self: L, symbol: Symbol) -> L:
        (width, height), more = self.size, symbol.side - self.symbol.side
        size = width + more * self.pitch[0], height + more * self.pitch[1]
        return replace(self, symbol=symbol, size=size)

    @property
    def is_pixel_art(self) -> bool:
        """With so few pixels to a module, what is drawn over the art has hard edges too."""
        return min(self.pitch) < _MIN_SMOOTH_PITCH

    def size_with(self, surround: int) -> Size:
        """The size with so many modules more on each side."""
        (width, height), (across, down) = self.size, self.pitch
        return width + 2 * surround * across, height + 2 * surround * down

    def box(self, modules: float = 0) -> Box:
        """The symbol, and so many modules around it as far as the picture reaches."""
        (x, y), (across, down), side = self.origin, self.pitch, self.symbol.side
        return (
            max(0, round(x - modules * across)),
            max(0, round(y - modules * down)),
            min(self.size[0], round(x + (side + modules) * across)),
            min(self.size[1], round(y + (side + modules) * down)),
        )

    def module_coordinates(self, size: Size) -> tuple[Array, Array]:
        """Where the columns and the rows of a grid of this size lie, in modules from the origin."""
        xs, ys = (
            (((np.arange(count) + 0.5) * whole / count - start) / pitch).astype(np.float32)
            for count, whole, start, pitch in zip(
                size, self.size, self.origin, self.pitch, strict=True
            )
        )
        return xs, ys

    @property
    def radii(self) -> Array:
        """How far each pixel is from the middle of its module, in modules."""
        xs, ys = self.module_coordinates(self.size)
        return np.hypot(xs % 1 - 0.5, (ys % 1 - 0.5)[:, None])

    def spread(self, values: Array, size: Size, outside: float = 0) -> Array:
        """Give each place of a grid over the picture the value of its module."""
        side = self.symbol.side
        columns, rows = (
            np.floor(v).astype(int).clip(-1, side) for v in self.module_coordinates(size)
        )
        return np.pad(values, (0, 1), constant_values=outside)[rows][:, columns]

    def covered(self, size: Size) -> Array:
        """Whether each place of such a grid is under a marker, the clearing or the quiet zone."""
        return self.spread(self.symbol.is_flat, size, True)

    def open_dark(self, size: Size) -> Array:
        """Whether each place is in a dark module that no marker covers."""
        return self.spread(self.symbol.dark & ~self.symbol.is_flat, size, False)
