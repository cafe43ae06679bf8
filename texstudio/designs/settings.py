"""A design from the settings that the command line and the API take beside an engine's own."""

from collections.abc import Sequence
from dataclasses import replace

from texstudio.designs.elements import Logo
from texstudio.designs.model import Design
from texstudio.designs.page import Length, PageSetup
from texstudio.engines.parameters import Parameters
from texstudio.errors import InputError
from texstudio.files import StrPath

PAGE_SETTINGS = ("trim", "bleed", "tile_width", "repeat", "logo")


def design_of(
    parameters: Parameters,
    trim: str | Sequence[Length] | None = None,
    bleed: Length | None = None,
    tile_width: Length | None = None,
    repeat: str | None = None,
    logo: StrPath | None = None,
) -> Design:
    if trim is None:
        for name, value in (("A bleed", bleed), ("A tile width", tile_width), ("A repeat", repeat)):
            if value is not None:
                raise InputError(f"{name} needs a page. Give a trim size too, such as 500x700mm.")
    page = None if trim is None else PageSetup.of(trim, bleed, tile_width, repeat)
    design = Design(parameters, page)
    if logo is None:
        return design
    from texstudio.designs.masks import place_logo

    mask, size = design.setting("keep_clear"), design.setting("size")
    across, down = size or (mask.size if mask else (1, 1))
    aspect = design.cell_aspect * across / down
    if page and not page.repeat:
        aspect = page.trim_mm[0] / page.trim_mm[1]
    return replace(design, elements=(place_logo(Logo.load(logo), (), mask, aspect),))
