"""A run of the coating engine, from its parameters to its result."""

import dataclasses
from collections.abc import Callable
from functools import partial

import numpy as np

from texstudio.engines.coating import carrier
from texstudio.engines.coating.blend.grid_solver import blend_grid
from texstudio.engines.coating.blend.guided import blend_guided
from texstudio.engines.coating.blend.solver import blend
from texstudio.engines.coating.components import COMPONENTS
from texstudio.engines.coating.dots.solver import coat_dots
from texstudio.engines.coating.layout import Grid
from texstudio.engines.coating.parameters import DEFAULT_SIZE, CoatParameters
from texstudio.engines.coating.problem import Payload, Problem, ToneGuide, Watermark
from texstudio.engines.coating.read_back import correction_used
from texstudio.engines.coating.sizing.grid import capacity_at, make_plan
from texstudio.engines.coating.sizing.torus import PITCHES_PER_BLOCK, plan_torus
from texstudio.engines.fields import frame_notes
from texstudio.engines.guide import GuidePicture, guide_picture
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.shape import Shape, mask_notes, proportioned, shape_of
from texstudio.engines.tasks import Dots, Frame, Pace, Task, map_frames, timed
from texstudio.engines.watermark import carrier as torus_carrier
from texstudio.engines.watermark import read_back as torus_read_back
from texstudio.engines.watermark.layout import SHAPE_TEMPLATE_BOOST
from texstudio.errors import InputError, MessageTooLong
from texstudio.imaging.border import add_border
from texstudio.imaging.pixels import Pixels, Size, size_of
from texstudio.message.envelope import Message, seal

Method = Callable[[Problem, Pace], Task[Pixels]]
_MARGIN_GAINS = {"blend": (1.0, 1.6, 2.5), "dots": (1.0,)}
"""A texture that fails its read-back is made again, with its margin times the next of these."""
_GRID_NOTE = (
    "No repeat of the torus code holds this message at this size, so the texture reads only whole, "
    "with its four edges in view. At a larger size any piece would read."
)
_GRID_REPEAT_NOTE = (
    "A piece of this repeat will not read. Only a blend with the torus code reads from any piece."
)
_compiled: set[object] = set()


@dataclasses.dataclass(frozen=True)
class _Job:
    """How a texture is to be made, and what its result will say of the message."""

    problem: Problem
    method: Method
    correction_used: Callable[[Pixels], Task[float | None]] | None = None
    """Reads a copy back. It gives None if the message is lost."""
    figures: dict[str, object] = dataclasses.field(default_factory=dict)
    notes: tuple[str, ...] = ()
    dots: Dots | None = None
    piece: Size | None = None


def synthesize(
    parameters: CoatParameters,
    message: Message | None,
    pace: Pace,
    recipe_at: Callable[[Size], Recipe],
) -> Task[Result]:
    yield Frame("Preparing")
    exemplar = parameters.exemplar.sample(parameters.crop, parameters.shrink)
    shape = shape_of(parameters.keep_clear)
    picture = guide_picture(parameters.guide, parameters.lettering)
    aspect = shape.aspect if shape else picture.aspect if picture else 1
    problem = Problem(parameters, exemplar, parameters.size or proportioned(DEFAULT_SIZE, aspect))
    job = _job_for(problem, shape, message)
    if picture and parameters.likeness:
        job = _guided_job(job, picture)
    yield from _warm_up(job)
    making = map_frames(_make(job, shape, pace), partial(_decorate, job.dots, shape))
    (image, notes), seconds = yield from timed(making)
    return Result(
        add_border(image) if parameters.frame else image,
        {"seed": problem.seed, "size": job.problem.size, "seconds": seconds, **job.figures},
        recipe_at(job.problem.size),
        notes=(*_setting_notes(parameters, job.problem), *job.notes, *notes),
        reads_back=job.correction_used and partial(torus_read_back.succeeds, job.correction_used),
        dots=job.dots,
        smallest_piece=job.piece,
    )


def _job_for(problem: Problem, shape: Shape | None, message: Message | None) -> _Job:
    parameters = problem.parameters
    if parameters.method == "dots" or parameters.code == "grid":
        method = coat_dots if parameters.method == "dots" else blend_grid
        if message and shape:
            raise InputError(
                "Only the torus code carries a message around parts that are kept clear. "
                "Choose the blend method, and leave its code automatic."
            )
        return _grid_job(problem, method, message) if message else _Job(problem, method)
    if message is None:
        return _Job(problem, blend)
    may_be_grid = parameters.code == "auto" and parameters.size and not shape
    may_be_grid = may_be_grid and not (parameters.guide or parameters.lettering)
    grid_capacity = capacity_at(parameters, problem.exemplar, message) if may_be_grid else -1
    try:
        return _torus_job(problem, shape, message, grid_capacity)
    except MessageTooLong as error:
        if grid_capacity <= max(error.capacity_bytes, 0):
            raise
    job = _grid_job(problem, blend_grid, message)
    return dataclasses.replace(job, notes=(*job.notes, _GRID_NOTE))


def _guided_job(job: _Job, picture: GuidePicture) -> _Job:
    size, likeness = job.problem.size, job.problem.parameters.likeness
    guide = ToneGuide(2 * picture.tones(size) - 1, likeness / 100)
    return dataclasses.replace(
        job,
        problem=dataclasses.replace(job.problem, guide=guide),
        method=blend_guided,
        notes=(*job.notes, *picture.notes(size)),
    )


