"""The search for the way in which a tileset best forms a QR code.

It tries how many tiles make a module and where a module's middle falls on them, then the symbol's
version, then its mask. Each trial is a whole tiling. A set forms the code by its own tones if it
can, which a model of the readers judges. Any other set is counterchanged.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from texstudio.engines.qr.margins import margins
from texstudio.engines.qr.safety import load, symbols_for
from texstudio.engines.tasks import Frame, Task, map_frames
from texstudio.engines.tiles.guidance.grounds import has_light_middles
from texstudio.engines.tiles.guidance.layouts import (
    TileLayout,
    grid_of,
    layouts_of,
    module_sizes,
    tiling_plane,
    with_symbol,
)
from texstudio.engines.tiles.guidance.modules import ModuleGuide, tone_range
from texstudio.engines.tiles.guidance.motifs import MotifGuide, motif_contrast, priced
from texstudio.engines.tiles.parameters import MAX_SIDE
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.problem import Guide, Problem
from texstudio.engines.tiles.solver.wave import labels_of
from texstudio.errors import InputError, NoTiling
from texstudio.imaging.pixels import Size
from texstudio.message.qr import Symbol, with_each_mask
from texstudio.tileset.variants import Variants

_PHASES_TRIED = (4, 2, 1)
"""For one, two and three tiles a module: how many of the phases with the most contrast are
tried."""
_BOLD_RANGE = 125.0
"""In steps of luma. No set whose modules span less has been seen to read without retouching."""
_TONE_TOLERANCE, _TONE_NATS = 0.21, 30.0
"""At the usual safety, a tile is dark or light enough within this share of the set's range."""
_USUAL_SAFETY, _MAX_BEADED_LOAD = 50, 1.5
"""With a greater load at that safety, beads would be more of the code than the tiles are."""
_MIN_MOTIF_CONTRAST = 20.0
"""With less, the grounds would be the code, and the tiles only lie over it. Ribbons has 33."""
_MIN_MOTIF_PITCH, _MAX_MOTIF_TILES = 13, 2
"""zxing-cpp reads a file of smaller modules pixel by pixel, so a light line through their middles
would have to be dimmed away. Pixel art takes several tiles across a module, up to the second."""
_MAX_DOUBLED_SIDE = 64
"""Two tiles a module keep a light line off its middle, but larger ones would make a huge image."""
_MASK_CELLS = 20_000
"""Masks are tried until their tilings have this many cells in all, which takes some 0.2 s."""
_MAX_FINE_PIXELS = 64 * 10**6
_REFINEMENTS = 6
_TRYING = Frame("Trying layouts")
REMEDY = "A set with a plain tile that may touch a boldly different one works best."


@dataclass(frozen=True)
class Trial:
    layout: TileLayout
    suffices: bool
    """Whether it is good enough that smaller motifs would gain nothing."""
    usable: bool
    score: float
    """The greater is the better: the motifs' contrast if it is counterchanged."""

    @property
    def rank(self) -> tuple[bool, bool, float]:
        return self.suffices, self.usable, self.score


