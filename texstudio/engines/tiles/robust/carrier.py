"""The robust carrier: its capacity, and writing an envelope's Reed-Solomon symbols into blocks."""

import math
import time

import numpy as np

from texstudio.engines.tasks import Frame, Pace, Task
from texstudio.engines.tiles.parameters import TileParameters
from texstudio.engines.tiles.robust.blocks import Blocks
from texstudio.engines.tiles.robust.planning import (
    TRIAL_BACKTRACKS,
    Plan,
    count_misses,
    plan_blocks,
)
from texstudio.engines.tiles.robust.writer import BlockWriter
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.preview import Previewer
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import Wave
from texstudio.errors import NoTiling
from texstudio.imaging.pixels import Array
from texstudio.message.protection import CODE_LENGTH, MAX_CODEWORDS, PROTECTIONS
from texstudio.message.randomness import random_state
from texstudio.message.reed_solomon import encode_ring

MAX_ATTEMPTS = 40
_BLOCKS_PER_MISS = 40
"""The capacity allows for one missed block in this many. A missed block is one that could not be
given its symbol, and it costs two symbols."""
_PLACES_PER_BYTE = 4
"""The distinct places on the ring that are enough for each byte of the envelope."""
_SLICE_SECONDS = 0.01


class RobustCarrier:
    def __init__(self, parameters: TileParameters) -> None:
        self._protection = PROTECTIONS[parameters.protection]
        self._by_entropy = parameters.order == "entropy"
        self.max_envelope_bytes = self._protection.max_envelope_bytes(MAX_CODEWORDS * CODE_LENGTH)

    def envelope_capacity(self, problem: Problem) -> Task[int]:
        if (plan := (yield from _plan(problem))) is None:
            return 0
        blocks = Blocks.within(problem.size, plan.shape)
        misses = blocks.count // _BLOCKS_PER_MISS
        misses += math.ceil(plan.wrapping_misses * (blocks.columns + blocks.rows) / 16)
        if problem.pins and self._protection.max_envelope_bytes(blocks.count):
            if (
                pinned_misses := (yield from count_misses(problem, plan, math.inf, math.inf))
            ) is None:
                return 0
            misses = max(misses, pinned_misses + 1)
        if problem.periodic and problem.cells % 2 and not (yield from _can_be_filled(problem)):
            return 0
        return self._protection.max_envelope_bytes(blocks.count - 2 * misses)

    def notes(self, problem: Problem) -> Task[list[str]]:
        plan = yield from _plan(problem)
        fragile = (
            f"{problem.variants.tileset.name} is fragile: its tiles are too alike for a camera, "
            "so this message may be lost in print or in a JPEG. Give them more contrast."
        )
        return [fragile] if plan and plan.fragile else []

    def write(
        self, problem: Problem, envelope: bytes, seed: int, pace: Pace
    ) -> Task[tuple[Wave, float]]:
        """Start over until the missed blocks leave all the protection that was promised."""
        plan = yield from _plan(problem)
        assert plan is not None, "the room was measured first"
        began = time.perf_counter()
        blocks, ring = (
            Blocks.within(problem.size, plan.shape),
            encode_ring(envelope, self._protection),
        )
        codewords, length = self._protection.split_into_codewords(len(envelope))
        places = blocks.places(codewords, min_distinct=max(100, _PLACES_PER_BYTE * length))
        classes, seconds = plan.tile_classes(problem.variants), time.perf_counter() - began
        for attempt in range(MAX_ATTEMPTS):
            wave, layout_seconds = yield from lay_out(
                problem, seed + (attempt << 64), None, self._by_entropy
            )
            random = random_state("blocks", seed, attempt)
            writer = BlockWriter(
                wave, problem.rules, blocks, classes, ring[places], random, 3 * TRIAL_BACKTRACKS
            )
            seconds += layout_seconds + (yield from _run_writer(problem, writer, pace))
            if (
                self._protection.max_data_bytes(
                    _net_correct_symbols(places, writer.missed, codewords)
                )
                >= length
            ):
                return wave, seconds
        raise NoTiling(
            f"None of {MAX_ATTEMPTS} attempts wrote enough of the blocks in {problem.size_text} "
            "tiles. Choose a larger size.",
            problem.size,
        )


def _plan(problem: Problem) -> Task[Plan | None]:
    return plan_blocks(problem.variants, problem.periodic, problem.uniform)


def _can_be_filled(problem: Problem) -> Task[bool]:
    """Whether a tiling is found. Rules that pair tiles off cannot wrap on an odd number of them."""
    try:
        yield from lay_out(problem, 0, None)
    except NoTiling:
        return False
    return True


def _net_correct_symbols(places: Array, missed: Array, codewords: int) -> int:
    """The right symbols less the wrong ones, in the worst codeword.

    An error costs its own symbol, and one right symbol to correct it.
    """
    size = codewords * CODE_LENGTH
    votes = np.bincount(places, np.where(missed, -1, 1), size)
    net_correct = np.where(votes > 0, 1, -np.sign(np.bincount(places, minlength=size)))
    return int(net_correct.reshape(-1, codewords).sum(axis=0).min())


def _run_writer(problem: Problem, writer: BlockWriter, pace: Pace) -> Task[float]:
    previewer, wave = Previewer(problem.variants, problem.rules, problem.size), writer.wave
    seconds, working = 0.0, True
    while working:
        began, goal = time.perf_counter(), writer.done + pace.steps
        while working and writer.done < goal and time.perf_counter() < began + _SLICE_SECONDS:
            working = writer.advance()
        seconds += time.perf_counter() - began
        yield Frame(
            "Writing blocks",
            writer.done / writer.blocks.count,
            writer.done,
            lambda: previewer.draw(wave, writer.written),
            lambda: {"Bits": float(np.log2(wave.inverse_probs[writer.written.ravel()]).sum())},
        )
    return seconds
