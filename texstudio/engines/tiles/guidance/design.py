"""The search for the way in which a tileset best forms a QR code.

It tries how many tiles make a module and where a module's middle falls on them, then the symbol's
version, then its mask. Each trial is a whole tiling, which a model of the readers judges.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.margins import contrast, margins
from texstudio.engines.qr.safety import load, shortfall, symbols_for
from texstudio.engines.tasks import Frame, Task, map_frames
from texstudio.engines.tiles.guidance.layouts import (
    grid_of,
    layouts_of,
    module_sizes,
    tiling_plane,
    with_symbol,
)
from texstudio.engines.tiles.guidance.modules import ModuleGuide, tone_range
from texstudio.engines.tiles.parameters import DEFAULT_SIZE, MAX_SIDE
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.memoize import memoize_task
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import labels_of
from texstudio.errors import InputError, NoTiling
from texstudio.imaging.pixels import Array, Size
from texstudio.message.qr import Symbol, with_each_mask
from texstudio.tileset.variants import Variants

_PHASES_TRIED = (4, 2, 1)
"""For one, two and three tiles a module: how many of the phases with the most contrast are
tried."""
_BOLD_RANGE = 125.0
"""In steps of luma. No set whose modules span less has been seen to read without retouching."""
_MIX_COST = 2.0
"""Among tilings that need retouching, one that shares no tile with the plain texture counts as e to
this times its shortfall. So a circuit keeps its traces, and does not turn into rows of lamps."""
_HIDDEN_RADIUS = 0.25
"""A tile whose middle is this near that of a module that fails will be hidden by its bead."""
_FINENESS_COST = 2.5
"""Among tilings that need retouching, each further tile across a module counts as this many times
the shortfall, since it makes the motifs smaller."""
_MIN_CONTRAST = 35.0
"""If the dark and the light modules differ by fewer steps of luma, the retouching would be the
code, and the tiles only its background."""
_MASK_CELLS = 20_000
"""Masks are tried until their tilings have this many cells in all, which takes some 0.2 s."""
_MAX_FINE_PIXELS = 64 * 10**6
REMEDY = "A set with a mostly dark tile and a mostly light one that may touch works best."


class Pull(NamedTuple):
    """How hard tiles are drawn towards their modules' tones."""

    dark_tolerance: float
    light_tolerance: float
    """A tile is dark or light enough within these shares of the set's range of tones."""
    nats: float


_STRICT, _LOOSE = Pull(0.21, 0.21, 30.0), Pull(0.35, 0.3, 6.0)
"""A set that will be retouched in any case gains little from the first, which leaves only its
darkest and lightest tiles."""


@dataclass(frozen=True)
class Trial:
    layout: Layout
    load: float
    shortfall: float
    contrast: float
    fineness: int
    mix_distance: float
    """The total variation distance of its visible tiles' mix from the plain texture's. It is 0 for
    a bold set, whose best layout shows the set well enough."""

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """The least is the best. No retouching comes first."""
        if self.load <= 1:
            return False, False, self.fineness + self.load / 2
        look = _FINENESS_COST**self.fineness * math.exp(_MIX_COST * self.mix_distance)
        return True, self.contrast < _MIN_CONTRAST, self.shortfall * look


