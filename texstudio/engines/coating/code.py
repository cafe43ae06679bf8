"""Between an envelope and the signs of the dots: error correction, interleaving and whitening."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice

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
_MOST_GUESSES = 200
"""This bounds the odds of a false message. A wrong length is mostly given up after two."""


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
    size = min(size for size in _sizes(grid) if size >= len(envelope))
    return _signs(envelope.ljust(size, b"\0"), grid)


def decode(values: Array, grid: Grid) -> Decoded | None:
    """`values` are the dots' evidence: above 0 for a likely 1, and 0 where nothing was seen."""
    places, whitening = _scatter(grid)
    received = values[places] * whitening
    guesses = (data for size in _sizes(grid) for data in turbo.decode(received, size))
    for data in islice(guesses, _MOST_GUESSES):
        if envelope := parse(data):
            sealed = data[: stated_size(data)].ljust(len(data), b"\0")
            return Decoded(envelope, _signs(sealed, grid), 8 * len(data) / grid.data_dots)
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


def _signs(data: bytes, grid: Grid) -> Array:
    places, whitening = _scatter(grid)
    signs = grid.pilots.copy()
    signs[places] = (2 * turbo.encode(data, len(places)).astype(np.int8) - 1) * whitening
    return signs


def _scatter(grid: Grid) -> tuple[Array, Array]:
    """For each coded bit: its dot, and -1 if it is inverted."""
    places = np.flatnonzero(grid.pilots == 0)
    order = keyed_order(b"texture-studio coating 1 order", len(places))
    noise = keyed_bytes(b"texture-studio coating 1 whitening", len(places))
    return places[order], 1 - 2 * (noise & 1).astype(np.int8)
