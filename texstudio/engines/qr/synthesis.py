"""A run that makes a QR texture, whichever engine's art it is made of.

The engine forms the code, quiet zone included. If the texture is larger, the engine also makes the
*surround*: its ordinary texture, with the code's place kept clear. A hidden message lies there.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from texstudio.engines.message_checks import too_long_error
from texstudio.engines.qr.layout import Box, Layout
from texstudio.engines.qr.proof import passes_proof, shows_text
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.shape import Shape
from texstudio.engines.tasks import Curves, Frame, Pace, Task, counting_steps, map_frames, timed
from texstudio.errors import InputError, NoResult
from texstudio.exemplar.library import load_exemplar
from texstudio.imaging.border import add_border
from texstudio.imaging.pixels import MAX_PIXELS, Array, Pixels, Size, on_white, size_of
from texstudio.message.envelope import Message, longest_message, sealed_size

_EXTRA_SAFETY = (0, 30, 70)
"""A code that fails its proof is made again, with this much more safety."""
_MIN_SURROUND_MODULES = 1.5
"""A narrower strip of pattern would look like a mistake, so the quiet zone takes it in."""
_FIRST_HIDING_MODULES, _HIDING_GROWTH = 7, 1.15
"""A narrower surround may hold a message, but a photo's grid is hard to follow around it."""


@dataclass(frozen=True)
class Code:
    """The picture of a layout, at a pixel scale of 1."""

    image: Pixels
    retouched: float
    """The share of the symbol's pixels that were changed to gain contrast, markers aside."""
    figures: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    writers: Mapping[str, Callable[[Path], None]] = field(default_factory=dict)
    """They write the code without any surround."""
    curves: Curves = field(default_factory=dict)
    repeatable: bool = True
    retouching: str = "retouched"
    """What was done to that share, as a past participle."""


class CodeMaker(Protocol):
    """An engine's part in a QR texture. Sizes and boxes are in the engine's unit."""

    parameters: Any
    unit_name: str
    unit: Size
    """The pixels of one unit."""
    max_side: int
    remedy: str
    """A sentence on what art would do better."""

    def warm_up(self) -> Task[None]: ...

    def design(self, within: Size | None, *, fill: bool) -> Task[Layout]:
        """The best layout that fits, with the surround that was asked for. If it may `fill` that
        size, it is as large as the art allows."""

    def draw(self, layout: Layout, size: Size, place: Box, safety: int, pace: Pace) -> Task[Code]:
        """`place` is where the code will lie in a texture of this size."""

    def envelope_capacity(self, size: Size, shape: Shape) -> Task[int]: ...

    def synthesize(self, parameters: Any, message: Message | None, pace: Pace) -> Task[Result]:
        """The engine's ordinary run."""


def synthesize_qr(
    maker: CodeMaker, message: Message | None, pace: Pace, recipe_at: Callable[[Size], Recipe]
) -> Task[Result]:
    yield Frame("Preparing")
    yield from maker.warm_up()
    result, seconds = yield from timed(_synthesize(maker, message, pace, recipe_at))
    return replace(result, figures={**result.figures, "seconds": seconds})


def _synthesize(
    maker: CodeMaker, message: Message | None, pace: Pace, recipe_at: Callable[[Size], Recipe]
) -> Task[Result]:
    parameters, scale = maker.parameters, getattr(maker.parameters, "scale", 1)
    layout = yield from maker.design(parameters.size, fill=message is None)
    size = parameters.size or _size_around(maker, layout, parameters.surround)
    if message:
        size = yield from _size_for_message(maker, layout, size, message)
    _check_size(maker, size, scale)
    place, hole = _place(maker, layout, size), _hole(maker, layout, size)
    code, steps = yield from counting_steps(_proven_code(maker, layout, size, place, pace))
    symbol, to_pixels = layout.symbol, np.tile(maker.unit, 2) * scale
    label = _padded(code.image, scale, np.abs(np.subtract(place, hole)) * to_pixels)
    result = Result(
        add_border(label) if getattr(parameters, "frame", False) else label,
        {"seed": parameters.drawn_seed, "size": size, **code.figures},
        recipe_at(size),
        writers=code.writers,
    )
    reads_hidden = None
    if hole != (0, 0, *size):
        surround = _surround(maker, size, hole, message, pace)
        around = yield from map_frames(surround, partial(_counted_from, steps))
        border = (around.image.shape[1] - size[0] * to_pixels[0]) // 2
        corner = hole[:2] * to_pixels[:2] + border
        reads_hidden = around.reads_back and partial(_reads_hidden, around, label.shape, corner)
        writers = dict.fromkeys(code.writers, _refuse_with_surround)
        result = replace(
            around,
            image=_pasted(around.image, label, corner),
            recipe=result.recipe,
            writers=writers,
        )
    figures = {"qr": {"version": symbol.version, "level": symbol.level, "mask": symbol.mask}}
    return replace(
        result,
        figures={**result.figures, **figures, "retouched": round(code.retouched, 4)},
        notes=tuple(dict.fromkeys((*code.notes, *result.notes))),
        remark=f"QR code, {_percent(code.retouched)} {code.retouching}",
        reads_back=partial(_reads_back, symbol.text, reads_hidden),
        dots=None,
        curves=code.curves,
        repeatable=code.repeatable and result.repeatable,
    )


