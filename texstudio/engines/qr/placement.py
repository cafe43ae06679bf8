"""Where a QR code lies in its texture, and how large that must be to hide a message around it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from texstudio.engines.message_checks import too_long_error
from texstudio.engines.qr.layout import Box, Layout
from texstudio.engines.qr.maker import CodeMaker
from texstudio.engines.shape import Shape
from texstudio.engines.tasks import Frame, Task
from texstudio.errors import InputError
from texstudio.imaging.pixels import MAX_PIXELS, Array, Size
from texstudio.message.envelope import Message, longest_message, sealed_size

_MIN_SURROUND_MODULES = 1.5
"""A narrower strip of pattern would look like a mistake, so the quiet zone takes it in."""
_FIRST_HIDING_MODULES, _HIDING_GROWTH = 7, 1.15
"""A narrower surround may hold a message, but a photo's grid is hard to follow around it."""
_MAX_CODES_ACROSS = 4
"""In a texture that is wider than so many codes, the code would be too small a part of a print."""


@dataclass(frozen=True)
class Placement:
    """A code in the middle of a texture. Sizes and boxes are in the engine's unit."""

    maker: CodeMaker[Any]
    layout: Layout
    size: Size

    @classmethod
    def with_surround(cls, maker: CodeMaker[Any], layout: Layout, modules: int) -> "Placement":
        width, height = np.floor_divide(layout.size_with(modules), maker.unit).tolist()
        return cls(maker, layout, (width, height))

    @property
    def place(self) -> Box:
        width, height = np.floor_divide(self.layout.size, self.maker.unit).tolist()
        left, top = (self.size[0] - width) // 2, (self.size[1] - height) // 2
        return left, top, left + width, top + height

    @property
    def hole(self) -> Box:
        """What the surround leaves clear."""
        left, top, right, bottom = self.place
        narrow = np.multiply((left, top), self.maker.unit) < np.multiply(
            _MIN_SURROUND_MODULES, self.layout.pitch
        )
        left, right = (0, self.size[0]) if narrow[0] else (left, right)
        top, bottom = (0, self.size[1]) if narrow[1] else (top, bottom)
        return left, top, right, bottom

    @property
    def has_surround(self) -> bool:
        return self.hole != (0, 0, *self.size)

    @property
    def surround_mask(self) -> Array:
        (left, top, right, bottom), mask = self.hole, np.ones(self.size[::-1], bool)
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

    def widened_for(self, message: Message, capacity: int) -> Task["Placement"]:
        """The next larger placement whose surround holds the message. This one holds an envelope
        of `capacity` bytes, which is too few."""
        maker, needed = self.maker, sealed_size(message.packed_bytes, message.locked)
        bare = self.with_surround(maker, self.layout, 0)
        largest = min(maker.max_side, _MAX_CODES_ACROSS * max(bare.size))
        most, fitting = capacity, None
        modules = max(_FIRST_HIDING_MODULES, maker.parameters.surround + 1)
        while max((wider := self.with_surround(maker, self.layout, modules)).size) <= largest:
            if (most := max(most, (yield from wider.surround_capacity()))) >= needed:
                fitting = wider.size
                break
            modules = max(modules + 1, round(modules * _HIDING_GROWTH))
        if fitting and not maker.parameters.size:
            return replace(self, size=fitting)
        advice = "Beside a QR code, a message of this length lies in the pattern around the code."
        if fitting is None:
            advice += f" That holds {longest_message(most, message.locked):,} bytes at the most."
        size, held = (self.size, capacity) if maker.parameters.size else ((largest,) * 2, most)
        held = longest_message(held, message.locked)
        raise too_long_error(message, size, maker.unit_name, held, fitting, advice)
