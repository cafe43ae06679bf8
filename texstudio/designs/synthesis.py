"""A design's run: from its page and elements to the engine's settings, and on to the result."""

import math
import secrets
from dataclasses import replace
from typing import Any

from texstudio.designs.elements import WHOLE, Box
from texstudio.designs.finishing import finished
from texstudio.designs.fitting import (
    Fit,
    fit_pixels,
    fit_repeat,
    fit_tiles,
    pixel_size_for,
    tile_width_for,
)
from texstudio.designs.masks import clear_mask, clear_pixels
from texstudio.designs.model import Design
from texstudio.designs.page import PageSetup
from texstudio.engines.guide import guide_picture
from texstudio.engines.parameters import Parameters, controls_of
from texstudio.engines.result import Result
from texstudio.engines.shape import proportioned
from texstudio.engines.tasks import Frame, Pace, Task
from texstudio.errors import InputError, MessageTooLong
from texstudio.imaging.pixels import MM_PER_INCH, Size
from texstudio.message.envelope import Message

_PRINT_PPI = 300
_CODE_SHARE = 0.84
"""A QR code and its quiet zone take this share of the page's shorter side. The rest is a frame of
pattern that stays even when the cut strays."""
_GUIDED_DETAIL = 2.0
"""A guide needs twice as many tiles a side as a plain pattern to be recognised."""
_GROWTH = 1.06, 1.5
"""The least and the most by which a grid's side grows after its message did not fit."""
_UNSIZED_GRID = 256, 256


class TilesTooLarge(MessageTooLong):
    """The message does not fit the page at the tile width that was asked for."""


def run_design(design: Design, message: Message | None, pace: Pace | None = None) -> Task[Result]:
    pace = pace or Pace()
    if not (design.page or design.elements or design.own_pins):
        return (yield from design.engine.run(design.parameters, message, pace))
    _check(design, message)
    yield Frame("Preparing")
    if design.parameters.seed is None:
        seeded = replace(design.parameters, seed=secrets.randbelow(2**31))
        design = replace(design, parameters=seeded)
    page = design.page
    if page and not page.repeat:
        result, fit = yield from _fill_page(design, page, message, pace)
        return (yield from finished(design, result, fit))
    result = yield from _at_own_size(design, message, pace)
    copy = fit_repeat(page, result.figures["size"], design.cell_aspect) if page else None
    return (yield from finished(design, result, copy))


def _check(design: Design, message: Message | None) -> None:
    engine, page = design.engine, design.page
    if message and not engine.required_carrier().printable:
        raise InputError(
            f"{engine.title} hides a message in the exact pixels of a file, so it cannot have a "
            "page, a logo or a clear area too. Remove the message, or choose another engine."
        )
    if page and page.tile_width_mm and not design.tileset:
        raise InputError(f"{engine.title} has no tiles to give a width. Set its size instead.")
    if page and page.tile_width_mm and design.setting("size") and not page.repeat:
        raise InputError("The page and the tile width set the grid. Leave the size out.")


def _fill_page(
    design: Design, page: PageSetup, message: Message | None, pace: Pace
) -> Task[tuple[Result, Fit]]:
    """Where the artist left the scale open, the grid grows until it holds the message."""
    side = _first_side(design, page)
    while True:
        fit = _fit(design, page, side)
        settings = _settings(design, fit.size, fit.artboard, overhang=fit.overhang)
        try:
            return (yield from design.engine.run(settings, message, pace)), fit
        except MessageTooLong as error:
            if error.size is None:
                raise
            growth = math.sqrt(math.prod(error.size) / math.prod(fit.size))
            if page.tile_width_mm or design.setting("size"):
                raise _too_small(error, design, fit, growth) from error
            shortfall = math.sqrt(error.message_bytes / max(1, error.capacity_bytes))
            side *= min(max(min(growth, shortfall), _GROWTH[0]), _GROWTH[1])
            if _fit(design, page, side * _GROWTH[1] ** 4).size == fit.size:
                raise  # the engine's largest size


def _fit(design: Design, page: PageSetup, side: float) -> Fit:
    size: Size | None = design.setting("size")
    if design.tileset is None:
        limits = controls_of(design.parameters)["size"].limits
        return fit_pixels(page, size or pixel_size_for(page, side, limits))
    aspect = design.cell_aspect
    width = page.trim_mm[0] / size[0] if size else tile_width_for(page, side, aspect)
    fit = fit_tiles(page, page.tile_width_mm or width, aspect)
    if max(fit.size) > (most := controls_of(design.parameters)["size"].limits[1]):
        raise InputError(
            f"Tiles {fit.cell_mm[0]:.3g} mm wide would make a grid of {fit.size[0]:,}x"
            f"{fit.size[1]:,}; the limit is {most:,} a side. Choose larger tiles."
        )
    return fit


