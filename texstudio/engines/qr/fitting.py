"""Fitting a QR code to a page: within what is not cut off, and around what is kept clear.

An area near the middle is meant to lie in the code, which centres on it and pays for it with error
correction. From any other area, or one that is too large, the code moves to where it is free.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from texstudio.engines.qr.clearing import TOUCHING_SHARE, ClearArea, cleared_symbol
from texstudio.engines.qr.layout import Layout
from texstudio.engines.qr.maker import CodeMaker, ModuleSizes
from texstudio.engines.qr.placement import MAX_CODES_ACROSS, Placement
from texstudio.engines.qr.safety import least_spare_share, symbols_for
from texstudio.engines.shape import Shape, shape_of
from texstudio.engines.stagger import stagger_of, staggerable_size
from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.imaging.pixels import Array, Size
from texstudio.message.qr import Symbol, symbols_from

_ALIGNMENT_VERSIONS = 2.5
"""A symbol that loses an alignment pattern ranks as this many versions larger. Versions 7 to 13 all
have one in the middle, and to pass them all would halve the modules."""
_NEAR_SHARE = 0.18
"""An area was meant to lie in the code if it is off the texture's middle by less than this share of
the shorter side. For one further off, the code moves aside before it grows."""
_ROUNDING_UP = 0.4
"""Under a half, so that an area in the very middle leaves the code where it would lie anyway."""
_PLACES_TRIED = 48
"""So many places are tried to each side of the middle, at most."""
_SHRINKING_PERCENTS = range(95, 5, -5)


def needs_fitting(parameters: Any) -> bool:
    return bool(parameters.overhang or shape_of(parameters.keep_clear))


def modules_counted(symbol: Symbol) -> float:
    """The side by which symbols are ranked. Few and large modules are best."""
    loses_alignment = (symbol.is_cleared & symbol.in_marker).any()
    return float(symbol.outer_side + 4 * _ALIGNMENT_VERSIONS * loses_alignment)


@dataclass(frozen=True)
class Fitter:
    """Sizes are in the engine's unit."""

    maker: CodeMaker[Any]
    sizes: ModuleSizes[Any]
    surround: int
    """The modules of pattern that must remain around the code."""
    spare: float
    """The share of each block that a clearing must leave correctable."""

    @classmethod
    def of(cls, maker: CodeMaker[Any], within: Size | None = None) -> Task["Fitter"]:
        sizes, parameters = (yield from maker.module_sizes(within)), maker.parameters
        return cls(maker, sizes, parameters.surround, least_spare_share(parameters.safety))

    def placement(self, size: Size) -> Placement:
        """Its symbol's mask is yet to be chosen."""
        if not self._largest_layouts(size):
            raise self._too_small_error(size)
        area = self._area_over(size)
        if found := self._placement(size, area):
            return found
        assert area, "without one, any code that fits has a place"
        raise crowded_error(area, lambda scale: self._placement(size, area.scaled(scale)))

    def notes(self, placement: Placement) -> tuple[str, ...]:
        """A warning, if an area that was meant to lie in the code lies beside it."""
        area = self._area_over(placement.size)
        if not area or area.is_outline or not self.is_near(placement.size, area):
            return ()
        start, end = np.reshape(placement.place.box, (2, 2)) * self.maker.unit
        if ((start < area.middle) & (area.middle < end)).all():
            return ()
        centred = self._centred(placement.size)
        percent = _fitting_percent(lambda scale: self._best_paid(centred, area.scaled(scale)))
        advice = f" Shrink it to {percent}% of its width and height to have it in the code."
        note = (
            "The logo or clear area is too large to lie in the QR code, so the code lies beside it."
        )
        return (note + advice * bool(percent),)

    def automatic_size(self, surround: int) -> Size:
        """The least that takes the code with its usual modules, and so many of them around it."""
        layouts = [self.sizes.usual.with_symbol(symbol) for symbol in self.strong_symbols]
        sizes = [self._size_around(layout, surround) for layout in layouts]
        for layout, size in zip(layouts, sizes, strict=True):
            if max(size) <= self.maker.max_side and self._paid(
                Placement(self.maker, layout, size), self._area_over(size)
            ):
                return size
        side = layouts[0].symbol.outer_side
        for modules in range(surround + 1, (MAX_CODES_ACROSS - 1) * side // 2):
            size = self._size_around(layouts[0], modules)
            if (area := self._area_over(size)) and self.free(layouts[0], size, area):
                return size
        return sizes[0]

    def widened(self, surround: int) -> Placement | None:
        """The placement at the automatic size for this surround, if there is one."""
        size = self.automatic_size(surround)
        return self._placement(size, self._area_over(size))

    @cached_property
    def _usual_symbols(self) -> list[Symbol]:
        return symbols_for(self.maker.parameters.qr, self.maker.parameters.safety)

    @cached_property
    def strong_symbols(self) -> list[Symbol]:
        """Those with at least the error correction that the safety asks for."""
        return symbols_from(self._usual_symbols[0])

    @cached_property
    def _shape(self) -> Shape | None:
        return shape_of(self.maker.parameters.keep_clear)

    @cached_property
    def area(self) -> ClearArea | None:
        return ClearArea.of(self._shape) if self._shape else None

    def _area_over(self, size: Size) -> ClearArea | None:
        (width, height), (across, down) = size, self.maker.unit
        return self.area and self.area.over((width * across, height * down))

    def _size_around(self, layout: Layout, surround: int) -> Size:
        """A mask gives it its proportions."""
        width, height = Placement.with_surround(self.maker, layout, surround).size
        if not self._shape:
            return width, height
        aspect = self._shape.aspect
        size = max(width, round(height * aspect)), max(height, round(width / aspect))
        return staggerable_size(size, stagger_of(self.maker.parameters))

    def _fitting_layouts(self, symbol: Symbol, size: Size) -> Iterator[Layout]:
        """Those with the largest modules first."""
        for each in self.sizes.layouts:
            layout = each.with_symbol(symbol)
            width, height = Placement.with_surround(self.maker, layout, self.surround).size
            if width <= size[0] and height <= size[1]:
                yield layout

    def _largest_layouts(self, size: Size) -> list[Layout]:
        symbols = dict.fromkeys((*self.strong_symbols, *self._usual_symbols))
        return [e for symbol in symbols if (e := next(self._fitting_layouts(symbol, size), None))]

    def _centred(self, size: Size) -> list[Placement]:
        return [Placement(self.maker, each, size) for each in self._largest_layouts(size)]

    def _placement(self, size: Size, area: ClearArea | None) -> Placement | None:
        centred = self._centred(size)
        if not area:
            return centred[0]
        first, *weaker = self._usual_symbols
        strong = [each for each in centred if each.layout.symbol.version >= first.version]
        # Before the code gives up its place, the spare codewords are cut to those of no safety.
        near = strong if self.is_near(size, area) else []
        return (
            self._best_paid(near, area)
            or replace(self, spare=least_spare_share(0))._best_paid(near, area)
            or self._moved_aside([first], size, area)
            or self._best_paid(centred, area)
            or self._moved_aside(weaker, size, area)
        )

    def is_near(self, size: Size, area: ClearArea) -> bool:
        pixels = np.multiply(size, self.maker.unit)
        shorter = pixels.min() - 2 * self.maker.parameters.overhang * min(self.maker.unit)
        return bool((np.abs(area.middle - pixels / 2) < _NEAR_SHARE * shorter).all())

    def paid_near(self, centred: Placement, area: ClearArea | None) -> Placement | None:
        """The code with the area in its middle, or else in the texture's, if it can pay."""
        moved = area and self._paid(self._centred_on(centred, area), area)
        return moved or self._paid(centred, area)

    def _paid(self, placement: Placement, area: ClearArea | None) -> Placement | None:
        """The placement with its symbol's clearing, if the error correction affords that."""
        if not area:
            return placement
        corner, layout = np.multiply(placement.place.box[:2], self.maker.unit), placement.layout
        symbol = cleared_symbol(layout, corner, area, self.spare)
        return replace(placement, layout=layout.with_symbol(symbol)) if symbol else None

    def _best_paid(self, placements: list[Placement], area: ClearArea) -> Placement | None:
        def rank(placement: Placement) -> tuple[bool, float]:
            layout, symbol = placement.layout, placement.layout.symbol
            is_weak = symbol.version < self._usual_symbols[0].version
            return is_weak, modules_counted(symbol) / min(layout.pitch)

        paid = (self.paid_near(each, area) for each in placements)
        return min(filter(None, paid), key=rank, default=None)

    def _slack(self, layout: Layout, size: Size) -> Array:
        """How far a code may move from the middle each way, and keep its surround."""
        least = Placement.with_surround(self.maker, layout, self.surround).size
        return np.subtract(size, least) / 2

    def _centred_on(self, placement: Placement, area: ClearArea) -> Placement:
        unit, size = np.array(self.maker.unit), np.array(placement.size)
        slack = self._slack(placement.layout, placement.size)
        shift = np.clip(area.middle / unit - size / 2, -slack, slack)
        corner = (size - placement.layout.size / unit) / 2 + shift
        left, top = np.floor(corner + _ROUNDING_UP).astype(int).tolist()
        return replace(placement, corner=(left, top))

    def _moved_aside(self, symbols: list[Symbol], size: Size, area: ClearArea) -> Placement | None:
        for symbol in symbols:
            layouts = list(self._fitting_layouts(symbol, size))
            if layouts and self.free(layouts[-1], size, area):
                return next(filter(None, (self.free(each, size, area) for each in layouts)))
        return None

    def free(self, layout: Layout, size: Size, area: ClearArea) -> Placement | None:
        """The place with the widest free rim. Of several, it is the nearest to the middle. Beside
        an area in the middle it is on a centre line, since a corner would look like an accident."""
        unit, slack = np.array(self.maker.unit), self._slack(layout, size)
        middle, found = (size - layout.size / unit) / 2, None
        shares = np.linspace(-1, 1, 2 * _PLACES_TRIED + 1)
        is_central = not area.is_outline and self.is_near(size, area)
        allowed = (np.abs(np.outer(shares, shares)) < 1e-9) | (not is_central)
        while (slack >= 0).all():
            rim = self._slack(layout, size) - slack
            lefts, tops = np.floor(middle[:, None] + np.outer(slack, shares))
            xs, ys = (lefts - rim[0]) * unit[0], (tops - rim[1]) * unit[1]
            covered = area.covers(xs, ys, layout.size + 2 * rim * unit)
            if not (free := allowed & (covered <= TOUCHING_SHARE * np.prod(layout.pitch))).any():
                break
            # Of two places that are as near, the lower wins, since a logo leads on a label.
            distances = np.hypot(lefts - middle[0], (tops - middle[1] - 1)[:, None])
            row, column = np.unravel_index(np.where(free, distances, np.inf).argmin(), free.shape)
            found = Placement(self.maker, layout, size, (int(lefts[column]), int(tops[row])))
            slack = slack - layout.pitch // unit
        return found

    def _too_small_error(self, size: Size) -> InputError:
        width, height = self.automatic_size(self.surround)
        overhang = self.maker.parameters.overhang
        is_tiled_page = overhang > 0 and self.maker.unit != (1, 1)
        return InputError(
            f"{size[0]}x{size[1]} {self.maker.unit_name} are too few for this QR code"
            + f", with {overhang} cut off at each edge" * bool(overhang)
            + f". It takes {width}x{height}; choose that size, or the automatic one."
            + " On a page, narrower tiles make a larger grid." * is_tiled_page
        )


def crowded_error(area: ClearArea, fits: Callable[[float], object]) -> InputError:
    """`fits` tells whether the code would have a place if the area were scaled so."""
    if area.is_outline:
        return InputError(
            "The mask leaves no square that is large enough for the QR code and its quiet "
            "zone. Keep less clear, choose a larger size, or shorten the text."
        )
    if percent := _fitting_percent(fits):
        return InputError(
            "The logo or clear area covers more of the QR code than it can do without, and "
            f"there is no room beside it. Shrink it to {percent}% of its width and height, "
            "or choose less safety or a shorter text."
        )
    return InputError(
        "The logo or clear area lies on a part that the QR code cannot do without, such as a "
        "finder or the quiet zone. Move it to the middle, or choose a larger size."
    )


def _fitting_percent(fits: Callable[[float], object]) -> int | None:
    first = bisect_left(_SHRINKING_PERCENTS, True, key=lambda each: bool(fits(each / 100)))
    return next(iter(_SHRINKING_PERCENTS[first:]), None)
