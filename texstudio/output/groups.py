"""The tree that PDF and SVG are both written from: groups of layers, placed by matrices."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from texstudio.vector.drawing import Fill, Picture, Rectangle, Segment

Matrix = tuple[float, float, float, float, float, float]
"""(a, b, c, d, e, f) takes (x, y) to (ax + cy + e, bx + dy + f), as in both formats."""
IDENTITY: Matrix = (1, 0, 0, 1, 0, 0)
_SIGNIFICANT_DIGITS = 6
"""A group that is a metre wide is then written to a hundredth of a millimetre."""


class Use(NamedTuple):
    group: "Group"
    matrix: Matrix = IDENTITY


@dataclass(frozen=True, eq=False)
class Group:
    name: str
    """A word of our own for what it is. It is never a user's text."""
    box: Rectangle
    layers: tuple[Fill | Picture | Use, ...] = field(repr=False)
    clipped: bool = False
    """Whether what lies outside the box is cut off."""
    shared: bool = False
    """Whether it is stored once and referred to, as an SVG definition or a PDF form."""
    is_texture: bool = False
    """Whether a PDF marks its box as a texture to be read, with a pixel to each unit."""

    @property
    def decimals(self) -> int:
        """How many decimal places its coordinates need."""
        return max(2, _SIGNIFICANT_DIGITS - math.ceil(math.log10(max(self.box[2:]))))


def orienting(size: tuple[float, float], orientation: int, box: Rectangle) -> Matrix:
    """The matrix that turns something of this size as `orient` does, to fill the box."""
    a, b, c, d, e, f = IDENTITY  # between unit squares
    for _ in range(orientation % 4):
        a, b, c, d, e, f = b, -a, d, -c, f, 1 - e
    if orientation >= 4:
        a, c, e = -a, -c, 1 - e
    left, top, width, height = box
    across, down = size
    a, b, c, d = a * width / across, b * height / across, c * width / down, d * height / down
    return a, b, c, d, left + e * width, top + f * height


def walk(root: Group) -> Iterator[Group]:
    """Each group once, after all the groups that it uses."""
    seen = {root}

    def visit(group: Group) -> Iterator[Group]:
        for layer in group.layers:
            if isinstance(layer, Use) and layer.group not in seen:
                seen.add(layer.group)
                yield from visit(layer.group)
        yield group

    return visit(root)


def format_numbers(values: Iterable[float], decimals: int = 8) -> str:
    """Without exponents, which PDF does not have."""
    numbers = tuple(values)
    return _filled("# " * len(numbers), numbers, decimals)


def format_path(segments: list[Segment], templates: Mapping[str, str], decimals: int) -> str:
    """Each command's template has a # and a space for each of its numbers."""
    template = "".join([templates[command] for command, _ in segments])
    return _filled(template, tuple([v for _, values in segments for v in values]), decimals)


def _filled(template: str, numbers: tuple[float, ...], decimals: int) -> str:
    """Trailing zeros are dropped from the whole text at once, which is several times faster."""
    text = template.replace("#", f"%.{decimals}f") % numbers
    for _ in range(decimals):
        text = text.replace("0 ", " ")
    return text.replace(". ", " ").replace("-0 ", "0 ").rstrip()
