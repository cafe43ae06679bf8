"""The tile engine's settings."""

from dataclasses import MISSING, dataclass

from texstudio.engines.parameters import Kind, Parameters, parameter
from texstudio.errors import InputError
from texstudio.imaging.pixels import Size
from texstudio.message.protection import PROTECTIONS
from texstudio.tileset.model import Tileset

DEFAULT_SIZE = (24, 24)
MAX_SIDE = 4096
MAX_CELLS = 2048 * 2048


@dataclass(frozen=True, kw_only=True)
class TileParameters(Parameters):
    tileset: Tileset = parameter(
        MISSING, Kind.SOURCE, "Tileset", "A file or folder, or a name in the library."
    )
    subset: str | None = parameter(None, Kind.PART, "Subset", "Use only this subset's tiles.")
    size: Size | None = parameter(
        None,
        Kind.SIZE,
        "Size",
        "In tiles. Automatic is the smallest square that holds the message, or 24x24 without one.",
        limits=(1, MAX_SIDE),
    )
    periodic: bool = parameter(
        False, Kind.FLAG, "Repeat seamlessly", "Make opposite edges match, so that copies join."
    )
    frame: bool = parameter(False, Kind.FLAG, "Thin frame", "Draw a line around the texture.")
    scale: int = parameter(
        1,
        Kind.INTEGER,
        "Pixel scale",
        "Enlarge every pixel this many times.",
        limits=(1, 256),
        advanced=True,
    )
    order: str = parameter(
        "scanline",
        Kind.CHOICE,
        "Order",
        "Decide cells row by row, or always the one with the least entropy next.",
        choices={"scanline": "Row by row", "entropy": "Most certain first"},
        advanced=True,
    )
    mode: str = parameter(
        "robust",
        Kind.CHOICE,
        "Mode",
        "Robust survives printing, cameras and damage. Dense holds about four times as much, "
        "but one wrong tile loses it.",
        choices={"robust": "Robust: for print", "dense": "Dense: for files"},
        advanced=True,
    )
    protection: str = parameter(
        "medium",
        Kind.CHOICE,
        "Protection",
        "How much of a robust texture is error correction, at the least. Spare room adds more.",
        choices={name: level.title for name, level in PROTECTIONS.items()},
    )
    uniform: bool = parameter(
        False,
        Kind.FLAG,
        "Equal weights",
        "Ignore the tiles' weights. This often makes more room for a message.",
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
        if not isinstance(self.tileset, Tileset):
            raise InputError(f"tileset is {self.tileset!r}; open it with load_tileset first.")
        object.__setattr__(self, "subset", self.tileset.chosen_subset(self.subset))
        if self.size and self.size[0] * self.size[1] > MAX_CELLS:
            raise InputError(
                f"size is {self.size[0]}x{self.size[1]}; the limit is {MAX_CELLS:,} tiles in all."
            )
