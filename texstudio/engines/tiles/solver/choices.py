"""What a cell can choose from (section 4, step 3).

Plain synthesis, the dense writer and the dense reader all see a cell through these functions, so a
texture with a message has the distribution of one without. A choice is between looks, since a
reader cannot see which of two look-alikes was placed; the variant is picked second.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from texstudio.engines.tiles.solver.wave import (
    CHOICES,
    Rules,
    Wave,
    Wide,
    can_hold,
    place,
    word_count,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed
from texstudio.message.randomness import draw

_ONE = np.uint64(1)


@inline
def list_options(wave: Wave, rules: Rules, wide: Wide, cell: int) -> tuple[int, int]:
    """Fill `wave.options` with the first variant of each look; return their count and weight.

    Variants of weight 0 are options only where nothing else is, and then all weigh 1.
    """
    count, total = _gather(wave, rules, wide, cell, 0)
    return (count, total) if count else _gather(wave, rules, wide, cell, 1)


@inline
def _gather(wave: Wave, rules: Rules, wide: Wide, cell: int, least: int) -> tuple[int, int]:
    words, count, total = word_count(wide), 0, 0
    for word in range(words):
        bits = wave.domains[cell * words + word]
        while bits:
            variant = word * 64 + signed(trailing_zeros(bits))
            bits &= bits - _ONE
            weight = max(rules.weights[variant], least)
            if not weight:
                continue
            total += weight
            option = count
            if rules.has_twin[variant]:
                option = find_option(wave, rules, count, rules.looks[variant])
            if option == count:
                wave.options[count], wave.option_weights[count] = variant, weight
                count += 1
            else:
                wave.option_weights[option] += weight
    return count, total


@inline
def find_option(wave: Wave, rules: Rules, count: int, look: int) -> int:
    """The option with this look, or `count` if there is none."""
    option = 0
    while option < count and rules.looks[wave.options[option]] != look:
        option += 1
    return option


@inline
def take_option(
    wave: Wave, rules: Rules, wide: Wide, cell: int, option: int, total: int, ticket: int
) -> None:
    """Place the option. `ticket`, any large random number, picks among its look-alikes."""
    variant, weight = signed(wave.options[option]), wave.option_weights[option]
    if rules.has_twin[variant]:
        variant = _pick_twin(wave, rules, wide, cell, variant, ticket % weight)
    wave.odds[cell] = np.float32(total) / np.float32(weight)
    wave.state[CHOICES] += 1
    place(wave, wide, cell, variant)


@inline
def choose_freely(wave: Wave, rules: Rules, wide: Wide, cell: int, random: Array) -> None:
    _, total = list_options(wave, rules, wide, cell)
    ticket, option = draw(random, total), 0
    while ticket >= wave.option_weights[option]:
        ticket -= wave.option_weights[option]
        option += 1
    take_option(wave, rules, wide, cell, option, total, ticket)


@kernel
def _pick_twin(wave: Wave, rules: Rules, wide: Wide, cell: int, first: int, target: int) -> int:
    least = 0 if rules.weights[first] else 1
    for variant in range(first, len(rules.looks)):
        if rules.looks[variant] == rules.looks[first] and can_hold(wave, wide, cell, variant):
            target -= max(rules.weights[variant], least)
            if target < 0:
                return variant
    return first
