"""An integer range coder run backwards: bytes choose among weighted options, and are recovered.

It is the linear-time form of the mixed-radix integer in *Informational Texture Synthesis* (section
4.1). Random bytes choose each option in proportion to its weight, and the choices give the bytes
back. The stream is a number in [0, 1), and each choice narrows an interval around it. Both
directions keep the interval's width in `SPAN`, in units of the last of the `POSITION` bytes seen so
far.
"""

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import inline

SPAN, POSITION, OFFSET = range(3)
"""Indices into a coder's state. Only the writer uses `OFFSET`, which is the stream less the
interval's low end."""

LOOKAHEAD = 7
"""The bytes that the coder holds beyond those that its choices have determined."""
_MIN_SPAN = 1 << 48


def new_coder() -> Array:
    return np.array([1, 0, 0], np.int64)


@inline
def choose(coder: Array, stream: Array, weights: Array, count: int, total: int) -> int:
    """The option that the stream selects. Reads at most `LOOKAHEAD` bytes past those determined."""
    while coder[SPAN] < _MIN_SPAN:
        coder[OFFSET] = (coder[OFFSET] << 8) | stream[coder[POSITION]]
        _shift(coder)
    unit = coder[SPAN] // total
    option, start = 0, 0
    while option < count - 1 and coder[OFFSET] >= start + weights[option] * unit:
        start += weights[option] * unit
        option += 1
    coder[OFFSET] -= start
    _narrow(coder, start, weights[option] * unit, option == count - 1)
    return option


@inline
def recover(coder: Array, low: Array, weights: Array, count: int, total: int, option: int) -> None:
    """Follow a choice that was made, adding its share to `low`, the interval's low end."""
    while coder[SPAN] < _MIN_SPAN:
        _shift(coder)
    unit = coder[SPAN] // total
    start = 0
    for earlier in range(option):
        start += weights[earlier] * unit
    carry, place = start, coder[POSITION] - 1
    while carry:
        carry += low[place]
        low[place] = carry & 0xFF
        carry >>= 8
        place -= 1
    _narrow(coder, start, weights[option] * unit, option == count - 1)


@inline
def determined_bytes(coder: Array) -> int:
    """How many leading bytes of the stream are now fixed, give or take one in the last of them."""
    count, reach = coder[POSITION], 1
    while reach < coder[SPAN]:
        reach <<= 8
        count -= 1
    return count


@inline
def _shift(coder: Array) -> None:
    coder[SPAN] <<= 8
    coder[POSITION] += 1


@inline
def _narrow(coder: Array, start: int, width: int, last: bool) -> None:
    """The last option also takes what the division left over, so that every stream is valid."""
    coder[SPAN] = coder[SPAN] - start if last else width