def _proven_code(
    maker: CodeMaker, layout: Layout, size: Size, place: Box, pace: Pace
) -> Task[Code]:
    for extra in _EXTRA_SAFETY:
        code = yield from maker.draw(layout, size, place, maker.parameters.safety + extra, pace)
        if (yield from passes_proof(code.image, layout.symbol)):
            return code
    raise NoResult(
        "The QR code did not read through the simulated camera, so it was not kept. "
        f"Try another seed, more safety or a shorter text. {maker.remedy}"
    )


def _size_around(maker: CodeMaker, layout: Layout, modules: int) -> Size:
    """The size with so many modules of surround."""
    width, height = np.floor_divide(layout.size_with(modules), maker.unit).tolist()
    return width, height


def _place(maker: CodeMaker, layout: Layout, size: Size) -> Box:
    width, height = _size_around(maker, layout, 0)
    left, top = (size[0] - width) // 2, (size[1] - height) // 2
    return left, top, left + width, top + height


def _hole(maker: CodeMaker, layout: Layout, size: Size) -> Box:
    """What the surround leaves clear."""
    left, top, right, bottom = _place(maker, layout, size)
    if left * maker.unit[0] < _MIN_SURROUND_MODULES * layout.pitch[0]:
        left, right = 0, size[0]
    if top * maker.unit[1] < _MIN_SURROUND_MODULES * layout.pitch[1]:
        top, bottom = 0, size[1]
    return left, top, right, bottom


def _outside(hole: Box, size: Size) -> Array:
    outside = np.ones(size[::-1], bool)
    outside[hole[1] : hole[3], hole[0] : hole[2]] = False
    return outside


def _size_for_message(maker: CodeMaker, layout: Layout, size: Size, message: Message) -> Task[Size]:
    """This size if its surround holds the message, or else the next larger that does."""
    needed, modules = sealed_size(message.packed_bytes, message.locked), _FIRST_HIDING_MODULES

    def capacity_at(size: Size) -> Task[int]:
        yield Frame("Finding room for the message")
        outside = _outside(_hole(maker, layout, size), size)
        return (yield from maker.envelope_capacity(size, Shape(outside))) if outside.any() else 0

    capacity = most = yield from capacity_at(size)
    if capacity >= needed:
        return size
    fitting, modules = None, max(modules, maker.parameters.surround + 1)
    while max(larger := _size_around(maker, layout, modules)) <= _largest_side(maker, layout):
        if (most := max(most, (yield from capacity_at(larger)))) >= needed:
            fitting = larger
            break
        modules = max(modules + 1, round(modules * _HIDING_GROWTH))
    if fitting and not maker.parameters.size:
        return fitting
    advice = "Beside a QR code, it lies in the pattern around the code."
    if fitting is None:
        advice += f" That holds {longest_message(most, message.locked):,} bytes at the most."
    held = longest_message(capacity if maker.parameters.size else most, message.locked)
    shown = size if maker.parameters.size else (_largest_side(maker, layout),) * 2
    raise too_long_error(message, shown, maker.unit_name, held, fitting, advice)


def _largest_side(maker: CodeMaker, layout: Layout) -> int:
    """With a wider surround than this, the code would be too small a part of the print."""
    return min(maker.max_side, 4 * max(_size_around(maker, layout, 0)))


def _check_size(maker: CodeMaker, size: Size, scale: int) -> None:
    if max(size) > maker.max_side or np.prod(np.multiply(size, maker.unit) * scale) > MAX_PIXELS:
        raise InputError(
            f"The texture would be {size[0]}x{size[1]} {maker.unit_name}, which is too large. "
            "Choose a smaller scale, less pattern around the code, or a shorter text."
        )


def _surround(
    maker: CodeMaker, size: Size, hole: Box, message: Message | None, pace: Pace
) -> Task[Result]:
    mask = np.where(_outside(hole, size), np.uint8(0), np.uint8(255))
    parameters = replace(maker.parameters, qr=None, size=size, keep_clear=load_exemplar(mask))
    return maker.synthesize(parameters, message, pace)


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
