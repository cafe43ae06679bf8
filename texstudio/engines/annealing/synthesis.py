"""Simulated annealing as a task: a run from its parameters to its result."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from texstudio.engines.annealing.artwork import pattern_artwork
from texstudio.engines.annealing.palette import BLACK_AND_WHITE
from texstudio.engines.annealing.parameters import AnnealParameters
from texstudio.engines.annealing.sizing import coded_component, make_watermark, place_message
from texstudio.engines.annealing.solver.patches import SampleModel
from texstudio.engines.annealing.solver.problem import Problem, build_problem
from texstudio.engines.annealing.solver.schedule import Phase, plan_after_nudge, plan_phases
from texstudio.engines.annealing.solver.solver import Solver
from texstudio.engines.annealing.solver.temperature import choose_temperatures
from texstudio.engines.annealing.solver.trace import STEPS_PER_ROW
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.shape import Shape, mask_notes, shape_of
from texstudio.engines.tasks import Frame, Pace, Task, timed
from texstudio.engines.watermark import read_back
from texstudio.engines.watermark.placement import Placement
from texstudio.errors import NoResult
from texstudio.exemplar.library import load_exemplar
from texstudio.imaging.pixels import Pixels, Size, size_of
from texstudio.message.envelope import Message, seal

_MAX_STEPS_PER_FRAME = 48_000
"""Some 60 ms at one scale: long enough that waiting for the interface's lock costs little."""
_WEAK = "The pattern uses up most of the error correction. Give it more steps, or test it first."
NUDGED_NOTE = "This run was reheated or quenched, so its settings alone will not repeat it."


def synthesize(
    parameters: AnnealParameters,
    message: Message | None,
    pace: Pace,
    recipe_at: Callable[[Size], Recipe],
) -> Task[Result]:
    yield Frame("Preparing")
    problem, hidden = build_problem(parameters), None
    if message:
        problem, hidden = _with_message(parameters, problem, message)
        yield from read_back.warm_up()
    yield Frame("Preparing")
    warm_up()
    (solver, figures, nudged_by_user), seconds = yield from timed(anneal(problem, parameters, pace))
    size, scale = size_of(problem.pixels), parameters.scale
    pattern = solver.image()
    result = Result(
        pattern.repeat(scale, 0).repeat(scale, 1),
        {"seed": parameters.seed, "size": size, "seconds": seconds, **figures},
        recipe_at(size),
        notes=(*mask_notes(parameters.keep_clear, size), *[NUDGED_NOTE] * nudged_by_user),
        remark=f"energy {figures['energy']:.4g}",
        repeatable=not nudged_by_user,
        curves=solver.curves(),
        artwork=partial(pattern_artwork, pattern, scale, periodic=parameters.periodic),
    )
    return (yield from _checked(result, hidden, parameters)) if hidden else result


class _Hidden(NamedTuple):
    placement: Placement
    shape: Shape | None
    capacity: int
    correction_used: Callable[[Pixels], Task[float | None]]


def _with_message(
    parameters: AnnealParameters, problem: Problem, message: Message
) -> tuple[Problem, _Hidden]:
    """A sample that is kept in the pattern cannot change, so it is a hole in the code's shape."""
    shape, size = shape_of(parameters.keep_clear), parameters.size
    if parameters.extend or parameters.mask:
        shape, size = Shape(problem.free), size_of(problem.free)
    elif (parameters.target or parameters.lettering) and not size:
        size = size_of(problem.free)
    placement, capacity = place_message(parameters, size, shape, message)
    problem, envelope = (
        build_problem(parameters, placement.size),
        seal(message, parameters.drawn_seed),
    )
    used = partial(read_back.correction_used, placement, shape, coded_component(problem), envelope)
    watermark = make_watermark(problem, placement, shape, envelope)
    return replace(problem, watermark=watermark), _Hidden(placement, shape, capacity, used)


def _checked(result: Result, hidden: _Hidden, parameters: AnnealParameters) -> Task[Result]:
    """The result with what it says of its message, once that has been read back."""
    if (used := (yield from hidden.correction_used(result.image))) is None:
        raise NoResult(
            "The pattern did not give its message back, so it was not kept. Try more steps, a "
            "larger size, more protection, or a less regular sample."
        )
    piece, scale = hidden.placement.piece(hidden.shape, parameters.periodic), parameters.scale
    figures = {"capacity_bytes": hidden.capacity, "repeat": hidden.placement.repeat}
    return replace(
        result,
        figures={**result.figures, **figures},
        notes=(*result.notes, *[_WEAK] * (used > read_back.MAX_CORRECTION_USED)),
        reads_back=partial(read_back.succeeds, hidden.correction_used),
        smallest_piece=piece and (piece[0] * scale, piece[1] * scale),
    )


def anneal(
    problem: Problem, parameters: AnnealParameters, pace: Pace
) -> Task[tuple[Solver, dict[str, float], bool]]:
    """The finished solver, its figures, and whether the user reheated or quenched it.

    A step is one of the article's iterations, and `ipp` is its iterations per pixel (IPP).
    """
    steps = parameters.iterations or parameters.ipp * int(problem.free.sum())
    solver, nudged_by_user = Solver(problem, parameters, steps), False
    yield Frame("Measuring the temperature")
    t_initial, t_final = choose_temperatures(solver, problem, parameters)
    phases = plan_phases(parameters, steps, t_initial, t_final)
    max_steps = _MAX_STEPS_PER_FRAME // parameters.scales // (2 if len(problem.palette) > 2 else 1)
    while phases:
        while pace.nudges:
            remaining, nudged_by_user = phases[-1].last - solver.step, True
            phases = plan_after_nudge(
                pace.nudges.popleft(), solver.step, remaining, steps, t_initial, t_final
            )
        phase = phases[0]
        # One iteration seldom changes anything, so a Frame advances at least one row of the trace.
        frame_steps = min(max_steps, max(pace.steps, int(solver.trace.state[STEPS_PER_ROW])))
        solver.advance(phase, min(phase.last, solver.step + frame_steps))
        progress = solver.step / phases[-1].last
        phases = phases[solver.step >= phase.last :]
        if not phases:
            solver.finish_trace(phase.t_final)
        yield Frame(
            phase.name,
            progress,
            solver.step,
            solver.image,
            second=solver.density,
            curves=solver.curves,
        )
    figures = {"energy": solver.energy, "iterations": solver.step}
    if parameters.method != "climb":
        figures |= {"start_temperature": t_initial, "end_temperature": t_final}
    return solver, figures, nudged_by_user


@cache
def warm_up() -> None:
    """Load or compile the kernels, so that this is not timed."""
    stripes = (np.arange(64).reshape(8, 8) % 2).astype(np.uint8)
    model = SampleModel([stripes], [1.0], 2, (1,), False, False)
    problem = Problem(model, BLACK_AND_WHITE, stripes, stripes >= 0, None)
    parameters = AnnealParameters(samples=(load_exemplar(255 * stripes),))
    Solver(problem, parameters, 1).advance(Phase("", 0, 1, 0.0, 0.0), 1)
