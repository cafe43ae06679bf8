"""A design's run: from its page and elements to the engine's settings, and on to the result."""

import math
import secrets
from dataclasses import replace
from typing import Any

import numpy as np

from texstudio.designs.elements import WHOLE, Box, within
from texstudio.designs.finishing import finished
from texstudio.designs.fitting import (
    PRINT_PPI,
    Fit,
    fit_pixels,
    fit_repeat,
    fit_tiles,
    pixel_size_for,
    tile_width_for,
)
from texstudio.designs.masks import clear_mask
from texstudio.designs.model import Design
from texstudio.designs.page import PageSetup
from texstudio.engines.guide import guide_picture
from texstudio.engines.parameters import Parameters, controls_of
from texstudio.engines.result import Result
from texstudio.engines.shape import TRIM_SHARE, proportioned
from texstudio.engines.tasks import Frame, Pace, Task
from texstudio.errors import InputError, MessageTooLong
from texstudio.imaging.pixels import MM_PER_INCH, Size, size_of
from texstudio.message.envelope import Message

_CODE_SLACK_PIXELS = 4
"""A page's size and its overhang are each rounded to whole pixels."""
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
    size, tiled = result.figures["size"], design.tileset is not None
    copy = fit_repeat(page, size, design.cell_aspect, tiled=tiled) if page else None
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
    """Where the artist left the scale open, the grid grows until the trim holds the message."""
    side = _first_side(design, page)
    if design.setting("qr") and not (page.tile_width_mm or design.setting("size")):
        design, side = yield from _framed_code(design, page, side)
    while True:
        fit = _fit(design, page, side)
        settings = _settings(design, fit.size, fit.artboard, overhang=fit.overhang)
        try:
            result = yield from design.engine.run(settings, message, pace)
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
            continue
        if (yield from _survives_the_cut(design, result, fit)):
            return result, fit
        side *= _GROWTH[1]
        if design.setting("size") or _fit(design, page, side).size == fit.size:
            raise InputError(
                "The message does not read once the bleed is cut off. Choose a larger size, or "
                "less bleed."
            )


def _survives_the_cut(design: Design, result: Result, fit: Fit) -> Task[bool]:
    """Tiles keep out of their overhang. The torus code runs on into the bleed."""
    if design.tileset or result.reads_back is None:
        return True
    left, top, width, height = within(fit.artboard, (0, 0, *size_of(result.image)))
    repeat = result.figures.get("repeat", (0, 0))
    if math.prod(fit.size) * math.prod(fit.artboard[2:]) < math.prod(repeat):
        return False  # a reader would not find the repeat's size
    x, y = round(left + TRIM_SHARE * width), round(top + TRIM_SHARE * height)
    inside = slice(y, len(result.image) - y), slice(x, result.image.shape[1] - x)
    cut = np.full_like(result.image, 255)
    cut[inside] = result.image[inside]
    return (yield from result.reads_back(cut))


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
    side = min(max(math.sqrt(width * height) / MM_PER_INCH * PRINT_PPI, least), most)
    return side * (_GUIDED_DETAIL if design.tileset and _guide_aspect(design) else 1)


def _framed_code(design: Design, page: PageSetup, side: float) -> Task[tuple[Design, float]]:
    """The design with the frame of pattern that suits its QR code, and the side that gives it."""
    aspect = page.trim_mm[0] / page.trim_mm[1]
    size = proportioned(_UNSIZED_GRID, aspect)
    mask = clear_mask(design.elements, design.setting("keep_clear"), size, WHOLE, aspect)
    grid = yield from design.engine.code_grid(_changed(design, keep_clear=mask), aspect)
    framed = replace(design, parameters=_changed(design, surround=grid.surround))
    if design.tileset:
        return framed, grid.columns * math.sqrt(design.cell_aspect / aspect)
    pixel_mm = page.trim_mm[0] / (grid.columns + _CODE_SLACK_PIXELS * max(1, aspect))
    return framed, max(side, math.sqrt(math.prod(page.with_bleed_mm)) / pixel_mm)


def _changed(design: Design, **settings: Any) -> Parameters:
    return replace(design.parameters, **settings)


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
