"""Between an envelope and the signs of the dots: error correction, interleaving and whitening."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, zip_longest

import numpy as np

from texstudio.engines.coating.layout import Grid
from texstudio.imaging.pixels import Array
from texstudio.message import turbo
from texstudio.message.envelope import Envelope, parse, sealed_size, stated_size
from texstudio.message.randomness import keyed_bytes, keyed_order

DOTS_A_BYTE = {"low": 16, "medium": 21, "high": 32}
"""At the least, for each level of protection."""
_RUNGS = (16, 18, 21, 24, 28)
"""The dots a byte that a texture may use: these, and their doubles without end."""


@dataclass(frozen=True)
class Decoded:
    envelope: Envelope
    signs: Array
    """What every dot should have shown."""
    rate: float
    """The code's data bits for each of its dots."""


def room(grid: Grid, protection: str) -> int:
    """The largest envelope that fits."""
    return grid.data_dots // DOTS_A_BYTE[protection]


def signs_for(envelope: bytes, grid: Grid) -> Array:
    """1 for each dot that must be above its surroundings, -1 for each that must be below."""
    places, whitening = _scatter(grid)
    bits = turbo.encode(envelope.ljust(_padded(len(envelope), grid), b"\0"), len(places))
    signs = grid.pilots.copy()
    signs[places] = (2 * bits.astype(np.int8) - 1) * whitening
    return signs


def decode(values: Array, grid: Grid, effort: turbo.Effort = turbo.QUICK) -> Decoded | None:
    """`values` are the dots' evidence: above 0 for a likely 1, and 0 where nothing was seen."""
    places, whitening = _scatter(grid)
    received = values[places] * whitening
    # Round by round, since the right length mostly needs one and a wrong one may take them all.
    for guesses in zip_longest(*(turbo.decode(received, size, effort) for size in _sizes(grid))):
        for data in filter(None, guesses):
            length, size = stated_size(data) or 0, len(data)
            # Each length has one padding, so trying them all adds no odds of a false message.
            if 0 < length <= size and _padded(length, grid) == size and (envelope := parse(data)):
                return Decoded(envelope, signs_for(data[:length], grid), 8 * size / grid.data_dots)
    return None


def _sizes(grid: Grid) -> Iterator[int]:
    """The lengths to which an envelope may be padded, from the longest down."""
    last = 0
    for doublings in count():
        for rung in _RUNGS:
            size = grid.data_dots // (rung << doublings)
            if size < sealed_size(0, locked=False):
                return
            if size != last:
                yield (last := size)


def _padded(length: int, grid: Grid) -> int:
    return min(size for size in _sizes(grid) if size >= length)


def _scatter(grid: Grid) -> tuple[Array, Array]:
    """For each coded bit: its dot, and -1 if it is inverted."""
    places = np.flatnonzero(grid.pilots == 0)
    order = keyed_order(b"texture-studio coating 1 order", len(places))
    noise = keyed_bytes(b"texture-studio coating 1 whitening", len(places))
    return places[order], 1 - 2 * (noise & 1).astype(np.int8)
