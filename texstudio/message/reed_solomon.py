"""Reed-Solomon coding, with Berlekamp-Massey, Chien search and Forney's GMD decoding.

The reader knows neither the message's length nor where the symbols start. An envelope becomes a
*ring* of 255 symbols for each codeword, interleaved. A carrier writes as much of the ring as fits,
or repeats it. The code is cyclic, so a ring that is entered at the wrong position is still a ring
of codewords, and the envelope is found by rotating it.

Berlekamp-Massey locates the errors. Lagrange interpolation, rather than Forney's algorithm, fills
in their values, and also encodes. reedsolo, which the tests compare with, cannot serve here: it
must be told the length, it takes 50 ms a word, and it keeps its field in globals that every new
codec overwrites.
"""

import math
from dataclasses import dataclass

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, unsigned
from texstudio.message.envelope import Envelope, parse, sealed_size, stated_size
from texstudio.message.protection import CODE_LENGTH, Protection

_MIN_ENVELOPE_BYTES = sealed_size(0, locked=False)
_MIN_EVIDENCE_BITS = 23.5
"""An error locator is accepted if the odds against random symbols fitting as well are this many
bits."""
_ERASED_SHARES = np.r_[0:0.35:0.035, 0.35:0.84:0.05]
"""The shares of the symbols that are erased in turn, the least reliable first. The steps are finest
up to 3/8, which is what medium protection can spare."""
_RELIABLE_SHARE = 0.98
"""Symbols with this share of the best ones' reliability are as good as those, and are not
erased."""


def _gf_powers() -> Array:
    """Two periods of the generator 2's powers in GF(256), modulo x^8 + x^4 + x^3 + x^2 + 1."""
    powers = [1]
    for _ in range(2 * CODE_LENGTH):
        powers.append(powers[-1] << 1 ^ (0x11D if powers[-1] & 0x80 else 0))
    return np.array(powers, np.int32)


_EXP = _gf_powers()
_LOG = np.zeros(256, np.int32)
_LOG[_EXP[:CODE_LENGTH]] = np.arange(CODE_LENGTH)
_PRODUCTS = np.pad(_EXP[_LOG[1:, None] + _LOG[1:]], (1, 0)).astype(np.uint8)


@dataclass(frozen=True)
class Corrected:
    envelope: Envelope
    used: float
    """The share of the error correction that the worst codeword needed, from 0 to 1."""


def encode_ring(envelope: bytes, protection: Protection) -> Array:
    codewords, length = protection.split_into_codewords(len(envelope))
    padded = np.frombuffer(envelope.ljust(codewords * CODE_LENGTH, b"\0"), np.uint8)
    words = [
        _lagrange_interpolate(padded[k::codewords], np.arange(length)) for k in range(codewords)
    ]
    return np.array(words, np.uint8).T.ravel()


