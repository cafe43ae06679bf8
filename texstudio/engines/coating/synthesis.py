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
from texstudio.engines.coating.problem import Job, Payload
from texstudio.engines.coating.read_back import correction_used, holds_envelope
from texstudio.engines.coating.sizing import Plan, plan_for
from texstudio.engines.exemplars import keep_snapshot
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.tasks import Dots, Frame, Pace, Task, relayed, timed
from texstudio.errors import InputError
from texstudio.imaging.frame import add_frame
from texstudio.imaging.pixels import Pixels, Size, size_of
from texstudio.message.envelope import Message, seal

METHODS = {"blend": blend, "dots": coat_dots}
_EFFORTS = {"blend": (1.0, 1.6, 2.5), "dots": (1.0,)}
"""A texture that does not give its message back is made again, this many times as boldly."""
_MOST_CORRECTION = 0.7
"""The most of the error correction that the texture itself may use: the rest is the camera's."""
_compiled: set[str] = set()


def synthesize(
    parameters: CoatParameters,
    message: Message | None,
    pace: Pace,
    recipe_at: Callable[[Size], Recipe],
) -> Task[Result]:
    yield Frame("Preparing")
    sample = parameters.exemplar.sample(parameters.crop, parameters.shrink)
    job = Job(parameters, sample, parameters.size or DEFAULT_SIZE, None)
    figures: dict[str, object] = {}
    dots = reads_back = None
    if message is None:
        yield from _warm_up(job)
        image, seconds = yield from timed(METHODS[parameters.method](job, pace))
        notes: tuple[str, ...] = ()
    else:
        plan, envelope = plan_for(parameters, sample, message), seal(message, job.seed)
        payload = Payload(
            plan.grid, carrier.signs_for(envelope, plan.grid), plan.component, plan.margin
        )
        job = dataclasses.replace(job, size=plan.size, payload=payload)
        yield from _warm_up(job)
        dots, reads_back = _dots_of(payload), partial(holds_envelope, plan.size, envelope)
        embedding = relayed(
            _embed(job, plan, envelope, pace), partial(dataclasses.replace, dots=dots)
        )
        (image, notes), seconds = yield from timed(embedding)
        figures = {
            "capacity_bytes": plan.capacity,
            "component": plan.component,
            "blocks": (plan.grid.columns, plan.grid.rows),
        }
    return Result(
        add_frame(image) if parameters.frame else image,
        {"seed": job.seed, "size": job.size, "seconds": seconds, **figures},
        recipe_at(job.size),
        notes=(*_shrinking(parameters), *notes, *keep_snapshot(parameters.exemplar)),
        reads_back=reads_back,
        dots=dots,
    )


def _embed(
    job: Job, plan: Plan, envelope: bytes, pace: Pace
) -> Task[tuple[Pixels, tuple[str, ...]]]:
    method, readable = job.parameters.method, []
    for effort in _EFFORTS[method]:
        image = yield from METHODS[method](dataclasses.replace(job, effort=effort), pace)
        if (used := (yield from correction_used(job.size, envelope, image))) is not None:
            if used <= _MOST_CORRECTION:
                return image, plan.notes
            readable.append((used, image))
    if not readable:
        other = "the blend method" if method == "dots" else "a shorter message"
        raise InputError(
            f"{job.parameters.exemplar.name} cannot carry this message: its own pattern drowns the "
            f"code. Try more protection, {other}, or an exemplar with a more even grain."
        )
    weak = (
        "The exemplar's own pattern uses up most of the error correction. Test it before printing."
    )
    return min(readable, key=lambda attempt: attempt[0])[1], (*plan.notes, weak)


def _dots_of(payload: Payload) -> Dots:
    grid = payload.grid
    places = (np.r_[grid.dots, grid.centres] + 0.5) / grid.plane
    return Dots(places, np.r_[payload.signs, np.zeros(grid.blocks, np.int8)], 1.3 / grid.plane[0])


def _shrinking(parameters: CoatParameters) -> tuple[str, ...]:
    (_, _, width, height), shrink = parameters.exemplar.check(parameters.crop, parameters.shrink)
    if shrink == 1 or parameters.shrink:
        return ()
    return (
        f"The exemplar was reduced to {width // shrink}x{height // shrink}, so that the texture "
        "shows more of it. For a closer view, crop it or set shrink.",
    )


def _warm_up(job: Job) -> Task[None]:
    """Load or compile the kernels on a tiny job, so that this is not timed."""
    method = job.parameters.method
    if method not in _compiled:
        tiny = np.ascontiguousarray(job.sample[:32, :32])
        for _ in METHODS[method](Job(job.parameters, tiny, size_of(tiny), None), Pace()):
            yield Frame("Preparing")
        _compiled.add(method)
    if job.payload and "reader" not in _compiled:
        grid = Grid(8, 8)
        carrier.decode(carrier.signs_for(bytes(6), grid), grid)
        yield from holds_envelope(grid.plane, b"", np.zeros((*grid.plane, 3), np.uint8))
        _compiled.add("reader")
