"""From an engine's result to a design's: the logos, the layout on the page, and the warnings."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from PIL import Image

from texstudio.designs.elements import WHOLE, Box, Logo, shares_of, within
from texstudio.designs.fitting import Fit
from texstudio.designs.masks import clear_pixels
from texstudio.designs.model import Design
from texstudio.engines.qr.declarations import small_code_note
from texstudio.engines.result import Result
from texstudio.engines.shape import Shape
from texstudio.engines.tasks import Frame, Task
from texstudio.imaging.border import possible_margins
from texstudio.imaging.pixels import Pixels, size_of
from texstudio.output.layout import REPEATS, Layout
from texstudio.output.raster import render_drawing
from texstudio.output.resolution import resolution_warning, true_resolution
from texstudio.vector.artwork import Artwork, Tiling

_MAX_CROPPED_SHARE = 0.03
"""A pixel size rounds the page's proportions by far less than this."""
_SLACK = 1e-3


def finished(design: Design, result: Result, fit: Fit | None) -> Task[Result]:
    yield Frame("Drawing", 1.0)
    artboard = within(fit.artboard if fit else WHOLE, inside_border(result))
    aspect = artboard[2] / artboard[3]
    if design.elements and not design.has_setting("keep_clear"):
        result = _cut_out(design, result, artboard)
    logos = [each.fitted(aspect) for each in design.elements if isinstance(each, Logo)]
    placed = [(logo, within(logo.box, artboard)) for logo in logos]
    artwork = cache(partial(_artwork, result, placed))
    result = replace(result, image=_with_logos(result.image, placed), artwork=artwork)
    notes = [*result.notes, *_logo_notes(logos, fit)]
    if fit is None:
        return replace(result, notes=tuple(dict.fromkeys(notes)))
    page = fit.page
    if page.repeat and result.reads_back and result.recipe.settings.get("keep_clear"):
        # A shape must show whole, and a piece of twice its size holds a whole copy.
        width, height = size_of(result.image)
        result = replace(result, smallest_piece=result.smallest_piece or (2 * width, 2 * height))
    layout = Layout(page.trim_mm, page.bleed_mm, fit.texture_mm, page.repeat)
    warning, ppi = resolution_warning(artwork(), layout), true_resolution(artwork(), layout)
    figures: dict[str, Any] = {"trim_mm": page.trim_mm, "bleed_mm": page.bleed_mm}
    figures |= {"tile_width_mm": fit.cell_mm[0]} if design.tileset else {}
    figures |= {"repeat_mm": fit.texture_mm[2:]} if page.repeat else {}
    figures |= {"ppi": ppi and round(ppi, 1), "low_resolution": warning is not None}
    pixel_mm = fit.texture_mm[2] / result.image.shape[1]
    notes += filter(None, (warning, small_code_note(result.figures, pixel_mm)))
    return replace(
        result,
        layout=layout,
        figures={**result.figures, **figures},
        notes=tuple(dict.fromkeys((*notes, *_page_notes(design, fit, result)))),
    )


def inside_border(result: Result) -> Box:
    """The image's pixels, less those of the thin frame that it may have."""
    width, height = size_of(result.image)
    has_border = result.recipe.settings.get("frame")
    margin = max(possible_margins((width, height)), default=0) if has_border else 0
    return margin, margin, width - 2 * margin, height - 2 * margin


def _cut_out(design: Design, result: Result, artboard: Box) -> Result:
    """For an engine that takes no mask."""
    size = size_of(result.image)
    shares = shares_of(artboard, (0, 0, *size))
    clear = clear_pixels(design.elements, None, size, shares, artboard[2] / artboard[3])
    return replace(result, image=Shape(~clear).cut_out(result.image[..., :3]))


def _artwork(result: Result, logos: list[tuple[Logo, Box]]) -> Artwork:
    below = result.artwork() if result.artwork else Artwork.of_pixels(result.image, sharp=True)
    above = (Tiling.of_drawing(logo.drawing, box) for logo, box in logos)
    return replace(below, layers=(*below.layers, *above))


def _with_logos(image: Pixels, logos: list[tuple[Logo, Box]]) -> Pixels:
    if not logos:
        return image
    image = image.copy()
    for logo, box in logos:
        left, top, width, height = (round(each) for each in box)
        drawn = render_drawing(logo.drawing, (max(1, width), max(1, height)))
        part = image[max(top, 0) : max(top + height, 0), max(left, 0) : max(left + width, 0)]
        if part.size:
            below = Image.fromarray(part).convert("RGBA")
            below.alpha_composite(Image.fromarray(drawn), (min(left, 0), min(top, 0)))
            part[:] = np.asarray(below)[..., : image.shape[2]]
    return image


def _logo_notes(logos: list[Logo], fit: Fit | None) -> Iterator[str]:
    on_page = fit is not None and not fit.page.repeat
    across, down = (fit.page.safe_mm / s for s in fit.page.trim_mm) if fit and on_page else (0, 0)
    for logo in logos:
        yield from logo.notes
        left, top, width, height = logo.box
        room = left - across, top - down, 1 - across - left - width, 1 - down - top - height
        if min(room) < -_SLACK:
            edge = "the safe line, so the cut may" if on_page else "the texture’s edge, which will"
            yield f"The logo {logo.name} crosses {edge} take a part of it off."


def _page_notes(design: Design, fit: Fit, result: Result) -> Iterator[str]:
    page, title = fit.page, design.engine.title
    if page.repeat and not design.has_setting("periodic"):
        yield f"{title} makes no seamless textures, so the repeat shows seams."
    elif page.repeat not in (None, "straight") and not design.has_setting("stagger"):
        yield (
            f"{title} joins only in a straight repeat. A {REPEATS[page.repeat or ''].lower()} "
            "repeat shows seams, and a piece that lies across one may not give its message."
        )
    cropped = 1 - min(np.divide(page.with_bleed_mm, fit.texture_mm[2:]))
    if not (page.repeat or design.tileset) and cropped > _MAX_CROPPED_SHARE:
        yield f"This size has other proportions than the page, so {cropped:.0%} of it is cut off."
    if page.repeat and result.reads_back:
        pixel_mm = fit.texture_mm[2] / result.image.shape[1]
        needed = np.multiply(result.smallest_piece or size_of(result.image), pixel_mm)
        if (needed > page.trim_mm).any():
            yield (
                f"The page is smaller than the {needed[0]:.0f} × {needed[1]:.0f} mm that the "
                "message needs, so it may not read. Choose smaller tiles, or no repeat."
            )
