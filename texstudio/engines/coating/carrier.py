"""Channel coding between an envelope and the dots' signs: turbo code, interleaving, whitening."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, zip_longest

import numpy as np

from texstudio.engines.coating.layout import Grid
from texstudio.imaging.pixels import Array
from texstudio.message import turbo
from texstudio.message.envelope import Envelope, parse, sealed_size, stated_size
from texstudio.message.randomness import keyed_bytes, keyed_permutation

MIN_DOTS_PER_BYTE = {"low": 16, "medium": 21, "high": 32}
"""The fewest data dots for each byte of envelope, at each level of protection."""
_DOTS_PER_BYTE_STEPS = (16, 18, 21, 24, 28)
"""The dots per byte that a texture may use are these, times any power of two."""


@dataclass(frozen=True)
class Decoded:
    envelope: Envelope
    signs: Array
    """The sign that the writer gave each dot."""
    rate: float
    """The code rate: data bits per data dot."""


def max_envelope_bytes(grid: Grid, protection: str) -> int:
    """The size of the largest envelope that fits."""
    return grid.data_dots // MIN_DOTS_PER_BYTE[protection]


def encode(envelope: bytes, grid: Grid) -> Array:
    """1 for each dot that must be above its surroundings, -1 for each that must be below."""
    dot_indices, whitening = _interleaver(grid)
    bits = turbo.encode(
        envelope.ljust(_padded_length(len(envelope), grid), b"\0"), len(dot_indices)
    )
    signs = grid.pilots.copy()
    signs[dot_indices] = (2 * bits.astype(np.int8) - 1) * whitening
    return signs


def decode(llrs: Array, grid: Grid, effort: turbo.Effort = turbo.QUICK) -> Decoded | None:
    """`llrs` has a value for each dot: above 0 for a likely 1, and 0 where nothing was seen."""
    dot_indices, whitening = _interleaver(grid)
    received = llrs[dot_indices] * whitening
    # The lengths take turns, an iteration each, since the right one mostly needs a single iteration
    # and a wrong one may take them all.
    for candidates in zip_longest(
        *(turbo.decode(received, size, effort) for size in _padded_lengths(grid))
    ):
        for data in filter(None, candidates):
            length, size = stated_size(data) or 0, len(data)
            # Each length has one padding, so trying them all adds no odds of a false message.
            if (
                0 < length <= size
                and _padded_length(length, grid) == size
                and (envelope := parse(data))
            ):
                return Decoded(envelope, encode(data[:length], grid), 8 * size / grid.data_dots)
    return None


def _padded_lengths(grid: Grid) -> Iterator[int]:
    """The lengths to which an envelope may be padded, from the longest down."""
    last = 0
    for doublings in count():
        for dots_per_byte in _DOTS_PER_BYTE_STEPS:
            size = grid.data_dots // (dots_per_byte << doublings)
            if size < sealed_size(0, locked=False):
                return
            if size != last:
                yield (last := size)


def _padded_length(length: int, grid: Grid) -> int:
    return min(size for size in _padded_lengths(grid) if size >= length)


def _interleaver(grid: Grid) -> tuple[Array, Array]:
    """For each coded bit: the index of its dot, and its whitening, which is -1 to invert it."""
    dot_indices = np.flatnonzero(grid.pilots == 0)
    order = keyed_permutation(b"texture-studio coating 1 order", len(dot_indices))
    noise = keyed_bytes(b"texture-studio coating 1 whitening", len(dot_indices))
    return dot_indices[order], 1 - 2 * (noise & 1).astype(np.int8)
