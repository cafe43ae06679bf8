"""A tileset's encoding capacity in bits per tile (section 7, table 1), and its other figures."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from texstudio.engines.tasks import Pace, Task
from texstudio.engines.tiles.dense.capacity import measure_capacity
from texstudio.engines.tiles.parameters import TileParameters
from texstudio.engines.tiles.robust.carrier import RobustCarrier
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import WORK, entropy_bits
from texstudio.errors import NoTiling
from texstudio.message.envelope import longest_message
from texstudio.tileset.findings import all_findings
from texstudio.tileset.legibility import colour_report
from texstudio.tileset.model import Tileset
from texstudio.tileset.pairs import SIDES
from texstudio.tileset.seams import Seam
from texstudio.tileset.variants import Variants, expand

TRIAL_SIZE = (32, 32)
_MAX_TRIALS = 64
_TRIAL_WORK_BUDGET = 2_000_000


class CapacityReport(NamedTuple):
    """A tileset's capacity in a grid of `TRIAL_SIZE`."""

    bits_per_tile: float
    robust_bytes: int
    dense_bytes: int
    problems: list[str]


def inspect_tileset(tileset: Tileset, subset: str | None) -> Task[dict[str, Any]]:
    variants = expand(tileset, tileset.chosen_subset(subset))
    findings, intended = all_findings(variants), tileset.design.intended
    capacity, bits_uniform = (yield from report_capacity(variants)), 0.0
    with suppress(NoTiling):
        bits_uniform = yield from bits_per_tile(Problem(variants, TRIAL_SIZE, uniform=True))
    return {
        "name": tileset.name,
        "subsets": list(tileset.subsets),
        "variants": len(variants),
        "tile_size": list(variants.tile_size),
        "pairs": list(variants.pair_counts),
        "bits_per_tile": capacity.bits_per_tile,
        "bits_per_tile_uniform": bits_uniform,
        "capacity_bytes": {"robust": capacity.robust_bytes, "dense": capacity.dense_bytes},
        "problems": [each.text for each in findings if each.key not in intended]
        + capacity.problems,
        "findings": [
            {"kind": each.kind, "text": each.text, "tiles": list(map(str, each.tiles))}
            | {"intended": each.key in intended, "seam": each.seam and _seam_json(each.seam)}
            for each in findings
        ],
        **colour_report(tileset),
    }


def _seam_json(seam: Seam) -> dict[str, Any]:
    return {
        "tile": str(seam.tile),
        "side": SIDES[seam.side],
        "neighbour": str(seam.neighbour),
        "pixels": list(map(list, seam.pixels)),
    }


def report_capacity(variants: Variants) -> Task[CapacityReport]:
    problem, carrier = (
        Problem(variants, TRIAL_SIZE),
        RobustCarrier(TileParameters(tileset=variants.tileset)),
    )
    try:
        bits = yield from bits_per_tile(problem)
    except NoTiling as error:
        return CapacityReport(0.0, 0, 0, [str(error)])
    dense = longest_message((yield from measure_capacity(problem)).envelope_bytes, False)
    robust = longest_message((yield from carrier.envelope_capacity(problem)), False)
    too_few_choices = f"It offers too few choices to carry a message in {problem.size_text} tiles."
    return CapacityReport(
        bits, robust, dense, (yield from carrier.notes(problem)) + [too_few_choices] * (not dense)
    )


def bits_per_tile(problem: Problem) -> Task[float]:
    """The mean entropy of the choices over trial runs."""
    bits: list[float] = []
    work = 0
    while len(bits) < _MAX_TRIALS and work < _TRIAL_WORK_BUDGET:
        wave, _ = yield from lay_out(problem, len(bits), Pace())
        bits.append(entropy_bits(wave) / problem.cells)
        work += int(wave.state[WORK]) * len(problem.rules.full_domain)
    return float(np.mean(bits))
