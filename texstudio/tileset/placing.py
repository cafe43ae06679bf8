"""A tile in one orientation, and an adjacency rule between two such tiles."""

from collections.abc import Container
from typing import NamedTuple

from texstudio.errors import InputError
from texstudio.tileset.pairs import DOWN, LEFT, UP


class Placed(NamedTuple):
    """A tile in one orientation, written `name 3`."""

    tile: str
    orientation: int = 0

    def __str__(self) -> str:
        return f"{self.tile} {self.orientation}"

    @classmethod
    def parse(cls, text: str, names: Container[str]) -> "Placed":
        name, _, digit = text.strip().rpartition(" ")
        if name.strip() in names and len(digit) == 1 and digit in "01234567":
            return cls(name.strip(), int(digit))
        if text.strip() in names:
            return cls(text.strip())
        raise InputError(
            f"'{text}' is not a tile of this set. Write a tile's name, "
            "and after it an orientation from 0 to 7 if it is turned."
        )


class Rule(NamedTuple):
    """`second` may stand right of `first`, or below it if `vertical`."""

    first: Placed
    second: Placed
    vertical: bool = False

    @classmethod
    def beside(cls, tile: Placed, side: int, other: Placed) -> "Rule":
        """The rule that puts `other` on one of the `SIDES` of `tile`."""
        return cls(other, tile, side == UP) if side >= LEFT else cls(tile, other, side == DOWN)
