"""Wave Function Collapse's observation: the weighted choice at a coding site (section 4, step 3).

A coding site is a cell that still has more than one option when its turn comes. Plain synthesis,
the dense writer and the dense reader all see a cell through these functions, so a texture with a
message has the distribution of one without. The options are pixel classes, since a reader cannot
see which of two identical variants was placed. The variant within the class is picked second.
"""

import numpy as np

from texstudio.engines.tiles.solver.wave import (
    CHOICES,
    MAX_PENALTY,
    Rules,
    Wave,
    Wide,
    collapse,
    in_domain,
    word_count,
)
from texstudio.imaging.pixels import Array
from texstudio.jit import inline, kernel, signed, trailing_zeros
from texstudio.message.randomness import random_below

_ONE = np.uint64(1)


@inline
def list_options(wave: Wave, rules: Rules, wide: Wide, cell: int) -> tuple[int, int]:
    """Fill `wave.options` with each pixel class's first variant; return their count and weight.

    Variants of weight 0 are options only where nothing else is, and then all weigh 1.
    """
    count, total = _collect_options(wave, rules, wide, cell, 0)
    return (count, total) if count else _collect_options(wave, rules, wide, cell, 1)


@inline
def _collect_options(
    wave: Wave, rules: Rules, wide: Wide, cell: int, min_weight: int
) -> tuple[int, int]:
    words, count, total = word_count(wide), 0, 0
    for word in range(words):
        bits = wave.domains[cell * words + word]
        while bits:
            variant = word * 64 + signed(trailing_zeros(bits))
            bits &= bits - _ONE
            weight = max(rules.weights[variant], min_weight)
            if not weight:
                continue
            total += weight
            option = count
            if rules.has_duplicate[variant]:
                option = find_option(wave, rules, count, rules.pixel_classes[variant])
            if option == count:
                wave.options[count], wave.option_weights[count] = variant, weight
                count += 1
            else:
                wave.option_weights[option] += weight
    return count, total


@inline
def find_option(wave: Wave, rules: Rules, count: int, pixel_class: int) -> int:
    """The option for this pixel class, or `count` if there is none."""
    option = 0
    while option < count and rules.pixel_classes[wave.options[option]] != pixel_class:
        option += 1
    return option


@inline
def take_option(
    wave: Wave, rules: Rules, wide: Wide, cell: int, option: int, total: int, variate: int
) -> None:
    """Collapse the cell to the option. `variate`, a large random number, picks among duplicates."""
    variant, weight = signed(wave.options[option]), wave.option_weights[option]
    if rules.has_duplicate[variant]:
        variant = _pick_duplicate(wave, rules, wide, cell, variant, variate % weight)
    wave.inverse_probs[cell] = np.float32(total) / np.float32(weight)
    wave.state[CHOICES] += 1
    collapse(wave, wide, cell, variant)


@inline
def collapse_at_random(wave: Wave, rules: Rules, wide: Wide, cell: int, random: Array) -> None:
    """Draw an option in proportion to its weight, as synthesis without a message does."""
    if len(wave.penalties):
        _collapse_guided(wave, rules, wide, cell, random)
        return
    _, total = list_options(wave, rules, wide, cell)
    option, variate = _draw_option(wave, total, random)
    take_option(wave, rules, wide, cell, option, total, variate)


@inline
def _draw_option(wave: Wave, total: int, random: Array) -> tuple[int, int]:
    """Roulette-wheel selection by `wave.option_weights`, whose sum is `total`.

    Returns the option, and what is left of the variate, which is uniform below its weight.
    """
    variate, option = random_below(random, total), 0
    while variate >= wave.option_weights[option]:
        variate -= wave.option_weights[option]
        option += 1
    return option, variate


@kernel
def _collapse_guided(wave: Wave, rules: Rules, wide: Wide, cell: int, random: Array) -> None:
    """Draw a variant in proportion to its weight times the Boltzmann factor of its penalty.

    Variants that suit the guide equally thus keep the proportions of their weights.
    """
    words, penalties, count, any_weighted = word_count(wide), wave.penalties[cell], 0, False
    for word in range(words):
        bits = wave.domains[cell * words + word]
        while bits:
            variant = word * 64 + signed(trailing_zeros(bits))
            bits &= bits - _ONE
            if rules.weights[variant] and not any_weighted:
                count, any_weighted = 0, True
            if rules.weights[variant] or not any_weighted:
                wave.options[count] = variant
                count += 1
    least, total = MAX_PENALTY, 0
    for option in range(count):
        least = min(least, signed(penalties[wave.options[option]]))
    for option in range(count):
        variant = wave.options[option]
        factor = rules.boltzmann[min(signed(penalties[variant]) - least, len(rules.boltzmann) - 1)]
        wave.option_weights[option] = max(rules.weights[variant], 1) * factor
        total += wave.option_weights[option]
    option, _ = _draw_option(wave, total, random)
    wave.inverse_probs[cell] = np.float32(total) / np.float32(wave.option_weights[option])
    wave.state[CHOICES] += 1
    collapse(wave, wide, cell, signed(wave.options[option]))


@kernel
def _pick_duplicate(
    wave: Wave, rules: Rules, wide: Wide, cell: int, first: int, variate: int
) -> int:
    min_weight = 0 if rules.weights[first] else 1
    for variant in range(first, len(rules.pixel_classes)):
        if rules.pixel_classes[variant] == rules.pixel_classes[first] and in_domain(
            wave, wide, cell, variant
        ):
            variate -= max(rules.weights[variant], min_weight)
            if variate < 0:
                return variant
    return first
