"""Reed-Solomon for a reader that knows neither the message's length nor where the symbols start.

An envelope becomes a *ring* of 255 symbols for each codeword, interleaved. A carrier writes as
much of the ring as it has room for, or goes round again. The code is cyclic, so a ring that is
entered at the wrong place is still a ring of codewords, and the envelope is found by turning it.

Berlekamp-Massey locates the errors, and Lagrange interpolation fills in the rest, which also
encodes. reedsolo, which the tests compare with, cannot serve here: it must be told the length, it
takes 50 ms a word, and it keeps its field in globals that every new codec overwrites.
"""

import math
from dataclasses import dataclass

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel
from texstudio.message.envelope import Envelope, parse, sealed_size, stated_size
from texstudio.message.protection import CODE_LENGTH, Protection

_SHORTEST = sealed_size(0, locked=False)
_EVIDENCE_BITS = 23.5
"""A guess passes the screen if the odds of random symbols looking as good are this many bits."""
_ERASED_SHARES = (0.0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8)
"""Of the symbols, the most doubtful of which are left out in turn."""


def _powers() -> Array:
    """Of the generator 2 in GF(256) modulo x^8 + x^4 + x^3 + x^2 + 1, twice round."""
    powers = [1]
    for _ in range(2 * CODE_LENGTH):
        powers.append(powers[-1] << 1 ^ (0x11D if powers[-1] & 0x80 else 0))
    return np.array(powers, np.int32)


_EXP = _powers()
_LOG = np.zeros(256, np.int32)
_LOG[_EXP[:CODE_LENGTH]] = np.arange(CODE_LENGTH)


@dataclass(frozen=True)
class Corrected:
    envelope: Envelope
    used: float
    """The share of the error correction that the worst codeword needed, from 0 to 1."""


def encode_ring(envelope: bytes, protection: Protection) -> Array:
    codewords, length = protection.spread(len(envelope))
    padded = np.frombuffer(envelope.ljust(codewords * CODE_LENGTH, b"\0"), np.uint8)
    words = [_through(padded[k::codewords], np.arange(length)) for k in range(codewords)]
    return np.array(words, np.uint8).T.ravel()


