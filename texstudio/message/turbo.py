"""A turbo code, decoded by max-log-MAP or log-MAP (BCJR), for carriers whose every bit is noisy.

It has two recursive systematic convolutional (RSC) encoders of 16 states. See docs/format.md.

Reed-Solomon loses a byte to each wrong bit, and cannot use how sure a reader is of the others. This
code reads through one wrong bit in eight, where most bytes would be wrong.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, vectorized
from texstudio.message.randomness import keyed_permutation

TAIL_BITS = 8
"""Zeros after the data, so that its last bits reach as many parity bits as the rest."""
_STATES = 16
_FEEDBACK, _FEEDFORWARD = 0b1100, 0b1011
"""Taps on the register, whose lowest bit is the newest: 1 + D^3 + D^4 and 1 + D + D^2 + D^4."""
_MIN_EXTRINSIC_SHARE = 0.25
"""Decoding stops if the extrinsic LLRs total less than this share of the systematic LLRs, in
magnitude. Such weak evidence never converges."""
_CERTAIN_LLR = 1e4


class Effort(NamedTuple):
    iterations: int
    log_map: bool
    """Whether to use log-MAP, which sums all paths, or max-log-MAP, which takes only the best."""
    extrinsic_scale: float
    """The factor on the extrinsic LLRs that one decoder passes to the other, which the best path
    overstates."""
    max_flip_shares: tuple[float, ...]
    """Decoding stops if more than this share of the decisions flips: in the first iteration, the
    second, the third, and later ones."""


QUICK = Effort(12, False, 0.75, (1, 0.2, 0.14, 0.11))
THOROUGH = Effort(30, True, 0.85, (1, 0.3, 0.25, 0.2))
"""Log-MAP needs values that are close to true LLRs, and decodes with about 0.02 less information in
each."""


def _trellis() -> tuple[Array, Array]:
    """`[state, input]`: the next state, and the parity bit."""
    next_state, parity = np.zeros((2, _STATES, 2), np.int64)
    for state in range(_STATES):
        for bit in (0, 1):
            feedback = bit ^ (state & _FEEDBACK).bit_count() % 2
            next_state[state, bit] = (state << 1 | feedback) % _STATES
            parity[state, bit] = feedback ^ (state & _FEEDFORWARD).bit_count() % 2
    return next_state, parity


_NEXT_STATE, _PARITY = _trellis()


def encode(data: bytes, length: int) -> Array:
    """The codeword of `length` bits, which must be more than the data has."""
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    streams = np.zeros((3, len(bits) + TAIL_BITS), np.uint8)
    streams[:2, : len(bits)] = bits
    streams[2, : len(bits)] = bits[_interleaver(len(bits))]
    _rsc_encode(streams[1])
    _rsc_encode(streams[2])
    return streams.ravel()[rate_match(len(bits), length)]


def decode(received: Array, size: int, effort: Effort = QUICK) -> Iterator[bytes]:
    """Yield each iteration's estimate of `size` bytes. A received LLR above 0 is a likely 1."""
    count = 8 * size
    steps, order = count + TAIL_BITS, _interleaver(count)
    channel_llr = np.bincount(rate_match(count, len(received)), received, 3 * steps)
    systematic_llr, parity_llr_1, parity_llr_2 = channel_llr.astype(np.float32).reshape(3, steps)
    systematic_llr, extrinsic_llr = systematic_llr[:count], np.zeros(count, np.float32)
    input_llr, output_llr = np.full(steps, -_CERTAIN_LLR, np.float32), np.empty(steps, np.float32)
    metrics, decisions = np.empty((steps + 3, _STATES), np.float32), systematic_llr > 0
    min_extrinsic = _MIN_EXTRINSIC_SHARE * np.abs(systematic_llr).sum()
    for iteration in range(effort.iterations):
        input_llr[:count] = systematic_llr + extrinsic_llr
        _bcjr(input_llr, parity_llr_1, metrics, output_llr, effort.log_map)
        input_llr[:count] = (systematic_llr + effort.extrinsic_scale * output_llr[:count])[order]
        _bcjr(input_llr, parity_llr_2, metrics, output_llr, effort.log_map)
        extrinsic_llr[order] = effort.extrinsic_scale * output_llr[:count]
        posterior_llr = np.empty(count, np.float32)
        posterior_llr[order] = input_llr[:count] + output_llr[:count]
        flips, decisions = np.count_nonzero((posterior_llr > 0) != decisions), posterior_llr > 0
        if iteration and not flips:
            return
        yield np.packbits(decisions).tobytes()
        if iteration and (
            np.abs(extrinsic_llr).sum() < min_extrinsic
            or flips > effort.max_flip_shares[min(iteration, 3)] * count
        ):
            return


