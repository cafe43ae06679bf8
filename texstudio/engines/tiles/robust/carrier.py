"""The robust carrier: its capacity, and writing an envelope's Reed-Solomon symbols into blocks."""

import math
import time
from dataclasses import replace

import numpy as np

from texstudio.engines.shape import PIECE_REPEATS, shape_of
from texstudio.engines.tasks import CurveName, Frame, Pace, Task, Titles
from texstudio.engines.tiles.parameters import TileParameters
from texstudio.engines.tiles.robust.blocks import HEADER_BLOCKS, Blocks, continued_places
from texstudio.engines.tiles.robust.planning import (
    TRIAL_BACKTRACKS,
    Plan,
    block_efforts,
    count_misses,
    plan_blocks,
)
from texstudio.engines.tiles.robust.writer import INSIST, SKIP, BlockWriter
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.preview import Previewer
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import Wave
from texstudio.errors import NoTiling
from texstudio.imaging.pixels import Array, Size
from texstudio.message.protection import CODE_LENGTH, MAX_CODEWORDS, PROTECTIONS
from texstudio.message.randomness import random_state
from texstudio.message.reed_solomon import encode_ring

MAX_ATTEMPTS, _HEADER_ATTEMPTS = 40, 5
_BLOCKS_PER_MISS = 40
"""The capacity allows for one missed block in this many. A missed block is one that could not be
given its symbol, and it costs two symbols."""
_PLACES_PER_BYTE = 4
"""The distinct places on the ring that are enough for each byte of the envelope."""
_OUTVOTING_BLOCKS = 3 * CODE_LENGTH
"""With this many blocks in a shape, a missed one is outvoted by the others at its place."""
_GUIDE_BITS = 16
"""At the closest likeness, blocks are large enough to leave this much choice to the guide."""
_SLICE_SECONDS = 0.01
_PINNED = (
    "The pins spoil about {} blocks of the message. The capacity allows for that, but a reader "
    "will spend error correction on them. Keep clear leaves an area empty at less cost."
)
_BITS = CurveName.titled(
    "Bits",
    Titles(
        "What the choices of tile are worth",
        "Bits",
        "Blocks of tiles written",
        "The entropy of the choices so far. Error correction takes a part of it.",
    ),
)


