"""Following a lattice outwards from its seed, a few cells at a time, to the texture's edges."""

import numpy as np

from texstudio.engines.tasks import Task
from texstudio.engines.tiles.labels import ROUNDS, by_nearest, may_touch
from texstudio.engines.tiles.matching import orientations_of
from texstudio.engines.tiles.photo.appearance import Appearance
from texstudio.engines.tiles.photo.seeds import SEED_BOX, Seed
from texstudio.engines.tiles.photo.shapes import DETAIL
from texstudio.imaging.mesh import STIFF, SUPPLE, Box
from texstudio.imaging.pixels import Array
from texstudio.imaging.pyramid import Pyramid

_MOST_CELLS = 160 * 160
_MOST_STEPS = 30
_MOST_SAMPLES = 10
_STEP_SHARE = 7
"""Each step reaches out by the box's side over this, and by two cells at least."""
_ORIENTING_SIDES = (9, 20)
_LEAST_EXPLAINED = 0.55
_YOUNG_AGREEMENT, _LEAST_AGREEMENT = 0.45, 0.62
"""Of the way from chance to full agreement. A true grid reaches 0.8, and a false one 0.5."""
_UNTELLING, _WELL_EXPLAINED = 0.85, 0.75
"""Where nearly any pair is allowed, the rules say little, and the pictures must match better."""
_LEAST_SHAPED, _FEWEST_SHAPES = 0.12, 36
_MONOTONY = 0.85
"""Paper's edge is one tile over and over. No one look has this share of a texture's shapes."""
_INSIDE = 0.4
"""A row or column is in the texture if it fits this well, against a typical one."""


def follow(pyramid: Pyramid, seed: Seed) -> Task[Appearance | None]:
    """The whole texture, read; None if the seed leads nowhere."""
    mesh, box = seed.mesh.turned(SEED_BOX, seed.orientation)
    look = Appearance(pyramid, mesh, box, seed.variants, seed.grey)
    yield from look.refine(2, STIFF)
    if not _is_plausible(look, look.box, young=True):
        return None
    orienting = list(_ORIENTING_SIDES)
    tried: set[Box] = set()
    while len(tried) < _MOST_STEPS and look.box not in tried and look.labels.size < _MOST_CELLS:
        if orienting and min(look.box.columns, look.box.rows) >= orienting[0]:
            del orienting[0]
            look = yield from _upright(look)
        tried.add(box := look.box)
        yield from _reach_out(look, max(2, min(box.columns, box.rows) // _STEP_SHARE))
        if (
            not _is_plausible(look, box, young=len(tried) < 3)
            or not 0.4 < look.mesh.pitch / mesh.pitch < 2.5
        ):
            return None
        look.adapt(_extent(look, box), STIFF)
    yield from look.read()
    if (look.shaped * look.fits).sum() < _FEWEST_SHAPES or not _is_plausible(
        look, look.box, young=False
    ):
        return None
    look.adapt(look.box, SUPPLE)
    yield from look.read(2)
    return look


def settle(look: Appearance) -> Task[Appearance]:
    """A slower, closer fit, which may also win a line that was missed at an edge."""
    if (samples := min(_MOST_SAMPLES, int(look.mesh.pitch / 2.5))) >= DETAIL + 2:
        look = look.turned(0, samples)
    yield from look.refine(2, SUPPLE)
    box = look.box
    yield from _reach_out(look, 2)
    look.adapt(_extent(look, box), SUPPLE)
    yield from look.refine(2, SUPPLE)
    yield from look.read(ROUNDS)
    return look


def _reach_out(look: Appearance, cells: int) -> Task[None]:
    look.resize(look.box.grown(cells))
    yield from look.read()


def _upright(look: Appearance) -> Task[Appearance]:
    if len(orientations_of(look.variants)) > 1:
        yield from look.read()
        if 0 not in (likely := look.likely_orientations()):
            look = look.turned(likely[0])
            yield from look.refine(2, STIFF)
    return look


def _is_plausible(look: Appearance, core: Box, young: bool) -> bool:
    """Any grid can be matched by some tiles, but only the true one by tiles that obey the rules."""
    inner, variants = core.within(look.box), look.variants
    weight, best = (look.shaped * look.fits)[inner], by_nearest(look.costs)[inner]
    if look.explained < _LEAST_EXPLAINED or weight.mean() < _LEAST_SHAPED:
        return False
    shown = np.bincount(variants.looks[best].ravel(), weight.ravel())
    if shown.max() > _MONOTONY * shown.sum():
        return False
    shares = np.bincount(best.ravel(), minlength=len(variants)) / best.size
    used = np.flatnonzero(shares)
    chance = shares[used] @ may_touch(variants)[:, used][:, :, used].mean(axis=0) @ shares[used]
    agreed = np.average(look.agreement[inner], weights=weight)
    if chance > _UNTELLING and look.explained < _WELL_EXPLAINED:
        return False
    return bool(
        agreed >= chance + (_YOUNG_AGREEMENT if young else _LEAST_AGREEMENT) * (1 - chance) - 0.02
    )


def _extent(look: Appearance, core: Box) -> Box:
    """The rows and columns of the look's box that carry on the texture in `core`."""
    down, across = core.within(look.box)
    good = look.fits * look.agreement
    shaped = good * look.shaped
    left, right = _run(good[down].mean(axis=0), shaped[down].mean(axis=0), across)
    top, bottom = _run(good[:, across].mean(axis=1), shaped[:, across].mean(axis=1), down)
    box = look.box
    return Box(box.left + left, box.top + top, box.left + right, box.top + bottom)


def _run(good: Array, shaped: Array, core: slice) -> tuple[int, int]:
    """The stretch around the core's middle that gains most.

    A line that does not fit counts against it. A flat one, which may be blank paper, counts for
    next to nothing, so it is kept only on the way to more tiles.
    """
    good, shaped = (line / (np.median(line[core]) + 1e-3) for line in (good, shaped))
    gain = np.where(good < _INSIDE, 3 * (good - _INSIDE), np.minimum(shaped, 0.5) - 0.15)
    middle = (core.start + core.stop) // 2
    before, after = np.cumsum(gain[middle::-1]), np.cumsum(gain[middle:])
    return middle - max(1, int(before.argmax())), middle + max(1, int(after.argmax())) + 1
