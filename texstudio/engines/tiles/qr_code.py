"""The tile engine's part in a QR texture."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from texstudio.engines.qr.beads import with_beads
from texstudio.engines.qr.inks import Inks, as_rgb
from texstudio.engines.qr.maker import Code, ModuleSizes, Place
from texstudio.engines.qr.markers import draw_markers
from texstudio.engines.qr.proof import passes_proof, with_stand_in_logos
from texstudio.engines.qr.retouch import retouched_share
from texstudio.engines.qr.safety import wanted_margin
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.shape import Shape, shape_of
from texstudio.engines.tasks import Frame, Pace, Task
from texstudio.engines.tiles.artwork import MAX_VECTOR_CELLS, tiling_artwork
from texstudio.engines.tiles.guidance.counterchange import FlatTones, counterchange
from texstudio.engines.tiles.guidance.design import REMEDY, Designer
from texstudio.engines.tiles.guidance.grounds import colourway_colours, scheme_of
from texstudio.engines.tiles.guidance.hiding import Room, find_room, write
from texstudio.engines.tiles.guidance.layouts import TileLayout, needs_retouching
from texstudio.engines.tiles.guidance.modules import tile_inks
from texstudio.engines.tiles.parameters import MAX_SIDE, TileParameters
from texstudio.engines.tiles.read_back import code_holds_envelope
from texstudio.engines.tiles.render import check_drawable, render
from texstudio.engines.tiles.robust.carrier import RobustCarrier
from texstudio.engines.tiles.sizing import shaped_problem
from texstudio.engines.tiles.solver.driver import lay_out, warm_up
from texstudio.engines.tiles.solver.problem import Problem, check_pins_within
from texstudio.engines.tiles.solver.wave import Wave, entropy_bits, labels_of
from texstudio.engines.tiles.synthesis import save_map, synthesize
from texstudio.errors import InputError
from texstudio.imaging.palette import format_rgb
from texstudio.imaging.pixels import Array, Pixels, Size, on_white
from texstudio.message.envelope import Message, seal
from texstudio.message.protection import PROTECTIONS, Protection
from texstudio.tileset.formats.tiled.maps import MAP_SUFFIX
from texstudio.tileset.variants import Variants, expand
from texstudio.vector.artwork import Artwork

_HIDING_ATTEMPTS = 8
_PHOTO_PITCH, _PHOTO_BLUR = 18, 1.2
"""In pixels: a module's side, and the blur's sigma, in a fair photo by a phone."""
_COVERED_PINS = "The QR code's {} or quiet zone cover {} of the pins."
_OTHER_COLOUR = (
    "The colourway has no colour {0} enough for the QR code's {1}, so it is {colour}. Give the "
    "colourway a {0}er colour to keep the code to its own."
)
_OTHER_COLOUR_WORDS = ("dark", "ink"), ("light", "paper")
_SAME_COLOUR_STEPS = 2
"""The median of a flat colour's pixels may be so far from it."""


