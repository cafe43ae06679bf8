"""Encoding a message in the choices at coding sites (section 4), and decoding it (section 5).

The paper treats the data as a large integer in a varying radix, with one digit for each coding site
(section 4.1). A range coder takes its place here: it runs in linear time, and respects the tiles'
weights. Decoding replays the synthesis, and takes each choice from the labels.
"""

from typing import NamedTuple

import numpy as np

from texstudio.engines.tiles.dense.stream import BLOCK_BYTES, Stream, has_header, open_stream
from texstudio.engines.tiles.solver.choices import find_option, list_options, take_option
from texstudio.engines.tiles.solver.order import next_in_scanline
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.solver import UNLIMITED, Solver
from texstudio.engines.tiles.solver.wave import (
    CHOICES,
    CONTRADICTION,
    DONE,
    EXHAUSTED,
    LOCKED_CELLS,
    RUNNING,
    WORK,
    Rules,
    Wave,
    Wide,
    propagate,
    rewind,
    run_propagation,
    wide_of,
    work_slice,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel
from texstudio.message.envelope import Envelope
from texstudio.message.randomness import random_state, splitmix64
from texstudio.message.range_coder import (
    LOOKAHEAD,
    POSITION,
    SPAN,
    choose,
    determined_bytes,
    new_coder,
    recover,
)

_MAX_BYTES_PER_CHOICE = 5
_HEADER_BYTES = 32
"""After this much of a stream, no later carry reaches the 8 bytes that hold its header."""


class EncoderState(NamedTuple):
    coder: Array
    stream: Array
    needed_bytes: int
    end_cell: int
    """No choice from this cell on is made by the message."""
    checkpoints: Array
    """For each stream block, the cell and the coder's state just before its first byte is read."""


@kernel
def encode(
    wave: Wave, rules: Rules, wide: Wide, encoder: EncoderState, choice_limit: int, work_limit: int
) -> int:
    """Let the stream choose at each coding site, in scanline order.

    Returns DONE when the needed bytes are settled or the cells run out.
    """
    coder = encoder.coder
    while True:
        status = propagate(wave, rules, wide, work_limit)
        if status != DONE:
            return status
        cell = next_in_scanline(wave, wide)
        if cell < 0 or cell >= encoder.end_cell or determined_bytes(coder) >= encoder.needed_bytes:
            return DONE
        if wave.state[CHOICES] >= choice_limit:
            return RUNNING
        next_block = (coder[POSITION] + BLOCK_BYTES - 1) // BLOCK_BYTES
        encoder.checkpoints[next_block, 0] = cell
        for k in range(len(coder)):
            encoder.checkpoints[next_block, 1 + k] = coder[k]
        count, total = list_options(wave, rules, wide, cell)
        option = choose(coder, encoder.stream, wave.option_weights, count, total)
        take_option(wave, rules, wide, cell, option, total, _duplicate_variate(coder, cell))
        wave.state[LOCKED_CELLS] = cell + 1


@kernel
def replay(
    wave: Wave, rules: Rules, wide: Wide, labels: Array, coder: Array, low: Array, byte_limit: int
) -> None:
    """Decode: run synthesis again, taking each choice from `labels` (section 5).

    It stops at a contradiction, or at a discrepancy: a label that is not among the cell's options.
    At the limit on the stream's bytes it pauses, and can be resumed.
    """
    while coder[POSITION] < byte_limit and run_propagation(wave, rules, wide, UNLIMITED) == DONE:
        cell = next_in_scanline(wave, wide)
        if cell < 0 or labels[cell] < 0:
            return
        count, total = list_options(wave, rules, wide, cell)
        option = find_option(wave, rules, count, rules.pixel_classes[labels[cell]])
        if option == count:
            return
        recover(coder, low, wave.option_weights, count, total, option)
        take_option(wave, rules, wide, cell, option, total, _duplicate_variate(coder, cell))


@inline
def _duplicate_variate(coder: Array, cell: int) -> int:
    """Random enough to respect the weights of duplicate variants, yet known to the reader."""
    return splitmix64(coder[SPAN] + cell)


class Attempt:
    """One attempt at a texture: the stream's choices, then random ones that leave those in place.

    It fails if the grid ends before the stream does, unless it is a `trial` that measures how much
    of the stream fits.
    """

    def __init__(
        self, problem: Problem, stream: Stream, free_rows: int, *, trial: bool = False
    ) -> None:
        self.wave, self._rules = problem.wave(), problem.rules
        self._stream, self._trial = stream, trial
        checkpoints = np.zeros((stream.blocks + 1, 4), np.int64)
        end_cell = problem.cells - free_rows * problem.size[0]
        self._encoder = EncoderState(
            new_coder(), stream.data, stream.needed_bytes, end_cell, checkpoints
        )
        self._budget = 150 * problem.cells + 20_000
        self._failures = 0
        self._solver: Solver | None = None

    @property
    def settled_bytes(self) -> int:
        return determined_bytes(self._encoder.coder)

    @property
    def encoding_finished(self) -> bool:
        """Whether the stream has made all the choices that it will."""
        return self._solver is not None

    def advance(self, choices: int = UNLIMITED) -> int:
        """Like `Solver.advance`."""
        if self._solver:
            return self._solver.advance(choices)
        wave, rules = self.wave, self._rules
        work_limit = min(int(wave.state[WORK]) + work_slice(rules), self._budget)
        choice_limit = int(wave.state[CHOICES]) + choices
        status = encode(wave, rules, wide_of(rules), self._encoder, choice_limit, work_limit)
        if status == DONE:
            if self.settled_bytes < self._stream.needed_bytes and not self._trial:
                return EXHAUSTED
            self._solver = Solver(wave, rules, random_state(self._stream.key), 4 * self._budget)
        elif status == CONTRADICTION:
            self._retry_block()
        return EXHAUSTED if status != DONE and wave.state[WORK] >= self._budget else RUNNING

    def _retry_block(self) -> None:
        """Rewind to the start of a stream block, and give the block new random offsets.

        It is usually the current block. The further back a block lies, the more rarely it is
        chosen.
        """
        self._failures += 1
        block = max(0, self.settled_bytes // BLOCK_BYTES - (self._failures & -self._failures) // 4)
        self._stream.retry(block)
        cell, *self._encoder.coder[:] = self._encoder.checkpoints[block]
        self.wave.state[LOCKED_CELLS] = cell
        rewind(self.wave, self._rules, wide_of(self._rules), cell)


def read_dense(problem: Problem, labels: Array) -> Envelope | None:
    """The envelope in a grid of variants, if it was written with just these settings."""
    coder = new_coder()
    low = np.zeros(_MAX_BYTES_PER_CHOICE * problem.cells + LOOKAHEAD, np.uint8)
    flat = np.ascontiguousarray(labels, np.int32).ravel()
    arguments = problem.wave(), problem.rules, wide_of(problem.rules), flat, coder, low
    replay(*arguments, _HEADER_BYTES)
    if coder[POSITION] >= _HEADER_BYTES:
        if not has_header(low[:_HEADER_BYTES].tobytes()):
            return None
        replay(*arguments, UNLIMITED)
    return open_stream(low[: coder[POSITION]].tobytes())
