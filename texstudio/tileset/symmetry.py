"""How a tile's variants change places when the picture is turned or mirrored.

The letters and the numbering are those of Gumin's WaveFunctionCollapse, so his files mean the same
here: variant k is the tile in orientation k (see `imaging.pixels.orient`).
"""

from enum import Enum

from texstudio.errors import InputError


class Symmetry(Enum):
    """Named for a character with the same symmetry as the tile."""

    X = "X"
    I = "I"  # noqa: E741
    DIAGONAL = "\\"
    T = "T"
    L = "L"
    F = "F"
    UPRIGHT = "upright"

    @classmethod
    def parse(cls, text: str) -> "Symmetry":
        for symmetry in cls:
            if symmetry.value.lower() == text.strip().lower():
                return symmetry
        known = ", ".join(symmetry.value for symmetry in cls)
        raise InputError(f"'{text}' is not a symmetry. Use one of {known}.")

    @property
    def variants(self) -> int:
        return len(_MOVES[self][0])

    def oriented(self, variant: int, orientation: int) -> int | None:
        """The variant that this one becomes, or None if the tile must not be moved so."""
        if self is Symmetry.UPRIGHT and orientation:
            return None
        turned, mirrored = _MOVES[self]
        for _ in range(orientation % 4):
            variant = turned[variant]
        return mirrored[variant] if orientation >= 4 else variant


# What each variant becomes after a quarter turn anticlockwise, and in a left-right mirror.
_MOVES: dict[Symmetry, tuple[tuple[int, ...], tuple[int, ...]]] = {
    Symmetry.X: ((0,), (0,)),
    Symmetry.UPRIGHT: ((0,), (0,)),
    Symmetry.I: ((1, 0), (0, 1)),
    Symmetry.DIAGONAL: ((1, 0), (1, 0)),
    Symmetry.T: ((1, 2, 3, 0), (0, 3, 2, 1)),
    Symmetry.L: ((1, 2, 3, 0), (1, 0, 3, 2)),
    Symmetry.F: ((1, 2, 3, 0, 7, 4, 5, 6), (4, 5, 6, 7, 0, 1, 2, 3)),
}
