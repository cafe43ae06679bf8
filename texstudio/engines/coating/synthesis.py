"""A run of the coating engine, from its parameters to its result."""

import dataclasses
from collections.abc import Callable
from functools import partial

import numpy as np

from texstudio.engines.coating import carrier
from texstudio.engines.coating.blend.solver import blend
from texstudio.engines.coating.dots.solver import coat_dots
from texstudio.engines.coating.layout import Grid
from texstudio.engines.coating.parameters import DEFAULT_SIZE, CoatParameters
from texstudio.engines.coating.problem import Payload, Problem
from texstudio.engines.coating.read_back import correction_used, holds_envelope
from texstudio.engines.coating.sizing import Plan, make_plan
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.tasks import Dots, Frame, Pace, Task, map_frames, timed
from texstudio.errors import InputError
from texstudio.imaging.border import add_border
from texstudio.imaging.pixels import Pixels, Size, size_of
from texstudio.message.envelope import Message, seal

METHODS = {"blend": blend, "dots": coat_dots}
_MARGIN_GAINS = {"blend": (1.0, 1.6, 2.5), "dots": (1.0,)}
"""A texture that fails its read-back is made again, with its margin times the next of these."""
_MAX_CORRECTION_USED = 0.7
"""The share of the error correction that the texture itself may use; the rest is for the camera."""
_compiled: set[str] = set()


def synthesize(
    parameters: CoatParameters,
    message: Message | None,
    pace: Pace,
    recipe_at: Callable[[Size], Recipe],
) -> Task[Result]:
    yield Frame("Preparing")
    exemplar = parameters.exemplar.sample(parameters.crop, parameters.shrink)
    problem = Problem(parameters, exemplar, parameters.size or DEFAULT_SIZE, None)
    figures: dict[str, object] = {}
    dots = reads_back = None
    if message is None:
        yield from _warm_up(problem)
        image, seconds = yield from timed(METHODS[parameters.method](problem, pace))
        notes: tuple[str, ...] = ()
    else:
        plan, envelope = make_plan(parameters, exemplar, message), seal(message, problem.seed)
        payload = Payload(
            plan.grid, carrier.encode(envelope, plan.grid), plan.component, plan.margin
        )
        problem = dataclasses.replace(problem, size=plan.size, payload=payload)
        yield from _warm_up(problem)
        dots, reads_back = _dot_overlay(payload), partial(holds_envelope, plan.size, envelope)
        embedding = map_frames(
            _embed(problem, plan, envelope, pace), partial(dataclasses.replace, dots=dots)
        )
        (image, notes), seconds = yield from timed(embedding)
        figures = {
            "capacity_bytes": plan.capacity,
            "component": plan.component,
            "blocks": (plan.grid.columns, plan.grid.rows),
        }
    return Result(
        add_border(image) if parameters.frame else image,
        {"seed": problem.seed, "size": problem.size, "seconds": seconds, **figures},
        recipe_at(problem.size),
        notes=(*_shrink_notes(parameters), *notes),
        reads_back=reads_back,
        dots=dots,
    )


def _embed(
    problem: Problem, plan: Plan, envelope: bytes, pace: Pace
) -> Task[tuple[Pixels, tuple[str, ...]]]:
    method, readable = problem.parameters.method, []
    for margin_gain in _MARGIN_GAINS[method]:
        image = yield from METHODS[method](
            dataclasses.replace(problem, margin_gain=margin_gain), pace
        )
        if (used := (yield from correction_used(problem.size, envelope, image))) is not None:
            if used <= _MAX_CORRECTION_USED:
                return image, plan.notes
            readable.append((used, image))
    if not readable:
        other = "the blend method" if method == "dots" else "a shorter message"
        raise InputError(
            f"{problem.parameters.exemplar.name} cannot carry this message: its own pattern "
            f"drowns the code. Try more protection, {other}, or an exemplar with a more even grain."
        )
    weak_note = (
        "The exemplar's own pattern uses up most of the error correction. Test it before printing."
    )
    return min(readable, key=lambda attempt: attempt[0])[1], (*plan.notes, weak_note)


def _dot_overlay(payload: Payload) -> Dots:
    grid = payload.grid
    positions = (np.r_[grid.dots, grid.centres] + 0.5) / grid.plane_size
    return Dots(
        positions, np.r_[payload.signs, np.zeros(grid.blocks, np.int8)], 1.3 / grid.plane_size[0]
    )


def _shrink_notes(parameters: CoatParameters) -> tuple[str, ...]:
    (_, _, width, height), shrink = parameters.exemplar.check(parameters.crop, parameters.shrink)
    if shrink == 1 or parameters.shrink:
        return ()
    return (
        f"The exemplar was reduced to {width // shrink}x{height // shrink}, so that the texture "
        "shows more of it. For a closer view, crop it or set shrink.",
    )


def _warm_up(problem: Problem) -> Task[None]:
    """Load or compile the kernels on a tiny problem, so that this is not timed."""
    method = problem.parameters.method
    if method not in _compiled:
        tiny = np.ascontiguousarray(problem.exemplar[:32, :32])
        for _ in METHODS[method](Problem(problem.parameters, tiny, size_of(tiny), None), Pace()):
            yield Frame("Preparing")
        _compiled.add(method)
    if problem.payload and "reader" not in _compiled:
        grid = Grid(8, 8)
        carrier.decode(carrier.encode(bytes(6), grid), grid)
        yield from holds_envelope(grid.plane_size, b"", np.zeros((*grid.plane_size, 3), np.uint8))
        _compiled.add("reader")