class RobustCarrier:
    def __init__(self, parameters: TileParameters) -> None:
        self._protection = PROTECTIONS[parameters.protection]
        self._by_entropy = parameters.order == "entropy"
        guided = bool(parameters.guide or parameters.lettering)
        self._spare_bits = guided * round(_GUIDE_BITS * parameters.likeness / 100)
        # Several codewords can be read only with the grid's whole width, which a shape hides.
        codewords = 1 if shape_of(parameters.keep_clear) else MAX_CODEWORDS
        self.max_envelope_bytes = self._protection.max_envelope_bytes(codewords * CODE_LENGTH)

    def envelope_capacity(self, problem: Problem) -> Task[int]:
        if (plan := (yield from _plan(problem, self._spare_bits))) is None:
            return 0
        problem, blocks = (
            replace(problem, guide=None),
            Blocks.within(problem.interior_size, plan.shape),
        )
        if not blocks.count:
            return 0
        symbols = relied_on = blocks.count
        if problem.shape:
            every = Blocks.within(problem.size, plan.shape, problem.overhang)
            places = every.places(1, 0)[block_efforts(problem, every) == INSIST]
            symbols, relied_on = len(np.unique(places)), len(places)
        misses = symbols // _BLOCKS_PER_MISS
        misses += math.ceil(plan.wrapping_misses * (blocks.columns + blocks.rows) / 16)
        constrained = problem.pins or (problem.shape and relied_on < _OUTVOTING_BLOCKS)
        if constrained and self._protection.max_envelope_bytes(symbols):
            if (
                pinned_misses := (yield from count_misses(problem, plan, math.inf, math.inf))
            ) is None:
                return 0
            misses = max(misses, pinned_misses + 1)
        doubtful = problem.periodic and (problem.cells % 2 or any(problem.twist))
        if doubtful and not (yield from _can_be_filled(problem)):
            return 0
        return self._protection.max_envelope_bytes(symbols - 2 * misses)

    def notes(self, problem: Problem) -> Task[list[str]]:
        plan = yield from _plan(problem, self._spare_bits)
        fragile = (
            f"{problem.variants.tileset.name} is fragile: its tiles are too alike for a camera, "
            "so this message may be lost in print or in a JPEG. Give them more contrast."
        )
        notes = [fragile] if plan and plan.fragile else []
        if (
            plan
            and problem.pins
            and (lost := (yield from count_misses(problem, plan, math.inf, math.inf)))
        ):
            notes += [_PINNED.format(lost)] * (lost > 1)
        return notes

    def piece(self, problem: Problem, envelope_bytes: int) -> Task[Size | None]:
        """A repeat must be seen whole, and a shape too. Any other texture repeats its ring."""
        plan = yield from _plan(problem, self._spare_bits)
        if plan is None or problem.shape:
            return None
        if problem.periodic and not problem.overhang:
            width, height = (math.ceil(PIECE_REPEATS * side) for side in problem.size)
            return width, height
        problem = problem.interior
        whole = Blocks.within(problem.size, plan.shape)
        places = self._places(problem, whole, envelope_bytes)
        if not np.array_equal(places, whole.places(1, 0)):
            return problem.size
        for side in range(max(plan.shape), max(problem.size)):
            size = min(side, problem.size[0]), min(side, problem.size[1])
            cut = Blocks.within((size[0] - plan.shape[0], size[1] - plan.shape[1]), plan.shape)
            symbols = len(np.unique(cut.places(1, 0))) if min(cut.columns, cut.rows) > 0 else 0
            if self._protection.max_data_bytes(symbols) >= envelope_bytes:
                return size
        return problem.size

    def _places(self, problem: Problem, blocks: Blocks, envelope_bytes: int) -> Array:
        codewords, length = self._protection.split_into_codewords(envelope_bytes)
        return blocks.places(codewords, 0 if problem.shape else max(100, _PLACES_PER_BYTE * length))

    def write(
        self, problem: Problem, envelope: bytes, seed: int, pace: Pace
    ) -> Task[tuple[Wave, float]]:
        """Start over until the missed blocks leave all the protection that was promised."""
        plan = yield from _plan(problem, self._spare_bits)
        assert plan is not None, "the room was measured first"
        began = time.perf_counter()
        blocks = Blocks.within(problem.size, plan.shape, problem.overhang)
        inner = Blocks.within(problem.interior_size, plan.shape)
        ring = encode_ring(envelope, self._protection)
        codewords, length = self._protection.split_into_codewords(len(envelope))
        inner_places = self._places(problem, inner, len(envelope))
        places = continued_places(blocks, inner, inner_places, problem.overhang)
        efforts = np.where(places < 0, SKIP, block_efforts(problem, blocks))
        counted, backtracks = efforts == INSIST, 3 * TRIAL_BACKTRACKS
        # The header shows a reader where the interior starts. Pins may not let it be written.
        header = np.flatnonzero(counted)[: HEADER_BLOCKS * bool(problem.overhang)]
        classes, seconds = plan.tile_classes(problem.variants), time.perf_counter() - began
        for attempt in range(MAX_ATTEMPTS):
            wave, layout_seconds = yield from lay_out(
                problem, seed + (attempt << 64), None, self._by_entropy
            )
            random = random_state("blocks", seed, attempt)
            writer = BlockWriter(
                wave, problem.rules, blocks, classes, ring[places], random, backtracks, efforts
            )
            seconds += layout_seconds + (yield from run_writer(problem, writer, pace))
            if attempt < _HEADER_ATTEMPTS and writer.missed[header].any():
                continue
            if (
                self._protection.max_data_bytes(
                    net_correct_symbols(places[counted], writer.missed[counted], codewords)
                )
                >= length
            ):
                return wave, seconds
        raise NoTiling(
            f"None of {MAX_ATTEMPTS} attempts wrote enough of the blocks in {problem.size_text} "
            "tiles. Choose a larger size.",
            problem.size,
        )


def _plan(problem: Problem, spare_bits: int) -> Task[Plan | None]:
    arguments = problem.variants, problem.periodic, problem.uniform
    roomy = (yield from plan_blocks(*arguments, spare_bits)) if spare_bits else None
    return roomy or (yield from plan_blocks(*arguments))


def _can_be_filled(problem: Problem) -> Task[bool]:
    """Whether a tiling is found. Rules that pair tiles off cannot wrap on an odd number of them,
    and those of a checkerboard cannot join copies that are an odd number of tiles apart."""
    try:
        yield from lay_out(problem, 0, None)
    except NoTiling:
        return False
    return True


def net_correct_symbols(places: Array, missed: Array, codewords: int) -> int:
    """The right symbols less the wrong ones, in the worst codeword.

    An error costs its own symbol, and one right symbol to correct it.
    """
    size = codewords * CODE_LENGTH
    votes = np.bincount(places, np.where(missed, -1, 1), size)
    net_correct = np.where(votes > 0, 1, -np.sign(np.bincount(places, minlength=size)))
    return int(net_correct.reshape(-1, codewords).sum(axis=0).min())


def run_writer(problem: Problem, writer: BlockWriter, pace: Pace) -> Task[float]:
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
            lambda: {_BITS: float(np.log2(wave.inverse_probs[writer.written.ravel()]).sum())},
        )
    return seconds
