"""Rejection sampling: each block of a finished tiling is redrawn until it hashes to its symbol.

The tiling is legal before and after every block, so pins and wrapping need nothing special, and a
block that cannot be written only keeps what it had.
"""

import math
from collections.abc import Generator
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from texstudio.engines.tiles.robust.blocks import Blocks, symbol_of, update_hash
from texstudio.engines.tiles.solver.choices import collapse_at_random
from texstudio.engines.tiles.solver.redrawing import (
    collapse_cells,
    reopen_cells,
    restore_domains,
    save_domains,
)
from texstudio.engines.tiles.solver.solver import UNLIMITED
from texstudio.engines.tiles.solver.wave import (
    DONE,
    Rules,
    Wave,
    Wide,
    boltzmann_factors,
    clear_queue,
    enqueue,
    run_propagation,
    sole_variant,
    wide_of,
    word_count,
    wrapped_cell,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel
from texstudio.message.randomness import random_below

SKIP, GUIDED, TRY, SPARE, INSIST = range(5)
"""How hard a block is worked at. One in a QR code is only drawn under the guide, and one on the
edge of a shape is only tried, with no backtracking. A spare one, in the overhang, is insisted on
but not relied on."""
_TRIES_PER_ROUND = 400
_WEIGHTED_ROUNDS, _FLATTENED_ROUNDS = 3, 2
"""After some 1,200 tries by the artist's weights, the remaining rounds use their square roots,
which gives rare tiles a better chance."""
_GUIDE_STRENGTHS = (1.0, 1.0, 0.7, 0.5, 0.35, 0.25, 0.17, 0.12, 0.08, 0.05)
"""Under a guide, these rounds come first. The later ones ignore it, so a guide costs no block."""
_HEEDING_ROUNDS = 7
"""After so many of them, tiles of the wrong tone begin to enter a QR code's modules."""
_HALO_TRIES = 12
_HALO_MARGIN = 3
"""The halo reaches this many cells further from a block than the block is long."""


class Window(NamedTuple):
    """A block's cells, then its halo: the unwritten cells around it, which may change to fit it."""

    cells: Array
    block_cells: int
    original: Array
    original_inverse_probs: Array
    uncollapsed: Array
    matched: Array
    """Copies of the window's domains: as found, with nothing chosen, and with the block chosen."""


@kernel
def resample_block(
    wave: Wave,
    rules: Rules,
    wide: Wide,
    window: Window,
    classes: Array,
    symbol: int,
    random: Array,
    tries: int,
) -> bool:
    """Redraw the window so that its block hashes to the symbol, or else leave it as it was."""
    cells, block = window.cells, window.cells[: window.block_cells]
    save_domains(wave, wide, cells, window.original)
    for k, cell in enumerate(cells):
        window.original_inverse_probs[k] = wave.inverse_probs[cell]
    reopen_cells(wave, rules, wide, cells)
    save_domains(wave, wide, cells, window.uncollapsed)
    for _ in range(tries):
        if (
            collapse_cells(wave, rules, wide, block, random)
            and _block_symbol(wave, wide, block, classes) == symbol
        ):
            save_domains(wave, wide, cells, window.matched)
            for attempt in range(_HALO_TRIES):
                if _refill_halo(wave, rules, wide, window, random, attempt):
                    return True
                restore_domains(wave, wide, cells, window.matched)
        restore_domains(wave, wide, cells, window.uncollapsed)
    restore_domains(wave, wide, cells, window.original)
    for k, cell in enumerate(cells):
        wave.inverse_probs[cell] = window.original_inverse_probs[k]
    return False


@kernel
def _refill_halo(
    wave: Wave, rules: Rules, wide: Wide, window: Window, random: Array, attempt: int
) -> bool:
    """Fill the halo, with its original variants wherever they still fit.

    Attempts go forwards and backwards by turns. Filling an enclosed area at random seldom succeeds
    when lines, such as coasts, must all join up.
    """
    words, count = word_count(wide), len(window.cells) - window.block_cells
    for step in range(count):
        k = window.block_cells + (count - 1 - step if attempt % 2 else step)
        cell = window.cells[k]
        if sole_variant(wave, wide, cell) >= 0:
            continue
        fits = False
        for word in range(words):
            fits |= (wave.domains[cell * words + word] & window.original[k * words + word]) != 0
        if fits and (attempt < 2 or random_below(random, 8)):
            for word in range(words):
                wave.domains[cell * words + word] = window.original[k * words + word]
            wave.inverse_probs[cell] = window.original_inverse_probs[k]
            enqueue(wave, cell)
        else:
            collapse_at_random(wave, rules, wide, cell, random)
        if run_propagation(wave, rules, wide, UNLIMITED) != DONE:
            clear_queue(wave)
            return False
    return True


@kernel
def _block_symbol(wave: Wave, wide: Wide, block: Array, classes: Array) -> int:
    state = 0
    for cell in block:
        state = update_hash(state, classes[sole_variant(wave, wide, cell)])
    return symbol_of(state)


@kernel
def _append_halo(
    wave: Wave, taken: Array, cells: Array, count: int, left: int, top: int, right: int, bottom: int
) -> int:
    """Append the box's cells that are neither taken nor among the first `count`, and return the
    new count. Each comes once, though the box may wrap over itself. `taken` ends as it began."""
    was_taken = taken[cells[0]]
    for cell in cells[:count]:
        taken[cell] = True
    end = count
    for y in range(top, bottom):
        for x in range(left, right):
            cell = wrapped_cell(wave, x, y)
            if (wave.periodic or (0 <= x < wave.width and 0 <= y < wave.height)) and not taken[
                cell
            ]:
                cells[end], taken[cell] = cell, True
                end += 1
    for k in range(end):
        taken[cells[k]] = was_taken and k < count
    return end


class BlockWriter:
    """Writes one symbol to each block, row by row. A step is one block."""

    def __init__(
        self,
        wave: Wave,
        rules: Rules,
        blocks: Blocks,
        classes: Array,
        symbols: Array,
        random: Array,
        max_backtracks: int,
        efforts: Array | None = None,
    ) -> None:
        """`efforts` has one from `SKIP` to `INSIST` for each block, and defaults to the last."""
        self.wave, self.blocks = wave, blocks
        self._efforts = np.full(blocks.count, INSIST) if efforts is None else efforts
        self.missed = np.zeros(blocks.count, bool)
        self.written = np.zeros((wave.height, wave.width), bool)
        self.done = 0
        self.retried = 0
        """The count of blocks that could not be written with the artist's weights."""
        self._classes, self._symbols, self._random = classes, symbols, random
        self._max_backtracks = max_backtracks
        flattened_weights = np.ceil(np.sqrt(rules.weights)).astype(np.int64)
        unguided = rules._replace(boltzmann=boltzmann_factors(0))
        self._weighted = [unguided] * _WEIGHTED_ROUNDS
        self._flattened = [unguided._replace(weights=flattened_weights)] * _FLATTENED_ROUNDS
        strengths = _GUIDE_STRENGTHS if len(wave.penalties) else ()
        self._guided = [rules._replace(boltzmann=boltzmann_factors(each)) for each in strengths]
        self._words = len(rules.full_domain)
        self._work = self._write_all()

    def advance(self) -> bool:
        """Work for some milliseconds, or to the end of a block; False once all are done."""
        return next(self._work, False)

    def _write_all(self) -> Generator[bool, None, None]:
        for block in range(self.blocks.count):
            self.missed[block] = not (yield from self._write_or_backtrack(block))
            self.written[self.blocks.slices(block)] = not self.missed[block]
            self.done += 1
            yield True

    def _write_or_backtrack(self, block: int) -> Generator[bool, None, bool]:
        """Write a block, and backtrack if the blocks before it leave it no solution.

        The blocks to the left and above have other ways to hash to their own symbols, so they are
        redrawn in turn.
        """
        if self._efforts[block] == SKIP:
            return False
        if self._efforts[block] == GUIDED:
            return (yield from self._write(block, self._guided[:_HEEDING_ROUNDS]))
        if (yield from self._write(block, self._guided + self._weighted)):
            return True
        if self._efforts[block] == TRY:
            return False
        self.retried += 1
        if (yield from self._write(block, self._flattened)):
            return True
        row, column = divmod(block, self.blocks.columns)
        left, above = [block - 1] * (column > 0), [block - self.blocks.columns] * (row > 0)
        earlier = [other for other in left + above if not self.missed[other]]
        for other in islice(cycle(earlier), self._max_backtracks):
            rounds = self._weighted[-1:] + self._flattened
            if (yield from self._write(other, rounds)) and (yield from self._write(block, rounds)):
                return True
        return False

    def _write(self, block: int, rounds: list[Rules]) -> Generator[bool, None, bool]:
        window, symbol = self._window(block), int(self._symbols[block])
        calls = min(self._words, _TRIES_PER_ROUND // 25)
        for rules in rounds:
            for _ in range(calls):
                tries = _TRIES_PER_ROUND // calls
                arguments = window, self._classes, symbol, self._random, tries
                if resample_block(self.wave, rules, wide_of(rules), *arguments):
                    return True
                yield True
        return False

    def _window(self, block: int) -> Window:
        wave, halo = self.wave, max(self.blocks.shape) + _HALO_MARGIN
        down, across = self.blocks.slices(block)
        block_cells = (
            np.arange(down.start, down.stop)[:, None] * wave.width + np.r_[across]
        ).ravel()
        taken = self.written.ravel()
        cells = np.empty(math.prod(side + 2 * halo for side in self.blocks.shape), np.int64)
        cells[: len(block_cells)] = block_cells
        box = across.start - halo, down.start - halo, across.stop + halo, down.stop + halo
        cells = cells[: _append_halo(wave, taken, cells, len(block_cells), *box)]
        original, uncollapsed, matched = np.empty((3, len(cells) * self._words), np.uint64)
        return Window(
            cells,
            len(block_cells),
            original,
            np.empty(len(cells), np.float32),
            uncollapsed,
            matched,
        )
