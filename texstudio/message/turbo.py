"""A turbo code, for carriers whose every bit is faint. See docs/format.md.

Reed-Solomon loses a byte to each wrong bit, and cannot use how sure a reader is of the others.
This code reads through one wrong bit in eight where bytes would mostly be wrong.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, vectorized
from texstudio.message.randomness import keyed_order

TAIL_BITS = 8
"""Zeros after the data, so that its last bits reach as many parity bits as the rest."""
_STATES = 16
_FEEDBACK, _FORWARD = 0b1100, 0b1011
"""Taps on the register, whose lowest bit is the newest: 1 + D^3 + D^4 and 1 + D + D^2 + D^4."""
_HOPELESS = 0.25
"""Evidence this weak, over the received values' size, never grows into an answer."""
_CERTAIN = 1e4


class Effort(NamedTuple):
    rounds: int
    summing: bool
    """Log-MAP, which sums all paths, rather than max-log-MAP, which takes the best for them."""
    damping: float
    """Of what one decoder tells the other, which the best path overstates."""
    restless: tuple[float, ...]
    """Decisions of which this share still changes are given up: in the first round, the second, the
    third, and later."""


QUICK = Effort(12, False, 0.75, (1, 0.2, 0.14, 0.11))
THOROUGH = Effort(30, True, 0.85, (1, 0.3, 0.25, 0.2))
"""It needs values that are about log odds, and reads with some 0.02 less information in each."""


def _trellis() -> tuple[Array, Array]:
    """`[state, input]`: the next state, and the parity bit."""
    following, parity = np.zeros((2, _STATES, 2), np.int64)
    for state in range(_STATES):
        for bit in (0, 1):
            fed = bit ^ (state & _FEEDBACK).bit_count() % 2
            following[state, bit] = (state << 1 | fed) % _STATES
            parity[state, bit] = fed ^ (state & _FORWARD).bit_count() % 2
    return following, parity


_NEXT, _PARITY = _trellis()


def encode(data: bytes, length: int) -> Array:
    """`length` bits, which must be more than the data's."""
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    streams = np.zeros((3, len(bits) + TAIL_BITS), np.uint8)
    streams[:2, : len(bits)] = bits
    streams[2, : len(bits)] = bits[_shuffle(len(bits))]
    _to_parity(streams[1])
    _to_parity(streams[2])
    return streams.ravel()[_sent(len(bits), length)]


def decode(received: Array, size: int, effort: Effort = QUICK) -> Iterator[bytes]:
    """Ever better guesses at `size` bytes of data, from values that are above 0 for a likely 1."""
    count = 8 * size
    steps, order = count + TAIL_BITS, _shuffle(count)
    sums = np.bincount(_sent(count, len(received)), received, 3 * steps)
    plain, first, second = sums.astype(np.float32).reshape(3, steps)
    plain, told = plain[:count], np.zeros(count, np.float32)
    belief, found = np.full(steps, -_CERTAIN, np.float32), np.empty(steps, np.float32)
    paths, last = np.empty((steps + 3, _STATES), np.float32), plain > 0
    hopeless = _HOPELESS * np.abs(plain).sum()
    for number in range(effort.rounds):
        belief[:count] = plain + told
        _extrinsic(belief, first, paths, found, effort.summing)
        belief[:count] = (plain + effort.damping * found[:count])[order]
        _extrinsic(belief, second, paths, found, effort.summing)
        told[order] = effort.damping * found[:count]
        total = np.empty(count, np.float32)
        total[order] = belief[:count] + found[:count]
        changed, last = np.count_nonzero((total > 0) != last), total > 0
        if number and not changed:
            return
        yield np.packbits(last).tobytes()
        if number and (
            np.abs(told).sum() < hopeless or changed > effort.restless[min(number, 3)] * count
        ):
            return


def _shuffle(count: int) -> Array:
    return keyed_order(b"texture-studio turbo 1", count)


def _sent(count: int, length: int) -> Array:
    """Which bits of the three streams go out: evenly thinned, or evenly repeated."""
    steps, plain = count + TAIL_BITS, max(count, length // 3)
    first = (length - plain + 1) // 2
    shares = ((count, plain), (steps, first), (steps, length - plain - first))
    return np.concatenate(
        [
            stream * steps + (2 * np.arange(sent) + 1) * held // (2 * sent)
            for stream, (held, sent) in enumerate(shares)
        ]
    )


@kernel
def _to_parity(bits: Array) -> None:
    state = 0
    for k in range(len(bits)):
        state, bits[k] = _NEXT[state, bits[k]], _PARITY[state, bits[k]]


@inline
def _either(first: float, second: float, summing: bool) -> float:
    """The Jacobian logarithm, with the usual straight line for its correction."""
    return max(first, second) + (max(0.62 - 0.24 * abs(first - second), 0) if summing else 0)


@vectorized
def _extrinsic(belief: Array, parity: Array, paths: Array, found: Array, summing: bool) -> None:
    """BCJR: what all the other bits say of each input bit."""
    steps = len(belief)
    for state in range(_STATES):
        paths[0, state] = 0 if state == 0 else -_CERTAIN
        paths[steps + 1 + steps % 2, state] = 0
    for k in range(steps):
        for state in range(_STATES):
            paths[k + 1, state] = -1e30
        for state in range(_STATES):
            for bit in range(2):
                score = paths[k, state] - paths[k, 0] + bit * belief[k]
                score += _PARITY[state, bit] * parity[k]
                paths[k + 1, _NEXT[state, bit]] = _either(
                    paths[k + 1, _NEXT[state, bit]], score, summing
                )
    for k in range(steps - 1, -1, -1):
        later, now = steps + 1 + (k + 1) % 2, steps + 1 + k % 2
        best_0 = best_1 = -1e30
        for state in range(_STATES):
            after_0 = paths[later, _NEXT[state, 0]] + _PARITY[state, 0] * parity[k]
            after_1 = paths[later, _NEXT[state, 1]] + _PARITY[state, 1] * parity[k]
            best_0 = _either(best_0, paths[k, state] + after_0, summing)
            best_1 = _either(best_1, paths[k, state] + after_1, summing)
            paths[now, state] = _either(after_0, after_1 + belief[k], summing) - paths[later, 0]
        found[k] = best_1 - best_0
