"""Choosing a tileset's block size by trial runs: the smallest that can be written reliably."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from texstudio.engines.tasks import Frame, Task
from texstudio.engines.tiles.robust.blocks import BLOCK_SHAPES, Blocks
from texstudio.engines.tiles.robust.writer import INSIST, SKIP, SPARE, TRY, BlockWriter
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.memoize import memoize_task
from texstudio.engines.tiles.solver.problem import Problem, line_wrap_test
from texstudio.engines.tiles.solver.wave import entropy_bits
from texstudio.errors import NoTiling
from texstudio.imaging.pixels import Array, Size
from texstudio.message.randomness import random_below, random_state
from texstudio.tileset.appearance import appearance_classes
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import Variants

TRIAL_BACKTRACKS = 8
"""The limit on backtracks for each block of a trial. It is a third of a real run's, so that a real
run does no worse than the trials."""
_TRIALS = 2
_TRIAL_BLOCKS_PER_SIDE = 8
"""A trial's grid has this many blocks across and down."""
_MIN_BITS_PER_BLOCK = 10.5
"""The least entropy in a block. A symbol takes 8 bits; with less to spare, the message would show
in the texture."""
_MAX_RETRIED = 20
_MAX_MISSED, _MAX_MISSED_WRAPPING = 1, 5
"""The limits on retried and on missed blocks count a trial's 64 blocks, averaged over the
trials."""
_MIN_FREE_SHARE = 0.6
"""A block with fewer free cells than this has too few choices for its symbol."""
_MAX_SHAPES_TRIED = 5
"""How many block sizes are tried before a set's tiles are held to be too alike for a camera."""


@dataclass(frozen=True)
class Plan:
    shape: Size
    fragile: bool
    """Whether blocks hash pixel classes, and so tell apart tiles that a camera cannot."""
    wrapping_misses: int
    """The blocks missed in a trial of a wrapping grid, whose last blocks are constrained on every
    side."""

    def tile_classes(self, variants: Variants) -> Array:
        """The class that each variant adds to a block's hash.

        Classes are numbered in the whole tileset, so that a reader need not know the subset.
        """
        whole, numbers = variants.in_whole_set
        return (whole.pixel_classes if self.fragile else appearance_classes(whole))[numbers]


@memoize_task
def plan_blocks(
    variants: Variants, periodic: bool, uniform: bool, spare_bits: int = 0
) -> Task[Plan | None]:
    """None if no block size can be written. Each block leaves `spare_bits` of choice to a guide."""
    base = Problem(variants, (32, 32), uniform=uniform)
    try:
        bits = []
        for seed in range(8):
            wave, _ = yield from lay_out(base, seed, None)
            bits.append(entropy_bits(wave) / base.cells)
    except NoTiling:
        return None
    shapes = [
        shape
        for shape in BLOCK_SHAPES
        if math.prod(shape) * np.mean(bits) >= _MIN_BITS_PER_BLOCK + spare_bits
    ]
    whole, _ = variants.in_whole_set
    for fragile in (False, True):
        if fragile and np.array_equal(appearance_classes(whole), whole.pixel_classes):
            break
        for shape in shapes[:_MAX_SHAPES_TRIED]:
            problem = dataclasses.replace(
                base, size=_trial_size(variants, shape, periodic), periodic=periodic
            )
            max_missed = _MAX_MISSED_WRAPPING if periodic else _MAX_MISSED
            missed = yield from count_misses(
                problem, Plan(shape, fragile, 0), max_missed, _MAX_RETRIED
            )
            if missed is not None:
                return Plan(shape, fragile, missed * periodic)
    return None


@memoize_task
def count_misses(
    problem: Problem, plan: Plan, max_missed: float, max_retried: float
) -> Task[int | None]:
    """The most blocks that a trial missed, or None once the trials are sure to exceed a limit."""
    blocks = Blocks.within(problem.size, plan.shape, problem.overhang)
    counted = block_efforts(problem, blocks) == INSIST
    efforts = np.where(counted, INSIST, SKIP)
    missed: list[int] = []
    retried = 0
    for trial in range(_TRIALS):
        try:
            wave, _ = yield from lay_out(problem, trial, None)
        except NoTiling:
            return None
        random = random_state("trial blocks", trial)
        symbols = np.array([random_below(random, 256) for _ in range(blocks.count)])
        classes = plan.tile_classes(problem.variants)
        writer = BlockWriter(
            wave, problem.rules, blocks, classes, symbols, random, TRIAL_BACKTRACKS, efforts
        )
        while writer.advance():
            if sum(missed) + writer.missed[counted].sum() > _TRIALS * max_missed:
                return None
            if retried + writer.retried > _TRIALS * max_retried:
                return None
            yield Frame("Choosing the block size")
        missed.append(int(writer.missed[counted].sum()))
        retried += writer.retried
    return max(missed)


def block_efforts(problem: Problem, blocks: Blocks) -> Array:
    """How hard each block is worked at. Only those that outlast the trimming, of the overhang
    and of a shape, are relied on."""
    interior = np.zeros(problem.size[::-1], bool)
    (width, height), cut = problem.interior_size, problem.overhang
    interior[cut : cut + height, cut : cut + width] = True
    unshaped = np.where(blocks.means(interior) == 1, INSIST, SPARE)
    if (shape := problem.shape) is None:
        return unshaped
    pixels = np.multiply(problem.size, problem.variants.tile_size)
    size, half_tile = (int(pixels[0]), int(pixels[1])), max(problem.variants.tile_size) / 2
    centres = (np.indices(problem.size).T + 0.5) / problem.size
    safe = (shape.depth_at(centres, size) >= shape.trim(size) + half_tile) & ~problem.clear
    free_shares, safe_shares = (blocks.means(each) for each in (~problem.clear, safe))
    return np.where(safe_shares == 1, unshaped, np.where(free_shares >= _MIN_FREE_SHARE, TRY, SKIP))


def _trial_size(variants: Variants, shape: Size, periodic: bool) -> Size:
    def length(block: int, side: int) -> int:
        min_length = _TRIAL_BLOCKS_PER_SIDE * block
        lengths = range(min_length, min_length + 12 * periodic)
        return next((n for n in lengths if line_wrap_test(variants, side)(n)), min_length)

    return length(shape[0], RIGHT), length(shape[1], DOWN)