def decode_ring(
    positions: Array,
    symbols: Array,
    reliability: Array,
    codewords: int,
    *,
    persistent: bool = False,
    relied_on: Array | None = None,
) -> Corrected | None:
    """Errors-and-erasures decoding of a ring, in which less reliable symbols are erased first.

    `positions` number the symbols along the ring from any start. A `persistent` decoder tries three
    times as many sets of erasures, and corrects one more error. The share of the correction that
    was used counts the positions that the writer `relied_on`, which by default are those given.
    """
    size = codewords * CODE_LENGTH
    scratch = np.empty((5, CODE_LENGTH + 1), np.int32)
    ring, weight = np.zeros(size, np.int32), np.full(size, -1.0)
    _majority_vote(positions % size, symbols, reliability, ring, weight, np.empty(size))
    received = ring.copy()
    for first in range(codewords):
        word, weights = ring[first::codewords].copy(), weight[first::codewords].copy()
        ranked = np.argsort(-weights, kind="stable")
        kept, length = _generalised_minimum_distance(word, weights, ranked, persistent, scratch)
        if not length:
            return None
        ring[first::codewords] = _lagrange_interpolate(
            word, ranked[:kept][scratch[3, :kept] != 0][:length]
        )
    doubled_ring = ring.astype(np.uint8).tobytes() * 2
    for start in range(size):
        length = stated_size(doubled_ring[start : start + 4]) or 0
        if length and (envelope := parse(doubled_ring[start : start + min(length, size)])):
            counted = positions if relied_on is None else relied_on
            seen = np.bincount(counted % size, minlength=size).reshape(-1, codewords) > 0
            wrong = (seen & (received != ring).reshape(seen.shape)).sum(axis=0)
            parity = seen.sum(axis=0) - -(-length // codewords)
            return Corrected(envelope, min(1.0, float((wrong / np.maximum(parity, 1)).max())))
    return None


@kernel
def _generalised_minimum_distance(
    word: Array, weights: Array, ranked: Array, persistent: bool, scratch: Array
) -> tuple[int, int]:
    """Forney's GMD decoding: erase ever more of the least reliable symbols until the rest decode.

    Returns how many were kept and the message's length, which is 0 if no attempt succeeded.
    """
    seen = 0
    while seen < len(ranked) and weights[ranked[seen]] >= 0:
        seen += 1
    syndromes, count = scratch[0], seen
    if not _compute_syndromes(word, ranked[:seen], syndromes):
        return 0, 0
    for number in range(0, len(_ERASED_SHARES), 1 if persistent else 3):
        kept = seen - int(_ERASED_SHARES[number] * seen)
        if number and (kept == count or kept <= _MIN_ENVELOPE_BYTES):
            continue
        if (
            number
            and weights[ranked[count - 1]] >= _RELIABLE_SHARE * weights[ranked[seen // 4]] > 0
        ):
            break
        while count > kept:
            count -= 1
            point = _EXP[CODE_LENGTH - 1 - ranked[count]]
            for step in range(count - _MIN_ENVELOPE_BYTES):
                syndromes[step] = syndromes[step + 1] ^ _gf_multiply(point, syndromes[step])
        if not _is_mostly_constant(word, ranked[:count], scratch[4]):
            length = _berlekamp_massey(ranked[:count], persistent, scratch)
            if length:
                return count, length
    return 0, 0


def _lagrange_interpolate(word: Array, positions: Array) -> Array:
    """The codeword of `len(positions)` data symbols that agrees with `word` at those positions.

    Lagrange's formula is evaluated in logarithms.
    """
    points = _EXP[CODE_LENGTH - 1 :: -1]
    log_differences = _LOG[points[:, None] ^ points[positions]]
    logs = (
        _LOG[word[positions]]
        - log_differences[positions].sum(axis=1)
        + log_differences.sum(axis=1, keepdims=True)
        - log_differences
    )
    codeword = np.bitwise_xor.reduce(_EXP[logs % CODE_LENGTH] * (word[positions] > 0), axis=1)
    codeword[positions] = word[positions]
    return codeword


@kernel
def _majority_vote(
    positions: Array, symbols: Array, reliability: Array, ring: Array, weight: Array, lead: Array
) -> None:
    """A weighted Boyer-Moore majority vote at each position. `weight` stays -1 with no votes."""
    for k in range(len(positions)):
        position = positions[k]
        if weight[position] < 0:
            ring[position], lead[position] = symbols[k], reliability[k]
        elif ring[position] == symbols[k]:
            lead[position] += reliability[k]
        elif reliability[k] > lead[position]:
            ring[position], lead[position] = symbols[k], reliability[k] - lead[position]
        else:
            lead[position] -= reliability[k]
        weight[position] = lead[position]


@inline
def _gf_multiply(a: int, b: int) -> int:
    return _PRODUCTS[np.uint8(a), np.uint8(b)]


@kernel
def _berlekamp_massey(kept: Array, persistent: bool, scratch: Array) -> int:
    """A message length for which the kept symbols are a codeword with few errors, or 0.

    A codeword is the values of a polynomial of degree under the length. The length decides how many
    syndromes are valid, so they are fed in one by one: the error locator stops changing for as long
    as they are valid.
    """
    count = len(kept)
    syndromes, locator, previous, temporary = scratch[0], scratch[1], scratch[2], scratch[3]
    for k in range(count + 1):
        locator[k] = previous[k] = k == 0
    errors, previous_degree, shift, last_discrepancy = 0, 0, 1, 1
    for step in range(count - _MIN_ENVELOPE_BYTES + 1):
        discrepancy = 1
        if step < count - _MIN_ENVELOPE_BYTES:
            discrepancy = syndromes[step]
            for k in range(1, errors + 1):
                discrepancy ^= _gf_multiply(locator[k], syndromes[unsigned(step - k)])
        if not discrepancy:
            shift += 1
            continue
        # The Chien search is the slow part. Random symbols seldom leave a syndrome to spare, so
        # that is tested first.
        if (persistent or 2 * errors < step) and _verify_locator(
            locator, errors, kept, step, temporary
        ):
            return count - step
        grows, scale = (
            2 * errors <= step,
            _EXP[_LOG[discrepancy] + CODE_LENGTH - _LOG[last_discrepancy]],
        )
        for k in range(errors + 1 if grows else 0):
            temporary[k] = locator[k]
        shifted = locator[shift:]
        for k in range(previous_degree + 1):
            shifted[k] ^= _gf_multiply(scale, previous[k])
        if grows:
            errors, previous_degree, shift, last_discrepancy = (
                step + 1 - errors,
                errors,
                1,
                discrepancy,
            )
            for k in range(previous_degree + 1):
                previous[k] = temporary[k]
        else:
            shift += 1
    return 0


@kernel
def _compute_syndromes(word: Array, kept: Array, syndromes: Array) -> bool:
    """The syndromes of the code punctured to the kept positions. False if those are too few."""
    count = len(kept)
    for step in range(count):
        syndromes[step] = 0
    for position in kept:
        power, exponent = CODE_LENGTH - 1 - position, 0
        for other in kept:
            exponent += _LOG[_EXP[power] ^ _EXP[CODE_LENGTH - 1 - other]]
        if word[position]:
            term = (_LOG[word[position]] - exponent) % CODE_LENGTH
            for step in range(count - _MIN_ENVELOPE_BYTES):
                syndromes[step] ^= _EXP[term]
                term += power
                term -= CODE_LENGTH * (term >= CODE_LENGTH)
    return count > _MIN_ENVELOPE_BYTES


@kernel
def _is_mostly_constant(word: Array, kept: Array, histogram: Array) -> bool:
    """Whether the symbols are mostly one value, as on blank paper. A constant is a codeword too."""
    for symbol in range(len(histogram)):
        histogram[symbol] = 0
    for position in kept:
        histogram[word[position]] += 1
        if 2 * histogram[word[position]] > len(kept):
            return True
    return False


@kernel
def _verify_locator(
    locator: Array, errors: int, kept: Array, syndrome_count: int, values: Array
) -> bool:
    """Whether a locator is unlikely to fit by chance, and a Chien search finds all its roots.

    If so, `values` holds the locator's value at each kept position: 0 where the symbol is wrong.
    """
    evidence = 8.0 * (syndrome_count - errors)
    for k in range(errors):
        evidence -= math.log2((len(kept) - k) / (k + 1))
    if 2 * errors > syndrome_count or evidence < _MIN_EVIDENCE_BITS:
        return False
    roots = 0
    for tried, position in enumerate(kept):
        if roots + len(kept) - tried < errors:
            return False
        value, inverse = 0, _EXP[position + 1]
        for k in range(errors, -1, -1):
            value = _gf_multiply(value, inverse) ^ locator[k]
        values[tried] = value
        roots += value == 0
    return roots == errors
