"""The coating engine's part in a QR texture.

Texture transfer gathers the material's dark and light pieces at the modules. Each module then grows
to the material's own edges, and is stained or bleached as far as it needs, like an inlay.
"""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np

from texstudio.engines.coating.blend.grid_solver import blend_grid
from texstudio.engines.coating.blend.pyramid import to_uint8
from texstudio.engines.coating.blend.staining import MAX_EXPOSURE, expose, exposure_for, segments
from texstudio.engines.coating.parameters import MAX_SIDE, CoatParameters
from texstudio.engines.coating.problem import Problem, ToneGuide
from texstudio.engines.coating.sizing.torus import room_of
from texstudio.engines.coating.synthesis import shrink_notes, synthesize, warm_up_method
from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.maker import Code, ModuleSizes, Place
from texstudio.engines.qr.margins import margins, plane_of
from texstudio.engines.qr.markers import marker_planes
from texstudio.engines.qr.pixel_layout import pixel_layout, pixel_module_sizes, with_smoothest_mask
from texstudio.engines.qr.retouch import retouched_share
from texstudio.engines.qr.safety import wanted_margin
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.shape import Shape
from texstudio.engines.tasks import Frame, Pace, Task, counting_steps
from texstudio.imaging.colour import YCBCR, luma_of
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.message.envelope import Message

_PITCH, _MIN_PITCH = 20, 6
"""In pixels. The first is a large stone of gravel."""
_STRENGTH, _GAP_TONE, _PIECE_EDGE = 0.8, -0.6, 0.12
"""A stronger guide, or darker darks, would leave only the material's flattest pieces. The last is
in modules."""
_GRAIN_SIGMA, _GRAIN_KEPT = 2.0, 0.3
"""Bleaching flattens the grain that is finer than these pixels, so this share is added back."""
_OWN_RADIUS = 0.41
"""In modules: this much of a module's middle is always its own."""
_INK_LUMA, _PAPER_LUMA, _QUIET_GRAIN, _MARKER_GRAIN = 36.0, 232.0, 10.0, 2.5
"""The markers and the quiet zone are the material at these mean lumas, and with no more deviation
than this. ZBar takes any bolder grain in a finder for an edge."""
_DARK_LUMA, _DARK_PER_PERCENT = 90.0, 0.5
"""The dark modules' mean luma is at most the first, less the second for each percent of safety."""
_ROUNDS, _STEPS_PER_EXPOSURE = 8, 50.0
"""An exposure of 1 moves a mid-tone by about this many 8-bit steps."""
_EVENNESS = 0.6
"""No module is exposed less than this share of the median of its colour, or it would look
missed."""
_EXTRA_MARGIN = 9.0
"""An inlay's outline wanders, which a curled print makes worse than the model has it."""


class CoatingCodeMaker:
    unit_name, unit, max_side = "pixels", (1, 1), MAX_SIDE
    remedy = "A material with a finer or a more even grain would help."

    def __init__(self, parameters: CoatParameters, recipe_at: Callable[[Size], Recipe]) -> None:
        self.parameters, self._recipe_at = parameters, recipe_at
        self._exemplar = parameters.exemplar.sample(parameters.crop, parameters.shrink)

    def warm_up(self) -> Task[None]:
        return warm_up_method(blend_grid, self.parameters, self._exemplar)

    def design(self, within: Size | None, *, hiding: bool) -> Task[Layout]:
        yield Frame("Preparing")
        return pixel_layout(self.parameters, _PITCH, _MIN_PITCH, within, fill=not hiding)

    def module_sizes(self, within: Size | None) -> Task[ModuleSizes[Layout]]:
        yield Frame("Preparing")
        return pixel_module_sizes(_PITCH, _MIN_PITCH, within)

    def with_best_mask(self, layout: Layout, *, hiding: bool) -> Task[Layout]:
        yield Frame("Preparing")
        return with_smoothest_mask(layout)

    def draw(self, layout: Layout, place: Place, safety: int, pace: Pace) -> Task[Code]:
        symbol = layout.symbol
        signs = np.where(symbol.dark, -1, 1).astype(np.float32)
        parameters = replace(self.parameters, periodic=False, keep_clear=None)
        problem = Problem(parameters, self._exemplar, layout.size, guide=_guide(layout))
        material, step = yield from counting_steps(blend_grid(problem, pace))
        cover, _ = marker_planes(layout)
        markers = _marker_material(material, layout) * cover[..., None]
        numbers, least = _module_numbers(material, layout), _least_stain(material, layout, safety)
        amounts, grain = least, _GRAIN_KEPT * _grain_of(material)
        margin, image = wanted_margin(symbol, safety) + _EXTRA_MARGIN, material
        for done in range(_ROUNDS + 1):
            if done:
                shortfalls = margin - margins(plane_of(image, layout), symbol)
                amounts = np.maximum(_next_amounts(amounts, shortfalls, layout), least)
            exposures = gaussian_blur((amounts * signs).ravel()[numbers], 0.6)
            stained = expose(material, exposures) + grain * exposures.clip(0, 1)[..., None]
            image = to_uint8(stained * (1 - cover[..., None]) + markers)
            yield Frame("Staining the modules", 1.0, step + 1 + done, image.copy)
        retouched = retouched_share(material, image, layout)
        return Code(
            image, retouched, notes=shrink_notes(self.parameters), retouching="stained or bleached"
        )

    def surround_capacity(self, size: Size, shape: Shape) -> Task[int]:
        yield from ()
        return room_of(self.parameters, shape).capacity(size)

    def surround(
        self, parameters: CoatParameters, place: Place, message: Message | None, pace: Pace
    ) -> Task[Result]:
        return synthesize(parameters, message, pace, self._recipe_at)


