"""The tile engine's part in a QR texture."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from texstudio.engines.qr.layout import Box, Layout
from texstudio.engines.qr.margins import margins
from texstudio.engines.qr.markers import draw_markers
from texstudio.engines.qr.retouch import retouch
from texstudio.engines.qr.safety import load, wanted_margin
from texstudio.engines.qr.synthesis import Code
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.shape import Shape
from texstudio.engines.tasks import Frame, Pace, Task
from texstudio.engines.tiles.guidance.design import REMEDY, Designer
from texstudio.engines.tiles.guidance.layouts import tiling_plane
from texstudio.engines.tiles.guidance.modules import tile_inks
from texstudio.engines.tiles.parameters import MAX_SIDE, TileParameters
from texstudio.engines.tiles.render import check_drawable, render
from texstudio.engines.tiles.robust.carrier import RobustCarrier
from texstudio.engines.tiles.sizing import shaped_problem
from texstudio.engines.tiles.solver.driver import lay_out, warm_up
from texstudio.engines.tiles.solver.problem import check_pins_within
from texstudio.engines.tiles.solver.wave import entropy_bits, labels_of
from texstudio.engines.tiles.synthesis import CUT_OUT_NOTE, save_map, synthesize
from texstudio.errors import InputError
from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.message.envelope import Message
from texstudio.tileset.formats.tiled.maps import MAP_SUFFIX
from texstudio.tileset.variants import expand

_REFINEMENTS = 6
_COVERED_PINS = "The QR code's finders or quiet zone cover {} of the pins."


class TileCodeMaker:
    unit_name, max_side, remedy = "tiles", MAX_SIDE, REMEDY

    def __init__(self, parameters: TileParameters, recipe_at: Callable[[Size], Recipe]) -> None:
        self.parameters, self.unit = parameters, parameters.tileset.tile_size
        self._variants, self._recipe_at = expand(parameters.tileset, parameters.subset), recipe_at
        self._designer = Designer(
            self._variants, parameters.uniform, parameters.safety, parameters.drawn_seed
        )
        self._place: Box = (0, 0, 0, 0)

    def warm_up(self) -> Task[None]:
        return warm_up(self._variants, self.parameters.uniform, guided=True)

    def design(self, within: Size | None, *, fill: bool) -> Task[Layout]:
        """Tiles keep their size, so a code fills no more than it needs."""
        assert self.parameters.qr
        return self._designer.search(self.parameters.qr, within, self.parameters.surround)

    def draw(self, layout: Layout, size: Size, place: Box, safety: int, pace: Pace) -> Task[Code]:
        parameters, variants, symbol = self.parameters, self._variants, layout.symbol
        self._place, inks = place, tile_inks(variants)
        check_pins_within(parameters.pins, size)
        pins = [(x - place[0], y - place[1], name) for x, y, name in self._pins(inside=True)]
        designer = replace(self._designer, safety=safety)
        problem = replace(designer.problem(layout, _REFINEMENTS), pins=tuple(pins))
        check_drawable(variants, problem.size, parameters.scale, parameters.frame)
        wave, _ = yield from lay_out(problem, parameters.drawn_seed, pace)
        yield Frame("Drawing", 1.0)
        labels = labels_of(wave, problem.rules)
        image, plane, retouched = (
            render(variants, labels),
            tiling_plane(variants, layout, labels),
            0.0,
        )
        yield Frame("Drawing", 1.0)
        if safety > parameters.safety or load(margins(plane, symbol), symbol, safety) > 1:
            margin = wanted_margin(symbol, safety)
            retouched = yield from retouch(
                image, layout, inks, margin, new_tones=not designer.is_bold
            )
        draw_markers(image, layout, inks)
        covered = layout.covered(problem.size)
        hidden = sum(covered[y, x] for x, y, _ in pins)
        return Code(
            image,
            retouched,
            {"entropy_bits": entropy_bits(wave)},
            (_COVERED_PINS.format(hidden),) * bool(hidden),
            {MAP_SUFFIX: partial(self._save_map, labels, image)},
        )

    def envelope_capacity(self, size: Size, shape: Shape) -> Task[int]:
        parameters = self.parameters
        if parameters.mode == "dense":
            raise InputError("Dense mode cannot be used with a QR code. Use robust mode.")
        problem = yield from shaped_problem(replace(parameters, pins=()), size, shape)
        return (yield from RobustCarrier(parameters).envelope_capacity(problem))

    def synthesize(
        self, parameters: TileParameters, message: Message | None, pace: Pace
    ) -> Task[Result]:
        parameters = replace(parameters, pins=tuple(self._pins(inside=False)))
        result = yield from synthesize(parameters, message, pace, self._recipe_at)
        cut_out = CUT_OUT_NOTE.format(parameters.tileset.name)
        return replace(result, notes=tuple(note for note in result.notes if note != cut_out))

    def _pins(self, *, inside: bool) -> list[tuple[int, int, str]]:
        left, top, right, bottom = self._place
        pins = self.parameters.pins
        return [p for p in pins if (left <= p[0] < right and top <= p[1] < bottom) == inside]

    def _save_map(self, labels: Array, image: Pixels, path: Path) -> None:
        """What is drawn over the tiles becomes an image layer above them."""
        drawn = (image != render(self._variants, labels)).any(axis=2)
        overlay = np.dstack([image[..., :3], np.full_like(image[..., 0], 255)]) * drawn[..., None]
        save_map(self._variants, labels, self.parameters, path, overlay)
