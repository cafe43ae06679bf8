"""How the temperature falls, and which patch sizes count, from step to step."""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise

from texstudio.engines.annealing.parameters import AnnealParameters
from texstudio.engines.annealing.solver.patches import SIDE

COOLING = 40.0
"""The first temperature over the last, unless the last is given."""
_STAGES = ((2, 1.0, 1), (3, 0.7, 2), (4, 0.5, 5))
"""The largest patch, the share of the first temperature, and the eighths of the steps. A later
stage starts cooler, or it would melt what the last one built. Noise has the right 1x1 already."""
_COLDEST = 1e-9
"""Geometric cooling cannot reach 0, and ends at this share of its start instead."""


@dataclass(frozen=True)
class Leg:
    """Geometric cooling over the steps from `first` up to `last`."""

    name: str
    first: int
    last: int
    hot: float
    cold: float
    largest_patch: int = SIDE

    @property
    def cooling(self) -> tuple[int, float, float]:
        """As the kernel takes it."""
        fall = math.log(max(self.cold / self.hot, _COLDEST)) if 0 < self.hot < math.inf else 0.0
        return self.first, self.hot, fall / max(1, self.last - self.first)


def legs_of(parameters: AnnealParameters, steps: int, hot: float, cold: float) -> list[Leg]:
    if parameters.method == "climb":
        return [Leg("Climbing", 0, steps, 0.0, 0.0)]
    if parameters.method == "staged":
        plan = [(f"Annealing up to {n}x{n}", max(cold, heat * hot), n) for n, heat, _ in _STAGES]
        lengths = [length for _, _, length in _STAGES]
    else:
        count, ratio = parameters.coolings, max(cold / hot, _COLDEST) if hot else 1.0
        plan = [("Annealing", hot * ratio ** (k / count), SIDE) for k in range(count)]
        lengths = list(range(count, 0, -1))
    bounds = pairwise(steps * part // sum(lengths) for part in accumulate(lengths, initial=0))
    return [
        Leg(name, first, last, start, cold, largest)
        for (name, start, largest), (first, last) in zip(plan, bounds, strict=True)
        if last > first
    ]


def nudged(nudge: str, step: int, left: int, steps: int, hot: float, cold: float) -> list[Leg]:
    """The rest of a run of `steps`, of which `left` remained: cooled anew, or frozen at once."""
    if nudge == "reheat":
        return [Leg("Annealing again", step, step + max(left, steps // 2), hot, cold)]
    return [Leg("Quenching", step, step + left, 0.0, 0.0)]
