"""Recovery from a contradiction: forget a box of cells around it, and let them be chosen again.

The cost is local, where starting over or backtracking along a scanline grows exponentially with
the width of the grid. Boxes grow where contradictions keep coming.
"""

import numpy as np

from texstudio.engines.tiles.solver.wave import (
    CONFLICT,
    CURSOR,
    LOCKED,
    REPAIRS,
    Rules,
    Wave,
    Wide,
    enqueue,
    release,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel

ZONE = 8
"""Contradictions are counted in squares of this many cells a side."""
GROWTH = 0.42
"""A zone's nth box has a radius of this power of the largest power of two that divides n.

So small boxes stay the most common and no size is ruled out. Boxes that only grow, or grow faster,
undo more than they mend: at a power of 1, Summer no longer closes a wrapping 128x128 grid."""


def new_heat(wave: Wave) -> Array:
    return np.zeros((-(-wave.height // ZONE), -(-wave.width // ZONE)), np.int32)


@kernel
def repair(wave: Wave, rules: Rules, wide: Wide, heat: Array) -> None:
    """Release the box, sparing locked cells, and queue it with its rim."""
    state = wave.state
    state[REPAIRS] += 1
    y, x = divmod(state[CONFLICT], wave.width)
    heat[y // ZONE, x // ZONE] += 1
    count = heat[y // ZONE, x // ZONE]
    radius = 1 + int((count & -count) ** GROWTH)
    across, down = min(radius + 1, wave.width), min(radius + 1, wave.height)
    for dy in range(-down, down + 1):
        for dx in range(-across, across + 1):
            if not wave.periodic and not (0 <= x + dx < wave.width and 0 <= y + dy < wave.height):
                continue
            cell = (y + dy) % wave.height * wave.width + (x + dx) % wave.width
            if max(abs(dx), abs(dy)) <= radius and cell >= state[LOCKED]:
                release(wave, rules, wide, cell)
                state[CURSOR] = min(state[CURSOR], cell)
            enqueue(wave, cell)
