"""Region growing: following a lattice from its seed to its edges, a few cells at a time."""

from enum import Enum, auto

import numpy as np

from texstudio.engines.tasks import Task
from texstudio.engines.tiles.reader.cells import MOST_SAMPLES
from texstudio.engines.tiles.reader.labels import ROUNDS
from texstudio.engines.tiles.reader.photo.appearance import Appearance
from texstudio.engines.tiles.reader.photo.artwork import SAMPLES
from texstudio.engines.tiles.reader.photo.evidence import doubts_about, has_slipped, is_plausible
from texstudio.engines.tiles.reader.photo.extent import extent
from texstudio.engines.tiles.reader.photo.seeds import SEED_BOX, Seed
from texstudio.engines.tiles.reader.photo.views import upright
from texstudio.imaging.pyramid import Pyramid
from texstudio.vision.mesh import Box, Surface

GROWING = (
    Surface(1.0, 22, (0.3, 0.3)),
    Surface(1.0, 14, (0.4, 0.4)),
    Surface(2.5, 14, (0.65, 0.12)),
    Surface(2.5, 14, (0.12, 0.65)),
    Surface(0.7, 4, (0.6, 0.2)),
    Surface(0.7, 4, (0.2, 0.6)),
)
"""Paper that lies flat, paper that curls, then a bottle either way round, and a narrow one. On
120 degrees, the cubic term moves the edge of a print of 24 cells by two of them."""
SETTLED = (*GROWING, Surface(1.0, 11, (0.7, 0.7)))
"""And crumpled paper, whose mesh reaches into every corner but cannot be extrapolated."""

_MOST_CELLS, _MOST_STEPS = 160 * 160, 30
"""These bound the time and the memory for one texture. So many cells hold 4 kB or more."""
_STEP_SHARE = 6
"""Each step reaches out by the box's side over this, and by two cells at least. A mesh that is
extrapolated further slips on the fine tiles of a bottle."""
_ORIENTING_SIDES = (9, 17)
"""The sizes at which the texture's turn is judged again, each with about four times the cells."""
_JUDGED = (1, 2, 3), (4,)
"""The steps at which doubts count, without patience and with it. A large set needs some 400 cells
to show its variety."""
_MOST_STRETCH = 0.9
"""The log of how far the pitch may drift from the seed's. A false mesh tends to collapse."""
_FEWEST_SHAPES = 36
"""A message of no bytes needs 14 blocks."""
_FINEST_SAMPLES, _PIXELS_A_SAMPLE = 10, 1.5
"""A closer look has this many samples a side, if the photo has the pixels for them."""


class Outcome(Enum):
    FAILED = auto()
    DOUBTFUL = auto()
    """The growth was broken off, and can be taken up again."""
    WHOLE = auto()


class Growth:
    def __init__(self, pyramid: Pyramid, seed: Seed, *, patient: bool = False) -> None:
        mesh, self._core = seed.mesh.turned(SEED_BOX, seed.orientation())
        self.seed = seed
        self.texture = Appearance(pyramid, mesh, self._core, seed.family.variants, seed.rendition)
        if seed.grey:
            self.texture.model = self.texture.model.in_grey()
        self.patient = patient
        """It puts up with more broken rules, and with one doubt: a grey print has one, and
        lettering mostly two."""
        self.cells_read = 0
        self._boxes: set[Box] = set()
        self._orienting = list(_ORIENTING_SIDES)

    def run(self) -> Task[Outcome]:
        """Grow to the edges, and read all that is inside them."""
        if not self.cells_read:
            yield from self._read()
            self.texture.adapt(self._core, GROWING)
            yield from self._read()
            if not is_plausible(self.texture, self._core, young=True):
                return Outcome.FAILED
        while self._take_in():
            self._core = core = self.texture.box
            self.texture.resize(core.grown(max(2, min(core.columns, core.rows) // _STEP_SHARE)))
            yield from self._read()
            stretch = abs(np.log(self.texture.mesh.pitch / self.seed.mesh.pitch + 1e-9))
            if not (
                stretch < _MOST_STRETCH
                and is_plausible(self.texture, core, young=len(self._boxes) < 3)
            ):
                return Outcome.FAILED
            if (
                len(self._boxes) in _JUDGED[self.patient]
                and doubts_about(self.texture) > self.patient
            ):
                return Outcome.DOUBTFUL
            if not self.patient and has_slipped(self.texture, core):
                return Outcome.DOUBTFUL
        yield from self._read(2)
        enough = (self.texture.shaped * self.texture.fits).sum() >= _FEWEST_SHAPES
        whole = enough and is_plausible(self.texture, self.texture.box, young=False)
        return Outcome.WHOLE if whole else Outcome.FAILED

    def _take_in(self) -> bool:
        """Adapt to the lines that were gained. False if there is no use in reaching further."""
        self.texture.adapt(extent(self.texture, self._core), GROWING)
        if self._orienting and min(self.texture.fits.shape) >= self._orienting[0]:
            del self._orienting[0]
            self.texture = upright(self.texture)
        fresh = self.texture.box not in self._boxes
        self._boxes.add(self.texture.box)
        return (
            fresh and len(self._boxes) <= _MOST_STEPS and has_room(self.texture, self.texture.box)
        )

    def _read(self, rounds: int = 1) -> Task[None]:
        self.cells_read += self.texture.fits.size
        yield from self.texture.read(rounds)


def has_room(texture: Appearance, box: Box) -> bool:
    """Whether a texture of this box may grow further. Its arrays hold every cell's every
    variant."""
    return box.columns * box.rows < min(_MOST_CELLS, MOST_SAMPLES // 2 // len(texture.variants))


def settle(texture: Appearance) -> Task[Appearance]:
    """A slower, closer fit, which may also win lines that were missed at an edge."""
    texture.adapt(texture.box, SETTLED)
    if texture.softening:
        texture.softening = 0
        yield from texture.refine(2, SETTLED)
    if (samples := min(_FINEST_SAMPLES, int(texture.mesh.pitch / _PIXELS_A_SAMPLE))) >= SAMPLES + 2:
        texture = texture.redrawn(samples=samples)
    yield from texture.refine(1, SETTLED)
    for _ in range(_MOST_STEPS // 3):
        core = texture.box
        texture.resize(core.grown(2))
        yield from texture.read()
        texture.adapt(extent(texture, core), SETTLED)
        if texture.fits.size <= core.columns * core.rows or not has_room(texture, core):
            break
    yield from texture.refine(1, SETTLED)
    yield from texture.read(ROUNDS)
    return texture
