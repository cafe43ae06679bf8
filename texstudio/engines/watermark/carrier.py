"""The torus code's channel code and its capacity, whole or with dots missing."""

from functools import lru_cache

import numpy as np

from texstudio.engines.watermark.layout import Torus
from texstudio.imaging.pixels import Array
from texstudio.message.sign_code import CODE_OVERHEAD, SignCode
from texstudio.message.turbo import rate_match

MIN_DOTS_PER_BYTE = {"low": 15, "medium": 20, "high": 30}
"""The fewest data dots for each byte of envelope, at each level of protection."""
CODE = SignCode(b"texture-studio coating 2", (15, 17, 20, 23, 26))
PILOT_POLARITY = {"coat": 1, "anneal": -1}
"""An annealed pattern inverts its pilots, which is how a reader names the engine."""


def encode(envelope: bytes, torus: Torus, engine: str) -> Array:
    """`[row, column]`: each dot's sign."""
    return CODE.encode(envelope, torus.pilots * PILOT_POLARITY[engine]).reshape(torus.shape)


def max_envelope_bytes(torus: Torus, protection: str, copies: Array | None = None) -> int:
    """The largest envelope that fits, as all shorter ones then do.

    `copies` counts how often a shape shows each dot. A dot is then taken to get through with the
    probability at which a whole torus would just be read, and the coded bits that get through must
    be enough. A bit that is shown twice is thus worth less than two that are shown once.
    """
    most = torus.data_dots // MIN_DOTS_PER_BYTE[protection]
    if copies is None:
        return most
    lost, fitting = 1 - 8 * CODE_OVERHEAD / MIN_DOTS_PER_BYTE[protection], 0
    sent = copies.ravel()[_sent_order(torus)]
    for size in sorted(CODE.padded_lengths(torus.data_dots)):
        shown = np.bincount(rate_match(8 * size, len(sent)), sent)
        if size > most or (1 - lost**shown).sum() < 8 * CODE_OVERHEAD * size:
            break
        fitting = size
    return fitting


@lru_cache(16)
def _sent_order(torus: Torus) -> Array:
    return CODE.sent_order(torus.pilots)
