"""A layout: where a texture lies on a page that will be trimmed.

Lengths are in mm from the trim's top left corner, so the bleed begins at negative ones.
"""

import math
from dataclasses import dataclass

from texstudio.errors import InputError
from texstudio.vector.drawing import Rectangle

REPEATS = {"straight": "Straight", "half-drop": "Half-drop", "brick": "Brick"}
"""In a half-drop, each column of copies lies half a copy lower than the one to its left. In a
brick, each row lies half a copy further right than the one above it."""
MAX_COPIES = 100_000
"""A square metre holds this many copies of a repeat of 3 mm."""


@dataclass(frozen=True, eq=False)
class Layout:
    trim_mm: tuple[float, float]
    bleed_mm: float
    texture_mm: Rectangle
    """Where the texture lies, or one copy of it. What lies beyond the bleed is cut off."""
    repeat: str | None = None
    """One of `REPEATS`, if copies fill the page."""

    def __post_init__(self) -> None:
        if self.repeat and self.coverage > MAX_COPIES:
            raise InputError(
                f"The page would hold over {MAX_COPIES:,} copies. Choose a larger repeat."
            )

    @property
    def coverage(self) -> float:
        """How many times the texture's area goes into that of the page with its bleed."""
        return math.prod(self.bleed_box[2:]) / math.prod(self.texture_mm[2:])

    @property
    def bleed_box(self) -> Rectangle:
        bleed, (width, height) = self.bleed_mm, self.trim_mm
        return -bleed, -bleed, width + 2 * bleed, height + 2 * bleed

    def copies(self) -> list[tuple[float, float]]:
        """The top left corner of each copy that shows on the page."""
        left, top, width, height = self.texture_mm
        if self.repeat is None:
            return [(left, top)]
        x, y, across, down = self.bleed_box

        def reaching(start: float, step: float, low: float, length: float) -> range:
            first, last = (low - start) / step, (low + length - start) / step
            return range(math.floor(first + 1e-9), math.ceil(last - 1e-9))

        if self.repeat == "half-drop":
            columns = [(i, top + i % 2 * height / 2) for i in reaching(left, width, x, across)]
            return [
                (left + i * width, start + j * height)
                for i, start in columns
                for j in reaching(start, height, y, down)
            ]
        shift = width / 2 if self.repeat == "brick" else 0.0
        rows = [(j, left + j % 2 * shift) for j in reaching(top, height, y, down)]
        return [
            (start + i * width, top + j * height)
            for j, start in rows
            for i in reaching(start, width, x, across)
        ]
