"""The tile engine's settings."""

from dataclasses import MISSING, dataclass, replace
from typing import Self

from texstudio.engines.fields import (
    DEFAULT_LIKENESS,
    border_field,
    check_one_guide,
    guide_field,
    keep_clear_field,
    lettering_field,
    likeness_field,
    periodic_field,
    protection_field,
    qr_field,
    safety_field,
    scale_field,
    surround_field,
)
from texstudio.engines.parameters import Kind, Parameters, check_loaded, parameter
from texstudio.engines.stagger import stagger_of
from texstudio.errors import InputError
from texstudio.exemplar.model import Exemplar
from texstudio.imaging.pixels import Size
from texstudio.tileset.colourways import Colourway, choose_colourway, recoloured, with_colourway
from texstudio.tileset.legibility import run_warnings
from texstudio.tileset.model import Tileset

DEFAULT_SIZE = (24, 24)
MAX_SIDE = 4096
MAX_CELLS = 2048 * 2048
MAX_MESSAGE_OVERHANG = 32
"""A reader tries each overhang up to this, which is a bleed of 10 mm in tiles of 0.32 mm."""


@dataclass(frozen=True, kw_only=True)
class TileParameters(Parameters):
    tileset: Tileset = parameter(
        MISSING, Kind.SOURCE, "Tileset", "A file or folder, or a name in the library."
    )
    subset: str | None = parameter(
        None, Kind.PART, "Subset", "Use only one named group of the set's tiles."
    )
    colourway: Colourway | None = parameter(
        None,
        Kind.COLOURWAY,
        "Colourway",
        "Draw the set in other colours: a colourway that it keeps, or your own, such as "
        "'#112233,#445566,#f0e8d8' or a palette file.",
        before=None,
    )
    size: Size | None = parameter(
        None,
        Kind.SIZE,
        "Size",
        "In tiles. Automatic is the smallest square that holds the message, or 24x24 without one.",
        limits=(1, MAX_SIDE),
    )
    periodic: bool = periodic_field()
    stagger: str = parameter(
        "none",
        Kind.CHOICE,
        "Stagger",
        "Make a seamless texture's copies join when they are offset by half.",
        choices={"none": "None", "half-drop": "Half-drop", "brick": "Brick"},
        advanced=True,
        needs=("periodic",),
        before="none",
    )
    overhang: int = parameter(
        0,
        Kind.INTEGER,
        "Overhang",
        "How many tiles at each edge will be cut off. A message does not rely on them.",
        limits=(0, MAX_SIDE // 2),
        unit=" tiles",
        advanced=True,
        before=0,
    )
    keep_clear: Exemplar | None = keep_clear_field()
    guide: Exemplar | None = guide_field(before=None)
    lettering: str | None = lettering_field()
    likeness: int = likeness_field(DEFAULT_LIKENESS, 100, "guide", before=DEFAULT_LIKENESS)
    qr: str | None = qr_field()
    safety: int = safety_field()
    surround: int = surround_field()
    frame: bool = border_field()
    scale: int = scale_field(256)
    order: str = parameter(
        "scanline",
        Kind.CHOICE,
        "Fill order",
        "The order in which the grid is filled: row by row, or always the place that has the "
        "fewest tiles to choose from (the least entropy).",
        choices={"scanline": "Row by row", "entropy": "Most certain first"},
        advanced=True,
    )
    mode: str = parameter(
        "robust",
        Kind.CHOICE,
        "Message",
        "How a message is hidden. Robust survives printing, cameras and damage. Dense holds about "
        "four times as much, but one wrong tile loses it.",
        choices={"robust": "Robust: for print", "dense": "Dense: for files"},
        advanced=True,
    )
    protection: str = protection_field("a robust texture")
    uniform: bool = parameter(
        False,
        Kind.FLAG,
        "Use all tiles equally",
        "Ignore the weights that make some tiles commoner than others. This often makes more room "
        "for a message.",
        advanced=True,
    )
    pins: tuple[tuple[int, int, str], ...] = parameter(
        (),
        Kind.PLACES,
        "Pins",
        "Fix a tile at a column and row, counted from 0, such as 3,0,corner or '3,0,corner 2'.",
        limits=(0, MAX_SIDE - 1),
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_loaded(self.tileset, Tileset)
        for image in filter(None, (self.keep_clear, self.guide)):
            check_loaded(image, Exemplar)
        check_one_guide(self, "guide")
        object.__setattr__(self, "subset", self.tileset.chosen_subset(self.subset))
        if self.colourway is not None:
            object.__setattr__(self, "colourway", choose_colourway(self.tileset, self.colourway))
        if self.size and self.size[0] * self.size[1] > MAX_CELLS:
            raise InputError(
                f"size is {self.size[0]}x{self.size[1]}; the limit is {MAX_CELLS:,} tiles in all."
            )
        if self.size:
            self._check_size(*self.size)

    def _check_size(self, width: int, height: int) -> None:
        if min(width, height) <= 2 * self.overhang:
            raise InputError(
                f"An overhang of {self.overhang} at each edge leaves nothing of {width}x{height} "
                "tiles. Choose a larger size, or a smaller overhang."
            )
        halved = {"half-drop": ("height", height), "brick": ("width", width)}
        name, side = halved.get(stagger_of(self), ("", 0))
        if side % 2:
            raise InputError(
                f"A {self.stagger} repeat shifts its copies by half their {name}, so that must be "
                f"an even number of tiles, and it is {side}. Use {side + 1}."
            )

    def in_colourway(self) -> Self:
        if self.colourway is None:
            return self
        drawn = recoloured(self.tileset, self.colourway.recolouring)
        return replace(self, tileset=drawn, colourway=None)

    def warnings(self, *, has_message: bool) -> tuple[str, ...]:
        if self.colourway is None:
            return ()
        return run_warnings(self.tileset, self.colourway, has_message=has_message)

    def source_to_share(self) -> Tileset:
        return with_colourway(self.tileset, self.colourway) if self.colourway else self.tileset
