"""The size for a message (section 7): check the one asked for, or find the smallest square."""

import bisect
import dataclasses
import math

from texstudio.engines.contract import Frame, Task
from texstudio.engines.tiles.capacity import measure_room
from texstudio.engines.tiles.parameters import DEFAULT_SIZE, MAX_CELLS, TileParameters
from texstudio.engines.tiles.problem import MAX_WORDS, Problem, line_closes
from texstudio.engines.tiles.wave import EXHAUSTED, RUNNING
from texstudio.errors import InputError, MessageTooLong
from texstudio.imaging.pixels import MAX_PIXELS, Size
from texstudio.message.envelope import Message, longest_message, sealed_size
from texstudio.tileset.variants import DOWN, RIGHT, expand

_HOPELESS_SIDE = 96
"""A set with no room at this size has none at any."""


def problem_of(parameters: TileParameters, size: Size) -> Problem:
    variants = expand(parameters.tileset, parameters.subset)
    return Problem(variants, size, parameters.periodic, parameters.uniform, parameters.pins)


def fit_message(parameters: TileParameters, message: Message) -> Task[tuple[Problem, int]]:
    """The grid to fill, and the longest incompressible message that it takes."""
    _check_replayable(parameters)
    packed = message.packed_bytes
    needed = sealed_size(packed, message.locked)
    problem = problem_of(parameters, parameters.size or DEFAULT_SIZE)
    if parameters.size is None:
        problem = _resized(problem, (yield from _smallest_side(problem, message)))
    yield from problem.start()
    room = (yield from measure_room(problem)).envelope_bytes
    capacity = longest_message(room, message.locked)
    if needed <= room:
        return problem, capacity
    if not room:
        yield from _check_tileable(problem)
    side = yield from _smallest_side(problem, message)
    length = f"{packed:,} bytes" + (" when compressed" if packed < len(message.data) else "")
    raise MessageTooLong(
        f"The message is {length}, and {problem.label} tiles hold {capacity:,}"
        f"{' with a password' * message.locked}. It fits in {side}x{side}.",
        packed,
        capacity,
        (side, side),
    )


def _check_replayable(parameters: TileParameters) -> None:
    if parameters.pins:
        raise InputError(
            "Dense mode cannot be used with pins, because a reader could not replay them. "
            "Remove the pins or the message."
        )
    if parameters.order != "scanline":
        raise InputError(
            "Dense mode needs scanline order, because a reader must replay it. "
            "Change the order or remove the message."
        )


def _check_tileable(problem: Problem) -> Task[None]:
    """Tell a grid that cannot be filled from one that offers no choices."""
    wave = yield from problem.start()
    solver = problem.solver(wave, seed=0)
    while (status := solver.advance()) == RUNNING:
        yield Frame("Measuring the room")
    if status == EXHAUSTED:
        raise problem.gave_up(wave)


def _resized(problem: Problem, side: int) -> Problem:
    return dataclasses.replace(problem, size=(side, side))


def _possible_sides(problem: Problem) -> list[int]:
    tile_pixels = math.prod(problem.variants.tile_size)
    cells = min(MAX_CELLS, MAX_WORDS // len(problem.rules.everything), MAX_PIXELS // tile_pixels)
    sides = range(1, math.isqrt(cells) + 1)
    if not problem.periodic:
        return list(sides)
    across, down = (line_closes(problem.variants, side) for side in (RIGHT, DOWN))
    return [side for side in sides if across(side) and down(side)]


def _smallest_side(problem: Problem, message: Message) -> Task[int]:
    """Close in from both ends, each time guessing that room grows with the area."""
    sides = _possible_sides(problem)
    needed = sealed_size(message.packed_bytes, message.locked)
    too_small, fits = -1, len(sides)
    guess = float(DEFAULT_SIZE[0])
    while fits - too_small > 1:
        index = min(max(bisect.bisect_left(sides, guess), too_small + 1), fits - 1)
        room = (yield from measure_room(_resized(problem, sides[index]))).envelope_bytes
        if problem.periodic and room < needed and index - 1 > too_small:
            # Some rules close only on even sides, so one failure says nothing of the next below.
            below = (yield from measure_room(_resized(problem, sides[index - 1]))).envelope_bytes
            if below >= needed:
                index -= 1
            room = max(room, below)
        if room >= needed:
            fits = index
        elif room or sides[index] < _HOPELESS_SIDE:
            too_small = index
        else:
            break
        guess = sides[index] * (math.sqrt(needed / room) if room else 2)
    if fits < len(sides):
        return sides[fits]
    name = problem.variants.tileset.name
    if sides and room:
        capacity = longest_message(room, message.locked)
        raise MessageTooLong(
            f"The message is too long for {name}: even {sides[-1]}x{sides[-1]} tiles, the most "
            f"that can be drawn, hold only about {capacity:,} bytes.",
            message.packed_bytes,
            capacity,
        )
    usual = min(sides, key=lambda side: abs(side - DEFAULT_SIZE[0]), default=DEFAULT_SIZE[0])
    yield from _check_tileable(_resized(problem, usual))
    raise InputError(
        f"{name} cannot carry a message{' when wrapping' * problem.periodic}: its rules leave too "
        "few free choices between tiles that look different. Add tiles or rules."
    )