def decode_ring(places: Array, symbols: Array, trust: Array, codewords: int) -> Corrected | None:
    """`places` number the symbols along the ring from anywhere; higher `trust` is erased later."""
    size = codewords * CODE_LENGTH
    places = places % size
    scratch = np.empty((4, CODE_LENGTH + 1), np.int32)
    ring, weight = np.zeros(size, np.int32), np.full(size, -1.0)
    _vote(places, symbols, trust, ring, weight, np.empty(size))
    received = ring.copy()
    for first in range(codewords):
        word = _correct(ring[first::codewords], weight[first::codewords], scratch)
        if word is None:
            return None
        ring[first::codewords] = word
    twice = ring.astype(np.uint8).tobytes() * 2
    for start in range(size):
        length = stated_size(twice[start : start + 4])
        if length and (envelope := parse(twice[start : start + min(length, size)])):
            seen = (weight >= 0).reshape(-1, codewords)
            wrong = (seen & (received != ring).reshape(seen.shape)).sum(axis=0)
            spare = seen.sum(axis=0) - -(-length // codewords)
            return Corrected(envelope, min(1.0, float((wrong / np.maximum(spare, 1)).max())))
    return None


def _correct(word: Array, weight: Array, scratch: Array) -> Array | None:
    ranked = np.argsort(-weight, kind="stable")[: np.count_nonzero(weight >= 0)]
    for share in _ERASED_SHARES:
        kept = ranked[: len(ranked) - int(share * len(ranked))]
        if length := _screen(word, kept, scratch):
            return _through(word, kept[scratch[3, : len(kept)] != 0][:length])
    return None


def _through(word: Array, places: Array) -> Array:
    """The codeword of this many data symbols that has these, by Lagrange's formula in logs."""
    points = _EXP[CODE_LENGTH - 1 :: -1]
    gaps = _LOG[points[:, None] ^ points[places]]
    logs = _LOG[word[places]] - gaps[places].sum(axis=1) + gaps.sum(axis=1, keepdims=True) - gaps
    whole = np.bitwise_xor.reduce(_EXP[logs % CODE_LENGTH] * (word[places] > 0), axis=1)
    whole[places] = word[places]
    return whole


@kernel
def _vote(
    places: Array, symbols: Array, trust: Array, ring: Array, weight: Array, lead: Array
) -> None:
    """A weighted majority at each place, in one pass. `weight` stays -1 where there is none."""
    for k in range(len(places)):
        place = places[k]
        if weight[place] < 0:
            ring[place], lead[place] = symbols[k], trust[k]
        elif ring[place] == symbols[k]:
            lead[place] += trust[k]
        elif trust[k] > lead[place]:
            ring[place], lead[place] = symbols[k], trust[k] - lead[place]
        else:
            lead[place] -= trust[k]
        weight[place] = lead[place]


@inline
def _times(a: int, b: int) -> int:
    return _EXP[_LOG[a] + _LOG[b]] if a and b else 0


@kernel
def _screen(word: Array, kept: Array, scratch: Array) -> int:
    """A message length for which the kept symbols are a codeword with few errors, or 0.

    A codeword is a polynomial's values, of degree under the length. Berlekamp-Massey is fed the
    syndromes one by one; for as long as they are true ones, its error locator stops changing.
    """
    count = len(kept)
    syndromes, locator, previous, spare = scratch[0], scratch[1], scratch[2], scratch[3]
    if not _syndromes(word, kept, syndromes):
        return 0
    for k in range(count + 1):
        locator[k] = previous[k] = k == 0
    errors, gap, last = 0, 1, 1
    for step in range(count - _SHORTEST + 1):
        miss = 1
        if step < count - _SHORTEST:
            miss = syndromes[step]
            for k in range(1, errors + 1):
                miss ^= _times(locator[k], syndromes[step - k])
        if not miss:
            gap += 1
            continue
        if _is_convincing(locator, errors, kept, step, spare):
            return count - step
        grows, scale = 2 * errors <= step, _EXP[_LOG[miss] + CODE_LENGTH - _LOG[last]]
        for k in range(step + 2):
            spare[k] = locator[k]
        for k in range(gap, step + 2):
            locator[k] ^= _times(scale, previous[k - gap])
        if grows:
            errors, gap, last = step + 1 - errors, 1, miss
            for k in range(step + 2):
                previous[k] = spare[k]
        else:
            gap += 1
    return 0


@kernel
def _syndromes(word: Array, kept: Array, syndromes: Array) -> bool:
    """Those of the code cut down to the kept places. False if the symbols are mostly one value,
    as blank paper gives: that is a codeword too."""
    count, alike = len(kept), 0
    for step in range(count):
        syndromes[step] = 0
    for place in kept:
        power, exponent, same = CODE_LENGTH - 1 - place, 0, 0
        for other in kept:
            exponent += _LOG[_EXP[power] ^ _EXP[CODE_LENGTH - 1 - other]]
            same += word[other] == word[place]
        alike = max(alike, same)
        if word[place]:
            term = (_LOG[word[place]] - exponent) % CODE_LENGTH
            for step in range(count - _SHORTEST):
                syndromes[step] ^= _EXP[term]
                term += power
                term -= CODE_LENGTH * (term >= CODE_LENGTH)
    return count > _SHORTEST and 2 * alike <= count


@kernel
def _is_convincing(locator: Array, errors: int, kept: Array, syndromes: int, values: Array) -> bool:
    """Whether chance is unlikely to explain a locator that fits this many syndromes.

    If so, `values` holds the locator's value at each kept place: 0 where the symbol is wrong.
    """
    evidence = 8.0 * (syndromes - errors)
    for k in range(errors):
        evidence -= math.log2((len(kept) - k) / (k + 1))
    if 2 * errors > syndromes or evidence < _EVIDENCE_BITS:
        return False
    roots = 0
    for tried, place in enumerate(kept):
        if roots + len(kept) - tried < errors:
            return False
        value, inverse = 0, _EXP[place + 1]
        for k in range(errors, -1, -1):
            value = _times(value, inverse) ^ locator[k]
        values[tried] = value
        roots += value == 0
    return roots == errors
