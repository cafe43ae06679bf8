"""Tile symmetries: the ten subgroups of the dihedral group D4, and its action on variants.

`X`, `I`, `\\`, `T`, `L` and `F` and the numbering of orientations (see `imaging.pixels.orient`) are
those of Gumin's WaveFunctionCollapse, so his files mean the same here. With the other four, every
symmetry that a square picture can have has a name, whichever way up it is drawn.
"""

from collections.abc import Callable
from enum import Enum
from functools import cache

from texstudio.errors import InputError
from texstudio.imaging.pixels import ORIENTATIONS, compose


class Symmetry(Enum):
    """Each is named for a character that has the same symmetry as the tile."""

    X = "X"
    I = "I"  # noqa: E741
    DIAGONAL = "\\"
    T = "T"
    L = "L"
    F = "F"
    UPRIGHT = "upright"
    E = "E"
    J = "J"
    S = "S"
    PINWHEEL = "pinwheel"

    @classmethod
    def parse(cls, text: str) -> "Symmetry":
        for symmetry in cls:
            if symmetry.value.lower() == text.strip().lower():
                return symmetry
        known = ", ".join(symmetry.value for symmetry in cls)
        raise InputError(f"'{text}' is not a symmetry. Use one of {known}.")

    @classmethod
    def detect(cls, unchanged_by: Callable[[int], bool]) -> "Symmetry":
        """The largest symmetry of an object, given a test of its invariance in each orientation."""
        found = set(filter(unchanged_by, ORIENTATIONS[1:])) | {0}
        return next(
            symmetry
            for symmetry, stabiliser in _STABILISERS.items()
            if found.issuperset(stabiliser)
        )

    @property
    def keeps(self) -> tuple[int, ...]:
        """The tile's stabiliser: the orientations that leave it as it is."""
        return _STABILISERS[self]

    @property
    def poses(self) -> tuple[int, ...]:
        """For each variant, the first orientation that shows it, which represents its coset."""
        return _coset_representatives(self)

    @property
    def variants(self) -> int:
        return len(self.poses)

    def oriented(self, variant: int, orientation: int) -> int | None:
        """The variant that this one becomes, or None if the tile must not be moved so."""
        if self is Symmetry.UPRIGHT and orientation:
            return None
        return self.poses.index(
            _coset_representative(self, compose(self.poses[variant], orientation))
        )


_STABILISERS: dict[Symmetry, tuple[int, ...]] = {
    Symmetry.X: tuple(ORIENTATIONS),
    Symmetry.I: (0, 2, 4, 6),
    Symmetry.DIAGONAL: (0, 2, 5, 7),
    Symmetry.PINWHEEL: (0, 1, 2, 3),
    Symmetry.T: (0, 4),
    Symmetry.E: (0, 6),
    Symmetry.L: (0, 5),
    Symmetry.J: (0, 7),
    Symmetry.S: (0, 2),
    Symmetry.F: (0,),
    Symmetry.UPRIGHT: (0,),
}


@cache
def _coset_representative(symmetry: Symmetry, orientation: int) -> int:
    return min(compose(kept, orientation) for kept in symmetry.keeps)


@cache
def _coset_representatives(symmetry: Symmetry) -> tuple[int, ...]:
    if symmetry is Symmetry.UPRIGHT:
        return (0,)
    return tuple(
        sorted({_coset_representative(symmetry, orientation) for orientation in ORIENTATIONS})
    )