def _first_side(design: Design, page: PageSetup) -> float:
    """The side of a square with as many tiles or pixels as the page should get."""
    width, height = page.trim_mm if design.tileset else page.with_bleed_mm
    least, most = design.engine.page_sides
    side = min(max(math.sqrt(width * height) / MM_PER_INCH * _PRINT_PPI, least), most)
    if design.setting("qr"):
        code = design.engine.code_side(design.parameters, _covered_share(design, page))
        shorter = min(page.trim_mm[0], page.trim_mm[1] * design.cell_aspect)
        cell_mm = _CODE_SHARE * shorter / code
        needed = math.sqrt(width * height * design.cell_aspect) / cell_mm
        return needed if design.tileset else max(side, needed)
    return side * (_GUIDED_DETAIL if design.tileset and _guide_aspect(design) else 1)


def _covered_share(design: Design, page: PageSetup) -> float:
    """How much of a QR code in the middle of the page the clear areas would cover."""
    code = _CODE_SHARE * min(page.trim_mm)
    across, down = (side / code for side in page.trim_mm)
    artboard = (1 - across) / 2, (1 - down) / 2, across, down
    mask = design.setting("keep_clear")
    return float(clear_pixels(design.elements, mask, (128, 128), artboard, across / down).mean())


def _too_small(error: MessageTooLong, design: Design, fit: Fit, growth: float) -> MessageTooLong:
    if design.tileset is None:
        assert error.size and design.page
        limits = controls_of(design.parameters)["size"].limits
        size = pixel_size_for(design.page, math.sqrt(math.prod(error.size)) * _GROWTH[0], limits)
        text = f"The message needs {error.message_bytes:,} bytes, and this size holds "
        text += f"{error.capacity_bytes:,}. Try {size[0]}x{size[1]}, or an automatic size."
        return MessageTooLong(text, error.message_bytes, error.capacity_bytes, size)
    width = fit.cell_mm[0]
    return TilesTooLarge(
        f"The message needs {error.message_bytes:,} bytes, and with tiles {width:.3g} mm wide the "
        f"page holds {error.capacity_bytes:,}. Tiles of about {width / growth / _GROWTH[0]:.2g} mm "
        "would hold it, and so would an automatic tile width.",
        error.message_bytes,
        error.capacity_bytes,
    )


def _at_own_size(design: Design, message: Message | None, pace: Pace) -> Task[Result]:
    """Without a page, and for one copy of a repeat, the engine chooses a size that is left open."""
    size, chosen = design.setting("size"), None
    if size is None and design.own_pins:
        unpinned = _settings(replace(design, pins=()), None)
        chosen = (yield from design.engine.run(unpinned, message, Pace())).figures["size"]
    while True:
        try:
            return (yield from design.engine.run(_settings(design, size or chosen), message, pace))
        except MessageTooLong as error:
            if not (chosen and error.size and math.prod(error.size) > math.prod(chosen)):
                raise
            chosen = error.size


def _settings(
    design: Design, size: Size | None, artboard: Box = WHOLE, overhang: int = 0
) -> Parameters:
    settings: dict[str, Any] = {"size": size}
    if page := design.page:
        staggered = page.repeat not in (None, "straight")
        settings |= {"frame": False, "overhang": overhang}
        settings |= {"stagger": page.repeat if staggered else "none"}
        settings |= {"periodic": True} if page.repeat else {}
    own_mask = design.setting("keep_clear")
    open_aspect = own_mask.size[0] / own_mask.size[1] if own_mask else _guide_aspect(design) or 1
    grid = size or proportioned(_UNSIZED_GRID, open_aspect)
    aspect = design.cell_aspect * grid[0] * artboard[2] / (grid[1] * artboard[3])
    settings["keep_clear"] = clear_mask(design.elements, own_mask, grid, artboard, aspect)
    if size and design.own_pins:
        settings["pins"] = _pinned_cells(design, size, artboard)
    known = {name: value for name, value in settings.items() if design.has_setting(name)}
    return replace(design.parameters, **known)


def _pinned_cells(design: Design, size: Size, artboard: Box) -> tuple[tuple[int, int, str], ...]:
    """Where a coarser grid brings two pins into one cell, the later one stays."""
    tiles = {(x, y): tile for x, y, tile in design.setting("pins")}
    tiles |= {pin.cell(size, artboard): pin.tile for pin in design.own_pins}
    return tuple((x, y, tile) for (x, y), tile in tiles.items())


def _guide_aspect(design: Design) -> float | None:
    picture = design.setting("guide") or design.setting("target")
    guide = guide_picture(picture, design.setting("lettering"))
    return guide.aspect if guide else None
