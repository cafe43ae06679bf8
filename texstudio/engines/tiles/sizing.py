"""The image size for a message (section 7): check the given one, or find the smallest square."""

import bisect
import dataclasses
import math
from contextlib import suppress
from typing import Protocol

import numpy as np

from texstudio.engines.guide import guide_picture
from texstudio.engines.message_checks import too_long_error
from texstudio.engines.shape import Shape, proportioned, shape_of, too_thin_text
from texstudio.engines.stagger import stagger_of, staggerable_size
from texstudio.engines.tasks import Pace, Task
from texstudio.engines.tiles.dense.carrier import DenseCarrier
from texstudio.engines.tiles.guidance.picture import PictureGuide
from texstudio.engines.tiles.parameters import (
    DEFAULT_SIZE,
    MAX_CELLS,
    MAX_MESSAGE_OVERHANG,
    TileParameters,
)
from texstudio.engines.tiles.robust.carrier import RobustCarrier
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.memoize import memoize_task
from texstudio.engines.tiles.solver.problem import MAX_WORDS, Problem
from texstudio.engines.tiles.solver.wave import Wave, labels_of
from texstudio.errors import InputError, MessageTooLong, NoTiling
from texstudio.imaging.pixels import MAX_PIXELS, Size
from texstudio.message.envelope import Message, longest_message, sealed_size
from texstudio.tileset.ground import ground_candidates
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import Variants, expand

_ZERO_CAPACITY_SIDE = 96
"""A set that has no capacity at this side is taken to have none at any. A shape gets four times."""
_SHAPE_SIDES, _LEGIBLE_SHARE = range(36, 129, 4), 0.7
"""A shape needs more tiles than a square does. Its outline is recognised once whole cells make up
this share of it, which a stroke of four tiles has."""
_TRIAL_SIDE, _MAX_GROUNDS_TRIED, _MIN_PATTERNED = 24, 4, 0.15
"""A ground is no use if the rules let hardly any other tile lie near it."""


class Carrier(Protocol):
    """A way of putting an envelope into a grid."""

    @property
    def max_envelope_bytes(self) -> int | None:
        """The largest envelope at any size, if there is such a limit."""

    def envelope_capacity(self, problem: Problem) -> Task[int]:
        """The largest envelope that `write` is sure to fit, whatever it and the seed are."""

    def write(
        self, problem: Problem, envelope: bytes, seed: int, pace: Pace
    ) -> Task[tuple[Wave, float]]:
        """The finished wave, and the seconds that it took."""

    def notes(self, problem: Problem) -> Task[list[str]]: ...

    def piece(self, problem: Problem, envelope_bytes: int) -> Task[Size | None]:
        """The cells of the smallest piece that reads wherever it is cut, if a piece reads."""


def carrier_of(parameters: TileParameters) -> Carrier:
    return DenseCarrier(parameters) if parameters.mode == "dense" else RobustCarrier(parameters)


def problem_of(parameters: TileParameters) -> Task[Problem]:
    """The problem at the given size, or at the one for a texture without a message."""
    shape = shape_of(parameters.keep_clear)
    width, height = (side + 2 * parameters.overhang for side in DEFAULT_SIZE)
    problem = yield from shaped_problem(parameters, parameters.size or (width, height), shape)
    if picture := guide_picture(parameters.guide, parameters.lettering):
        problem = dataclasses.replace(
            problem, guide=PictureGuide(picture, parameters.likeness / 100)
        )
    if parameters.size or not (shape or picture):
        return problem
    return _with_side(problem, _legible_side(problem))


def shaped_problem(parameters: TileParameters, size: Size, shape: Shape | None) -> Task[Problem]:
    variants = expand(parameters.tileset, parameters.subset)
    ground = (yield from _closing_ground(variants, parameters.uniform)) if shape else None
    return Problem(
        variants,
        size,
        parameters.periodic,
        parameters.uniform,
        parameters.pins,
        shape,
        ground,
        stagger=stagger_of(parameters),
        overhang=parameters.overhang,
    )


def _legible_side(problem: Problem) -> int:
    """The least side at which the tiles show the shape and the guide, or 0 without either."""
    guide = problem.guide
    least = guide.legible_side if isinstance(guide, PictureGuide) else 0
    least += 2 * problem.overhang * bool(least)
    if problem.shape is None:
        return least
    legible = (s for s in _SHAPE_SIDES if _with_side(problem, s).shown_share >= _LEGIBLE_SHARE)
    return max(least, next(legible, _SHAPE_SIDES[-1]))


@memoize_task
def _closing_ground(variants: Variants, uniform: bool) -> Task[int | None]:
    """The first ground around which the pattern can close, as a trial on a ring shows."""
    radii = np.hypot(*np.indices((_TRIAL_SIDE,) * 2) - (_TRIAL_SIDE - 1) / 2) / _TRIAL_SIDE
    ring = Shape((radii > 0.12) & (radii < 0.48))
    for ground in ground_candidates(variants)[:_MAX_GROUNDS_TRIED]:
        problem = Problem(variants, ring.size, uniform=uniform, shape=ring, ground=ground)
        with suppress(NoTiling):
            wave, _ = yield from lay_out(problem, 0, None)
            if (labels_of(wave, problem.rules)[~problem.clear] != ground).mean() > _MIN_PATTERNED:
                return ground
    return None


