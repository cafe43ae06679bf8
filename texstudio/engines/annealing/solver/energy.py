"""The energy: statistical distances between the texture's patch histograms and the samples'.

The article's five distances are the squared Hellinger distance, the Jensen-Shannon divergence
(JSD), triangular discrimination, and the L1 and L2 norms.

Under every distance but L2, a patch that no sample has (the article's defect) costs in proportion
to its frequency. So all such patches of a group share one bin, and the table of keys never changes.
For L2 it grows.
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
_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
"""For multiplicative hashing: 2^64 over the golden ratio."""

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
"""`change` and `listed` belong to the move being evaluated. `term` is the bin's part of the energy.
`target` is the patch's frequency in the samples, or for the Hellinger distance its square root."""


class Histograms(NamedTuple):
    bins: Array
    """The first bins, one for each group, take the patches that have no bin of their own."""
    table: Array
    """Each slot's bin. With two colours every key has a slot; with more, this is a hash table with
    linear probing."""
    keys: Array
    """Each slot's key. It is empty if the table is not hashed."""
    used: Array
    """Its one element is the number of bins in use."""
    inverse_totals: Array
    """For each group, one over its number of patches in the texture."""
    distance: int


def new_histograms(
    keys: Array, frequencies: Array, patches: Array, bits: int, distance: int
) -> Histograms:
    """Histograms with no patch counted yet. `patches` is how many each group will have."""
    groups = len(patches)
    max_bins = groups + len(keys) + (distance == L2) * (2 * int(patches.sum()) + 2**14)
    if bits == 1:
        max_bins, slots = (
            min(max_bins, groups * (_BINARY_CODES + 1) + 2**14),
            groups * _BINARY_CODES,
        )
    else:
        slots = 2 ** (2 * max_bins).bit_length()
    histograms = Histograms(
        np.zeros(max_bins, BIN),
        np.full(slots, _EMPTY, np.int32),
        np.zeros(slots * (bits > 1), np.int64),
        np.array([groups]),
        1 / np.maximum(patches, 1),
        distance,
    )
    histograms.bins["group"][:groups] = range(groups)
    _insert_keys(histograms, keys)
    targets = np.sqrt(frequencies) if distance == HELLINGER else frequencies
    histograms.bins["target"][groups : groups + len(keys)] = targets
    if bits == 1 and distance != L2:
        shared_bins = np.arange(slots, dtype=np.int32) // _BINARY_CODES
        np.copyto(histograms.table, shared_bins, where=histograms.table == _EMPTY)
    return histograms


@inline
def distance_term(distance: int, frequency: float, target: float) -> float:
    """One patch's part of the article's five distances."""
    if distance == HELLINGER:
        return (math.sqrt(frequency) - target) ** 2
    if distance == L1:
        return abs(frequency - target)
    if distance == L2:
        return (frequency - target) ** 2
    frequency_sum = frequency + target
    if distance == TRIANGULAR:
        return (frequency - target) ** 2 / frequency_sum if frequency_sum else 0.0
    texture_part = frequency * math.log(2 * frequency / frequency_sum) if frequency else 0.0
    return (texture_part + (target * math.log(2 * target / frequency_sum) if target else 0.0)) / 2


@inline
def bin_of(histograms: Histograms, group: int, code: int, grows: bool) -> int:
    """A patch's bin. A new patch gets its own if `grows`, and otherwise its group's shared bin."""
    table, keys = histograms.table, histograms.keys
    slot, key = np.uint64(group * _BINARY_CODES + code), code | group << GROUP_SHIFT
    if len(keys):
        slot_mask = np.uint64(len(keys) - 1)
        slot = np.uint64(key) * _HASH_MULTIPLIER >> np.uint64(32) & slot_mask
        while table[slot] != _EMPTY and keys[slot] != key:
            slot = slot + np.uint64(1) & slot_mask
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
def _insert_keys(histograms: Histograms, keys: Array) -> None:
    for key in keys:
        bin_of(histograms, key >> GROUP_SHIFT, key & (1 << GROUP_SHIFT) - 1, True)


@kernel
def count_patches(histograms: Histograms, group: int, codes: Array) -> None:
    for code in codes:
        histograms.bins[bin_of(histograms, group, code, histograms.distance == L2)].count += 1


@kernel
def compute_distances(histograms: Histograms, terms: Array) -> None:
    """Compute each group's distance from the counts, into `terms`."""
    for group in range(len(histograms.inverse_totals)):
        terms[group] = 0
    for bin_index in range(histograms.used[0]):
        entry = histograms.bins[bin_index]
        frequency = entry.count * histograms.inverse_totals[entry.group]
        entry.term = distance_term(histograms.distance, frequency, entry.target)
        terms[entry.group] += entry.term
