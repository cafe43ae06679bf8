"""Estimating the initial temperature from a random walk at infinite temperature."""

import math

import numpy as np

from texstudio.engines.annealing.parameters import AnnealParameters
from texstudio.engines.annealing.solver.problem import Problem
from texstudio.engines.annealing.solver.schedule import DEFAULT_COOLING_RATIO, Phase
from texstudio.engines.annealing.solver.solver import Solver

_WALK_STEPS, _WALK_SHAPE = 4096, (128, 128)


def choose_temperatures(
    solver: Solver, problem: Problem, parameters: AnnealParameters
) -> tuple[float, float]:
    """The initial and the final temperature.

    Unless it is given, the initial one is a share of twice the mean absolute deviation of the
    change in energy over a random walk, which accepts every move. The article's text suggests the
    standard deviation of the objective function; this follows its program.

    The walk is on an image of a fixed size, and the result is scaled. On a large image the walk
    would never leave the initial noise, in which every move changes far more than later ones do.
    """
    t_initial, t_final = parameters.start_temperature, parameters.end_temperature
    if t_initial is None:
        noise, changes = np.resize(problem.pixels[problem.free], _WALK_SHAPE), np.zeros(_WALK_STEPS)
        solver.start(Problem(problem.model, problem.palette, noise, noise >= 0, None))
        solver.advance(Phase("", 0, _WALK_STEPS, math.inf, math.inf), _WALK_STEPS, changes)
        area = problem.pixels.size if problem.clear is None else int((~problem.clear).sum())
        deviation = float(np.abs(changes - changes.mean()).mean()) * noise.size / area
        t_initial = max(2 * deviation * parameters.heat / 100, t_final or 0.0)
        solver.start(problem)
    return t_initial, t_initial / DEFAULT_COOLING_RATIO if t_final is None else t_final