def _interleaver(count: int) -> Array:
    return keyed_permutation(b"texture-studio turbo 1", count)


def rate_match(count: int, length: int) -> Array:
    """The indices of the three streams' bits that are sent, evenly punctured or repeated."""
    steps, systematic = count + TAIL_BITS, max(count, length // 3)
    first_parity = (length - systematic + 1) // 2
    shares = (
        (count, systematic),
        (steps, first_parity),
        (steps, length - systematic - first_parity),
    )
    return np.concatenate(
        [
            stream * steps + (2 * np.arange(sent) + 1) * available // (2 * sent)
            for stream, (available, sent) in enumerate(shares)
        ]
    )


@kernel
def _rsc_encode(bits: Array) -> None:
    """Replace the bits by their parity, in place."""
    state = 0
    for k in range(len(bits)):
        state, bits[k] = _NEXT_STATE[state, bits[k]], _PARITY[state, bits[k]]


@inline
def _max_star(first: float, second: float, log_map: bool) -> float:
    """The Jacobian logarithm (max*), with the usual linear approximation of its correction."""
    return max(first, second) + (max(0.62 - 0.24 * abs(first - second), 0) if log_map else 0)


@vectorized
def _bcjr(
    input_llr: Array, parity_llr: Array, metrics: Array, extrinsic_llr: Array, log_map: bool
) -> None:
    """The forward-backward algorithm: each input bit's extrinsic LLR, from all the other bits.

    `input_llr` is the systematic LLR plus the a priori LLR. `metrics` holds the forward metrics of
    every step, and then two alternating rows of backward metrics.
    """
    steps = len(input_llr)
    for state in range(_STATES):
        metrics[0, state] = 0 if state == 0 else -_CERTAIN_LLR
        metrics[steps + 1 + steps % 2, state] = 0
    for k in range(steps):
        for state in range(_STATES):
            metrics[k + 1, state] = -1e30
        for state in range(_STATES):
            for bit in range(2):
                alpha = metrics[k, state] - metrics[k, 0] + bit * input_llr[k]
                alpha += _PARITY[state, bit] * parity_llr[k]
                metrics[k + 1, _NEXT_STATE[state, bit]] = _max_star(
                    metrics[k + 1, _NEXT_STATE[state, bit]], alpha, log_map
                )
    for k in range(steps - 1, -1, -1):
        later, now = steps + 1 + (k + 1) % 2, steps + 1 + k % 2
        best_0 = best_1 = -1e30
        for state in range(_STATES):
            beta_0 = metrics[later, _NEXT_STATE[state, 0]] + _PARITY[state, 0] * parity_llr[k]
            beta_1 = metrics[later, _NEXT_STATE[state, 1]] + _PARITY[state, 1] * parity_llr[k]
            best_0 = _max_star(best_0, metrics[k, state] + beta_0, log_map)
            best_1 = _max_star(best_1, metrics[k, state] + beta_1, log_map)
            metrics[now, state] = (
                _max_star(beta_0, beta_1 + input_llr[k], log_map) - metrics[later, 0]
            )
        extrinsic_llr[k] = best_1 - best_0