def _guide(layout: Layout) -> ToneGuide:
    """Each light module is a light piece with a gap around it. An even tone over several would
    run them together, like plaster."""
    symbol, radii = layout.symbol, layout.radii
    pieces = np.clip((0.5 - radii) / _PIECE_EDGE, _GAP_TONE, 1)
    tones = np.where(layout.spread(symbol.dark, layout.size), _GAP_TONE, pieces)
    return ToneGuide((tones * ~layout.covered(layout.size)).astype(np.float32), _STRENGTH)


def _module_numbers(material: Pixels, layout: Layout) -> Array:
    """For each pixel, the module whose exposure it takes."""
    side = layout.symbol.side
    numbers = layout.spread(np.arange(1, side * side + 1).reshape(side, side), layout.size, 1)
    middles = layout.radii <= _OWN_RADIUS
    open_seeds = np.where(middles & ~layout.covered(layout.size), numbers, 0)
    return segments(material, open_seeds) - 1


def _grain_of(material: Pixels) -> Array:
    luma = luma_of(material).astype(np.float32)
    return (luma - gaussian_blur(luma, _GRAIN_SIGMA))[..., None]


def _least_stain(material: Pixels, layout: Layout, safety: int) -> Array:
    """For each module. Dark darks lower a reader's threshold, so the light modules can keep more of
    the material's own colour."""
    dark = layout.symbol.dark
    pixels = material[layout.open_dark(layout.size)]
    luma = np.array(_DARK_LUMA - _DARK_PER_PERCENT * safety)
    return dark * np.maximum(-exposure_for(pixels[None], luma), 0)


def _next_amounts(amounts: Array, shortfalls: Array, layout: Layout) -> Array:
    symbol = layout.symbol
    amounts = np.clip(amounts + shortfalls / _STEPS_PER_EXPOSURE, 0, MAX_EXPOSURE)
    for tone in (symbol.dark, ~symbol.dark):
        typical = np.median(amounts[tone & ~symbol.is_flat])
        amounts[tone] = np.maximum(amounts[tone], _EVENNESS * typical)
    return amounts.astype(np.float32)


def _marker_material(material: Pixels, layout: Layout) -> Array:
    """The material as the markers' ink and paper. Its grain returns away from the symbol."""
    (_, darkness), middle = marker_planes(layout), layout.symbol.side / 2
    xs, ys = (np.abs(each - middle) - middle for each in layout.module_coordinates(layout.size))
    away = np.clip(np.maximum(xs, ys[:, None]) - 1, 0, 1)[..., None]
    allowed, lumas = _MARKER_GRAIN + (_QUIET_GRAIN - _MARKER_GRAIN) * away, [_INK_LUMA, _PAPER_LUMA]
    tones = []
    for luma, exposure in zip(lumas, exposure_for(material, np.array(lumas)), strict=True):
        exposed = expose(material, np.full((1, 1), exposure)).astype(np.float32)
        mean, deviation = (each.ravel().astype(np.float32) for each in cv2.meanStdDev(exposed))
        grain = np.minimum(allowed / (deviation.mean() + 1e-3), 1)
        tones.append(mean + (luma - mean @ YCBCR[0]) + grain * (exposed - mean))
    return tones[1] + darkness[..., None] * (tones[0] - tones[1])
