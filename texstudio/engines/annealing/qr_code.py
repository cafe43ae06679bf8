"""The annealing engine's part in a QR texture, after halftone QR codes (Chu and others, 2013).

The modules are a term of the energy that weighs their middles most. Each has a multiplier, which
rises while the module is short of its margin and falls once it is not, so the pattern gives way
only where it must.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import cv2
import numpy as np

from texstudio.engines.annealing.artwork import pattern_artwork
from texstudio.engines.annealing.parameters import MAX_SIDE, AnnealParameters
from texstudio.engines.annealing.sizing import room_of
from texstudio.engines.annealing.solver.patches import UNKNOWN, SampleModel
from texstudio.engines.annealing.solver.problem import Problem, build_problem, ground_colour
from texstudio.engines.annealing.synthesis import NUDGED_NOTE, anneal, synthesize, warm_up
from texstudio.engines.qr.beads import with_beads
from texstudio.engines.qr.inks import Inks, inks_of
from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.maker import Code, ModuleSizes, Place
from texstudio.engines.qr.margins import margins, plane_of
from texstudio.engines.qr.markers import draw_markers, hidden_modules, with_markers
from texstudio.engines.qr.pixel_layout import pixel_layout, pixel_module_sizes, with_smoothest_mask
from texstudio.engines.qr.retouch import retouched_share
from texstudio.engines.qr.safety import wanted_margin
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.shape import Shape
from texstudio.engines.tasks import Frame, Pace, Task
from texstudio.errors import InputError
from texstudio.imaging.colour import YCBCR
from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.message.envelope import Message
from texstudio.vector.artwork import Artwork, Tiling
from texstudio.vector.drawing import Drawing

_PITCH_RUNS, _MIN_PITCH, _MAX_PITCH = 0.95, 5, 8
"""A module is this many of the sample's runs of one tone wide, within these pixels."""
_MIN_CONTRAST = 50.0
"""Colours whose lumas are closer than this would have to become other colours to be read."""
_MIDDLE_SIGMA = 0.3
"""In modules: how a pixel's weight falls off from its module's middle."""
_FIRST_MULTIPLIER, _MIN_MULTIPLIER, _MAX_MULTIPLIER, _STEPS_PER_FOLD = 1.0, 0.25, 60.0, 70.0
"""A multiplier changes e-fold for a shortfall of so many steps of luma."""
_FINE_RUN, _MIN_THINNED_SHARE = 5.0, 0.3
"""Lines are fine if a run of one tone is under so many pixels, and each tone keeps this share when
it is thinned by a pixel."""
_OWN_WEIGHT = 0.2
"""The weight of fine lines as they were drawn, beside their thinned and thickened copies."""
_LINE_MULTIPLIER, _MULTIPLIER_PER_PERCENT = 1.5, 0.05
"""The most that their multipliers reach, at no safety and for each percent of it. More would break
the lines into specks."""
_EXTRA_MARGIN = 15.0
"""The multipliers settle on both sides of their goal, so it is set this much higher."""


