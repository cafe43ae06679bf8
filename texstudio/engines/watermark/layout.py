"""The torus code's layout: staggered rows of dots, the template that they repeat, and the pilots.

Positions are in *pitches*, the distance between two rows of dots. The *code plane* is the texture
scaled to four pixels a pitch. A *period* is the square of 16x16 dots over which the template
repeats, and a *repeat* is one copy of the torus, which is a whole number of periods each way.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from texstudio.imaging.pixels import Array
from texstudio.message.randomness import keyed_bytes

PERIOD = 16
PLANE_PITCH = 4
MIN_PERIODS, MAX_PERIODS = 2, 24
"""The limits on a torus, along each side. A smaller one has too little template to be found."""

_ORBITS = ((1, 3), (2, 4), (2, 6), (3, 4), (4, 5))
FREQUENCIES = np.array([f for a, b in _ORBITS for f in ((a, b), (b, a), (-a, b), (-b, a))])
"""The template's sinusoids, in cycles a period across and down (Pereira and Pun, 2000). The set is
the same when turned or mirrored, so a search for it covers only a quarter turn. Among such sets, it
least resembles an affine copy of itself. It avoids the axes, where joints and grain lie."""
_PHASE_SIXTEENTHS = (10, 0, 9, 6, 12, 11, 14, 6, 14, 9, 8, 13, 14, 8, 11, 3, 5, 13, 4, 4)
PHASORS = np.exp(2j * np.pi * np.array(_PHASE_SIXTEENTHS) / 16)
"""The phases tell the orientation and the offset. They were searched for low sidelobes: no turned,
mirrored, inverted or shifted copy of the template correlates with it by more than a half."""
TEMPLATE_GAIN = 0.5
"""The template's RMS, where a dot's sign has 1. It thus takes a fifth of the code's power."""
SHAPE_TEMPLATE_BOOST = 1.4
"""No window on a ring or a letter is full of dots, so a shape's template is this much stronger."""

PILOT_ROWS = np.arange(PERIOD)
PILOT_COLUMNS = 7 * PILOT_ROWS % PERIOD
"""The dots of each period whose signs the reader knows. They identify the torus."""


@dataclass(frozen=True)
class Torus:
    columns: int
    rows: int
    """Both count periods."""

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of dots."""
        return PERIOD * self.rows, PERIOD * self.columns

    @property
    def data_dots(self) -> int:
        return self.columns * self.rows * (PERIOD**2 - len(PILOT_ROWS))

    @cached_property
    def pilot_signs(self) -> Array:
        """`[row of periods, column of periods, pilot]`: 1 or -1."""
        key = b"texture-studio coating 2 pilots" + bytes([self.columns, self.rows])
        bits = keyed_bytes(key, self.columns * self.rows * len(PILOT_ROWS)) & 1
        return (2 * bits.astype(np.int8) - 1).reshape(self.rows, self.columns, -1)

    @cached_property
    def pilots(self) -> Array:
        """For each dot, row by row: 1 or -1 if it is a pilot, and 0 if it carries data."""
        pilots = np.zeros((self.rows, self.columns, PERIOD, PERIOD), np.int8)
        pilots[:, :, PILOT_ROWS, PILOT_COLUMNS] = self.pilot_signs
        return pilots.swapaxes(1, 2).ravel()


def dot_pixels(rows: Array, columns: Array) -> tuple[Array, Array]:
    """`[row, column]`: the y and the x of these dots in the code plane.

    Odd rows are shifted by half a pitch. The dots then lie almost on a hexagonal lattice, which
    shows no squares.
    """
    y = PLANE_PITCH * rows[:, None] + 1 + 0 * columns
    return y, PLANE_PITCH * columns + 1 + PLANE_PITCH // 2 * (rows[:, None] % 2)


@cache
def template_plane() -> Array:
    """One period of the template in the code plane, with an RMS of `TEMPLATE_GAIN`."""
    side = PERIOD * PLANE_PITCH
    x, y = np.exp(2j * np.pi * FREQUENCIES.T[..., None] * (np.arange(side) + 0.5) / side)
    waves = ((y.T * PHASORS) @ x).real
    return (waves * TEMPLATE_GAIN / waves.std()).astype(np.float32)


def template_at(y: Array, x: Array) -> Array:
    """The template at any pixels of the code plane."""
    plane = template_plane()
    return plane[y % len(plane), x % len(plane)]
