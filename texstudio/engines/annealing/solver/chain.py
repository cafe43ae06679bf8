"""The Metropolis chain: propose a change, weigh it from the patches that it touches, decide."""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from texstudio.engines.annealing.solver.board import Board
from texstudio.engines.annealing.solver.energy import L2, Histograms, bin_of, term
from texstudio.engines.annealing.solver.moves import Moves, propose
from texstudio.engines.annealing.solver.patches import SIDE
from texstudio.engines.annealing.solver.trace import (
    ACCEPTED,
    BLEND_EVERY,
    EVERY,
    SINCE,
    Trace,
    blend,
    note,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed
from texstudio.message.randomness import mix

MOST_NEW_BINS = 4096
"""More than one step can add."""
_STEPS_A_WINDOW, _WINDOW_SITES = 256, 1024
"""The sites of this many steps are drawn from one run of sites, which then stays in the cache."""
_MOST_CODES = 1024
_HOPELESS = 36
"""A rise of this many temperatures has odds below the random numbers' resolution."""


class Scratch(NamedTuple):
    """Of the move that is being weighed."""

    cells: Array
    colours: Array
    """The pixels that change, and what to."""
    local: Array
    """What each nearby position's code is XORed with; all 0 between moves."""
    spots: Array
    """The entries of `local` that are in use."""
    codes: Array
    """Rows of (spacing, cell, XOR)."""
    listed: Array
    terms: Array
    """The bins whose counts change, and their new terms."""


def new_scratch() -> Scratch:
    cells, colours, local, spots, listed = np.zeros((5, MOST_NEW_BINS), np.int64)
    codes = np.zeros((_MOST_CODES, 3), np.int64)
    return Scratch(cells, colours, local, spots, codes, listed, np.zeros(MOST_NEW_BINS))


class Objective(NamedTuple):
    terms: Array
    """Each group's distance, then the distance from the target image: the energy is their sum."""
    weights: Array
    """Of each group in the decisions: 0 until its stage has come."""
    style: Array
    """`[cell, colour]`: what a pixel adds to the last term. It has no rows without a target."""


@inline
def step(
    board: Board,
    histograms: Histograms,
    moves: Moves,
    objective: Objective,
    scratch: Scratch,
    key: int,
    number: int,
    temperature: float,
) -> tuple[bool, float]:
    """Step `number` of the chain that `key` names: whether it changed a pixel, and its energy."""
    chance, sites = mix(key + 3 * number), len(board.sites)
    window = (mix(key - 1 - number // _STEPS_A_WINDOW) & 0xFFFFFFFF) * sites >> 32
    site = window + ((chance & 0xFFFF) * min(sites, _WINDOW_SITES) >> 16)
    site -= sites * (site >= sites)
    side = moves.smallest + ((chance >> 16 & 0xFFF) * (moves.largest - moves.smallest + 1) >> 12)
    x = board.sites[site, 0] - ((chance >> 28 & 0xFFF) * side >> 12)
    y = board.sites[site, 1] - ((chance >> 40 & 0xFFF) * side >> 12)
    now = board.codes[0, board.across[x] + board.down[y]] & board.masks[side]
    new = propose(board, moves, x, y, side, now, mix(key + 3 * number + 1))

    pixels, restyle = _changed_pixels(board, objective, scratch, x, y, now, new)
    codes = _changed_codes(board, scratch, x, y, now ^ new, pixels)
    listed = _changed_bins(board, histograms, scratch, codes)
    change = restyle + _weigh(histograms, objective, scratch, listed)
    luck = (mix(key + 3 * number + 2) >> 10) * 2.0**-53
    accepted = pixels > 0 and (
        change <= 0 or (change < _HOPELESS * temperature and luck < math.exp(-change / temperature))
    )
    if accepted:
        _commit(board, histograms, objective, scratch, pixels, codes, listed)
        objective.terms[len(objective.terms) - 1] += restyle
    for k in range(listed):
        entry = histograms.bins[np.uint64(scratch.listed[k])]
        entry.change = entry.listed = 0
    return accepted, change


@inline
def _changed_pixels(
    board: Board, objective: Objective, scratch: Scratch, x: int, y: int, now: int, new: int
) -> tuple[int, float]:
    """List the free pixels that differ, with their places in the block above their cells."""
    bits, pixels, restyle, left = board.bits, 0, 0.0, now ^ new
    colour_mask = (1 << bits) - 1
    while left:
        place = trailing_zeros(left) if bits == 1 else trailing_zeros(left) // bits
        left &= ~(colour_mask << bits * place)
        cell = board.across[np.uint64(x + (place & 3))] + board.down[np.uint64(y + (place >> 2))]
        colour = new >> bits * place & colour_mask
        scratch.cells[pixels], scratch.colours[pixels] = cell << 4 | place, colour
        pixels += board.free[np.uint64(cell)]
        if len(objective.style) and board.free[cell]:
            restyle += objective.style[cell, colour] - objective.style[cell, board.pixels[cell]]
    return pixels, restyle


@inline
def _changed_codes(board: Board, scratch: Scratch, x: int, y: int, flips: int, pixels: int) -> int:
    """Each pixel is in 16 codes at each spacing. Their changes are gathered on a 32x32 grid."""
    bits, local, codes = board.bits, scratch.local, 0
    for number in range(len(board.spacings)):
        spacing, spots = board.spacings[number], 0
        back = (SIDE - 1) * spacing
        for k in range(pixels):
            place = scratch.cells[k] & 15
            flip = flips >> bits * place & (1 << bits) - 1
            corner = 32 * (back + (place >> 2)) + back + (place & 3)
            for row in range(SIDE):
                for column in range(SIDE):
                    spot = np.uint64(corner - spacing * (32 * row + column))
                    scratch.spots[np.uint64(spots)] = spot
                    spots += local[spot] == 0
                    local[spot] |= flip << bits * (SIDE * row + column)
        for k in range(spots):
            spot = np.uint64(scratch.spots[k])
            column, row = signed(spot & np.uint64(31)), signed(spot >> np.uint64(5))
            entry = scratch.codes[np.uint64(codes + k)]
            entry[0], entry[2], local[spot] = number, local[spot], 0
            entry[1] = (
                board.across[np.uint64(x - back + column)] + board.down[np.uint64(y - back + row)]
            )
        codes += spots
    return codes


@inline
def _changed_bins(board: Board, histograms: Histograms, scratch: Scratch, codes: int) -> int:
    """Move each changed patch from its old bin to its new one, on paper, and list the bins."""
    listed, grows, wanted = 0, histograms.distance == L2, scratch.spots
    for size in range(1, SIDE + 1):
        mask, found = board.masks[size], 0
        for k in range(codes):
            number, cell = np.uint64(scratch.codes[k, 0]), np.uint64(scratch.codes[k, 1])
            wanted[np.uint64(found)] = k
            found += (scratch.codes[k, 2] & mask != 0) & (board.reach[number, cell] >= size)
        for k in range(found):
            entry = scratch.codes[np.uint64(wanted[k])]
            code, group = (
                board.codes[np.uint64(entry[0]), np.uint64(entry[1])],
                SIDE * entry[0] + size - 1,
            )
            listed = _note(
                histograms, scratch, bin_of(histograms, group, code & mask, grows), -1, listed
            )
            code ^= entry[2]
            listed = _note(
                histograms, scratch, bin_of(histograms, group, code & mask, grows), 1, listed
            )
    return listed


@inline
def _note(histograms: Histograms, scratch: Scratch, number: int, change: int, listed: int) -> int:
    entry = histograms.bins[np.uint64(number)]
    scratch.listed[np.uint64(listed)] = number
    listed += 1 - entry.listed
    entry.listed = 1
    entry.change += change
    return listed


@inline
def _weigh(histograms: Histograms, objective: Objective, scratch: Scratch, listed: int) -> float:
    change = 0.0
    for k in range(listed):
        entry = histograms.bins[np.uint64(scratch.listed[k])]
        group = np.uint64(entry.group)
        frequency = (entry.count + entry.change) * histograms.shares[group]
        scratch.terms[k] = term(histograms.distance, frequency, entry.target)
        change += objective.weights[group] * (scratch.terms[k] - entry.term)
    return change


@kernel
def _commit(
    board: Board,
    histograms: Histograms,
    objective: Objective,
    scratch: Scratch,
    pixels: int,
    codes: int,
    listed: int,
) -> None:
    for k in range(pixels):
        board.pixels[scratch.cells[k] >> 4] = scratch.colours[k]
    for k in range(codes):
        board.codes[scratch.codes[k, 0], scratch.codes[k, 1]] ^= scratch.codes[k, 2]
    for k in range(listed):
        entry = histograms.bins[scratch.listed[k]]
        objective.terms[entry.group] += scratch.terms[k] - entry.term
        entry.count, entry.term = entry.count + entry.change, scratch.terms[k]


@kernel
def advance(
    board: Board,
    histograms: Histograms,
    moves: Moves,
    objective: Objective,
    scratch: Scratch,
    trace: Trace,
    key: int,
    first: int,
    last: int,
    cooling: tuple[int, float, float],
    changes: Array,
) -> int:
    """Take the steps from `first` up to `last`, or until the bins are full.

    `cooling` is a step, the temperature there, and the log of its factor a step. Each step's
    change in energy goes into `changes`, if that is long enough. Returns the next step.
    """
    temperature, state = 0.0, trace.state
    for number in range(first, last):
        if histograms.distance == L2 and histograms.used[0] + MOST_NEW_BINS > len(histograms.bins):
            return number
        if number == first or (number - cooling[0]) % 64 == 0:
            temperature = cooling[1] * math.exp(cooling[2] * ((number - cooling[0]) // 64 * 64))
        taken, change = step(board, histograms, moves, objective, scratch, key, number, temperature)
        state[ACCEPTED] += taken
        if number + 1 - state[SINCE] >= state[EVERY]:
            note(trace, number + 1, temperature, objective.terms)
        if (number + 1) % state[BLEND_EVERY] == 0:
            blend(trace, board.pixels)
        if number - first < len(changes):
            changes[number - first] = change
    return last
