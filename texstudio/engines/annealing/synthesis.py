"""A run of the annealing engine, from its parameters to its result."""

from collections.abc import Callable
from functools import cache

import numpy as np

from texstudio.engines.annealing.palette import BLACK_AND_WHITE
from texstudio.engines.annealing.parameters import AnnealParameters
from texstudio.engines.annealing.solver.patches import Model
from texstudio.engines.annealing.solver.problem import Setting, setting_of
from texstudio.engines.annealing.solver.schedule import Leg, legs_of, nudged
from texstudio.engines.annealing.solver.solver import Annealer
from texstudio.engines.annealing.solver.temperature import temperatures
from texstudio.engines.annealing.solver.trace import EVERY
from texstudio.engines.exemplars import keep_snapshot
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.tasks import Frame, Pace, Task, timed
from texstudio.exemplar.library import load_exemplar
from texstudio.imaging.pixels import Size, size_of

_STEPS_A_FRAME = 48_000
"""Some 60 ms at one scale: long enough that waiting for the interface's lock costs little."""


def synthesize(
    parameters: AnnealParameters, pace: Pace, recipe_at: Callable[[Size], Recipe]
) -> Task[Result]:
    yield Frame("Preparing")
    setting = setting_of(parameters)
    yield Frame("Preparing")
    _warm_up()
    (annealer, figures, by_hand), seconds = yield from timed(_anneal(setting, parameters, pace))
    size, images = (
        size_of(setting.pixels),
        (*parameters.samples, parameters.mask, parameters.target),
    )
    notes = [note for image in images if image for note in keep_snapshot(image)]
    if by_hand:
        notes.append("This run was reheated or quenched, so its settings alone will not repeat it.")
    return Result(
        annealer.image().repeat(parameters.scale, 0).repeat(parameters.scale, 1),
        {"seed": parameters.seed, "size": size, "seconds": seconds, **figures},
        recipe_at(size),
        notes=tuple(dict.fromkeys(notes)),
        remark=f"energy {figures['energy']:.4g}",
        repeatable=not by_hand,
        curves=annealer.curves(),
    )


def _anneal(
    setting: Setting, parameters: AnnealParameters, pace: Pace
) -> Task[tuple[Annealer, dict[str, float], bool]]:
    """The finished chain, its figures, and whether the user stepped in."""
    steps = parameters.iterations or parameters.ipp * int(setting.free.sum())
    annealer, by_hand = Annealer(setting, parameters, steps), False
    yield Frame("Measuring the temperature")
    hot, cold = temperatures(annealer, setting, parameters)
    legs = legs_of(parameters, steps, hot, cold)
    most = _STEPS_A_FRAME // parameters.scales // (2 if len(setting.palette) > 2 else 1)
    while legs:
        while pace.nudges:
            left, by_hand = legs[-1].last - annealer.step, True
            legs = nudged(pace.nudges.popleft(), annealer.step, left, steps, hot, cold)
        leg = legs[0]
        # One iteration seldom changes anything, so the least that is shown is a point of the plot.
        ahead = min(most, max(pace.steps, int(annealer.trace.state[EVERY])))
        annealer.advance(leg, min(leg.last, annealer.step + ahead))
        progress = annealer.step / legs[-1].last
        legs = legs[annealer.step >= leg.last :]
        if not legs:
            annealer.close(leg.cold)
        yield Frame(
            leg.name,
            progress,
            annealer.step,
            annealer.image,
            second=annealer.density,
            curves=annealer.curves,
        )
    figures = {"energy": float(annealer.terms.sum()), "iterations": annealer.step}
    if parameters.method != "climb":
        figures |= {"start_temperature": hot, "end_temperature": cold}
    return annealer, figures, by_hand


@cache
def _warm_up() -> None:
    """Load or compile the kernels, so that this is not timed."""
    stripes = (np.arange(64).reshape(8, 8) % 2).astype(np.uint8)
    model = Model([stripes], [1.0], 2, (1,), False, False)
    setting = Setting(model, BLACK_AND_WHITE, stripes, stripes >= 0, None)
    parameters = AnnealParameters(samples=(load_exemplar(255 * stripes),))
    Annealer(setting, parameters, 1).advance(Leg("", 0, 1, 0.0, 0.0), 1)
