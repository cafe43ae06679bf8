"""Simulated annealing as a task: a run from its parameters to its result."""

from collections.abc import Callable
from functools import cache

import numpy as np

from texstudio.engines.annealing.palette import BLACK_AND_WHITE
from texstudio.engines.annealing.parameters import AnnealParameters
from texstudio.engines.annealing.solver.patches import SampleModel
from texstudio.engines.annealing.solver.problem import Problem, build_problem
from texstudio.engines.annealing.solver.schedule import Phase, plan_after_nudge, plan_phases
from texstudio.engines.annealing.solver.solver import Solver
from texstudio.engines.annealing.solver.temperature import choose_temperatures
from texstudio.engines.annealing.solver.trace import STEPS_PER_ROW
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.tasks import Frame, Pace, Task, timed
from texstudio.exemplar.library import load_exemplar
from texstudio.imaging.pixels import Size, size_of

_MAX_STEPS_PER_FRAME = 48_000
"""Some 60 ms at one scale: long enough that waiting for the interface's lock costs little."""
_NUDGED = "This run was reheated or quenched, so its settings alone will not repeat it."


def synthesize(
    parameters: AnnealParameters, pace: Pace, recipe_at: Callable[[Size], Recipe]
) -> Task[Result]:
    yield Frame("Preparing")
    problem = build_problem(parameters)
    yield Frame("Preparing")
    _warm_up()
    (solver, figures, nudged_by_user), seconds = yield from timed(
        _anneal(problem, parameters, pace)
    )
    size = size_of(problem.pixels)
    return Result(
        solver.image().repeat(parameters.scale, 0).repeat(parameters.scale, 1),
        {"seed": parameters.seed, "size": size, "seconds": seconds, **figures},
        recipe_at(size),
        notes=(_NUDGED,) if nudged_by_user else (),
        remark=f"energy {figures['energy']:.4g}",
        repeatable=not nudged_by_user,
        curves=solver.curves(),
    )


def _anneal(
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
    figures = {"energy": float(solver.terms.sum()), "iterations": solver.step}
    if parameters.method != "climb":
        figures |= {"start_temperature": t_initial, "end_temperature": t_final}
    return solver, figures, nudged_by_user


@cache
def _warm_up() -> None:
    """Load or compile the kernels, so that this is not timed."""
    stripes = (np.arange(64).reshape(8, 8) % 2).astype(np.uint8)
    model = SampleModel([stripes], [1.0], 2, (1,), False, False)
    problem = Problem(model, BLACK_AND_WHITE, stripes, stripes >= 0, None)
    parameters = AnnealParameters(samples=(load_exemplar(255 * stripes),))
    Solver(problem, parameters, 1).advance(Phase("", 0, 1, 0.0, 0.0), 1)
