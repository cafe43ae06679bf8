"""The size for a message (section 7): check the one asked for, or find the smallest square."""

import bisect
import dataclasses
import math
from typing import Protocol

from texstudio.engines.message_checks import too_long
from texstudio.engines.tasks import Pace, Task
from texstudio.engines.tiles.dense.carrier import DenseCarrier
from texstudio.engines.tiles.parameters import DEFAULT_SIZE, MAX_CELLS, TileParameters
from texstudio.engines.tiles.robust.carrier import RobustCarrier
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.problem import MAX_WORDS, Problem, line_closes
from texstudio.engines.tiles.solver.wave import Wave
from texstudio.errors import InputError, MessageTooLong
from texstudio.imaging.pixels import MAX_PIXELS, Size
from texstudio.message.envelope import Message, longest_message, sealed_size
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import expand

_HOPELESS_SIDE = 96
"""A set with no room at this size has none at any."""


class Carrier(Protocol):
    """A way of putting an envelope into a grid."""

    @property
    def most_bytes(self) -> int | None:
        """The largest envelope at any size, if there is one."""

    def room(self, problem: Problem) -> Task[int]:
        """The largest envelope that `write` is sure to fit, whatever it and the seed are."""

    def write(
        self, problem: Problem, envelope: bytes, seed: int, pace: Pace
    ) -> Task[tuple[Wave, float]]:
        """The finished wave, and the seconds that it took."""

    def notes(self, problem: Problem) -> Task[list[str]]: ...


def carrier_of(parameters: TileParameters) -> Carrier:
    return DenseCarrier(parameters) if parameters.mode == "dense" else RobustCarrier(parameters)


def problem_of(parameters: TileParameters, size: Size) -> Problem:
    variants = expand(parameters.tileset, parameters.subset)
    return Problem(variants, size, parameters.periodic, parameters.uniform, parameters.pins)


def fit_message(parameters: TileParameters, message: Message) -> Task[tuple[Problem, int]]:
    """The grid to fill, and the longest incompressible message that it takes."""
    carrier, packed = carrier_of(parameters), message.packed_bytes
    needed = sealed_size(packed, message.locked)
    problem = problem_of(parameters, parameters.size or DEFAULT_SIZE)
    if parameters.size is None:
        problem = _resized(problem, (yield from _smallest_side(problem, carrier, message)))
    yield from problem.start()
    room = yield from carrier.room(problem)
    capacity = longest_message(room, message.locked)
    if needed <= room:
        return problem, capacity
    if not room:
        yield from lay_out(problem, 0, None)  # which says so if it cannot be filled at all
    try:
        side = yield from _smallest_side(problem, carrier, message)
    except MessageTooLong as error:
        raise too_long(message, problem.size, "tiles", capacity, None, str(error)) from error
    raise too_long(message, problem.size, "tiles", capacity, (side, side), "")


def _resized(problem: Problem, side: int) -> Problem:
    return dataclasses.replace(problem, size=(side, side))


def _possible_sides(problem: Problem) -> list[int]:
    tile_pixels = math.prod(problem.variants.tile_size)
    cells = min(MAX_CELLS, MAX_WORDS // len(problem.rules.everything), MAX_PIXELS // tile_pixels)
    least = 1 + max((max(x, y) for x, y, _ in problem.pins), default=0)
    sides = range(least, max(least, math.isqrt(cells)) + 1)
    if not problem.periodic:
        return list(sides)
    across, down = (line_closes(problem.variants, side) for side in (RIGHT, DOWN))
    return [side for side in sides if across(side) and down(side)] or [least]


def _smallest_side(problem: Problem, carrier: Carrier, message: Message) -> Task[int]:
    """Close in from both ends, each time guessing that room grows with the area."""
    needed = sealed_size(message.packed_bytes, message.locked)
    if carrier.most_bytes and needed > carrier.most_bytes:
        most = longest_message(carrier.most_bytes, message.locked)
        raise MessageTooLong(
            f"At this protection, robust mode holds {most:,} bytes at the most. Use dense mode.",
            message.packed_bytes,
            most,
        )
    sides = _possible_sides(problem)
    usual = _resized(problem, min(sides, key=lambda side: abs(side - DEFAULT_SIZE[0])))
    yield from usual.start()
    too_small, fits, guess = -1, len(sides), float(usual.size[0])
    while fits - too_small > 1:
        index = min(max(bisect.bisect_left(sides, guess), too_small + 1), fits - 1)
        room = yield from carrier.room(_resized(problem, sides[index]))
        if problem.periodic and room < needed and index - 1 > too_small:
            # Some rules close only on even sides, so one failure says nothing of the next below.
            below = yield from carrier.room(_resized(problem, sides[index - 1]))
            if below >= needed:
                index -= 1
            room = max(room, below)
        if room >= needed:
            fits = index
        elif room or sides[index] < _HOPELESS_SIDE or fits < len(sides):
            too_small = index
        else:
            break
        guess = sides[index] * (math.sqrt(needed / room) if room else 2)
    if fits < len(sides):
        return sides[fits]
    name = problem.variants.tileset.name
    if room:
        capacity = longest_message(room, message.locked)
        raise MessageTooLong(
            f"The message is too long for {name}: even {sides[-1]}x{sides[-1]} tiles, the most "
            f"that can be drawn, hold only about {capacity:,} bytes.",
            message.packed_bytes,
            capacity,
        )
    yield from lay_out(usual, 0, None)
    remedies = ["equal weights (--uniform)"] * (len(set(problem.rules.weights)) > 1)
    remedies += ["dense mode"] * isinstance(carrier, RobustCarrier) + ["more tiles or rules"]
    raise InputError(
        f"{name} cannot carry a message{' when wrapping' * problem.periodic}: its rules and "
        "weights leave too few choices between tiles that look different. "
        f"Try {', or '.join(remedies)}."
    )
