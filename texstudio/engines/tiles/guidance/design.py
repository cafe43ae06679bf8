"""The search for the way in which a tileset best forms a QR code.

It tries how many tiles make a module and where a module's middle falls on them, then the symbol's
version, then its mask. Each trial is a whole tiling. A set forms the code by its own tones if it
can, which a model of the readers judges. Any other set is counterchanged.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from texstudio.engines.qr.maker import ModuleSizes
from texstudio.engines.qr.margins import margins
from texstudio.engines.qr.safety import load, symbols_for
from texstudio.engines.tasks import Frame, Task, map_frames
from texstudio.engines.tiles.guidance.grounds import colourway_colours, has_light_middles
from texstudio.engines.tiles.guidance.layouts import (
    TileLayout,
    grid_of,
    layouts_of,
    module_sizes,
    tiling_plane,
)
from texstudio.engines.tiles.guidance.modules import ModuleGuide, tone_range
from texstudio.engines.tiles.guidance.motifs import MotifGuide, motif_contrast, priced
from texstudio.engines.tiles.parameters import MAX_SIDE
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.memoize import memoize_task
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
_LEAST_RIM = 2
"""Modules are made of more tiles than they need only if so many of pattern remain around them."""
_REFINEMENTS = 6
_ANY_SIZE = (MAX_SIDE, MAX_SIDE)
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

    def is_as_good_as(self, other: "Trial") -> bool:
        same_kind = self.layout.counterchanged == other.layout.counterchanged
        return same_kind and self.suffices >= other.suffices


@dataclass(frozen=True)
class Designer:
    variants: Variants
    uniform: bool
    safety: int
    seed: int
    tiles: Size | None = None
    """The tiles across and down a module, if only one size is to be tried."""
    tries_symbols: bool = True
    """Whether other versions and masks are tried, once the modules are settled."""

    def search(self, text: str, within: Size | None, surround: int) -> Task[TileLayout]:
        """A size matters only if the best layout does not fit it, so that a recipe, which holds the
        size that was chosen, comes to the same layout."""
        symbols = symbols_for(text, self.safety)
        best = self._usable((yield from self.best(symbols, _ANY_SIZE, 0)))
        needed = grid_of(self.variants, best.layout, surround)
        if within and np.greater(needed, within).any():
            smaller = yield from self.best(symbols, within, surround)
            if smaller is None or not smaller.usable:
                raise InputError(
                    f"{within[0]}x{within[1]} tiles are too few for this QR code. It takes "
                    f"{needed[0]}x{needed[1]}; choose that size, or the automatic one."
                )
            return smaller.layout
        return best.layout

    def module_sizes(self, text: str, within: Size | None) -> Task[ModuleSizes[TileLayout]]:
        """Larger modules than the usual ones are offered if they fit and form the code as well."""
        symbol, quick = symbols_for(text, self.safety)[0], replace(self, tries_symbols=False)
        usual = self._usable((yield from _best_trial(self.variants, quick, symbol)))
        layouts = [usual.layout]
        for tiles in module_sizes(self.variants.tile_size)[: len(_PHASES_TRIED)]:
            plain = layouts_of(self.variants, symbol, tiles)[0]
            is_larger = plain.pitch > usual.layout.pitch
            fits = np.less_equal(grid_of(self.variants, plain, _LEAST_RIM), within or (0, 0)).all()
            if plain.pitch == usual.layout.pitch or (is_larger and not fits):
                continue
            with suppress(NoTiling):
                trial = yield from _best_trial(self.variants, replace(quick, tiles=tiles), symbol)
                if trial and trial.usable and (not is_larger or trial.is_as_good_as(usual)):
                    layouts.append(trial.layout)
        layouts.sort(key=lambda each: each.pitch, reverse=True)
        return ModuleSizes(usual.layout, tuple(layouts))

    def best_mask(self, layout: TileLayout) -> Task[TileLayout]:
        trials = []
        for each in (layout, *self._other_masks(layout)):
            with suppress(NoTiling):
                trials.append((yield from self._trial(each)))
        return max(trials, key=lambda trial: trial.rank).layout if trials else layout

    def problem(self, layout: TileLayout) -> Task[Problem]:
        """The problem of the finished code, which takes more care than a trial does."""
        problem = self._trial_problem(layout)
        if isinstance(problem.guide, ModuleGuide):
            return replace(problem, guide=replace(problem.guide, refinements=_REFINEMENTS))
        pricing = priced(problem, MotifGuide(layout), self.seed)
        return replace(problem, guide=(yield from map_frames(pricing, lambda _: _TRYING)))

    def _usable(self, best: Trial | None) -> Trial:
        name = self.variants.tileset.name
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
        return best

    def _other_masks(self, layout: TileLayout) -> list[TileLayout]:
        affordable = _MASK_CELLS // math.prod(grid_of(self.variants, layout))
        return [layout.with_symbol(each) for each in with_each_mask(layout.symbol)[1:][:affordable]]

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

    def best(self, symbols: list[Symbol], within: Size, surround: int) -> Task[Trial | None]:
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
            if self.tiles and tiles != self.tiles:
                continue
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
        if not (trials and trials[0].usable and self.tries_symbols):
            return next(iter(trials), None)
        if not counterchanged:
            others = [trials[0].layout.with_symbol(symbol) for symbol in symbols]
            yield from attempt([o for o in others if o != trials[0].layout and fits(o)])
        yield from attempt(self._other_masks(trials[0].layout))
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
            # A colourway is as faint as its artist chose, and its code reads by the grounds.
            brand = colourway_colours(self.variants)
            strength = np.ptp(brand, axis=0).max() / 255 if brand else 1
            enough = bool(contrast >= _MIN_MOTIF_CONTRAST * strength)
            return Trial(layout, enough, enough or bool(brand), contrast)
        found = margins(tiling_plane(self.variants, layout, labels), symbol)
        taken = load(found, symbol, self.safety)
        usable = load(found, symbol, min(self.safety, _USUAL_SAFETY)) <= _MAX_BEADED_LOAD
        fineness = int(np.floor_divide(layout.pitch, self.variants.tile_size).min())
        return Trial(layout, taken <= 1, usable, -fineness - taken / 2)


@memoize_task
def _best_trial(variants: Variants, designer: Designer, symbol: Symbol) -> Task[Trial | None]:
    """`variants` are the designer's, and keep the result."""
    return designer.best([symbol], _ANY_SIZE, 0)
