"""A run that makes a QR texture, whichever engine's art it is made of.

The engine forms the code, quiet zone included. If the texture is larger, the engine also makes the
*surround*: its ordinary texture, with the code's place kept clear. A hidden message lies in
the code's own choices if they hold it, or else in the surround, which widens until it does.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from texstudio.engines.qr.artwork import placed_artwork
from texstudio.engines.qr.fitting import Fitter, needs_fitting
from texstudio.engines.qr.inks import as_rgb
from texstudio.engines.qr.maker import Code, CodeMaker, HidingMaker
from texstudio.engines.qr.placement import Placement
from texstudio.engines.qr.proof import passes_proof, shows_text
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.shape import mask_notes
from texstudio.engines.tasks import Frame, Pace, Task, counting_steps, map_frames, timed
from texstudio.errors import InputError, NoResult
from texstudio.exemplar.library import load_exemplar
from texstudio.imaging.border import add_border
from texstudio.imaging.pixels import Array, Pixels, Size, on_white, size_of
from texstudio.imaging.recolouring import Rgb
from texstudio.message.envelope import Message, longest_message, sealed_size
from texstudio.message.qr import with_each_mask
from texstudio.vector.artwork import Artwork

_ATTEMPTS = (0, 0), (30, 0), (15, 1), (70, 2)
"""The further safety of each attempt at the proof, and how many masks it moves on. With some texts
no safety helps, where another mask reads at once."""


def synthesize_qr(
    maker: CodeMaker[Any], message: Message | None, pace: Pace, recipe_at: Callable[[Size], Recipe]
) -> Task[Result]:
    yield Frame("Preparing")
    yield from maker.warm_up()
    result, seconds = yield from timed(_synthesize(maker, message, pace, recipe_at))
    return replace(result, figures={**result.figures, "seconds": seconds})


def _synthesize(
    maker: CodeMaker[Any], message: Message | None, pace: Pace, recipe_at: Callable[[Size], Recipe]
) -> Task[Result]:
    parameters, scale = maker.parameters, getattr(maker.parameters, "scale", 1)
    (placement, code), steps = yield from counting_steps(
        _placed_code(maker, parameters.size, message, scale, pace)
    )
    layout, size, place, hole = (
        placement.layout,
        placement.size,
        placement.place.box,
        placement.hole,
    )
    symbol, to_pixels = layout.symbol, np.tile(maker.unit, 2) * scale
    label = _padded(code.image, scale, np.abs(np.subtract(place, hole)) * to_pixels)
    result = Result(
        add_border(label) if getattr(parameters, "frame", False) else label,
        {"seed": parameters.drawn_seed, "size": size, **code.figures},
        recipe_at(size),
        writers=code.writers,
    )
    reads_hidden, paper = code.reads_hidden, as_rgb(code.image[0, 0, :3])
    if placement.has_surround:
        surround = _surround(placement, None if reads_hidden else message, pace)
        around = yield from map_frames(surround, partial(_counted_from, steps))
        border = (around.image.shape[1] - size[0] * to_pixels[0]) // 2
        corner = hole[:2] * to_pixels[:2] + border
        if around.reads_back:
            reads_hidden = partial(_reads_hidden, around, label.shape, corner)
        writers = dict.fromkeys(code.writers, _refuse_with_surround)
        result = replace(
            around,
            image=_pasted(around.image, label, corner),
            figures={**code.figures, **around.figures},
            recipe=result.recipe,
            writers=writers,
        )
    figures = {
        "qr": {"version": symbol.version, "level": symbol.level, "mask": symbol.mask},
        "module_pixels": min(layout.pitch) * scale,
        "retouched": round(code.retouched, 4),
    }
    notes = *placement.notes, *code.notes, *result.notes
    return replace(
        result,
        figures={**result.figures, **figures},
        notes=tuple(dict.fromkeys((*notes, *mask_notes(parameters.keep_clear, size)))),
        remark=f"QR code, {_percent(code.retouched)} {code.retouching}",
        reads_back=partial(_reads_back, symbol.text, reads_hidden),
        dots=None,
        artwork=code.artwork and partial(_artwork, code.artwork, paper, placement, result.artwork),
        curves=code.curves,
        repeatable=code.repeatable and result.repeatable,
    )


def _artwork(
    code: Callable[[], Artwork], paper: Rgb, at: Placement, around: Callable[[], Artwork] | None
) -> Artwork:
    return placed_artwork(code(), paper, at, around() if around else None)


def _placed_code(
    maker: CodeMaker[Any], size: Size | None, message: Message | None, scale: int, pace: Pace
) -> Task[tuple[Placement, Code]]:
    if needs_fitting(maker.parameters):
        placement, fitter = yield from _fitted_placement(maker, size, message is not None)
    else:
        placement, fitter = (yield from _plain_placement(maker, message is not None)), None
    layout = placement.layout
    placement.check_size(scale)
    if message:
        needed = sealed_size(message.packed_bytes, message.locked)
        capacity = around = yield from placement.surround_capacity()
        if isinstance(maker, HidingMaker):
            inside = yield from maker.code_capacity(layout, placement.place)
            if inside < needed:
                capacity = max(around, inside)
            elif code := (yield from maker.draw_hiding(layout, placement.place, message, pace)):
                held = longest_message(max(around, inside), message.locked)
                return placement, replace(code, figures={**code.figures, "capacity_bytes": held})
        if around < needed:
            plain = partial(Placement.with_surround, maker, layout)
            size = yield from placement.size_to_hold(
                message, capacity, fitter.widened if fitter else plain
            )
            if fitter:  # The mask grows with the texture, so the code is fitted again.
                return (yield from _placed_code(maker, size, message, scale, pace))
            placement = replace(placement, size=size)
            placement.check_size(scale)
    return (yield from _proven_code(placement, pace))


def _plain_placement(maker: CodeMaker[Any], hiding: bool) -> Task[Placement]:
    parameters = maker.parameters
    layout = yield from maker.design(parameters.size, hiding=hiding)
    placement = Placement.with_surround(maker, layout, parameters.surround)
    return replace(placement, size=parameters.size or placement.size)


def _fitted_placement(
    maker: CodeMaker[Any], size: Size | None, hiding: bool
) -> Task[tuple[Placement, Fitter]]:
    """An automatic size is treated as if it had been given, since the recipe will give it."""
    fitter = yield from Fitter.of(maker)
    size = size or fitter.automatic_size(maker.parameters.surround)
    if not hiding:
        fitter = yield from Fitter.of(maker, size)
    yield Frame("Placing the code")
    placement = fitter.placement(size)
    layout = yield from maker.with_best_mask(placement.layout, hiding=hiding)
    return replace(placement, layout=layout, notes=fitter.notes(placement)), fitter


def _proven_code(placement: Placement, pace: Pace) -> Task[tuple[Placement, Code]]:
    maker, masks = placement.maker, with_each_mask(placement.layout.symbol)
    for extra, step in _ATTEMPTS:
        symbol = masks[(placement.layout.symbol.mask + step) % len(masks)]
        layout = replace(placement.layout, symbol=symbol)
        code = yield from maker.draw(layout, placement.place, maker.parameters.safety + extra, pace)
        if (yield from passes_proof(code.image, layout)):
            return replace(placement, layout=layout), code
    raise NoResult(
        "The QR code did not read through the simulated camera, so it was not kept. "
        f"Try another seed, more safety or a shorter text. {maker.remedy}"
    )


def _surround(placement: Placement, message: Message | None, pace: Pace) -> Task[Result]:
    mask = load_exemplar(np.where(placement.surround_mask, np.uint8(0), np.uint8(255)))
    parameters = replace(placement.maker.parameters, qr=None, size=placement.size, keep_clear=mask)
    return placement.maker.surround(parameters, placement.place, message, pace)


def _counted_from(steps: int, frame: Frame) -> Frame:
    return replace(frame, step=frame.step and frame.step + steps)


def _padded(image: Pixels, scale: int, margins: Array) -> Pixels:
    """Enlarge a code, and widen its quiet zone by these pixels at the left, top, right and
    bottom."""
    if scale > 1:
        image = image.repeat(scale, axis=0).repeat(scale, axis=1)
    if not margins.any():
        return image
    return np.pad(image, np.array([margins[1::2], margins[::2], (0, 0)]), "edge")


def _pasted(image: Pixels, part: Pixels, corner: Array) -> Pixels:
    """A copy of the image with the part on it. It has an alpha channel only if it needs one."""
    (left, top), (width, height) = corner, size_of(part)
    pasted = image.copy()
    place = pasted[top : top + height, left : left + width]
    place[..., 3:] = part[..., 3:] if part.shape[2] == image.shape[2] else 255
    place[..., :3] = part[..., :3] if part.shape[2] <= image.shape[2] else on_white(part)
    opaque = image.shape[2] == 4 and pasted[..., 3].min() == 255
    return np.ascontiguousarray(pasted[..., :3]) if opaque else pasted


def _reads_hidden(
    around: Result, shape: tuple[int, ...], corner: Array, image: Pixels
) -> Task[bool]:
    """A reader blanks a QR code before it looks for anything else."""
    assert around.reads_back
    blank = around.image[corner[1] :, corner[0] :][: shape[0], : shape[1]]
    return around.reads_back(_pasted(image, blank, corner))


def _reads_back(
    text: str, reads_hidden: Callable[[Pixels], Task[bool]] | None, image: Pixels
) -> Task[bool]:
    if not (yield from shows_text(text, on_white(image))):
        return False
    return reads_hidden is None or (yield from reads_hidden(image))


def _refuse_with_surround(path: Path) -> None:
    raise InputError(
        f"A QR code with a pattern around it cannot be saved as {path.suffix}. Save an image."
    )


def _percent(share: float) -> str:
    return "not" if not share else f"{share:.0%}" if share >= 0.01 else "under 1%"
