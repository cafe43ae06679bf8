"""A tileset's figures: its counts, what its choices are worth, and what is wrong with it."""

from typing import Any

import numpy as np

from texstudio.engines.contract import Pace, Task
from texstudio.engines.tiles.dense.capacity import measure_room
from texstudio.engines.tiles.layout import lay_out
from texstudio.engines.tiles.parameters import TileParameters
from texstudio.engines.tiles.problem import Problem
from texstudio.engines.tiles.robust.carrier import RobustCarrier
from texstudio.engines.tiles.wave import WORK, entropy_bits
from texstudio.errors import NoTiling
from texstudio.message.envelope import longest_message
from texstudio.tileset.findings import all_findings
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import expand

TRIAL_SIZE = (32, 32)
_MOST_TRIALS = 64
_TRIAL_WORK = 2_000_000


def inspect_tileset(tileset: Tileset, subset: str | None) -> Task[dict[str, Any]]:
    variants = expand(tileset, tileset.chosen_subset(subset))
    findings = all_findings(variants)
    problems = [each.text for each in findings if each.key not in tileset.design.intended]
    weighted, uniform = (Problem(variants, TRIAL_SIZE, uniform=flag) for flag in (False, True))
    bits = bits_uniform = 0.0
    capacity = robust = 0
    try:
        bits = yield from bits_per_tile(weighted)
        bits_uniform = yield from bits_per_tile(uniform)
        capacity = longest_message((yield from measure_room(weighted)).envelope_bytes, False)
        carrier = RobustCarrier(TileParameters(tileset=tileset))
        robust = longest_message((yield from carrier.room(weighted)), False)
        problems += yield from carrier.notes(weighted)
        if not capacity:
            problems.append(
                f"It offers too few choices to carry a message in {weighted.label} tiles."
            )
    except NoTiling as error:
        problems.append(str(error))
    return {
        "name": tileset.name,
        "subsets": list(tileset.subsets),
        "variants": len(variants),
        "tile_size": list(variants.tile_size),
        "pairs": list(variants.pair_counts),
        "bits_per_tile": bits,
        "bits_per_tile_uniform": bits_uniform,
        "capacity_bytes": {"robust": robust, "dense": capacity},
        "problems": problems,
        "findings": [
            {"kind": each.kind, "text": each.text, "tiles": list(map(str, each.tiles))}
            | {"intended": each.key in tileset.design.intended}
            for each in findings
        ],
    }


def bits_per_tile(problem: Problem) -> Task[float]:
    """The mean entropy of the choices over trial runs."""
    bits: list[float] = []
    work = 0
    while len(bits) < _MOST_TRIALS and work < _TRIAL_WORK:
        wave, _ = yield from lay_out(problem, len(bits), Pace())
        bits.append(entropy_bits(wave) / problem.cells)
        work += int(wave.state[WORK]) * len(problem.rules.everything)
    return float(np.mean(bits))