class TileCodeMaker:
    unit_name, max_side, remedy = "tiles", MAX_SIDE, REMEDY

    def __init__(self, parameters: TileParameters, recipe_at: Callable[[Size], Recipe]) -> None:
        self.parameters, self.unit = parameters, parameters.tileset.tile_size
        self._variants, self._recipe_at = expand(parameters.tileset, parameters.subset), recipe_at
        self._designer = Designer(
            self._variants, parameters.uniform, parameters.safety, parameters.drawn_seed
        )
        self._counterchanged: dict[TileLayout, Problem] = {}
        """These are slow to price and do not depend on the safety, so a second try reuses them."""

    def warm_up(self) -> Task[None]:
        return warm_up(self._variants, self.parameters.uniform, guided=True)

    def design(self, within: Size | None, *, hiding: bool) -> Task[TileLayout]:
        """Tiles keep their size, so a code fills no more than it needs. With a hidden message the
        layout does not depend on the seed, since its capacity must not."""
        assert self.parameters.qr
        designer = replace(self._designer, seed=0) if hiding else self._designer
        return designer.search(self.parameters.qr, within, self.parameters.surround)

    def module_sizes(self, within: Size | None) -> Task[ModuleSizes[TileLayout]]:
        assert self.parameters.qr
        cut, designer = 2 * self.parameters.overhang, replace(self._designer, seed=0)
        within = within and (within[0] - cut, within[1] - cut)
        return designer.module_sizes(self.parameters.qr, within)

    def with_best_mask(self, layout: TileLayout, *, hiding: bool) -> Task[TileLayout]:
        return (replace(self._designer, seed=0) if hiding else self._designer).best_mask(layout)

    def draw(self, layout: TileLayout, place: Place, safety: int, pace: Pace) -> Task[Code]:
        problem = yield from self._problem(layout, place, safety)
        wave, _ = yield from lay_out(problem, self.parameters.drawn_seed, pace)
        return (yield from self._code(layout, problem, wave, safety))

    def code_capacity(self, layout: TileLayout, place: Place) -> Task[int]:
        found = yield from self._room(layout, place)
        return self._protection.max_data_bytes(found[1]) if found else 0

    def draw_hiding(
        self, layout: TileLayout, place: Place, message: Message, pace: Pace
    ) -> Task[Code | None]:
        found, seed = (yield from self._room(layout, place)), self.parameters.drawn_seed
        assert found, "the capacity was measured first"
        room, envelope = found[0], seal(message, seed)
        reads_hidden = partial(code_holds_envelope, self._variants.tileset, envelope)
        for attempt in range(_HIDING_ATTEMPTS):
            wave = yield from write(room, envelope, self._protection, seed + (attempt << 64), pace)
            if wave is None:
                continue
            code = yield from self._code(layout, room.problem, wave, room.safety)
            proven = yield from passes_proof(code.image, layout)
            if not proven:
                continue
            shown = next(with_stand_in_logos(code.image, layout), code.image)
            for image in (_as_photographed(shown, layout), code.image):
                if not (yield from reads_hidden(image)):
                    return None
            return replace(code, reads_hidden=reads_hidden)
        return None

    def surround_capacity(self, size: Size, shape: Shape) -> Task[int]:
        self._check_robust()
        problem = yield from shaped_problem(replace(self.parameters, pins=()), size, shape)
        return (yield from RobustCarrier(self.parameters).envelope_capacity(problem))

    def surround(
        self, parameters: TileParameters, place: Place, message: Message | None, pace: Pace
    ) -> Task[Result]:
        parameters = replace(parameters, pins=tuple(self._pins(place, inside=False)))
        (left, top, right, bottom), shape = place.box, shape_of(self.parameters.keep_clear)
        clear = Problem(self._variants, place.texture_size, shape=shape).clear
        covered = clear.sum() == clear[top:bottom, left:right].sum()
        return synthesize(parameters, message, pace, self._recipe_at, hole_is_covered=covered)

    @property
    def _protection(self) -> Protection:
        return PROTECTIONS[self.parameters.protection]

    def _check_robust(self) -> None:
        if self.parameters.mode == "dense":
            raise InputError("Dense mode cannot be used with a QR code. Use robust mode.")

    def _room(self, layout: TileLayout, place: Place) -> Task[tuple[Room, int] | None]:
        self._check_robust()
        if layout.counterchanged:
            return None
        problem = yield from self._problem(layout, place, self.parameters.safety)
        return (yield from find_room(problem, layout, self.parameters.safety))

    def _problem(self, layout: TileLayout, place: Place, safety: int) -> Task[Problem]:
        parameters = self.parameters
        check_pins_within(parameters.pins, place.texture_size)
        left, top = place.box[:2]
        pins = ((x - left, y - top, name) for x, y, name in self._pins(place, inside=True))
        if (problem := self._counterchanged.get(layout)) is None:
            problem = yield from replace(self._designer, safety=safety).problem(layout)
        if layout.counterchanged:
            self._counterchanged[layout] = problem
        check_drawable(self._variants, problem.size, parameters.scale, parameters.frame)
        return replace(problem, pins=tuple(pins))

    def _code(self, layout: TileLayout, problem: Problem, wave: Wave, safety: int) -> Task[Code]:
        labels, covered = labels_of(wave, problem.rules), layout.covered(problem.size)
        image, retouched, retouching = yield from self._picture(layout, labels, safety)
        hidden = sum(covered[y, x] for x, y, _ in problem.pins)
        parts = "finders, clearing" if layout.symbol.clearing else "finders"
        return Code(
            image,
            retouched,
            {"entropy_bits": entropy_bits(wave)},
            (*[_COVERED_PINS.format(parts, hidden)] * bool(hidden), *self._colour_notes(layout)),
            {MAP_SUFFIX: partial(self._save_map, labels, image)},
            retouching="recoloured" if layout.counterchanged else "retouched",
            artwork=partial(_artwork, self._variants, layout, labels, retouching)
            if labels.size <= MAX_VECTOR_CELLS
            else None,
        )

    def _picture(
        self, layout: TileLayout, labels: Array, safety: int
    ) -> Task[tuple[Pixels, float, Array | FlatTones]]:
        """The finished code, the share of it that was retouched, and its beads or its tones."""
        variants, symbol = self._variants, layout.symbol
        yield Frame("Drawing", 1.0)
        image = tiling = render(variants, labels)
        inks, margin = _inks(variants, layout), wanted_margin(symbol, safety)
        retouching: Array | FlatTones = np.zeros(symbol.dark.shape, int)
        if layout.counterchanged:
            image, retouching = yield from counterchange(variants, layout, labels, margin)
        elif safety > self.parameters.safety or needs_retouching(variants, layout, labels, safety):
            image, retouching = yield from with_beads(tiling, layout, inks, margin)
        yield Frame("Drawing", 1.0)
        retouched = retouched_share(tiling, image, layout)
        draw_markers(image, layout, inks)
        return image, retouched, retouching

    def _colour_notes(self, layout: TileLayout) -> Iterator[str]:
        """A brand is told of an ink or a paper that is not one of its colours."""
        brand, inks = colourway_colours(self._variants), _inks(self._variants, layout)
        for colour, words in zip(inks, _OTHER_COLOUR_WORDS, strict=True):
            if brand and np.abs(brand - colour).max(axis=1).min() > _SAME_COLOUR_STEPS:
                yield _OTHER_COLOUR.format(*words, colour=format_rgb(as_rgb(colour)))

    def _pins(self, place: Place, *, inside: bool) -> list[tuple[int, int, str]]:
        left, top, right, bottom = place.box
        pins = self.parameters.pins
        return [p for p in pins if (left <= p[0] < right and top <= p[1] < bottom) == inside]

    def _save_map(self, labels: Array, image: Pixels, path: Path) -> None:
        """What is drawn over the tiles becomes an image layer above them."""
        tiling = render(self._variants, labels)
        drawn = (image[..., :3] != tiling[..., :3]).any(axis=2)
        if tiling.shape[2] == 4:
            drawn |= tiling[..., 3] != (image[..., 3] if image.shape[2] == 4 else 255)
        overlay = np.dstack([image[..., :3], np.full_like(image[..., 0], 255)]) * drawn[..., None]
        save_map(self._variants, labels, self.parameters, path, overlay)


def _inks(variants: Variants, layout: TileLayout) -> Inks:
    return scheme_of(variants).inks if layout.counterchanged else tile_inks(variants)


def _artwork(
    variants: Variants, layout: TileLayout, labels: Array, retouching: Array | FlatTones
) -> Artwork:
    from texstudio.engines.tiles.guidance import code_artwork  # Skia is slow to load

    tiles = tiling_artwork(variants, labels)
    if isinstance(retouching, FlatTones):
        return code_artwork.counterchanged_artwork(tiles, layout, scheme_of(variants), retouching)
    return code_artwork.beaded_artwork(tiles, layout, tile_inks(variants), retouching)


def _as_photographed(image: Pixels, layout: TileLayout) -> Pixels:
    """Ornament that is too fine to outlast this would hold the message in files alone."""
    zoom = _PHOTO_PITCH / min(layout.pitch)
    small = cv2.resize(on_white(image), None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    return np.asarray(cv2.GaussianBlur(small, (0, 0), _PHOTO_BLUR), np.uint8)
