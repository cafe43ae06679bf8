"""Wave Function Collapse: the wave and its constraint propagation (section 4, steps 1 and 4).

Propagation is the step that the paper takes from Merrell's model synthesis. It enforces arc
consistency as AC-3 does, with a queue of the cells whose domains have changed.

A cell's domain is a bit set of the variants that it may still hold: the paper's vector of booleans.
Kernels take `wide`: None for sets of up to 64 variants, which makes Numba compile a one-word
version of the same source, and the number of words otherwise.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from texstudio.imaging.pixels import Array, Size
from texstudio.jit import inline, kernel, signed, trailing_zeros
from texstudio.tileset.variants import WEIGHT_SCALE, Variants, cached_on_variants

Wide = int | None

(
    QUEUE_HEAD,
    QUEUE_LENGTH,
    CURSOR,
    TOUCHED_END,
    WORK,
    CHOICES,
    CONFLICT_CELL,
    REPAIRS,
    LOCKED_CELLS,
) = range(9)
"""Indices into `Wave.state`: the queue's head and length; the first cell that may be undecided; one
past the last cell that was ever narrowed; counts of cells propagated and of choices made; the cell
of the last contradiction; the count of repairs; and the count of leading cells that a repair must
not change."""

RUNNING, DONE, CONTRADICTION, EXHAUSTED = range(4)
NO_PIN = -1
WORK_PER_SLICE = 400_000
"""Cells propagated in one call for a one-word set: some 10 ms, so that a task can be stopped."""

PENALTY_NATS, MAX_PENALTY = 1 / 8, 2**16 - 1
_TABLED_PENALTIES = 4096
"""The last factor stands for all greater penalties. It is 0 at any strength over 0.03."""
_BOLTZMANN_SCALE = 2**20

_ONE = np.uint64(1)


class Rules(NamedTuple):
    """A tileset's adjacency constraints and weights, as the kernels take them."""

    support: Array
    """`support[group, bits, side * words + word]`: what may touch that side of any of the variants
    that `bits` selects in a group of 8 variants, or of 4 in a wide set to keep the table small."""
    full_domain: Array
    """The domain that holds every variant. Its length is the number of words in a domain."""
    weights: Array
    pixel_classes: Array
    """Each variant's pixel class: the first variant that is the same pixel for pixel."""
    has_duplicate: Array
    """Whether another variant is in the same pixel class."""
    fully_supported: bool
    """Every variant has a neighbour on every side, so a fresh grid needs no propagation."""
    boltzmann: Array
    """The factor on a variant's weight, for each penalty above the least in its cell."""


class Wave(NamedTuple):
    width: int
    height: int
    periodic: bool
    drop: int
    slide: int
    """The twist of a periodic wave's torus, in cells: how far the copy to its right lies below it,
    and how far the copy below it lies to its right. At most one of them is not 0."""
    domains: Array
    pins: Array
    queue: Array
    queued: Array
    state: Array
    inverse_probs: Array
    """For each cell, one over the probability of the choice made there; 1 if there was none."""
    allowed: Array
    """Scratch: the variants that one cell supports on each side."""
    options: Array
    option_weights: Array
    """Scratch: one variant for each pixel class that a cell can choose, and the classes'
    weights."""
    penalties: Array
    """`[cell, variant]`: what a guide holds against a choice, in steps of `PENALTY_NATS`. It has no
    rows without a guide."""


def wide_of(rules: Rules) -> Wide:
    return len(rules.full_domain) if len(rules.full_domain) > 1 else None


def work_slice(rules: Rules) -> int:
    words = len(rules.full_domain)
    return WORK_PER_SLICE if words == 1 else WORK_PER_SLICE // (4 * words * words)