class AnnealedCodeMaker:
    unit_name, unit, max_side = "pixels", (1, 1), MAX_SIDE
    remedy = "More steps, or a sample with bolder shapes, would help."

    def __init__(self, parameters: AnnealParameters, recipe_at: Callable[[Size], Recipe]) -> None:
        self.parameters, self._recipe_at = parameters, recipe_at

    def warm_up(self) -> Task[None]:
        yield Frame("Preparing")
        warm_up()

    def design(self, within: Size | None, *, hiding: bool) -> Task[Layout]:
        yield Frame("Preparing")
        pitch, dark_share = self._grain
        return pixel_layout(
            self.parameters, pitch, _MIN_PITCH, within, fill=not hiding, dark_share=dark_share
        )

    def module_sizes(self, within: Size | None) -> Task[ModuleSizes[Layout]]:
        yield Frame("Preparing")
        return pixel_module_sizes(self._grain[0], _MIN_PITCH, within)

    def with_best_mask(self, layout: Layout, *, hiding: bool) -> Task[Layout]:
        yield Frame("Preparing")
        return with_smoothest_mask(layout, self._grain[1])

    @cached_property
    def _grain(self) -> tuple[int, float]:
        """The side of a module that suits the sample, and the share of the sample that is dark."""
        problem = build_problem(replace(self.parameters, size=None, keep_clear=None))
        lumas = problem.palette @ YCBCR[0]
        if np.ptp(lumas) < _MIN_CONTRAST:
            raise InputError(
                f"The sample cannot form a QR code: its colours differ by only {np.ptp(lumas):.0f} "
                f"steps of 255 in lightness, and {_MIN_CONTRAST:.0f} are needed. Give it a darker "
                "or a lighter colour."
            )
        dark = _dark_pixels(problem)
        pitch = round(np.clip(_PITCH_RUNS * _run_length(dark), _MIN_PITCH, _MAX_PITCH))
        return _MAX_PITCH if _has_fine_lines(problem) else pitch, float(dark.mean())

    def draw(self, layout: Layout, place: Place, safety: int, pace: Pace) -> Task[Code]:
        parameters = replace(self.parameters, periodic=False, keep_clear=None)
        symbol = layout.symbol
        problem, covered = build_problem(parameters, layout.size), layout.covered(layout.size)
        inks = inks_of(problem.palette[problem.pixels].reshape(-1, 3))
        palette = _with_inks(problem.palette, inks)
        model, most = problem.model, _MAX_MULTIPLIER
        if _has_fine_lines(problem):
            model, most = (
                _with_swelling_lines(model),
                _LINE_MULTIPLIER + _MULTIPLIER_PER_PERCENT * safety,
            )
        margin = wanted_margin(symbol, safety) + _EXTRA_MARGIN
        term = _ModuleTerm(layout, palette, inks, margin, most)
        pixels = np.where(covered, np.uint8(ground_colour(problem.model)), problem.pixels)
        guided = replace(
            problem,
            model=model,
            palette=palette,
            pixels=pixels,
            free=~covered,
            clear=covered,
            style=term.costs(),
            restyle=term.update,
        )
        solver, figures, nudged = yield from anneal(guided, parameters, pace)
        pattern = solver.image()
        image, beads = yield from with_beads(pattern, layout, inks, wanted_margin(symbol, safety))
        retouched = retouched_share(problem.palette[solver.pixels], image, layout)
        if layout.is_pixel_art:  # Its beads are a few pixels each, which are traced with the rest.
            pattern, beads = image.copy(), np.zeros_like(beads)
        draw_markers(image, layout, inks)
        notes = (NUDGED_NOTE,) * nudged
        artwork = partial(_artwork, pattern, parameters.scale, layout, inks, beads)
        code = Code(image, retouched, figures, notes, curves=solver.curves(), artwork=artwork)
        return replace(code, repeatable=not nudged)

    def surround_capacity(self, size: Size, shape: Shape) -> Task[int]:
        yield from ()
        return room_of(self.parameters, shape).capacity(size)

    def surround(
        self, parameters: AnnealParameters, place: Place, message: Message | None, pace: Pace
    ) -> Task[Result]:
        return synthesize(parameters, message, pace, self._recipe_at)


