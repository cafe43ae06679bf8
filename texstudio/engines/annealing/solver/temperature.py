"""The first and the last temperature of a run."""

import math

import numpy as np

from texstudio.engines.annealing.parameters import AnnealParameters
from texstudio.engines.annealing.solver.problem import Setting
from texstudio.engines.annealing.solver.schedule import COOLING, Leg
from texstudio.engines.annealing.solver.solver import Annealer

_WALK, _WALKED = 4096, (128, 128)


def temperatures(
    annealer: Annealer, setting: Setting, parameters: AnnealParameters
) -> tuple[float, float]:
    """The first and the last. Unless it is given, the first is a share of twice the mean absolute
    deviation of the change in energy over a random walk, which accepts everything.

    The walk is on an image of a fixed size, and scaled: on a large one it would never leave the
    first noise, in which every move changes far more than later ones do.
    """
    hot, cold = parameters.start_temperature, parameters.end_temperature
    if hot is None:
        noise, changes = np.resize(setting.pixels[setting.free], _WALKED), np.zeros(_WALK)
        annealer.start(Setting(setting.model, setting.palette, noise, noise >= 0, None))
        annealer.advance(Leg("", 0, _WALK, math.inf, math.inf), _WALK, changes)
        deviation = (
            float(np.abs(changes - changes.mean()).mean()) * noise.size / setting.pixels.size
        )
        hot = max(2 * deviation * parameters.heat / 100, cold or 0.0)
        annealer.start(setting)
    return hot, hot / COOLING if cold is None else cold
