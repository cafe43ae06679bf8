"""What the safety setting asks of a QR texture, in terms of its modules' margins."""

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.message.qr import RECOVERY, Symbol, smallest_symbol

_LEAST_MARGIN, _MARGIN_PER_PERCENT = 4.0, 0.34
"""In steps of luma, at level Q. The default safety asks for 21. At 10, zxing-cpp lost about one in
twelve of the real scenes in which it reads a plain code, and at 20 about one in thirty."""
_MARGIN_PER_RECOVERY = 45.0
"""A level that restores less needs more margin: 8 steps more at L than at Q."""
_FAILING_BELOW, _FAILING_SPREAD = 13.0, 4.0
"""In a poor photo, a module that is this far short of the margin is read wrongly half the time."""
_MAX_LOAD = 0.42
"""Such modules may make up this share of what the level restores. A codeword has eight modules, and
weak ones cluster. Tilings at 0.25 read as well as beaded ones, and those at 0.55 did not."""
_LEVEL_H_FROM = 80
_LEAST_SPARE, _SPARE_PER_PERCENT = 0.04, 0.0007
"""The share of each block that a clearing must leave for the camera. At the default safety that is
about what level L restores."""


def symbols_for(text: str, safety: int) -> list[Symbol]:
    """The symbols to try, the likeliest first. A smaller one has larger modules, which blur less,
    but has less error correction."""
    levels = "HQ" if safety >= _LEVEL_H_FROM else "QML"
    return list(dict.fromkeys(smallest_symbol(text, level) for level in levels))


def least_spare_share(safety: int) -> float:
    return _LEAST_SPARE + _SPARE_PER_PERCENT * safety


def wanted_margin(symbol: Symbol, safety: float) -> float:
    lacking = RECOVERY["Q"] - symbol.recovery
    return _LEAST_MARGIN + _MARGIN_PER_PERCENT * safety + _MARGIN_PER_RECOVERY * lacking


def load(margins: Array, symbol: Symbol, safety: float) -> float:
    """How much of the error correction a poor photo will take. Up to 1, no retouching is needed."""
    failing = wanted_margin(symbol, safety) - _FAILING_BELOW
    odds = np.tanh((failing - margins[~symbol.is_flat]) / (2 * _FAILING_SPREAD))
    return float((0.5 + 0.5 * odds).mean()) / symbol.recovery / _MAX_LOAD
