"""The Metropolis algorithm: propose a move, find its change in energy, and accept or reject it.

A move that raises the energy by d is accepted with probability exp(-d / temperature). At zero
temperature that is hill climbing. The patch distributions and the objective function are updated
incrementally, from only the patches that the move touches.
"""

import math
from typing import NamedTuple

import numpy as np

from texstudio.engines.annealing.solver.board import Board
from texstudio.engines.annealing.solver.energy import L2, Histograms, bin_of, distance_term
from texstudio.engines.annealing.solver.message_term import (
    MessageTerm,
    add_pixel,
    message_change,
    settle_move,
)
from texstudio.engines.annealing.solver.moves import Moves, propose
from texstudio.engines.annealing.solver.patches import PATCH_SIDE
from texstudio.engines.annealing.solver.trace import (
    ACCEPTED,
    LAST_ROW_STEP,
    STEPS_PER_ROW,
    STEPS_PER_SMOOTHING,
    Trace,
    record_row,
    smooth_density,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed, trailing_zeros
from texstudio.message.randomness import splitmix64

MAX_NEW_BINS = 4096
"""An upper bound on the bins that one step can add."""
_STEPS_PER_WINDOW, _SITES_PER_WINDOW = 256, 1024
"""This many steps draw their sites from one window of this many consecutive sites, which then stays
in the cache."""
_MAX_CHANGED_CODES = 1024
_MAX_RISE_IN_TEMPERATURES = 36
"""A rise in energy of this many times the temperature has an acceptance probability below the
random numbers' resolution."""


class Scratch(NamedTuple):
    """Working arrays for the move that is being evaluated."""

    cells: Array
    colours: Array
    """The pixels that change, and their new colours."""
    code_xors: Array
    """What each nearby position's code is XORed with; all 0 between moves."""
    xor_indices: Array
    """The indices of `code_xors` that are in use."""
    codes: Array
    """Rows of (spacing, cell, XOR)."""
    changed_bins: Array
    terms: Array
    """The bins whose counts change, and their new terms."""


def new_scratch() -> Scratch:
    cells, colours, code_xors, xor_indices, changed_bins = np.zeros((5, MAX_NEW_BINS), np.int64)
    codes = np.zeros((_MAX_CHANGED_CODES, 3), np.int64)
    return Scratch(
        cells, colours, code_xors, xor_indices, codes, changed_bins, np.zeros(MAX_NEW_BINS)
    )


class Objective(NamedTuple):
    """The objective function, or energy: a sum of distances between patch distributions."""

    terms: Array
    """Each group's distance, the distance from the target image, and then any message's term."""
    weights: Array
    """Each group's weight in the acceptance test. In staged annealing it is 0 until its stage."""
    style: Array
    """`[cell, colour]`: a pixel's distance from the target image, which its term sums for
    stylization. It has no rows without a target."""
    message: MessageTerm


@inline
def metropolis_step(
    board: Board,
    histograms: Histograms,
    moves: Moves,
    objective: Objective,
    scratch: Scratch,
    chain_seed: int,
    number: int,
    temperature: float,
) -> tuple[bool, float]:
    """Take Metropolis step `number`; return whether it was accepted, and its change in energy.

    Its random numbers depend only on `chain_seed` and `number`. A move that changes no pixel counts
    as rejected.
    """
    random_bits, sites = splitmix64(chain_seed + 3 * number), len(board.sites)
    window = (splitmix64(chain_seed - 1 - number // _STEPS_PER_WINDOW) & 0xFFFFFFFF) * sites >> 32
    site = window + ((random_bits & 0xFFFF) * min(sites, _SITES_PER_WINDOW) >> 16)
    site -= sites * (site >= sites)
    side = moves.min_side + (
        (random_bits >> 16 & 0xFFF) * (moves.max_side - moves.min_side + 1) >> 12
    )
    x = board.sites[site, 0] - ((random_bits >> 28 & 0xFFF) * side >> 12)
    y = board.sites[site, 1] - ((random_bits >> 40 & 0xFFF) * side >> 12)
    current = board.codes[0, board.x_offsets[x] + board.y_offsets[y]] & board.masks[side]
    proposed = propose(board, moves, x, y, side, current, splitmix64(chain_seed + 3 * number + 1))

    pixel_count, style_change = _list_changed_pixels(
        board, objective, scratch, x, y, current, proposed
    )
    code_count = _list_changed_codes(board, scratch, x, y, current ^ proposed, pixel_count)
    bin_count = _list_changed_bins(board, histograms, scratch, code_count)
    change = style_change + _energy_change(histograms, objective, scratch, bin_count)
    code_change = _message_change(board, objective.message, scratch, x, y, pixel_count)
    change += code_change
    uniform = (splitmix64(chain_seed + 3 * number + 2) >> 10) * 2.0**-53
    accepted = pixel_count > 0 and (
        change <= 0
        or (
            change < _MAX_RISE_IN_TEMPERATURES * temperature
            and uniform < math.exp(-change / temperature)
        )
    )
    if accepted:
        _apply_move(board, histograms, objective, scratch, pixel_count, code_count, bin_count)
        objective.terms[len(objective.weights)] += style_change
        objective.terms[len(objective.terms) - 1] += code_change
    if len(objective.message.levels):
        settle_move(objective.message, x, y, accepted)
    for k in range(bin_count):
        entry = histograms.bins[np.uint64(scratch.changed_bins[k])]
        entry.change = entry.listed = 0
    return accepted, change


@inline
def _list_changed_pixels(
    board: Board,
    objective: Objective,
    scratch: Scratch,
    x: int,
    y: int,
    current: int,
    proposed: int,
) -> tuple[int, float]:
    """List the free pixels that differ, each as `cell << 4 | position in the block`.

    Returns their count, and the change in the stylization term.
    """
    bits, pixel_count, style_change, differing = board.bits, 0, 0.0, current ^ proposed
    colour_mask = (1 << bits) - 1
    while differing:
        position = trailing_zeros(differing) if bits == 1 else trailing_zeros(differing) // bits
        differing &= ~(colour_mask << bits * position)
        cell = (
            board.x_offsets[np.uint64(x + (position & 3))]
            + board.y_offsets[np.uint64(y + (position >> 2))]
        )
        colour = proposed >> bits * position & colour_mask
        scratch.cells[pixel_count], scratch.colours[pixel_count] = cell << 4 | position, colour
        pixel_count += board.free[np.uint64(cell)]
        if len(objective.style) and board.free[cell]:
            style_change += (
                objective.style[cell, colour] - objective.style[cell, board.pixels[cell]]
            )
    return pixel_count, style_change


@inline
def _message_change(
    board: Board, term: MessageTerm, scratch: Scratch, x: int, y: int, pixel_count: int
) -> float:
    if not len(term.levels):
        return 0.0
    for k in range(pixel_count):
        step = term.levels[scratch.colours[k]] - term.levels[board.pixels[scratch.cells[k] >> 4]]
        add_pixel(term, x, y, scratch.cells[k] & 15, step)
    return message_change(term, x, y)


@inline
def _list_changed_codes(
    board: Board, scratch: Scratch, x: int, y: int, flips: int, pixel_count: int
) -> int:
    """List the codes that change, and return their count.

    Each pixel is in 16 codes at each spacing. Their changes are gathered on a 32x32 grid.
    """
    bits, code_xors, code_count = board.bits, scratch.code_xors, 0
    for scale in range(len(board.spacings)):
        spacing, xor_count = board.spacings[scale], 0
        patch_extent = (PATCH_SIDE - 1) * spacing
        for k in range(pixel_count):
            position = scratch.cells[k] & 15
            flip = flips >> bits * position & (1 << bits) - 1
            corner = 32 * (patch_extent + (position >> 2)) + patch_extent + (position & 3)
            for row in range(PATCH_SIDE):
                for column in range(PATCH_SIDE):
                    xor_index = np.uint64(corner - spacing * (32 * row + column))
                    scratch.xor_indices[np.uint64(xor_count)] = xor_index
                    xor_count += code_xors[xor_index] == 0
                    code_xors[xor_index] |= flip << bits * (PATCH_SIDE * row + column)
        for k in range(xor_count):
            xor_index = np.uint64(scratch.xor_indices[k])
            column, row = signed(xor_index & np.uint64(31)), signed(xor_index >> np.uint64(5))
            entry = scratch.codes[np.uint64(code_count + k)]
            entry[0], entry[2], code_xors[xor_index] = scale, code_xors[xor_index], 0
            entry[1] = (
                board.x_offsets[np.uint64(x - patch_extent + column)]
                + board.y_offsets[np.uint64(y - patch_extent + row)]
            )
        code_count += xor_count
    return code_count


@inline
def _list_changed_bins(
    board: Board, histograms: Histograms, scratch: Scratch, code_count: int
) -> int:
    """Note each changed patch's move from its old bin to its new one; return the bins listed.

    The counts themselves change only if the move is accepted.
    """
    bin_count, grows, affected = 0, histograms.distance == L2, scratch.xor_indices
    for size in range(1, PATCH_SIDE + 1):
        mask, affected_count = board.masks[size], 0
        for k in range(code_count):
            scale, cell = np.uint64(scratch.codes[k, 0]), np.uint64(scratch.codes[k, 1])
            affected[np.uint64(affected_count)] = k
            affected_count += (scratch.codes[k, 2] & mask != 0) & (
                board.max_patch_size[scale, cell] >= size
            )
        for k in range(affected_count):
            entry = scratch.codes[np.uint64(affected[k])]
            code, group = (
                board.codes[np.uint64(entry[0]), np.uint64(entry[1])],
                PATCH_SIDE * entry[0] + size - 1,
            )
            bin_count = _add_bin_change(
                histograms, scratch, bin_of(histograms, group, code & mask, grows), -1, bin_count
            )
            code ^= entry[2]
            bin_count = _add_bin_change(
                histograms, scratch, bin_of(histograms, group, code & mask, grows), 1, bin_count
            )
    return bin_count


@inline
def _add_bin_change(
    histograms: Histograms, scratch: Scratch, bin_index: int, change: int, bin_count: int
) -> int:
    entry = histograms.bins[np.uint64(bin_index)]
    scratch.changed_bins[np.uint64(bin_count)] = bin_index
    bin_count += 1 - entry.listed
    entry.listed = 1
    entry.change += change
    return bin_count


@inline
def _energy_change(
    histograms: Histograms, objective: Objective, scratch: Scratch, bin_count: int
) -> float:
    """The change in energy over the listed bins. Their new terms go into `scratch.terms`."""
    change = 0.0
    for k in range(bin_count):
        entry = histograms.bins[np.uint64(scratch.changed_bins[k])]
        group = np.uint64(entry.group)
        frequency = (entry.count + entry.change) * histograms.inverse_totals[group]
        scratch.terms[k] = distance_term(histograms.distance, frequency, entry.target)
        change += objective.weights[group] * (scratch.terms[k] - entry.term)
    return change


@kernel
def _apply_move(
    board: Board,
    histograms: Histograms,
    objective: Objective,
    scratch: Scratch,
    pixel_count: int,
    code_count: int,
    bin_count: int,
) -> None:
    for k in range(pixel_count):
        board.pixels[scratch.cells[k] >> 4] = scratch.colours[k]
    for k in range(code_count):
        board.codes[scratch.codes[k, 0], scratch.codes[k, 1]] ^= scratch.codes[k, 2]
    for k in range(bin_count):
        entry = histograms.bins[scratch.changed_bins[k]]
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
    chain_seed: int,
    first: int,
    last: int,
    cooling: tuple[int, float, float],
    changes: Array,
) -> int:
    """Take the steps from `first` up to `last`, or until the bins are full.

    `cooling` describes geometric cooling: a step, the temperature at that step, and the logarithm
    of the cooling factor per step. Each step's change in energy goes into `changes`, if that is
    long enough. Returns the next step.
    """
    temperature, state = 0.0, trace.state
    for number in range(first, last):
        if histograms.distance == L2 and histograms.used[0] + MAX_NEW_BINS > len(histograms.bins):
            return number
        if number == first or (number - cooling[0]) % 64 == 0:
            temperature = cooling[1] * math.exp(cooling[2] * ((number - cooling[0]) // 64 * 64))
        accepted, change = metropolis_step(
            board, histograms, moves, objective, scratch, chain_seed, number, temperature
        )
        state[ACCEPTED] += accepted
        if number + 1 - state[LAST_ROW_STEP] >= state[STEPS_PER_ROW]:
            record_row(trace, number + 1, temperature, objective.terms)
        if (number + 1) % state[STEPS_PER_SMOOTHING] == 0:
            smooth_density(trace, board.pixels)
        if number - first < len(changes):
            changes[number - first] = change
    return last
