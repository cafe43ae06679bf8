"""The histograms of the texture's patches, and their distance from the samples'.

Every distance but L2 charges a patch that no sample has in proportion to its frequency. So all
such patches of a group share one bin, and the table of keys never changes. For L2 it grows.
"""

import math
from typing import NamedTuple

import numpy as np

from texstudio.engines.annealing.solver.patches import GROUP_SHIFT
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed

HELLINGER, JSD, TRIANGULAR, L1, L2 = range(5)
DISTANCES = {"hellinger": HELLINGER, "jsd": JSD, "triangular": TRIANGULAR, "l1": L1, "l2": L2}
_EMPTY = -1
_BINARY_CODES = 2**16
_SCATTER = np.uint64(0x9E3779B97F4A7C15)

BIN = np.dtype(
    [
        ("count", np.int32),
        ("change", np.int32),
        ("group", np.int32),
        ("listed", np.int32),
        ("target", np.float64),
        ("term", np.float64),
    ]
)
"""`change` and `listed` belong to the move being weighed. `term` is the bin's part of the energy.
For Hellinger's distance, `target` is the frequency's square root."""


class Histograms(NamedTuple):
    bins: Array
    """The first, one for each group, take the patches that have no bin of their own."""
    table: Array
    """From a slot to its bin. Two colours have a slot for every key; more go by a hash."""
    keys: Array
    """Of each slot, or none if there is no hash."""
    used: Array
    """The number of bins."""
    shares: Array
    """For each group, one over its number of patches in the texture."""
    distance: int


def new_histograms(
    keys: Array, frequencies: Array, patches: Array, bits: int, distance: int
) -> Histograms:
    """With no patch counted yet. `patches` is how many each group will have."""
    groups = len(patches)
    room = groups + len(keys) + (distance == L2) * (2 * int(patches.sum()) + 2**14)
    if bits == 1:
        room, slots = min(room, groups * (_BINARY_CODES + 1) + 2**14), groups * _BINARY_CODES
    else:
        slots = 2 ** (2 * room).bit_length()
    histograms = Histograms(
        np.zeros(room, BIN),
        np.full(slots, _EMPTY, np.int32),
        np.zeros(slots * (bits > 1), np.int64),
        np.array([groups]),
        1 / np.maximum(patches, 1),
        distance,
    )
    histograms.bins["group"][:groups] = range(groups)
    _enter(histograms, keys)
    targets = np.sqrt(frequencies) if distance == HELLINGER else frequencies
    histograms.bins["target"][groups : groups + len(keys)] = targets
    if bits == 1 and distance != L2:
        others = np.arange(slots, dtype=np.int32) // _BINARY_CODES
        np.copyto(histograms.table, others, where=histograms.table == _EMPTY)
    return histograms


@inline
def term(distance: int, frequency: float, target: float) -> float:
    """One patch's part of the article's five distances."""
    if distance == HELLINGER:
        return (math.sqrt(frequency) - target) ** 2
    if distance == L1:
        return abs(frequency - target)
    if distance == L2:
        return (frequency - target) ** 2
    both = frequency + target
    if distance == TRIANGULAR:
        return (frequency - target) ** 2 / both if both else 0.0
    own = frequency * math.log(2 * frequency / both) if frequency else 0.0
    return (own + (target * math.log(2 * target / both) if target else 0.0)) / 2


@inline
def bin_of(histograms: Histograms, group: int, code: int, grows: bool) -> int:
    table, keys = histograms.table, histograms.keys
    slot, key = np.uint64(group * _BINARY_CODES + code), code | group << GROUP_SHIFT
    if len(keys):
        last = np.uint64(len(keys) - 1)
        slot = np.uint64(key) * _SCATTER >> np.uint64(32) & last
        while table[slot] != _EMPTY and keys[slot] != key:
            slot = slot + np.uint64(1) & last
    if table[slot] != _EMPTY:
        return signed(table[slot])
    if not grows:
        return group
    table[slot] = histograms.used[0]
    histograms.bins[table[slot]].group = group
    histograms.used[0] += 1
    if len(keys):
        keys[slot] = key
    return signed(table[slot])


@kernel
def _enter(histograms: Histograms, keys: Array) -> None:
    for key in keys:
        bin_of(histograms, key >> GROUP_SHIFT, key & (1 << GROUP_SHIFT) - 1, True)


@kernel
def count(histograms: Histograms, group: int, codes: Array) -> None:
    for code in codes:
        histograms.bins[bin_of(histograms, group, code, histograms.distance == L2)].count += 1


@kernel
def total(histograms: Histograms, terms: Array) -> None:
    """Each group's distance, from the counts."""
    for group in range(len(histograms.shares)):
        terms[group] = 0
    for number in range(histograms.used[0]):
        entry = histograms.bins[number]
        frequency = entry.count * histograms.shares[entry.group]
        entry.term = term(histograms.distance, frequency, entry.target)
        terms[entry.group] += entry.term
