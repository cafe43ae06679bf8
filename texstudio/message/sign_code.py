"""Channel coding between an envelope and dots' signs: padding, turbo code, whitening, interleaving.

`pilots` always has an entry for each dot: the sign of a pilot, or 0 for a dot that carries data.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, zip_longest

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.message import turbo
from texstudio.message.envelope import Envelope, parse, sealed_size, stated_size
from texstudio.message.randomness import keyed_bytes, keyed_permutation

CODE_OVERHEAD = 1.2
"""The turbo code needs about this many bits of information for each bit of data."""


@dataclass(frozen=True)
class Decoded:
    envelope: Envelope
    signs: Array
    """The sign that the writer gave each dot."""
    rate: float
    """The code rate: data bits per data dot."""

    def correction_used(self, llrs: Array, pilots: Array, seen: Array | bool = True) -> float:
        """The information that was lost, as a share of the most that the dots `seen` can spare."""
        if not len(signed_llrs := (llrs * self.signs)[(pilots == 0) & seen]):
            return 1.0
        rate = self.rate * np.count_nonzero(pilots == 0) / len(signed_llrs)
        lost = min(float(np.logaddexp(0, -gain * signed_llrs).mean()) for gain in (0.5, 1, 2, 4))
        return min(1.0, float(lost / np.log(2) / max(1 - CODE_OVERHEAD * rate, 1e-6)))


@dataclass(frozen=True)
class SignCode:
    key: bytes
    """The start of the keys of the interleaver and the whitening."""
    dots_per_byte: tuple[int, ...]
    """A padded envelope has one of these numbers of dots for each byte, times any power of two."""

    def encode(self, envelope: bytes, pilots: Array) -> Array:
        """1 for each dot that must be above its surroundings, -1 for each that must be below."""
        dots, whitening = self._interleaver(pilots)
        padded = envelope.ljust(self._padded_length(len(envelope), len(dots)), b"\0")
        signs = pilots.copy()
        signs[dots] = (2 * turbo.encode(padded, len(dots)).astype(np.int8) - 1) * whitening
        return signs

    def decode(self, llrs: Array, pilots: Array, effort: turbo.Effort) -> Decoded | None:
        """`llrs` has a value for each dot: above 0 for a likely 1, and 0 where nothing was seen."""
        dots, whitening = self._interleaver(pilots)
        received = llrs[dots] * whitening
        # The lengths take turns, an iteration each, since the right one mostly needs a single
        # iteration and a wrong one may take them all.
        for candidates in zip_longest(
            *(turbo.decode(received, size, effort) for size in self.padded_lengths(len(dots)))
        ):
            for data in filter(None, candidates):
                length, size = stated_size(data) or 0, len(data)
                # Each length has one padding, so trying them all adds no odds of a false message.
                if (
                    0 < length <= size
                    and self._padded_length(length, len(dots)) == size
                    and (envelope := parse(data))
                ):
                    signs = self.encode(data[:length], pilots)
                    return Decoded(envelope, signs, 8 * size / len(dots))
        return None

    def padded_lengths(self, data_dots: int) -> Iterator[int]:
        """The lengths to which an envelope may be padded, from the longest down."""
        last = 0
        for doublings in count():
            for dots_per_byte in self.dots_per_byte:
                size = data_dots // (dots_per_byte << doublings)
                if size < sealed_size(0, locked=False):
                    return
                if size != last:
                    yield (last := size)

    def sent_order(self, pilots: Array) -> Array:
        """The dot that shows each bit of the codeword."""
        return self._interleaver(pilots)[0]

    def _padded_length(self, length: int, data_dots: int) -> int:
        return min(size for size in self.padded_lengths(data_dots) if size >= length)

    def _interleaver(self, pilots: Array) -> tuple[Array, Array]:
        """For each coded bit: the index of its dot, and its whitening, which is -1 to invert it."""
        dots = np.flatnonzero(pilots == 0)
        order = keyed_permutation(self.key + b" order", len(dots))
        noise = keyed_bytes(self.key + b" whitening", len(dots))
        return dots[order], 1 - 2 * (noise & 1).astype(np.int8)


def mutual_information(llrs: Array) -> Array:
    """The bits that each LLR tells of its dot's sign, if it is a true LLR."""
    error_rate = 1 / (1 + np.exp(np.abs(llrs).clip(1e-3, 20)))
    return 1 + error_rate * np.log2(error_rate) + (1 - error_rate) * np.log2(1 - error_rate)
