"""Where a QR code lies in its texture, and how large that must be to hide a message around it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from texstudio.engines.message_checks import too_long_error
from texstudio.engines.qr.clearing import TOUCHING_SHARE
from texstudio.engines.qr.layout import Box, Layout
from texstudio.engines.qr.maker import CodeMaker, Place
from texstudio.engines.shape import Shape, shape_of
from texstudio.engines.stagger import stagger_of, staggerable_size
from texstudio.engines.tasks import Frame, Task
from texstudio.errors import InputError
from texstudio.imaging.pixels import MAX_PIXELS, Array, Size
from texstudio.message.envelope import Message, longest_message, sealed_size

_MIN_SURROUND_MODULES = 1.5
"""A narrower strip of pattern would look like a mistake, so the quiet zone takes it in."""
_FIRST_HIDING_MODULES, _HIDING_GROWTH = 7, 1.15
"""A narrower surround may hold a message, but a photo's grid is hard to follow around it."""
MAX_CODES_ACROSS = 4
"""In a texture that is wider than so many codes, the code would be too small a part of a print."""


@dataclass(frozen=True)
class Placement:
    """A code in a texture. Sizes and boxes are in the engine's unit."""

    maker: CodeMaker[Any]
    layout: Layout
    size: Size
    corner: tuple[int, int] | None = None
    """The code's left and top, unless it lies in the middle."""
    notes: tuple[str, ...] = ()

    @classmethod
    def with_surround(cls, maker: CodeMaker[Any], layout: Layout, modules: int) -> "Placement":
        """So many modules of pattern lie around the code, and the overhang beyond them."""
        (width, height), cut = layout.size_with(modules), 2 * maker.parameters.overhang
        size = width // maker.unit[0] + cut, height // maker.unit[1] + cut
        return cls(maker, layout, staggerable_size(size, stagger_of(maker.parameters)))

    @property
    def place(self) -> Place:
        width, height = np.floor_divide(self.layout.size, self.maker.unit).tolist()
        left, top = self.corner or ((self.size[0] - width) // 2, (self.size[1] - height) // 2)
        return Place((left, top, left + width, top + height), self.size)

    @cached_property
    def hole(self) -> Box:
        """What the code takes of the texture, with any strip that is too narrow for a surround."""
        box, whole = np.reshape(self.place.box, (2, 2)), np.array([(0, 0), self.size])
        strips = np.abs(whole - box) - self.maker.parameters.overhang
        # Strips that differ only by rounding are treated alike, so that the code looks centred.
        strips = np.where(np.ptp(strips, axis=0) <= 1, strips.min(axis=0), strips)
        narrow = strips * self.maker.unit < np.multiply(_MIN_SURROUND_MODULES, self.layout.pitch)
        left, top, right, bottom = np.where(narrow, whole, box).ravel().tolist()
        hole = left, top, right, bottom
        return hole if self._patterned_around(hole).any() else (0, 0, *self.size)

    @property
    def has_surround(self) -> bool:
        return self.hole != (0, 0, *self.size)

    @property
    def surround_mask(self) -> Array:
        return self._patterned_around(self.hole)

    def _patterned_around(self, hole: Box) -> Array:
        (left, top, right, bottom), mask = hole, np.ones(self.size[::-1], bool)
        if shape := shape_of(self.maker.parameters.keep_clear):
            mask = shape.coverage(self.size) >= 1 - TOUCHING_SHARE
        mask[top:bottom, left:right] = False
        return mask

    def check_size(self, scale: int) -> None:
        pixels = np.prod(np.multiply(self.size, self.maker.unit) * scale)
        if max(self.size) > self.maker.max_side or pixels > MAX_PIXELS:
            raise InputError(
                f"The texture would be {self.size[0]}x{self.size[1]} {self.maker.unit_name}, "
                "which is too large. Choose a smaller scale, less pattern around the code, or a "
                "shorter text."
            )

    def surround_capacity(self) -> Task[int]:
        yield Frame("Finding room for the message")
        if not self.has_surround:
            return 0
        return (yield from self.maker.surround_capacity(self.size, Shape(self.surround_mask)))

    def size_to_hold(
        self, message: Message, capacity: int, widened: Callable[[int], "Placement | None"]
    ) -> Task[Size]:
        """The next larger size whose surround holds the message. This one holds an envelope of
        `capacity` bytes, which is too few. `widened` gives a surround of so many modules."""
        maker, needed = self.maker, sealed_size(message.packed_bytes, message.locked)
        bare = self.with_surround(maker, self.layout, 0)
        largest = min(maker.max_side, MAX_CODES_ACROSS * max(bare.size))
        most, fitting = capacity, None
        modules = max(_FIRST_HIDING_MODULES, maker.parameters.surround + 1)
        while (wider := widened(modules)) and max(wider.size) <= largest:
            if (most := max(most, (yield from wider.surround_capacity()))) >= needed:
                fitting = wider.size
                break
            modules = max(modules + 1, round(modules * _HIDING_GROWTH))
        if fitting and not maker.parameters.size:
            return fitting
        advice = "Beside a QR code, a message of this length lies in the pattern around the code."
        if self.layout.symbol.clearing:
            advice += " The area that is kept clear leaves less room in the code itself."
        if fitting is None:
            advice += f" That holds {longest_message(most, message.locked):,} bytes at the most."
        size, held = (self.size, capacity) if maker.parameters.size else ((largest,) * 2, most)
        held = longest_message(held, message.locked)
        raise too_long_error(message, size, maker.unit_name, held, fitting, advice)
