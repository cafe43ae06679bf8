"""A tileset's figures: its counts, what its choices are worth, and what is wrong with it."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from texstudio.engines.tasks import Pace, Task
from texstudio.engines.tiles.dense.capacity import measure_room
from texstudio.engines.tiles.parameters import TileParameters
from texstudio.engines.tiles.robust.carrier import RobustCarrier
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import WORK, entropy_bits
from texstudio.errors import NoTiling
from texstudio.message.envelope import longest_message
from texstudio.tileset.findings import all_findings
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import Variants, expand

TRIAL_SIZE = (32, 32)
_MOST_TRIALS = 64
_TRIAL_WORK = 2_000_000


class Room(NamedTuple):
    """At `TRIAL_SIZE`."""

    bits_per_tile: float
    robust_bytes: int
    dense_bytes: int
    problems: list[str]


def inspect_tileset(tileset: Tileset, subset: str | None) -> Task[dict[str, Any]]:
    variants = expand(tileset, tileset.chosen_subset(subset))
    findings, intended = all_findings(variants), tileset.design.intended
    room, bits_uniform = (yield from room_of(variants)), 0.0
    with suppress(NoTiling):
        bits_uniform = yield from bits_per_tile(Problem(variants, TRIAL_SIZE, uniform=True))
    return {
        "name": tileset.name,
        "subsets": list(tileset.subsets),
        "variants": len(variants),
        "tile_size": list(variants.tile_size),
        "pairs": list(variants.pair_counts),
        "bits_per_tile": room.bits_per_tile,
        "bits_per_tile_uniform": bits_uniform,
        "capacity_bytes": {"robust": room.robust_bytes, "dense": room.dense_bytes},
        "problems": [each.text for each in findings if each.key not in intended] + room.problems,
        "findings": [
            {"kind": each.kind, "text": each.text, "tiles": list(map(str, each.tiles))}
            | {"intended": each.key in intended}
            for each in findings
        ],
    }


def room_of(variants: Variants) -> Task[Room]:
    problem, carrier = (
        Problem(variants, TRIAL_SIZE),
        RobustCarrier(TileParameters(tileset=variants.tileset)),
    )
    try:
        bits = yield from bits_per_tile(problem)
    except NoTiling as error:
        return Room(0.0, 0, 0, [str(error)])
    dense = longest_message((yield from measure_room(problem)).envelope_bytes, False)
    robust = longest_message((yield from carrier.room(problem)), False)
    few = f"It offers too few choices to carry a message in {problem.label} tiles."
    return Room(bits, robust, dense, (yield from carrier.notes(problem)) + [few] * (not dense))


def bits_per_tile(problem: Problem) -> Task[float]:
    """The mean entropy of the choices over trial runs."""
    bits: list[float] = []
    work = 0
    while len(bits) < _MOST_TRIALS and work < _TRIAL_WORK:
        wave, _ = yield from lay_out(problem, len(bits), Pace())
        bits.append(entropy_bits(wave) / problem.cells)
        work += int(wave.state[WORK]) * len(problem.rules.everything)
    return float(np.mean(bits))
