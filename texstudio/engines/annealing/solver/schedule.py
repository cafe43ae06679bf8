"""The cooling schedule: geometric cooling, hill climbing, and annealing in stages of patch size.

Geometric cooling is the article's exponentially decaying schedule. Hill climbing (its
"hillclimbing") is a temperature of 0 throughout.
"""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise

from texstudio.engines.annealing.parameters import AnnealParameters
from texstudio.engines.annealing.solver.patches import PATCH_SIDE

DEFAULT_COOLING_RATIO = 40.0
"""The first temperature over the last, unless the last is given."""
_STAGES = ((2, 1.0, 1), (3, 0.7, 2), (4, 0.5, 5))
"""For each stage: the largest patch, the share of the first temperature, and the eighths of the
steps. A later stage starts cooler, or it would destroy the result of the one before. There is no
1x1 stage, since the initial noise already has the right 1x1 distribution."""
_MIN_TEMPERATURE_RATIO = 1e-9
"""Geometric cooling cannot reach 0, and ends at this share of its start instead."""


@dataclass(frozen=True)
class Phase:
    """Geometric cooling over the steps from `first` up to `last`."""

    name: str
    first: int
    last: int
    t_initial: float
    t_final: float
    largest_patch: int = PATCH_SIDE

    @property
    def cooling(self) -> tuple[int, float, float]:
        """The first step, its temperature, and the logarithm of the cooling factor per step."""
        log_ratio = (
            math.log(max(self.t_final / self.t_initial, _MIN_TEMPERATURE_RATIO))
            if 0 < self.t_initial < math.inf
            else 0.0
        )
        return self.first, self.t_initial, log_ratio / max(1, self.last - self.first)


def plan_phases(
    parameters: AnnealParameters, steps: int, t_initial: float, t_final: float
) -> list[Phase]:
    if parameters.method == "climb":
        return [Phase("Climbing", 0, steps, 0.0, 0.0)]
    if parameters.method == "staged":
        plan = [
            (f"Annealing up to {n}x{n}", max(t_final, share * t_initial), n)
            for n, share, _ in _STAGES
        ]
        lengths = [length for _, _, length in _STAGES]
    else:
        count, ratio = (
            parameters.coolings,
            max(t_final / t_initial, _MIN_TEMPERATURE_RATIO) if t_initial else 1.0,
        )
        plan = [("Annealing", t_initial * ratio ** (k / count), PATCH_SIDE) for k in range(count)]
        lengths = list(range(count, 0, -1))
    bounds = pairwise(steps * part // sum(lengths) for part in accumulate(lengths, initial=0))
    return [
        Phase(name, first, last, start, t_final, largest)
        for (name, start, largest), (first, last) in zip(plan, bounds, strict=True)
        if last > first
    ]


def plan_after_nudge(
    nudge: str, step: int, remaining: int, steps: int, t_initial: float, t_final: float
) -> list[Phase]:
    """The rest of a run after a reheat, which cools anew, or a quench to zero temperature."""
    if nudge == "reheat":
        return [
            Phase("Annealing again", step, step + max(remaining, steps // 2), t_initial, t_final)
        ]
    return [Phase("Quenching", step, step + remaining, 0.0, 0.0)]
