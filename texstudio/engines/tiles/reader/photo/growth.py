"""Seeded region growing: following a lattice out to a texture's edges, a few cells at a time."""

from enum import Enum, auto

import numpy as np

from texstudio.engines.tasks import Task
from texstudio.engines.tiles.reader.cells import MAX_SAMPLES
from texstudio.engines.tiles.reader.labels import BELIEF_PROPAGATION_ROUNDS
from texstudio.engines.tiles.reader.photo.artwork import SAMPLES_PER_SIDE
from texstudio.engines.tiles.reader.photo.extent import find_extent
from texstudio.engines.tiles.reader.photo.region_seeds import SEED_BOX, RegionSeed
from texstudio.engines.tiles.reader.photo.texture_fit import TextureFit
from texstudio.engines.tiles.reader.photo.verification import (
    count_doubts,
    has_slipped,
    is_plausible,
)
from texstudio.engines.tiles.reader.photo.views import make_upright
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.mesh import Box, SurfacePrior

GROWTH_PRIOR = (
    SurfacePrior(1.0, 22, (0.3, 0.3)),
    SurfacePrior(1.0, 14, (0.4, 0.4)),
    SurfacePrior(2.5, 14, (0.65, 0.12)),
    SurfacePrior(2.5, 14, (0.12, 0.65)),
    SurfacePrior(0.7, 4, (0.6, 0.2)),
    SurfacePrior(0.7, 4, (0.2, 0.6)),
)
"""The surfaces are flat paper, curled paper, a bottle along either axis, and a narrow bottle along
either. On 120 degrees, the cubic term moves the edge of a print of 24 cells by two of them."""
FINAL_PRIOR = (*GROWTH_PRIOR, SurfacePrior(1.0, 11, (0.7, 0.7)))
"""This adds crumpled paper, whose mesh reaches into every corner but cannot be extrapolated."""

_MAX_CELLS, _MAX_STEPS = 160 * 160, 30
"""These bound the time and the memory for one texture. That many cells hold 4 kB or more."""
_STEP_DIVISOR = 6
"""Each step reaches out by the box's side over this, and by two cells at least. A mesh that is
extrapolated further slips on the fine tiles of a bottle."""
_ORIENTING_SIDES = (9, 17)
"""The sides, in cells, at which the orientation is estimated again. Each has about four times the
cells of the estimate before."""
_DOUBT_CHECK_STEPS = (1, 2, 3), (4,)
"""The steps at which doubts are counted, for a strict growth and for a lenient one. A large set
needs some 400 cells to show its variety."""
_MAX_LOG_PITCH_DRIFT = 0.9
"""How far the pitch may drift from the region seed's. A false mesh tends to collapse."""
_MIN_STRUCTURED_CELLS = 36
"""Fewer cells hold no message, since even an empty one needs 14 blocks."""
_MAX_FINE_SAMPLES, _PIXELS_PER_SAMPLE = 10, 1.5
"""A fine fit has up to `_MAX_FINE_SAMPLES` samples per side, if the photo has `_PIXELS_PER_SAMPLE`
pixels for each."""


class Outcome(Enum):
    FAILED = auto()
    DOUBTFUL = auto()
    """The growth was suspended, and can be resumed."""
    COMPLETE = auto()


class Growth:
    def __init__(self, pyramid: Pyramid, seed: RegionSeed, *, lenient: bool = False) -> None:
        mesh, self._core = seed.mesh.oriented(SEED_BOX, seed.orientation())
        self.region_seed = seed
        self.texture = TextureFit(pyramid, mesh, self._core, seed.family.variants, seed.rendition)
        if seed.grey:
            self.texture.model = self.texture.model.in_grey()
        self.lenient = lenient
        """A lenient growth accepts more broken rules, and one doubt: a grey print raises one, and
        lettering mostly two."""
        self.cells_read = 0
        self._boxes: set[Box] = set()
        self._orienting = list(_ORIENTING_SIDES)

    def run(self) -> Task[Outcome]:
        """Grow to the edges, and read all that is inside them."""
        if not self.cells_read:
            yield from self._expectation_step()
            self.texture.maximization_step(self._core, GROWTH_PRIOR)
            yield from self._expectation_step()
            if not is_plausible(self.texture, self._core, early=True):
                return Outcome.FAILED
        while self._accept_new_lines():
            self._core = core = self.texture.box
            self.texture.resize(core.grown(max(2, min(core.columns, core.rows) // _STEP_DIVISOR)))
            yield from self._expectation_step()
            drift = abs(np.log(self.texture.mesh.pitch / self.region_seed.mesh.pitch + 1e-9))
            if not (
                drift < _MAX_LOG_PITCH_DRIFT
                and is_plausible(self.texture, core, early=len(self._boxes) < 3)
            ):
                return Outcome.FAILED
            if (
                len(self._boxes) in _DOUBT_CHECK_STEPS[self.lenient]
                and count_doubts(self.texture) > self.lenient
            ):
                return Outcome.DOUBTFUL
            if not self.lenient and has_slipped(self.texture, core):
                return Outcome.DOUBTFUL
        yield from self._expectation_step(2)
        enough = (
            self.texture.structure * self.texture.inlier_weights
        ).sum() >= _MIN_STRUCTURED_CELLS
        complete = enough and is_plausible(self.texture, self.texture.box, early=False)
        return Outcome.COMPLETE if complete else Outcome.FAILED

    def _accept_new_lines(self) -> bool:
        """Run the M step on the lines that were gained. Returns whether to grow further."""
        self.texture.maximization_step(find_extent(self.texture, self._core), GROWTH_PRIOR)
        if self._orienting and min(self.texture.inlier_weights.shape) >= self._orienting[0]:
            del self._orienting[0]
            self.texture = make_upright(self.texture)
        fresh = self.texture.box not in self._boxes
        self._boxes.add(self.texture.box)
        return (
            fresh
            and len(self._boxes) <= _MAX_STEPS
            and is_within_size_limit(self.texture, self.texture.box)
        )

    def _expectation_step(self, rounds: int = 1) -> Task[None]:
        self.cells_read += self.texture.inlier_weights.size
        yield from self.texture.expectation_step(rounds)


def is_within_size_limit(texture: TextureFit, box: Box) -> bool:
    """Whether a texture of this box may grow further. Its arrays hold a value for each cell and
    variant."""
    return box.columns * box.rows < min(_MAX_CELLS, MAX_SAMPLES // 2 // len(texture.variants))


def fit_finely(texture: TextureFit) -> Task[TextureFit]:
    """A slower fit with more samples per cell, which may also gain lines missed at an edge."""
    texture.maximization_step(texture.box, FINAL_PRIOR)
    if texture.extra_blur:
        texture.extra_blur = 0
        yield from texture.run_em(2, FINAL_PRIOR)
    if (
        samples := min(_MAX_FINE_SAMPLES, int(texture.mesh.pitch / _PIXELS_PER_SAMPLE))
    ) >= SAMPLES_PER_SIDE + 2:
        texture = texture.redrawn(samples=samples)
    yield from texture.run_em(1, FINAL_PRIOR)
    for _ in range(_MAX_STEPS // 3):
        core = texture.box
        texture.resize(core.grown(2))
        yield from texture.expectation_step()
        texture.maximization_step(find_extent(texture, core), FINAL_PRIOR)
        if texture.inlier_weights.size <= core.columns * core.rows or not is_within_size_limit(
            texture, core
        ):
            break
    yield from texture.run_em(1, FINAL_PRIOR)
    yield from texture.expectation_step(BELIEF_PROPAGATION_ROUNDS)
    return texture
