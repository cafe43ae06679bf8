"""Redrawing some cells of a finished tiling, while the rest stays as it is."""

from texstudio.engines.tiles.solver.choices import collapse_at_random
from texstudio.engines.tiles.solver.solver import UNLIMITED
from texstudio.engines.tiles.solver.wave import (
    DONE,
    Rules,
    Wave,
    Wide,
    clear_queue,
    enqueue,
    neighbour,
    reset_domain,
    run_propagation,
    sole_variant,
    word_count,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import kernel


@kernel
def reopen_cells(wave: Wave, rules: Rules, wide: Wide, cells: Array) -> None:
    """Give the cells every variant that their surroundings allow, which includes their own."""
    for cell in cells:
        reset_domain(wave, rules, wide, cell)
        for side in range(4):
            other = neighbour(wave, cell % wave.width, cell // wave.width, side)
            if other >= 0:
                enqueue(wave, other)
    run_propagation(wave, rules, wide, UNLIMITED)


@kernel
def collapse_cells(wave: Wave, rules: Rules, wide: Wide, cells: Array, random: Array) -> bool:
    """Collapse the cells at random; False at a contradiction."""
    for cell in cells:
        wave.inverse_probs[cell] = 1
        if sole_variant(wave, wide, cell) < 0:
            collapse_at_random(wave, rules, wide, cell, random)
            if run_propagation(wave, rules, wide, UNLIMITED) != DONE:
                clear_queue(wave)
                return False
    return True


@kernel
def save_domains(wave: Wave, wide: Wide, cells: Array, copy: Array) -> None:
    words = word_count(wide)
    for k, cell in enumerate(cells):
        for word in range(words):
            copy[k * words + word] = wave.domains[cell * words + word]


@kernel
def restore_domains(wave: Wave, wide: Wide, cells: Array, copy: Array) -> None:
    words = word_count(wide)
    for k, cell in enumerate(cells):
        for word in range(words):
            wave.domains[cell * words + word] = copy[k * words + word]
