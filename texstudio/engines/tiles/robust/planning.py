"""The block size for a tileset: the smallest that trial runs can write without much strain."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.robust.blocks import SHAPES, Blocks
from texstudio.engines.tiles.robust.writer import BlockWriter
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.memoize import remembered
from texstudio.engines.tiles.solver.problem import Problem, line_closes
from texstudio.engines.tiles.solver.wave import entropy_bits
from texstudio.errors import NoTiling
from texstudio.imaging.pixels import Array, Size
from texstudio.message.randomness import draw, random_state
from texstudio.tileset.confusion import camera_looks
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import Variants

TRIAL_BACK_UPS = 8
"""A third of what a real run has, so that a real run does no worse than the trials."""
_TRIALS = 2
_TRIAL_BLOCKS = 8
"""A side."""
_LEAST_BITS = 10.5
"""Of entropy in a block. A symbol takes 8; with less to spare, the texture would show it."""
_MOST_STRAINED = 20
_MOST_MISSED, _MOST_MISSED_WRAPPING = 1, 5
"""Of a trial's 64 blocks, on average."""
_CAMERA_PATIENCE = 5
"""How many block sizes are tried before a set's tiles are held to be too alike for a camera."""


@dataclass(frozen=True)
class Plan:
    shape: Size
    fragile: bool
    """Its blocks tell apart tiles that a camera cannot."""
    closing_misses: int
    """In the trials of a wrapping grid, whose last blocks are hemmed in on every side."""

    def looks(self, variants: Variants) -> Array:
        """Numbered in the whole tileset, so that a reader need not know the subset."""
        whole, numbers = variants.in_whole_set
        return (whole.looks if self.fragile else camera_looks(whole))[numbers]


@remembered
def plan_blocks(variants: Variants, periodic: bool, uniform: bool) -> Task[Plan | None]:
    """None if no block size can be written."""
    base = Problem(variants, (32, 32), uniform=uniform)
    try:
        bits = []
        for seed in range(8):
            wave, _ = yield from lay_out(base, seed, None)
            bits.append(entropy_bits(wave) / base.cells)
    except NoTiling:
        return None
    shapes = [shape for shape in SHAPES if math.prod(shape) * np.mean(bits) >= _LEAST_BITS]
    whole, _ = variants.in_whole_set
    for fragile in (False, True):
        if fragile and np.array_equal(camera_looks(whole), whole.looks):
            break
        for shape in shapes[:_CAMERA_PATIENCE]:
            problem = dataclasses.replace(
                base, size=_trial_size(variants, shape, periodic), periodic=periodic
            )
            most = _MOST_MISSED_WRAPPING if periodic else _MOST_MISSED
            missed = yield from count_misses(problem, Plan(shape, fragile, 0), most, _MOST_STRAINED)
            if missed is not None:
                return Plan(shape, fragile, missed * periodic)
    return None


@remembered
def count_misses(
    problem: Problem, plan: Plan, most_missed: float, most_strained: float
) -> Task[int | None]:
    """The most blocks that a trial missed; None once the trials are sure to pass either limit."""
    blocks = Blocks.within(problem.size, plan.shape)
    missed: list[int] = []
    strained = 0
    for trial in range(_TRIALS):
        try:
            wave, _ = yield from lay_out(problem, trial, None)
        except NoTiling:
            return None
        random = random_state("trial blocks", trial)
        symbols = np.array([draw(random, 256) for _ in range(blocks.count)])
        looks = plan.looks(problem.variants)
        writer = BlockWriter(wave, problem.rules, blocks, looks, symbols, random, TRIAL_BACK_UPS)
        while writer.advance():
            if sum(missed) + writer.missed.sum() > _TRIALS * most_missed:
                return None
            if strained + writer.strained > _TRIALS * most_strained:
                return None
            yield Frame("Choosing the block size")
        missed.append(int(writer.missed.sum()))
        strained += writer.strained
    return max(missed)


def _trial_size(variants: Variants, shape: Size, periodic: bool) -> Size:
    def length(block: int, side: int) -> int:
        least = _TRIAL_BLOCKS * block
        options = range(least, least + 12 * periodic)
        return next((n for n in options if line_closes(variants, side)(n)), least)

    return length(shape[0], RIGHT), length(shape[1], DOWN)
