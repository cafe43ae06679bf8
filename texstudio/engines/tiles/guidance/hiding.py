"""A robust message in the choices that a QR code leaves to its tiles.

The blocks are those of any robust texture, over the code and its quiet zone. Only the blocks that
no marker touches are written, and the guide holds throughout, so a block is missed rather than a
module spoilt.
"""

from dataclasses import dataclass

import numpy as np

from texstudio.engines.tasks import Frame, Pace, Task
from texstudio.engines.tiles.guidance.layouts import TileLayout, needs_retouching
from texstudio.engines.tiles.robust.blocks import QR_BLOCK_SHAPES, QR_GRIDS, Blocks
from texstudio.engines.tiles.robust.carrier import net_correct_symbols, run_writer
from texstudio.engines.tiles.robust.planning import Plan
from texstudio.engines.tiles.robust.writer import GUIDED, SKIP, BlockWriter
from texstudio.engines.tiles.solver.driver import lay_out
from texstudio.engines.tiles.solver.memoize import memoize_task
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.wave import Wave, labels_of
from texstudio.imaging.pixels import Array, Size
from texstudio.message.protection import CODE_LENGTH, Protection
from texstudio.message.randomness import random_below, random_state
from texstudio.message.reed_solomon import encode_ring

_MIN_BLOCKS = 24
"""Fewer blocks hold only a few bytes."""
_MAX_MISSED_SHARE, _TRIALS = 0.04, 2
"""With more missed blocks, the next larger size loses few symbols and strains the code less."""
_MIN_TILE_PIXELS = 8
"""The reader of photos, which also reads these files, makes little of smaller tiles."""
_CHOOSING = Frame("Choosing the block size")


@dataclass(frozen=True)
class Room:
    """The blocks of one size in a code."""

    problem: Problem
    layout: TileLayout
    safety: int
    shape: Size

    @property
    def blocks(self) -> Blocks:
        return Blocks.within(self.problem.size, self.shape)

    @property
    def open_blocks(self) -> Array:
        width, height = self.problem.size
        covered = self.layout.covered((2 * width, 2 * height)).reshape(height, 2, width, 2)
        return self.blocks.means(covered.sum(axis=(1, 3))) == 0

    def writer(self, wave: Wave, ring: Array, seed: int) -> BlockWriter:
        classes = Plan(self.shape, False, 0).tile_classes(self.problem.variants)
        symbols, efforts = ring[self.blocks.places(1, 0)], np.where(self.open_blocks, GUIDED, SKIP)
        random = random_state("blocks", seed)
        return BlockWriter(
            wave, self.problem.rules, self.blocks, classes, symbols, random, 0, efforts
        )

    def net_correct(self, writer: BlockWriter) -> int:
        written = self.open_blocks
        return net_correct_symbols(self.blocks.places(1, 0)[written], writer.missed[written], 1)

    def needs_retouching(self, wave: Wave) -> bool:
        labels = labels_of(wave, self.problem.rules)
        return needs_retouching(self.problem.variants, self.layout, labels, self.safety)


@memoize_task
def find_room(problem: Problem, layout: TileLayout, safety: int) -> Task[tuple[Room, int] | None]:
    """The smallest blocks that trials could write without harm to the code, and the count of
    symbols that they can be relied on for."""
    tile = problem.variants.tile_size
    tiles, phase = np.divide(layout.pitch, tile), np.mod(layout.origin, tile) / tile
    grids = {(count, round(shift, 1)) for count, shift in zip(tiles, phase, strict=True)}
    if len(grids) > 1 or grids.isdisjoint(QR_GRIDS) or min(tile) < _MIN_TILE_PIXELS:
        return None
    for shape in QR_BLOCK_SHAPES:
        room = Room(problem, layout, safety, shape)
        if room.open_blocks.sum() < _MIN_BLOCKS:
            break
        if symbols := (yield from _try(room)):
            return room, symbols
    return None


def write(
    room: Room, envelope: bytes, protection: Protection, seed: int, pace: Pace
) -> Task[Wave | None]:
    """None if too many blocks were missed, or the code would now need retouching."""
    wave, _ = yield from lay_out(room.problem, seed, None)
    writer = room.writer(wave, encode_ring(envelope, protection), seed)
    yield from run_writer(room.problem, writer, pace)
    holds = protection.max_data_bytes(room.net_correct(writer)) >= len(envelope)
    return wave if holds and not room.needs_retouching(wave) else None


def _try(room: Room) -> Task[int]:
    """The symbols that the worst trial left, less a further missed block; or else 0."""
    least, written = room.blocks.count, room.open_blocks
    for trial in range(_TRIALS):
        wave, _ = yield from lay_out(room.problem, trial, None)
        random = random_state("trial blocks", trial)
        writer = room.writer(
            wave, np.array([random_below(random, 256) for _ in range(CODE_LENGTH)]), trial
        )
        while writer.advance():
            if writer.missed[written].sum() > _MAX_MISSED_SHARE * written.sum():
                return 0
            yield _CHOOSING
        if room.needs_retouching(wave):
            return 0
        least = min(least, room.net_correct(writer))
    return least - 2