@dataclass(frozen=True)
class Designer:
    variants: Variants
    uniform: bool
    safety: int
    seed: int

    def search(self, text: str, within: Size | None, surround: int) -> Task[TileLayout]:
        """A size matters only if the best layout does not fit it, so that a recipe, which holds the
        size that was chosen, comes to the same layout."""
        symbols, name = symbols_for(text, self.safety), self.variants.tileset.name
        best = yield from self._best(symbols, (MAX_SIDE, MAX_SIDE), 0)
        if best is None:
            raise InputError(
                f"{name} cannot form a QR code: its tiles are too oblong to make up square modules."
            )
        if not best.usable:
            raise InputError(
                f"{name} cannot form a QR code: under its rules, dark and light modules differ by "
                f"only {int(max(best.score, 0))} in 255, and {_MIN_MOTIF_CONTRAST:.0f} is needed. "
                f"{REMEDY}"
            )
        needed = grid_of(self.variants, best.layout, surround)
        if within and np.greater(needed, within).any():
            best = yield from self._best(symbols, within, surround)
            if best is None or not best.usable:
                raise InputError(
                    f"{within[0]}x{within[1]} tiles are too few for this QR code. It takes "
                    f"{needed[0]}x{needed[1]}; choose that size, or the automatic one."
                )
        return best.layout

    def problem(self, layout: TileLayout) -> Task[Problem]:
        """The problem of the finished code, which takes more care than a trial does."""
        problem = self._trial_problem(layout)
        if isinstance(problem.guide, ModuleGuide):
            return replace(problem, guide=replace(problem.guide, refinements=_REFINEMENTS))
        pricing = priced(problem, MotifGuide(layout), self.seed)
        return replace(problem, guide=(yield from map_frames(pricing, lambda _: _TRYING)))

    def _trial_problem(self, layout: TileLayout) -> Problem:
        guide: Guide = MotifGuide(layout)
        if not layout.counterchanged:
            dark, light = tone_range(self.variants, layout)
            span, slack = max(light - dark, 1), max(1 + (_USUAL_SAFETY - self.safety) / 100, 0)
            tolerance = _TONE_TOLERANCE * slack * span
            guide = ModuleGuide(layout, dark + tolerance, dark + span - tolerance, _TONE_NATS)
        size = grid_of(self.variants, layout)
        return Problem(self.variants, size, uniform=self.uniform, guide=guide)

    @cached_property
    def _is_bold(self) -> bool:
        """Whether the set has the tones to form a code by itself, if its rules allow."""
        sizes = module_sizes(self.variants.tile_size)[:2]
        layouts = (
            each for tiles in sizes for each in layouts_of(self.variants, Symbol("", 1, "L"), tiles)
        )
        return any(np.ptp(tone_range(self.variants, each)) >= _BOLD_RANGE for each in layouts)

    def _best(self, symbols: list[Symbol], within: Size, surround: int) -> Task[Trial | None]:
        if self._is_bold:
            best = yield from self._best_of_kind(symbols, within, surround, counterchanged=False)
            if best and best.usable:
                return best
        return (yield from self._best_of_kind(symbols, within, surround, counterchanged=True))

    def _best_of_kind(
        self, symbols: list[Symbol], within: Size, surround: int, *, counterchanged: bool
    ) -> Task[Trial | None]:
        trials: list[Trial] = []
        failure = None

        def attempt(layouts: list[TileLayout]) -> Task[None]:
            nonlocal failure
            for layout in layouts:
                try:
                    trial = self._trial(replace(layout, counterchanged=counterchanged))
                    trials.append((yield from trial))
                except NoTiling as error:
                    failure = error
            trials.sort(key=lambda trial: trial.rank, reverse=True)

        def fits(layout: TileLayout) -> bool:
            return bool(np.less_equal(grid_of(self.variants, layout, surround), within).all())

        for count, tiles in zip(_PHASES_TRIED, self._module_sizes(counterchanged), strict=False):
            by_symbol = (filter(fits, layouts_of(self.variants, each, tiles)) for each in symbols)
            layouts: list[TileLayout] = next(filter(None, map(list, by_symbol)), [])
            too_large = not layouts or math.prod(layouts[0].size) > _MAX_FINE_PIXELS
            if trials and (trials[0].suffices or too_large):
                break
            if counterchanged:  # Modules that lie half a tile along cut through most motifs.
                yield from attempt(layouts[:1])
                layouts = [] if trials and trials[0].suffices else layouts[1:]
            else:
                layouts.sort(key=lambda each: -np.ptp(tone_range(self.variants, each)))
            yield from attempt(layouts[:count])
        if not trials and failure:
            raise failure
        if not (trials and trials[0].usable):
            return next(iter(trials), None)
        if not counterchanged:
            others = [with_symbol(trials[0].layout, symbol) for symbol in symbols]
            yield from attempt([o for o in others if o != trials[0].layout and fits(o)])
        layout = trials[0].layout
        affordable = _MASK_CELLS // math.prod(grid_of(self.variants, layout))
        masks = with_each_mask(layout.symbol)[1:][:affordable]
        yield from attempt([replace(layout, symbol=symbol) for symbol in masks])
        return trials[0]

    def _module_sizes(self, counterchanged: bool) -> list[Size]:
        sizes, tile = module_sizes(self.variants.tile_size), self.variants.tile_size
        if not counterchanged:
            return sizes
        coarse = [each for each in sizes if min(each) <= _MAX_MOTIF_TILES]
        roomy = [each for each in coarse if np.multiply(each, tile).min() >= _MIN_MOTIF_PITCH]
        if max(tile) <= _MAX_DOUBLED_SIDE and has_light_middles(self.variants):
            roomy = [each for each in roomy if min(each) > 1]
        return roomy or coarse[-1:]

    def _trial(self, layout: TileLayout) -> Task[Trial]:
        problem, symbol = self._trial_problem(layout), layout.symbol
        wave, _ = yield from map_frames(lay_out(problem, self.seed, None), lambda _: _TRYING)
        labels = labels_of(wave, problem.rules)
        if layout.counterchanged:
            contrast = motif_contrast(self.variants, layout, labels)
            enough = contrast >= _MIN_MOTIF_CONTRAST
            return Trial(layout, enough, enough, contrast)
        found = margins(tiling_plane(self.variants, layout, labels), symbol)
        taken = load(found, symbol, self.safety)
        usable = load(found, symbol, min(self.safety, _USUAL_SAFETY)) <= _MAX_BEADED_LOAD
        fineness = int(np.floor_divide(layout.pitch, self.variants.tile_size).min())
        return Trial(layout, taken <= 1, usable, -fineness - taken / 2)