@dataclass(frozen=True)
class Designer:
    variants: Variants
    uniform: bool
    safety: int
    seed: int

    def problem(self, layout: Layout, refinements: int = 0) -> Problem:
        dark, light = tone_range(self.variants, layout)
        pull, span = _STRICT if self.is_bold else _LOOSE, max(light - dark, 1)
        slack = max(1.5 - self.safety / 100, 0) if self.is_bold else 1
        tones = (
            dark + pull.dark_tolerance * slack * span,
            dark + span * (1 - pull.light_tolerance * slack),
        )
        guide = ModuleGuide(layout, *tones, pull.nats, refinements)
        return Problem(
            self.variants, grid_of(self.variants, layout), uniform=self.uniform, guide=guide
        )

    @cached_property
    def is_bold(self) -> bool:
        """Whether the set has the tones to form a code by itself."""
        sizes = module_sizes(self.variants.tile_size)[:2]
        layouts = (
            each for tiles in sizes for each in layouts_of(self.variants, Symbol("", 1, "L"), tiles)
        )
        return any(np.ptp(tone_range(self.variants, each)) >= _BOLD_RANGE for each in layouts)

    def search(self, text: str, within: Size | None, surround: int) -> Task[Layout]:
        """A size matters only if the best layout does not fit it, so that a recipe, which holds the
        size that was chosen, comes to the same layout."""
        symbols = symbols_for(text, self.safety)
        best = yield from self._best(symbols, (MAX_SIDE, MAX_SIDE), 0)
        if (
            best
            and within
            and np.greater(needed := grid_of(self.variants, best.layout, surround), within).any()
        ):
            best = yield from self._best(symbols, within, surround)
            if best is None or best.contrast < _MIN_CONTRAST:
                raise InputError(
                    f"{within[0]}x{within[1]} tiles are too few for this QR code. It takes "
                    f"{needed[0]}x{needed[1]}; choose that size, or the automatic one."
                )
        name = self.variants.tileset.name
        if best is None:
            raise InputError(
                f"{name} cannot form a QR code: its tiles are too oblong to make up square modules."
            )
        if best.contrast < _MIN_CONTRAST:
            raise InputError(
                f"{name} cannot form a QR code: under its rules, dark modules come out only "
                f"{max(best.contrast, 0):.0f} steps of 255 darker than light ones, and "
                f"{_MIN_CONTRAST:.0f} are needed. {REMEDY}"
            )
        return best.layout

    def _best(self, symbols: list[Symbol], within: Size, surround: int) -> Task[Trial | None]:
        trials: list[Trial] = []
        failure = None

        def attempt(layouts: list[Layout]) -> Task[None]:
            nonlocal failure
            for layout in layouts:
                try:
                    trials.append((yield from self._trial(layout)))
                except NoTiling as error:
                    failure = error
            trials.sort(key=lambda trial: trial.rank)

        def fits(layout: Layout) -> bool:
            return bool(np.less_equal(grid_of(self.variants, layout, surround), within).all())

        sizes = module_sizes(self.variants.tile_size)
        for count, tiles in zip(_PHASES_TRIED, sizes, strict=False):
            by_symbol = (filter(fits, layouts_of(self.variants, each, tiles)) for each in symbols)
            layouts: list[Layout] = next(filter(None, map(list, by_symbol)), [])
            if trials and not (layouts and self._may_gain(trials[0], layouts[0])):
                break
            layouts.sort(key=lambda each: -np.ptp(tone_range(self.variants, each)))
            yield from attempt(layouts[:count])
        if not trials and failure:
            raise failure
        if not trials:
            return None
        others = [with_symbol(trials[0].layout, symbol) for symbol in symbols]
        yield from attempt([o for o in others if o != trials[0].layout and fits(o)])
        layout = trials[0].layout
        masks = with_each_mask(layout.symbol)[
            1 : 1 + _MASK_CELLS // np.prod(grid_of(self.variants, layout))
        ]
        yield from attempt([replace(layout, symbol=symbol) for symbol in masks])
        return trials[0]

    def _may_gain(self, best: Trial, finer: Layout) -> bool:
        """Smaller motifs are worth it only to avoid retouching, or a refusal."""
        wanting = best.load > 1 if self.is_bold else best.contrast < _MIN_CONTRAST
        return wanting and math.prod(finer.size) <= _MAX_FINE_PIXELS

    def _trial(self, layout: Layout) -> Task[Trial]:
        problem, symbol, frame = self.problem(layout), layout.symbol, Frame("Trying layouts")
        wave, _ = yield from map_frames(lay_out(problem, self.seed, None), lambda _: frame)
        labels = labels_of(wave, problem.rules)
        plain = yield from _plain_mix(self.variants, self.uniform)
        plane = tiling_plane(self.variants, layout, labels)
        found, (xs, ys) = margins(plane, symbol), layout.module_coordinates(problem.size)
        at_middle = np.hypot(xs % 1 - 0.5, (ys % 1 - 0.5)[:, None]) < _HIDDEN_RADIUS
        hidden = layout.covered(problem.size) | at_middle & layout.spread(found < 0, problem.size)
        distance = float(np.abs(_mix(self.variants, labels[~hidden]) - plain).sum()) / 2
        return Trial(
            layout,
            load(found, symbol, self.safety),
            shortfall(found, symbol, self.safety),
            contrast(plane, symbol),
            int(np.floor_divide(layout.pitch, self.variants.tile_size).min()),
            0 if self.is_bold else distance,
        )


def _mix(variants: Variants, labels: Array) -> Array:
    """The share of each tile, whichever way it is turned."""
    _, tiles = np.unique([each.tile for each in variants.placed], return_inverse=True)
    return np.bincount(tiles[labels.ravel()], minlength=tiles.max() + 1) / max(labels.size, 1)


@memoize_task
def _plain_mix(variants: Variants, uniform: bool) -> Task[Array]:
    problem = Problem(variants, DEFAULT_SIZE, uniform=uniform)
    wave, _ = yield from lay_out(problem, 0, None)
    return _mix(variants, labels_of(wave, problem.rules))