@cached_on_variants
def compile_rules(variants: Variants, uniform: bool) -> Rules:
    count = len(variants)
    words = -(-count // 64)
    group = 8 if words == 1 else 4
    rows = np.zeros((-(-count // group) * group, 4 * words), np.uint64)
    rows[:count] = _bit_sets(variants.allowed.transpose(1, 0, 2), words).reshape(count, -1)
    support = np.zeros((len(rows) // group, 1 << group, 4 * words), np.uint64)
    for bit in range(group):
        support[:, 1 << bit : 2 << bit] = support[:, : 1 << bit] | rows[bit::group, None]
    return Rules(
        support,
        full_domain=_bit_sets(np.ones(count, bool), words),
        weights=np.full(count, WEIGHT_SCALE) if uniform else variants.weights,
        pixel_classes=variants.pixel_classes,
        has_duplicate=np.bincount(variants.pixel_classes)[variants.pixel_classes] > 1,
        fully_supported=bool(variants.allowed.any(axis=2).all()),
        boltzmann=boltzmann_factors(1.0),
    )


@cache
def boltzmann_factors(strength: float) -> Array:
    """exp(-penalty) as integers. At a `strength` under 1 a guide counts for less, and at 0 not at
    all."""
    nats = strength * PENALTY_NATS * np.arange(_TABLED_PENALTIES)
    return np.rint(_BOLTZMANN_SCALE * np.exp(-nats)).astype(np.int64)


def _bit_sets(flags: Array, words: int) -> Array:
    packed = np.zeros((*flags.shape[:-1], words * 8), np.uint8)
    packed[..., : -(-flags.shape[-1] // 8)] = np.packbits(flags, axis=-1, bitorder="little")
    return packed.view("<u8").astype(np.uint64)


def new_wave(
    rules: Rules,
    size: Size,
    periodic: bool,
    pins: dict[int, int] | None = None,
    twist: tuple[int, int] = (0, 0),
) -> Wave:
    """Step 1: full domains, except at `pins` (variants by cell). It is not yet propagated."""
    cells, words, count = size[0] * size[1], len(rules.full_domain), len(rules.weights)
    wave = Wave(
        *size,
        periodic,
        *twist,
        domains=np.empty(cells * words, np.uint64),
        pins=np.full(cells, NO_PIN, np.int16),
        queue=np.empty(cells, np.int32),
        queued=np.zeros(cells, np.bool_),
        state=np.zeros(LOCKED_CELLS + 1, np.int64),
        inverse_probs=np.empty(cells, np.float32),
        allowed=np.empty(4 * words, np.uint64),
        options=np.empty(count, np.int32),
        option_weights=np.empty(count, np.int64),
        penalties=np.empty((0, count), np.uint16),
    )
    for cell, variant in (pins or {}).items():
        wave.pins[cell] = variant
    wave.state[TOUCHED_END] = cells
    rewind(wave, rules, wide_of(rules), 0)
    return wave


@inline
def word_count(wide: Wide) -> int:
    if wide is None:
        return 1
    return wide


@inline
def wrapped_cell(wave: Wave, x: int, y: int) -> int:
    """The cell that shows at (x, y) when copies of the wave fill the plane."""
    column, row = x - y // wave.height * wave.slide, y - x // wave.width * wave.drop
    return row % wave.height * wave.width + column % wave.width


@inline
def neighbour(wave: Wave, x: int, y: int, side: int) -> int:
    """The cell on that side of (x, y), or -1 beyond an edge that does not wrap."""
    x += (side == 0) - (side == 2)
    y += (side == 1) - (side == 3)
    if not (0 <= x < wave.width and 0 <= y < wave.height):
        if not wave.periodic:
            return -1
        return wrapped_cell(wave, x, y)
    return y * wave.width + x


@inline
def enqueue(wave: Wave, cell: int) -> None:
    if not wave.queued[cell]:
        wave.queued[cell] = True
        tail = wave.state[QUEUE_HEAD] + wave.state[QUEUE_LENGTH]
        wave.queue[tail if tail < len(wave.queue) else tail - len(wave.queue)] = cell
        wave.state[QUEUE_LENGTH] += 1


@inline
def sole_variant(wave: Wave, wide: Wide, cell: int) -> int:
    """The one variant that the cell can hold, or -1 while it has a choice."""
    words, found = word_count(wide), -1
    for word in range(words):
        bits = wave.domains[cell * words + word]
        if bits:
            if found >= 0 or bits & (bits - _ONE):
                return -1
            found = word * 64 + signed(trailing_zeros(bits))
    return found


@inline
def in_domain(wave: Wave, wide: Wide, cell: int, variant: int) -> bool:
    bits = wave.domains[cell * word_count(wide) + (variant >> 6)]
    return bool((bits >> np.uint64(variant & 63)) & _ONE)


@inline
def collapse(wave: Wave, wide: Wide, cell: int, variant: int) -> None:
    """Reduce the cell's domain to one variant, and queue the cell for propagation."""
    words = word_count(wide)
    for word in range(words):
        wave.domains[cell * words + word] = 0
    wave.domains[cell * words + (variant >> 6)] = _ONE << np.uint64(variant & 63)
    wave.state[TOUCHED_END] = max(wave.state[TOUCHED_END], cell + 1)
    enqueue(wave, cell)


@inline
def remove_from_domain(wave: Wave, wide: Wide, cell: int, variant: int) -> None:
    wave.domains[cell * word_count(wide) + (variant >> 6)] &= ~(_ONE << np.uint64(variant & 63))
    wave.state[TOUCHED_END] = max(wave.state[TOUCHED_END], cell + 1)
    enqueue(wave, cell)


@inline
def reset_domain(wave: Wave, rules: Rules, wide: Wide, cell: int) -> None:
    """Give a cell the full domain again, or just its pin if it has one."""
    words = word_count(wide)
    wave.inverse_probs[cell] = 1
    if wave.pins[cell] != NO_PIN:
        collapse(wave, wide, cell, wave.pins[cell])
        return
    for word in range(words):
        wave.domains[cell * words + word] = rules.full_domain[word]
    if not rules.fully_supported:
        enqueue(wave, cell)


@kernel
def rewind(wave: Wave, rules: Rules, wide: Wide, cell: int) -> None:
    """Take back every scanline choice from `cell` on.

    Propagation has one fixed point, so afterwards it arrives at the very domains that those
    choices started from, and no log of changes is needed.
    """
    state = wave.state
    clear_queue(wave)
    touched_end, state[TOUCHED_END], state[CURSOR] = state[TOUCHED_END], cell, cell
    for later in range(cell, touched_end):
        reset_domain(wave, rules, wide, later)
    for earlier in range(max(0, cell - wave.width), cell):
        enqueue(wave, earlier)
    if wave.periodic:
        for earlier in range(min(cell, wave.width)):
            enqueue(wave, earlier)
    if wave.drop:  # a row's ends touch those of other rows
        for row_start in range(0, cell - wave.width, wave.width):
            enqueue(wave, row_start)
            enqueue(wave, row_start + wave.width - 1)
    if not rules.fully_supported:
        for untouched in range(touched_end, min(touched_end + wave.width, len(wave.queue))):
            enqueue(wave, untouched)


@inline
def propagate(wave: Wave, rules: Rules, wide: Wide, work_limit: int) -> int:
    """Step 4: remove unsupported variants until the wave is arc consistent (DONE).

    It also stops at the work limit (RUNNING) or at a CONTRADICTION.

    Invariant: a cell that is not queued supports every variant left in its neighbours. No domain is
    ever emptied: at a contradiction, both cells keep theirs and the work can be resumed.
    """
    state, words = wave.state, word_count(wide)
    while state[QUEUE_LENGTH]:
        if state[WORK] >= work_limit:
            return RUNNING
        state[WORK] += 1
        cell = _dequeue(wave)
        _compute_support(wave, rules, wide, cell)
        y = signed(np.uint32(cell) // np.uint32(wave.width))
        x = cell - y * wave.width
        for side in range(4):
            other = neighbour(wave, x, y, side)
            if other < 0:
                continue
            kept = removed = np.uint64(0)
            for word in range(words):
                kept |= wave.domains[other * words + word] & wave.allowed[side * words + word]
                removed |= wave.domains[other * words + word] & ~wave.allowed[side * words + word]
            if not removed:
                continue
            if not kept:
                state[CONFLICT_CELL] = other
                enqueue(wave, cell)
                return CONTRADICTION
            for word in range(words):
                wave.domains[other * words + word] &= wave.allowed[side * words + word]
            state[TOUCHED_END] = max(state[TOUCHED_END], other + 1)
            enqueue(wave, other)
    return DONE


@kernel
def run_propagation(wave: Wave, rules: Rules, wide: Wide, work_limit: int) -> int:
    """`propagate` as a kernel that is not inlined, for callers outside the hot loops."""
    return propagate(wave, rules, wide, work_limit)


@kernel
def clear_queue(wave: Wave) -> None:
    while wave.state[QUEUE_LENGTH]:
        _dequeue(wave)


@inline
def _dequeue(wave: Wave) -> int:
    state = wave.state
    cell = wave.queue[state[QUEUE_HEAD]]
    state[QUEUE_HEAD] = state[QUEUE_HEAD] + 1 if state[QUEUE_HEAD] + 1 < len(wave.queue) else 0
    state[QUEUE_LENGTH] -= 1
    wave.queued[cell] = False
    return signed(cell)


@inline
def _compute_support(wave: Wave, rules: Rules, wide: Wide, cell: int) -> None:
    words = word_count(wide)
    group_bits = 8 if wide is None else 4
    for k in range(4 * words):
        wave.allowed[k] = 0
    for word in range(words):
        bits, group = wave.domains[cell * words + word], word * (64 // group_bits)
        while bits:
            selected = bits & np.uint64((1 << group_bits) - 1)
            if wide is None or selected:
                for k in range(4 * words):
                    wave.allowed[k] |= rules.support[group, selected, k]
            bits >>= np.uint64(group_bits)
            group += 1


@kernel
def read_labels(wave: Wave, wide: Wide, labels: Array) -> None:
    for cell in range(len(labels)):
        labels[cell] = sole_variant(wave, wide, cell)


def labels_of(wave: Wave, rules: Rules) -> Array:
    """The variant in each cell by row and column, or -1 where it is undecided."""
    labels = np.empty(len(wave.queue), np.int32)
    read_labels(wave, wide_of(rules), labels)
    return labels.reshape(wave.height, wave.width)


@kernel
def _count_decided(wave: Wave, wide: Wide, stride: int) -> int:
    decided = 0
    for cell in range(0, len(wave.queue), stride):
        decided += sole_variant(wave, wide, cell) >= 0
    return decided


def share_decided(wave: Wave, rules: Rules) -> float:
    """The share of cells that have collapsed. In a large grid it is estimated from a subset."""
    sample = range(0, len(wave.queue), len(wave.queue) // 4096 | 1)
    return _count_decided(wave, wide_of(rules), sample.step) / len(sample)


def entropy_bits(wave: Wave) -> float:
    """The sum of -log2 p over the choices that have not been undone."""
    return float(np.log2(wave.inverse_probs).sum(dtype=np.float64))
