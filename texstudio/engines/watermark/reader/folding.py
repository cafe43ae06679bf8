"""Identifying the torus by its pilots, and folding all the copies in view onto one.

The template gives a dot's place within a period. The pilots give the rest: how many periods the
torus has each way, and which of them is which.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from texstudio.engines.watermark.layout import (
    MAX_PERIODS,
    MIN_PERIODS,
    PERIOD,
    PILOT_COLUMNS,
    PILOT_ROWS,
    Torus,
)
from texstudio.imaging.pixels import Array
from texstudio.vision.mesh import Box

_UNMISTAKABLE_SCORE = 5.3
"""No larger torus is tried after this. The 64 pilots of the smallest give 8 at the most."""
_SPARE_PERIODS = 8
"""A torus may have this many more periods than are in view, while the box still grows."""


@dataclass(frozen=True)
class Folding:
    torus: Torus
    origin: tuple[int, int]
    """The column and the row of a dot of the mesh that is the torus's first."""
    polarity: int
    """The sign by which the pilots were multiplied."""
    score: float
    """The pilots' correlation, in deviations of chance."""

    @property
    def pilots(self) -> Array:
        return self.torus.pilots * np.int8(self.polarity)

    def agrees_with(self, other: "Folding") -> bool:
        offsets = np.subtract(self.origin, other.origin) % self.torus.shape[::-1]
        return (self.torus, self.polarity) == (other.torus, other.polarity) and not offsets.any()

    def indices(self, box: Box) -> Array:
        """`[row, column]`: the dot of the torus that each dot of the box shows."""
        height, width = self.torus.shape
        rows = (np.arange(box.top, box.bottom) - self.origin[1]) % height
        return rows[:, None] * width + (np.arange(box.left, box.right) - self.origin[0]) % width

    def fold(self, values: Array, box: Box) -> Array:
        """For each dot of the torus, the sum over its copies."""
        return np.bincount(self.indices(box).ravel(), values.ravel(), len(self.torus.pilots))


def identify_torus(llrs: Array, box: Box) -> Folding:
    """The torus and the offset whose pilots agree best. Small tori are tried first."""
    left, top = box.left // PERIOD, box.top // PERIOD
    columns, rows = -(-box.right // PERIOD) - left, -(-box.bottom // PERIOD) - top
    whole = np.zeros((rows * PERIOD, columns * PERIOD))
    whole[box.shifted(-left * PERIOD, -top * PERIOD).within(Box(0, 0, 0, 0))] = llrs
    seen = whole.reshape(rows, PERIOD, columns, PERIOD).swapaxes(1, 2)[
        ..., PILOT_ROWS, PILOT_COLUMNS
    ]
    best = None
    for torus in _tori():
        if torus.columns * torus.rows > rows * columns + _SPARE_PERIODS:
            break
        if torus.columns > columns + 1 or torus.rows > rows + 1:
            continue
        folded = np.zeros(torus.pilot_signs.shape)
        np.add.at(
            folded, np.ix_(np.arange(rows) % torus.rows, np.arange(columns) % torus.columns), seen
        )
        spectrum = (np.fft.rfft2(folded, axes=(0, 1)) * _pilot_spectrum(torus)).sum(axis=2)
        scores = np.fft.irfft2(spectrum, folded.shape[:2]) / (np.linalg.norm(folded) + 1e-9)
        y, x = np.unravel_index(np.abs(scores).argmax(), scores.shape)
        if best is None or abs(scores[y, x]) > best.score:
            origin = PERIOD * (left + int(x)), PERIOD * (top + int(y))
            best = Folding(torus, origin, 1 if scores[y, x] > 0 else -1, float(abs(scores[y, x])))
            if best.score >= _UNMISTAKABLE_SCORE:
                break
    assert best is not None, "the smallest torus is always tried"
    return best


@cache
def _tori() -> list[Torus]:
    counts = range(MIN_PERIODS, MAX_PERIODS + 1)
    return sorted((Torus(x, y) for x in counts for y in counts), key=lambda t: t.columns * t.rows)


@cache
def _pilot_spectrum(torus: Torus) -> Array:
    return np.fft.rfft2(torus.pilot_signs, axes=(0, 1)).conj()
