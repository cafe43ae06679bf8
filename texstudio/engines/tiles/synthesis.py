"""Tile synthesis with or without a message (section 4), from its parameters to its result."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from texstudio.engines.fields import frame_notes
from texstudio.engines.message_checks import check_read_back
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.shape import mask_notes
from texstudio.engines.tasks import Frame, Pace, Task
from texstudio.engines.tiles.artwork import tiling_artwork
from texstudio.engines.tiles.guidance.picture import PictureGuide
from texstudio.engines.tiles.parameters import TileParameters
from texstudio.engines.tiles.read_back import holds_envelope
from texstudio.engines.tiles.render import EMPTY, check_drawable, render
from texstudio.engines.tiles.sizing import carrier_of, fit_message, problem_of
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import entropy_bits, labels_of
from texstudio.errors import InputError, NoTiling
from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.message.envelope import Message, seal
from texstudio.tileset.formats.tiled.export import write_map
from texstudio.tileset.formats.tiled.maps import MAP_SUFFIX
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import Variants, expand

SWATCH_TILES = 6
_MAX_HIDING_LIKENESS = 60
"""At a closer likeness a guide's flat parts are so bare that no grid is found in a photo of
them."""
_MIN_SHOWN_SHARE = 0.5
"""Letters that lose more than half of their area to the grid can no longer be read."""
_COARSE = "Most of the shape is finer than these tiles. Choose a larger size to show it."
_CUT_OUT_NOTE = (
    "{} has no plain tile that the pattern can close around, so the clear parts are cut out. "
    "Add a ground tile to the set for a finished edge."
)


def synthesize(
    parameters: TileParameters,
    message: Message | None,
    pace: Pace,
    recipe_at: Callable[[Size], Recipe],
    *,
    hole_is_covered: bool = False,
) -> Task[Result]:
    """If `hole_is_covered`, something will lie over the clear parts, so their edge needs no
    note."""
    if message:
        parameters = replace(parameters, likeness=min(parameters.likeness, _MAX_HIDING_LIKENESS))
    seed, figures, notes, reads_back = parameters.drawn_seed, {}, [], None
    problem, piece = (yield from problem_of(parameters)), None

    def check_size(size: Size) -> None:
        check_drawable(problem.variants, size, parameters.scale, parameters.frame)

    if message is None:
        check_size(problem.size)
        wave, seconds = yield from lay_out(problem, seed, pace, parameters.order == "entropy")
    else:
        check_size(parameters.size or (1, 1))
        problem, figures["capacity_bytes"] = yield from fit_message(parameters, problem, message)
        check_size(problem.size)
        carrier, envelope = carrier_of(parameters), seal(message, seed)
        notes = yield from carrier.notes(problem)
        wave, seconds = yield from carrier.write(problem, envelope, seed, pace)
        if cells := (yield from carrier.piece(problem, len(envelope))):
            width, height = (
                parameters.scale * np.multiply(cells, problem.variants.tile_size)
            ).tolist()
            piece = width, height
        reads_back = partial(holds_envelope, problem, parameters.scale, envelope)
    yield Frame("Drawing", 1.0)
    grid = labels_of(wave, problem.rules)
    if problem.shape and problem.ground is None:
        pinned = [(y, x, grid[y, x]) for x, y, _ in problem.pins]
        grid[problem.clear] = EMPTY
        for y, x, label in pinned:
            grid[y, x] = label
        notes += [_CUT_OUT_NOTE.format(parameters.tileset.name)] * (not hole_is_covered)
    notes += [_COARSE] * (problem.shown_share < _MIN_SHOWN_SHARE)
    notes += mask_notes(parameters.keep_clear, problem.size)
    if isinstance(problem.guide, PictureGuide):
        notes += problem.guide.notes(problem.variants, problem.interior_size)
    notes += frame_notes(parameters.frame, parameters.periodic)
    notes += parameters.tileset.notes
    image = render(problem.variants, grid, parameters.scale, parameters.frame)
    yield from check_read_back(reads_back, image)
    return Result(
        image,
        {"seed": seed, "size": problem.size, "seconds": seconds}
        | {"entropy_bits": entropy_bits(wave), **figures},
        recipe_at(problem.size),
        notes=tuple(notes),
        reads_back=reads_back,
        smallest_piece=piece,
        artwork=partial(tiling_artwork, problem.variants, grid, parameters.scale, parameters.frame),
        writers={MAP_SUFFIX: partial(save_map, problem.variants, grid, parameters)},
    )


def save_map(
    variants: Variants,
    grid: Array,
    parameters: TileParameters,
    path: Path,
    overlay: Pixels | None = None,
) -> None:
    if parameters.frame:
        raise InputError("A Tiled map has only tiles. Turn the frame off, or save an image.")
    write_map(variants, grid, parameters.scale, path, overlay)


def swatch(tileset: Tileset) -> Task[Pixels]:
    """A small tiling of the set, or just its tiles if they cannot be laid out."""
    problem = Problem(expand(tileset, tileset.default_subset), (SWATCH_TILES, SWATCH_TILES))
    labels = np.arange(problem.cells).reshape(problem.size) % len(problem.variants)
    with suppress(NoTiling):
        wave, _ = yield from lay_out(problem, 0, Pace())
        labels = labels_of(wave, problem.rules)
    return render(problem.variants, labels)
