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
from texstudio.jit import inline, kernel, unsigned
from texstudio.message.envelope import Envelope, parse, sealed_size, stated_size
from texstudio.message.protection import CODE_LENGTH, Protection

_SHORTEST = sealed_size(0, locked=False)
_EVIDENCE_BITS = 23.5
"""A guess passes the screen if the odds of random symbols looking as good are this many bits."""
_ERASED_SHARES = np.r_[0:0.35:0.035, 0.35:0.84:0.05]
"""Of the symbols, the most doubtful of which are left out in turn. The steps are finest up to 3/8,
which is what medium protection can spare."""
_SURE = 0.98
"""Symbols with this share of the trust of the best ones are as good as those, and are not
erased."""


def _powers() -> Array:
    """Of the generator 2 in GF(256) modulo x^8 + x^4 + x^3 + x^2 + 1, twice round."""
    powers = [1]
    for _ in range(2 * CODE_LENGTH):
        powers.append(powers[-1] << 1 ^ (0x11D if powers[-1] & 0x80 else 0))
    return np.array(powers, np.int32)


_EXP = _powers()
_LOG = np.zeros(256, np.int32)
_LOG[_EXP[:CODE_LENGTH]] = np.arange(CODE_LENGTH)
_PRODUCTS = np.pad(_EXP[_LOG[1:, None] + _LOG[1:]], (1, 0)).astype(np.uint8)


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


def decode_ring(
    places: Array, symbols: Array, trust: Array, codewords: int, *, persistent: bool = False
) -> Corrected | None:
    """`places` number the symbols along the ring from anywhere; higher `trust` is erased later.

    A `persistent` decoder tries three times as many sets of erasures, and corrects one more error.
    """
    size = codewords * CODE_LENGTH
    scratch = np.empty((5, CODE_LENGTH + 1), np.int32)
    ring, weight = np.zeros(size, np.int32), np.full(size, -1.0)
    _vote(places % size, symbols, trust, ring, weight, np.empty(size))
    received = ring.copy()
    for first in range(codewords):
        word, weights = ring[first::codewords].copy(), weight[first::codewords].copy()
        ranked = np.argsort(-weights, kind="stable")
        kept, length = _generalised_minimum_distance(word, weights, ranked, persistent, scratch)
        if not length:
            return None
        ring[first::codewords] = _through(word, ranked[:kept][scratch[3, :kept] != 0][:length])
    twice = ring.astype(np.uint8).tobytes() * 2
    for start in range(size):
        length = stated_size(twice[start : start + 4]) or 0
        if length and (envelope := parse(twice[start : start + min(length, size)])):
            seen = (weight >= 0).reshape(-1, codewords)
            wrong = (seen & (received != ring).reshape(seen.shape)).sum(axis=0)
            spare = seen.sum(axis=0) - -(-length // codewords)
            return Corrected(envelope, min(1.0, float((wrong / np.maximum(spare, 1)).max())))
    return None


@kernel
def _generalised_minimum_distance(
    word: Array, weights: Array, ranked: Array, persistent: bool, scratch: Array
) -> tuple[int, int]:
    """Forney's: erase ever more of the least trusted symbols until the rest pass the screen.

    Returns how many were kept and the message's length, which is 0 if none passed.
    """
    seen = 0
    while seen < len(ranked) and weights[ranked[seen]] >= 0:
        seen += 1
    syndromes, count = scratch[0], seen
    if not _syndromes(word, ranked[:seen], syndromes):
        return 0, 0
    for number in range(0, len(_ERASED_SHARES), 1 if persistent else 3):
        kept = seen - int(_ERASED_SHARES[number] * seen)
        if number and (kept == count or kept <= _SHORTEST):
            continue
        if number and weights[ranked[count - 1]] >= _SURE * weights[ranked[seen // 4]] > 0:
            break
        while count > kept:
            count -= 1
            point = _EXP[CODE_LENGTH - 1 - ranked[count]]
            for step in range(count - _SHORTEST):
                syndromes[step] = syndromes[step + 1] ^ _times(point, syndromes[step])
        if not _is_monotonous(word, ranked[:count], scratch[4]):
            length = _screen(ranked[:count], persistent, scratch)
            if length:
                return count, length
    return 0, 0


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
    return _PRODUCTS[np.uint8(a), np.uint8(b)]


@kernel
def _screen(kept: Array, persistent: bool, scratch: Array) -> int:
    """A message length for which the kept symbols are a codeword with few errors, or 0.

    A codeword is a polynomial's values, of degree under the length. Berlekamp-Massey is fed the
    syndromes one by one; for as long as they are true ones, its error locator stops changing.
    """
    count = len(kept)
    syndromes, locator, previous, spare = scratch[0], scratch[1], scratch[2], scratch[3]
    for k in range(count + 1):
        locator[k] = previous[k] = k == 0
    errors, degree, gap, last = 0, 0, 1, 1
    for step in range(count - _SHORTEST + 1):
        miss = 1
        if step < count - _SHORTEST:
            miss = syndromes[step]
            for k in range(1, errors + 1):
                miss ^= _times(locator[k], syndromes[unsigned(step - k)])
        if not miss:
            gap += 1
            continue
        # Chien's search for roots is the slow part, and chance seldom offers a syndrome to spare.
        if (persistent or 2 * errors < step) and _is_convincing(locator, errors, kept, step, spare):
            return count - step
        grows, scale = 2 * errors <= step, _EXP[_LOG[miss] + CODE_LENGTH - _LOG[last]]
        for k in range(errors + 1 if grows else 0):
            spare[k] = locator[k]
        shifted = locator[gap:]
        for k in range(degree + 1):
            shifted[k] ^= _times(scale, previous[k])
        if grows:
            errors, degree, gap, last = step + 1 - errors, errors, 1, miss
            for k in range(degree + 1):
                previous[k] = spare[k]
        else:
            gap += 1
    return 0


@kernel
def _syndromes(word: Array, kept: Array, syndromes: Array) -> bool:
    """Those of the code cut down to the kept places. False if these are too few for a message."""
    count = len(kept)
    for step in range(count):
        syndromes[step] = 0
    for place in kept:
        power, exponent = CODE_LENGTH - 1 - place, 0
        for other in kept:
            exponent += _LOG[_EXP[power] ^ _EXP[CODE_LENGTH - 1 - other]]
        if word[place]:
            term = (_LOG[word[place]] - exponent) % CODE_LENGTH
            for step in range(count - _SHORTEST):
                syndromes[step] ^= _EXP[term]
                term += power
                term -= CODE_LENGTH * (term >= CODE_LENGTH)
    return count > _SHORTEST


@kernel
def _is_monotonous(word: Array, kept: Array, tally: Array) -> bool:
    """Whether the symbols are mostly one value, as blank paper gives: that is a codeword too."""
    for symbol in range(len(tally)):
        tally[symbol] = 0
    for place in kept:
        tally[word[place]] += 1
        if 2 * tally[word[place]] > len(kept):
            return True
    return False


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
