"""Local repair of a contradiction: reset a box of cells around it, and let them be chosen again.

The paper restarts the whole synthesis instead (section 4). A repair's cost is local, where that of
restarting or of backtracking along a scanline grows exponentially with the width of the grid. Boxes
grow where contradictions keep coming.
"""

import numpy as np

from texstudio.engines.tiles.solver.wave import (
    CONFLICT_CELL,
    CURSOR,
    LOCKED_CELLS,
    REPAIRS,
    Rules,
    Wave,
    Wide,
    enqueue,
    reset_domain,
    wrapped_cell,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel

ZONE_SIDE = 8
"""Contradictions are counted in squares of this many cells a side."""
RADIUS_EXPONENT = 0.42
"""A zone's nth box has a radius of this power of the largest power of two that divides n.

So small boxes stay the most common and no size is ruled out. Boxes that only grow, or grow faster,
undo more than they mend: at a power of 1, Summer no longer closes a wrapping 128x128 grid."""


def new_zone_counts(wave: Wave) -> Array:
    return np.zeros((-(-wave.height // ZONE_SIDE), -(-wave.width // ZONE_SIDE)), np.int32)


@kernel
def repair(wave: Wave, rules: Rules, wide: Wide, zone_counts: Array) -> None:
    """Reset the box's domains, except in locked cells, and queue it and the cells around it."""
    state = wave.state
    state[REPAIRS] += 1
    y, x = divmod(state[CONFLICT_CELL], wave.width)
    zone_counts[y // ZONE_SIDE, x // ZONE_SIDE] += 1
    count = zone_counts[y // ZONE_SIDE, x // ZONE_SIDE]
    radius = 1 + int((count & -count) ** RADIUS_EXPONENT)
    across, down = min(radius + 1, wave.width), min(radius + 1, wave.height)
    for dy in range(-down, down + 1):
        for dx in range(-across, across + 1):
            if not wave.periodic and not (0 <= x + dx < wave.width and 0 <= y + dy < wave.height):
                continue
            cell = wrapped_cell(wave, x + dx, y + dy)
            if max(abs(dx), abs(dy)) <= radius and cell >= state[LOCKED_CELLS]:
                reset_domain(wave, rules, wide, cell)
                state[CURSOR] = min(state[CURSOR], cell)
            enqueue(wave, cell)