class _ModuleTerm:
    def __init__(
        self, layout: Layout, palette: Pixels, inks: Inks, margin: float, max_multiplier: float
    ) -> None:
        self._layout, self._inks, self._margin = layout, inks, margin
        self._max_multiplier = max_multiplier
        symbol, (xs, ys) = layout.symbol, layout.module_coordinates(layout.size)
        lumas = palette @ YCBCR[0]
        lightness = (lumas - lumas.min()) / np.ptp(lumas)
        across, down = (
            np.exp(-0.5 * np.square((each % 1 - 0.5) / _MIDDLE_SIGMA)) for each in (xs, ys)
        )
        weights = np.outer(down, across) * ~layout.covered(layout.size)
        dark = layout.spread(symbol.dark, layout.size)[..., None]
        self._errors = (
            np.where(dark, lightness, 1 - lightness) * (weights / weights.sum())[..., None]
        )
        self._multipliers = np.full(symbol.dark.shape, _FIRST_MULTIPLIER)

    def costs(self) -> Array:
        return self._errors * self._layout.spread(self._multipliers, self._layout.size)[..., None]

    def margins(self, image: Pixels) -> Array:
        symbol = self._layout.symbol
        return margins(with_markers(plane_of(image, self._layout), symbol, self._inks), symbol)

    def update(self, image: Pixels) -> Array:
        """One step of dual ascent. Returns the new costs."""
        self._multipliers *= np.exp((self._margin - self.margins(image)) / _STEPS_PER_FOLD)
        self._multipliers = self._multipliers.clip(_MIN_MULTIPLIER, self._max_multiplier)
        return self.costs()


def _artwork(pattern: Pixels, scale: int, layout: Layout, inks: Inks, beads: Array) -> Artwork:
    """The pattern is traced to a module beyond the symbol, where the quiet zone hides its end."""
    from texstudio.engines.qr.outlines import marker_fills  # Skia is slow to load
    from texstudio.engines.qr.overprints import bead_fills

    left, top, right, bottom = layout.box(1)
    hidden = layout.spread(hidden_modules(layout), layout.size, True)[..., None]
    bare = np.where(hidden, inks.paper.astype(np.uint8), pattern)[top:bottom, left:right]
    traced = pattern_artwork(bare, scale, periodic=False)
    art = Drawing(traced.size, tuple(e for e in traced.layers if not isinstance(e, Tiling)))
    layers = art.layers_in((left, top, right - left, bottom - top))
    above = *bead_fills(layout, inks, beads, None), *marker_fills(layout, inks)
    return Artwork(layout.size, (*layers, *above), traced.notes)


def _dark_pixels(problem: Problem) -> Array:
    lumas = problem.palette @ YCBCR[0]
    return np.isin(
        problem.model.samples[0], np.flatnonzero(lumas < lumas.min() + np.ptp(lumas) / 2)
    )


def _run_length(dark: Array) -> float:
    return 1 / max(float(np.mean([np.diff(dark, axis=axis).mean() for axis in (0, 1)])), 1e-3)


def _has_fine_lines(problem: Problem) -> bool:
    """Such lines, as of a maze, cannot fill a module as they are."""
    dark = _dark_pixels(problem)
    if problem.model.colours != 2 or any(UNKNOWN in each for each in problem.model.samples):
        return False
    kept = (_thinned(tone).sum() / max(tone.sum(), 1) for tone in (dark, ~dark))
    return _run_length(dark) < _FINE_RUN and min(kept) >= _MIN_THINNED_SHARE


def _with_swelling_lines(model: SampleModel) -> SampleModel:
    """Add each sample with thinner and with thicker lines. They then swell in the dark modules and
    taper in the light ones, as an engraving's do, and stay joined."""
    copies = [(_thinned(each), 1 - _thinned(1 - each), each) for each in model.samples]
    weights = np.outer(model.weights, (1, 1, _OWN_WEIGHT)).ravel().tolist()
    return replace(model, samples=[each for three in copies for each in three], weights=weights)


def _thinned(mask: Array) -> Array:
    return np.asarray(cv2.erode(mask.astype(np.uint8), np.ones((2, 2), np.uint8)))


def _with_inks(palette: Pixels, inks: Inks) -> Pixels:
    """The palette with its darkest colour as the ink, and its lightest as the paper."""
    lumas, changed = palette @ YCBCR[0], palette.copy()
    for number, colour in ((lumas.argmin(), inks.ink), (lumas.argmax(), inks.paper)):
        if not (palette == colour).all(axis=1).any():
            changed[number] = colour
    return changed
