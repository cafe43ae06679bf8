"""Writing symbols into a finished tiling, by choosing each block again until it hashes right.

The tiling is legal before and after every block, so pins and wrapping need nothing special, and a
block that cannot be written only keeps what it had.
"""

from collections.abc import Generator
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from texstudio.engines.tiles.robust.blocks import Blocks, absorb, symbol_of
from texstudio.engines.tiles.solver.choices import choose_freely
from texstudio.engines.tiles.solver.solver import UNLIMITED
from texstudio.engines.tiles.solver.wave import (
    DONE,
    Rules,
    Wave,
    Wide,
    clear_queue,
    enqueue,
    neighbour,
    release,
    settle,
    sole_variant,
    wide_of,
    word_count,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel
from texstudio.message.randomness import draw

_TRIES_A_ROUND = 400
_ROUNDS_BY_WEIGHT, _ROUNDS = 3, 5
"""After some 1,200 tries by the artist's weights, rare tiles get a better chance."""
_HALO_TRIES = 12
_HALO = 3
"""The cells that give way to a block reach this much further than the block is long."""


class Window(NamedTuple):
    """A block's cells, then the unwritten cells around it, which give way to it."""

    cells: Array
    in_block: int
    before: Array
    before_odds: Array
    released: Array
    matched: Array
    """Copies of the window's domains: as found, with nothing chosen, and with the block chosen."""


@kernel
def rewrite(
    wave: Wave,
    rules: Rules,
    wide: Wide,
    window: Window,
    looks: Array,
    symbol: int,
    random: Array,
    tries: int,
) -> bool:
    """Choose the window again so that its block shows the symbol, or else leave it as it was."""
    cells, block = window.cells, window.cells[: window.in_block]
    _save(wave, wide, cells, window.before)
    for k, cell in enumerate(cells):
        window.before_odds[k] = wave.odds[cell]
        release(wave, rules, wide, cell)
        for side in range(4):
            other = neighbour(wave, cell % wave.width, cell // wave.width, side)
            if other >= 0:
                enqueue(wave, other)
    settle(wave, rules, wide, UNLIMITED)
    _save(wave, wide, cells, window.released)
    for _ in range(tries):
        if _fill(wave, rules, wide, block, random) and _hash(wave, wide, block, looks) == symbol:
            _save(wave, wide, cells, window.matched)
            for attempt in range(_HALO_TRIES):
                if _mend_halo(wave, rules, wide, window, random, attempt):
                    return True
                _restore(wave, wide, cells, window.matched)
        _restore(wave, wide, cells, window.released)
    _restore(wave, wide, cells, window.before)
    for k, cell in enumerate(cells):
        wave.odds[cell] = window.before_odds[k]
    return False


@kernel
def _fill(wave: Wave, rules: Rules, wide: Wide, cells: Array, random: Array) -> bool:
    for cell in cells:
        wave.odds[cell] = 1
        if sole_variant(wave, wide, cell) < 0:
            choose_freely(wave, rules, wide, cell, random)
            if settle(wave, rules, wide, UNLIMITED) != DONE:
                clear_queue(wave)
                return False
    return True


@kernel
def _mend_halo(
    wave: Wave, rules: Rules, wide: Wide, window: Window, random: Array, attempt: int
) -> bool:
    """Fill the halo with what it held wherever that still fits, forwards and backwards by turns.

    Filling an enclosed area at random seldom closes when lines, such as coasts, must all join up.
    """
    words, count = word_count(wide), len(window.cells) - window.in_block
    for step in range(count):
        k = window.in_block + (count - 1 - step if attempt % 2 else step)
        cell = window.cells[k]
        if sole_variant(wave, wide, cell) >= 0:
            continue
        fits = False
        for word in range(words):
            fits |= (wave.domains[cell * words + word] & window.before[k * words + word]) != 0
        if fits and (attempt < 2 or draw(random, 8)):
            for word in range(words):
                wave.domains[cell * words + word] = window.before[k * words + word]
            wave.odds[cell] = window.before_odds[k]
            enqueue(wave, cell)
        else:
            choose_freely(wave, rules, wide, cell, random)
        if settle(wave, rules, wide, UNLIMITED) != DONE:
            clear_queue(wave)
            return False
    return True


@kernel
def _hash(wave: Wave, wide: Wide, block: Array, looks: Array) -> int:
    state = 0
    for cell in block:
        state = absorb(state, looks[sole_variant(wave, wide, cell)])
    return symbol_of(state)


@kernel
def _save(wave: Wave, wide: Wide, cells: Array, copy: Array) -> None:
    words = word_count(wide)
    for k, cell in enumerate(cells):
        for word in range(words):
            copy[k * words + word] = wave.domains[cell * words + word]


@kernel
def _restore(wave: Wave, wide: Wide, cells: Array, copy: Array) -> None:
    words = word_count(wide)
    for k, cell in enumerate(cells):
        for word in range(words):
            wave.domains[cell * words + word] = copy[k * words + word]


class BlockWriter:
    """Writes one symbol to each block, row by row. A step is one block."""

    def __init__(
        self,
        wave: Wave,
        rules: Rules,
        blocks: Blocks,
        looks: Array,
        symbols: Array,
        random: Array,
        back_ups: int,
    ) -> None:
        self.wave, self.blocks = wave, blocks
        self.missed = np.zeros(blocks.count, bool)
        self.written = np.zeros((wave.height, wave.width), bool)
        self.done = 0
        self.strained = 0
        """Blocks that needed more than the artist's weights."""
        self._looks, self._symbols, self._random = looks, symbols, random
        self._back_ups = back_ups
        flatter = np.ceil(np.sqrt(rules.weights)).astype(np.int64)
        self._rules = rules, rules._replace(weights=flatter)
        self._work = self._write_all()

    def advance(self) -> bool:
        """Work for some milliseconds, or to the end of a block; False once all are done."""
        return next(self._work, False)

    def _write_all(self) -> Generator[bool, None, None]:
        for block in range(self.blocks.count):
            self.missed[block] = not (yield from self._write_or_back_up(block))
            self.written[self._slices(block)] = not self.missed[block]
            self.done += 1
            yield True

    def _write_or_back_up(self, block: int) -> Generator[bool, None, bool]:
        """A block can be cornered by those before it. Each of them has other ways to show its own
        symbol, so they take turns to give way."""
        if (yield from self._write(block, range(_ROUNDS_BY_WEIGHT))):
            return True
        self.strained += 1
        if (yield from self._write(block, range(_ROUNDS_BY_WEIGHT, _ROUNDS))):
            return True
        row, column = divmod(block, self.blocks.columns)
        left, above = [block - 1] * (column > 0), [block - self.blocks.columns] * (row > 0)
        earlier = [other for other in left + above if not self.missed[other]]
        for other in islice(cycle(earlier), self._back_ups):
            rounds = range(_ROUNDS_BY_WEIGHT - 1, _ROUNDS)
            if (yield from self._write(other, rounds)) and (yield from self._write(block, rounds)):
                return True
        return False

    def _write(self, block: int, rounds: range) -> Generator[bool, None, bool]:
        window, symbol = self._window(block), int(self._symbols[block])
        calls = min(len(self._rules[0].everything), _TRIES_A_ROUND // 25)
        for number in rounds:
            rules = self._rules[number >= _ROUNDS_BY_WEIGHT]
            for _ in range(calls):
                tries = _TRIES_A_ROUND // calls
                arguments = window, self._looks, symbol, self._random, tries
                if rewrite(self.wave, rules, wide_of(rules), *arguments):
                    return True
                yield True
        return False

    def _slices(self, block: int) -> tuple[slice, slice]:
        (row, column), (width, height) = divmod(block, self.blocks.columns), self.blocks.shape
        return slice(row * height, (row + 1) * height), slice(column * width, (column + 1) * width)

    def _window(self, block: int) -> Window:
        wave, halo = self.wave, max(self.blocks.shape) + _HALO
        down, across = self._slices(block)
        own = (np.arange(down.start, down.stop)[:, None] * wave.width + np.r_[across]).ravel()
        ys, xs = (
            _around(span, halo, length, wave.periodic)
            for span, length in ((down, wave.height), (across, wave.width))
        )
        free = ~self.written[np.ix_(ys, xs)]
        free &= ~(
            ((ys >= down.start) & (ys < down.stop))[:, None]
            & (xs >= across.start)
            & (xs < across.stop)
        )
        cells = np.concatenate([own, (ys[:, None] * wave.width + xs)[free]])
        before, released, matched = np.empty(
            (3, len(cells) * len(self._rules[0].everything)), np.uint64
        )
        return Window(cells, len(own), before, np.empty(len(cells), np.float32), released, matched)


def _around(span: slice, halo: int, length: int, periodic: bool) -> Array:
    if periodic:
        return np.arange(span.start - halo, span.stop + halo)[:length] % length
    return np.arange(max(0, span.start - halo), min(length, span.stop + halo))