def fit_message(
    parameters: TileParameters, problem: Problem, message: Message
) -> Task[tuple[Problem, int]]:
    """The grid to fill, and the longest incompressible message that it takes."""
    carrier, packed = carrier_of(parameters), message.packed_bytes
    needed, unit = sealed_size(packed, message.locked), "tiles"
    if problem.overhang > MAX_MESSAGE_OVERHANG:
        raise InputError(
            f"The overhang is {problem.overhang} tiles, and with a message the limit is "
            f"{MAX_MESSAGE_OVERHANG}. Choose larger tiles, or less bleed."
        )
    if problem.overhang:
        unit += f", with {problem.overhang} cut off at each edge,"
    if parameters.size is None:
        problem = _with_side(problem, (yield from _smallest_side(problem, carrier, message)))
    yield from problem.start()
    envelope_capacity = yield from carrier.envelope_capacity(problem)
    capacity = longest_message(envelope_capacity, message.locked)
    if needed <= envelope_capacity:
        return problem, capacity
    if not envelope_capacity:
        yield from lay_out(problem, 0, None)  # raises NoTiling if no tiling is found at all
    try:
        side = yield from _smallest_side(problem, carrier, message)
    except MessageTooLong as error:
        raise too_long_error(message, problem.size, unit, capacity, None, str(error)) from error
    raise too_long_error(message, problem.size, unit, capacity, _with_side(problem, side).size, "")


def _with_side(problem: Problem, side: int) -> Problem:
    """A square, or as many cells in the proportions of the shape or else of the guide."""
    size, (across, down), cut = (side, side), problem.variants.tile_size, 2 * problem.overhang
    if problem.shape:
        size = problem.shape.proportioned(size)
    elif isinstance(problem.guide, PictureGuide):
        aspect = problem.guide.picture.aspect * down / across
        width, height = proportioned((side - cut, side - cut), aspect)
        size = width + cut, height + cut
    size = max(size[0], cut + 1), max(size[1], cut + 1)
    return dataclasses.replace(problem, size=staggerable_size(size, problem.stagger))


def _possible_sides(problem: Problem) -> list[int]:
    tile_pixels = math.prod(problem.variants.tile_size)
    cells = min(MAX_CELLS, MAX_WORDS // len(problem.rules.full_domain), MAX_PIXELS // tile_pixels)
    min_side = 1 + max((max(x, y) for x, y, _ in problem.pins), default=0)
    min_side = max(min_side, _legible_side(problem), 2 * problem.overhang + 1)
    sides = range(min_side, max(min_side, math.isqrt(cells)) + 1)
    if not problem.periodic:
        return list(sides)
    across, down = (problem.wrap_test(side) for side in (RIGHT, DOWN))
    return [side for side in sides if across(side) and down(side)] or [min_side]


def _smallest_side(problem: Problem, carrier: Carrier, message: Message) -> Task[int]:
    """Interpolation search over the sides, which assumes that capacity grows with the area."""
    needed = sealed_size(message.packed_bytes, message.locked)
    if carrier.max_envelope_bytes and needed > carrier.max_envelope_bytes:
        max_message_bytes = longest_message(carrier.max_envelope_bytes, message.locked)
        raise MessageTooLong(
            f"At this protection, robust mode holds {max_message_bytes:,} bytes at the most"
            + (" in a shape. Shorten it." if problem.shape else ". Use dense mode."),
            message.packed_bytes,
            max_message_bytes,
        )
    sides = _possible_sides(problem)
    default_side = DEFAULT_SIZE[0] + 2 * problem.overhang
    default_problem = _with_side(problem, min(sides, key=lambda side: abs(side - default_side)))
    yield from default_problem.start()
    zero_capacity_side = _ZERO_CAPACITY_SIDE * (4 if problem.shape else 1) + 2 * problem.overhang
    too_small, fits, guess = -1, len(sides), float(default_problem.size[0])
    while fits - too_small > 1:
        index = min(max(bisect.bisect_left(sides, guess), too_small + 1), fits - 1)
        envelope_capacity = yield from carrier.envelope_capacity(_with_side(problem, sides[index]))
        if problem.periodic and envelope_capacity < needed and index - 1 > too_small:
            # Some rules wrap only on even sides, so a failure says nothing of the side below.
            below = yield from carrier.envelope_capacity(_with_side(problem, sides[index - 1]))
            if below >= needed:
                index -= 1
            envelope_capacity = max(envelope_capacity, below)
        if envelope_capacity >= needed:
            fits = index
        elif envelope_capacity or sides[index] < zero_capacity_side or fits < len(sides):
            too_small = index
        else:
            break
        guess = sides[index] * (math.sqrt(needed / envelope_capacity) if envelope_capacity else 2)
    if fits < len(sides):
        return sides[fits]
    name = problem.variants.tileset.name
    if envelope_capacity:
        capacity = longest_message(envelope_capacity, message.locked)
        largest = _with_side(problem, sides[-1]).size_text
        raise MessageTooLong(
            f"The message is too long for {name}: even {largest} tiles, the most "
            f"that can be drawn, hold only about {capacity:,} bytes.",
            message.packed_bytes,
            capacity,
        )
    yield from lay_out(default_problem, 0, None)
    remedies = ["equal weights (--uniform)"] * (len(set(problem.rules.weights)) > 1)
    if problem.shape:
        raise InputError(too_thin_text(f"for {name} to carry a message"))
    remedies += ["dense mode"] * isinstance(carrier, RobustCarrier) + ["more tiles or rules"]
    raise InputError(
        f"{name} cannot carry a message{' when wrapping' * problem.periodic}: its rules and "
        "weights leave too few choices between tiles that look different. "
        f"Try {', or '.join(remedies)}."
    )