def _torus_job(problem: Problem, shape: Shape | None, message: Message, grid_capacity: int) -> _Job:
    plan = plan_torus(problem.parameters, problem.exemplar, shape, message)
    placement, envelope = plan.placement, seal(message, problem.seed)
    signs = torus_carrier.encode(envelope, placement.torus, "coat")
    boost = SHAPE_TEMPLATE_BOOST if shape else 1.0
    watermark = Watermark(placement, signs, plan.component, plan.margin, boost)
    component = list(COMPONENTS).index(plan.component)
    columns, rows = (round(dots / PITCHES_PER_BLOCK) for dots in placement.indices.shape[::-1])
    return _Job(
        dataclasses.replace(problem, size=placement.size, watermark=watermark),
        blend,
        partial(torus_read_back.correction_used, placement, shape, component, envelope),
        {
            "capacity_bytes": max(plan.capacity, grid_capacity),
            "component": plan.component,
            "blocks": (columns, rows),
            "repeat": placement.repeat,
        },
        plan.notes,
        placement.overlay(signs, shape),
        placement.piece(shape, problem.parameters.periodic),
    )


def _grid_job(problem: Problem, method: Method, message: Message) -> _Job:
    plan, envelope = (
        make_plan(problem.parameters, problem.exemplar, message),
        seal(message, problem.seed),
    )
    payload = Payload(plan.grid, carrier.encode(envelope, plan.grid), plan.component, plan.margin)
    return _Job(
        dataclasses.replace(problem, size=plan.size, payload=payload),
        method,
        partial(correction_used, plan.size, envelope),
        {
            "capacity_bytes": plan.capacity,
            "component": plan.component,
            "blocks": (plan.grid.columns, plan.grid.rows),
        },
        plan.notes,
        _dot_overlay(payload),
    )


def _make(job: _Job, shape: Shape | None, pace: Pace) -> Task[tuple[Pixels, tuple[str, ...]]]:
    """The texture, and any warning from its read-back."""
    parameters, readable = job.problem.parameters, []
    for margin_gain in _MARGIN_GAINS[parameters.method]:
        image = yield from job.method(
            dataclasses.replace(job.problem, margin_gain=margin_gain), pace
        )
        image = shape.cut_out(image) if shape else image
        used = (yield from job.correction_used(image)) if job.correction_used else 0
        if used is not None:
            if used <= torus_read_back.MAX_CORRECTION_USED:
                return image, ()
            readable.append((used, image))
    if not readable:
        other = "the blend method" if parameters.method == "dots" else "a shorter message"
        raise InputError(
            f"{parameters.exemplar.name} cannot carry this message: its own pattern "
            f"drowns the code. Try more protection, {other}, or an exemplar with a more even grain."
        )
    weak_note = (
        "The exemplar's own pattern uses up most of the error correction. Test it before printing."
    )
    return min(readable, key=lambda attempt: attempt[0])[1], (weak_note,)


def _decorate(dots: Dots | None, shape: Shape | None, frame: Frame) -> Frame:
    if shape and (draw := frame.preview):
        frame = dataclasses.replace(frame, preview=lambda: shape.cut_out(draw()))
    return dataclasses.replace(frame, dots=dots)


def _dot_overlay(payload: Payload) -> Dots:
    grid = payload.grid
    positions = (np.r_[grid.dots, grid.centres] + 0.5) / grid.plane_size
    return Dots(
        positions, np.r_[payload.signs, np.zeros(grid.blocks, np.int8)], 1.3 / grid.plane_size[0]
    )


def _setting_notes(parameters: CoatParameters, problem: Problem) -> tuple[str, ...]:
    return (
        *shrink_notes(parameters),
        *mask_notes(parameters.keep_clear, problem.size),
        *frame_notes(parameters.frame, parameters.periodic),
        *[_GRID_REPEAT_NOTE] * bool(parameters.periodic and problem.payload),
    )


def shrink_notes(parameters: CoatParameters) -> tuple[str, ...]:
    (_, _, width, height), shrink = parameters.exemplar.check(parameters.crop, parameters.shrink)
    if shrink == 1 or parameters.shrink:
        return ()
    return (
        f"The exemplar was reduced to {width // shrink}x{height // shrink}, so that the texture "
        "shows more of it. For a closer view, crop it or set shrink.",
    )


def warm_up_method(method: Method, parameters: CoatParameters, exemplar: Pixels) -> Task[None]:
    """Load or compile the kernels on a tiny problem, so that this is not timed."""
    if method not in _compiled:
        tiny = np.ascontiguousarray(exemplar[:32, :32])
        for _ in method(Problem(parameters, tiny, size_of(tiny)), Pace()):
            yield Frame("Preparing")
        _compiled.add(method)


def _warm_up(job: _Job) -> Task[None]:
    problem = job.problem
    method = blend_grid if problem.guide else job.method
    yield from warm_up_method(method, problem.parameters, problem.exemplar)
    if problem.payload and Grid not in _compiled:
        grid = Grid(8, 8)
        carrier.decode(carrier.encode(bytes(6), grid), grid)
        yield from correction_used(grid.plane_size, b"", np.zeros((*grid.plane_size, 3), np.uint8))
        _compiled.add(Grid)
    if problem.watermark:
        yield from torus_read_back.warm_up()
