"""A blend, pass by pass: quilt, then match and average at each level, then finish."""

import cv2
import numpy as np

from texstudio.engines.coating.blend.constraints import Constraints
from texstudio.engines.coating.blend.levels import levels_of, size_at, to_bytes
from texstudio.engines.coating.blend.patches import PATCH
from texstudio.engines.coating.blend.patchwork import Patchwork
from texstudio.engines.coating.blend.quilting import Quilt
from texstudio.engines.coating.blend.tone import FINEST, enlarged, match_contrast, softened, vary
from texstudio.engines.coating.problem import Job
from texstudio.engines.tasks import Frame, Pace, Task
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.imaging.resampling import resized
from texstudio.message.randomness import random_state

_PASSES = ((4, 6), (5, 30), (6, 200))
"""From the finest level up: the sweeps, and the random places that a patch tries in each. Coarser
levels are left to the quilt, since their patches would put straight lines out of true."""
_FADE, _SHARPNESS = 4, 3
"""At the two finest levels, the first sweeps match patches that fade out over this many more
pixels. A hard seam would stay, since the patch on each side already matches its own half."""
_QUILT_STEPS = 12
_CODED_UNITS = (0.4, 1.4)
"""A level serves the code if a pixel of the code plane spans this many of its own. A coarser one
cannot see the dots, and a finer one would meet them by breaking the material into crumbs."""
_ANCHOR_BLUR = 3.0
"""What is broader than this many pixels is the level above's to decide, which hides seams."""
_CODE_BAND = 8.0
"""Up to this blur, in pixels of the code plane, the code takes the place of the variation."""


class _Progress:
    def __init__(self, total: int) -> None:
        self.step, self._total = 0, total
        self.values: dict[str, float] = {}

    def frame(self, stage: str, image: Array) -> Frame:
        def preview() -> Pixels:
            return np.ascontiguousarray(to_bytes(image)[..., :3])

        return Frame(stage, self.step / self._total, self.step, preview, self.values.copy)


def blend(job: Job, pace: Pace) -> Task[Pixels]:
    """A step is a whole pass, so every step is shown whatever the pace."""
    levels = levels_of(job.sample, job.size)
    passes = _PASSES[: len(levels)]
    quilt = Quilt(levels, job.size, job.parameters.periodic, job.seed)
    laying = min(quilt.pieces, _QUILT_STEPS)
    progress = _Progress(laying + sum(sweeps for sweeps, _ in passes) + 1)
    for laid, _ in enumerate(quilt.lay(), 1):
        progress.step = -(-laid * laying // quilt.pieces)
        yield progress.frame("Laying pieces", quilt.image(0))

    constraints = (
        Constraints(job.sample, job.size, job.payload, job.effort) if job.payload else None
    )
    image, patchwork = quilt.image(len(passes) - 1).astype(np.float32), None
    for level in reversed(range(len(passes))):
        coarser = patchwork
        patchwork = Patchwork(levels[level], job.size, level, job.parameters.periodic)
        patchwork.start(quilt, coarser)
        yield progress.frame("Enlarging", image)
        coded = constraints if constraints and _serves(level, len(passes), constraints) else None
        image = yield from _refine(job, patchwork, quilt, image, coded, progress)
    assert patchwork is not None
    return (yield from _finish(job, patchwork, image, constraints, progress))


def _serves(level: int, levels: int, constraints: Constraints) -> bool:
    """Where every level is too fine, the coarsest does its best."""
    unit = constraints.unit / 2**level
    return unit >= _CODED_UNITS[0] and (unit <= _CODED_UNITS[1] or level == levels - 1)


def _refine(
    job: Job,
    patchwork: Patchwork,
    quilt: Quilt,
    above: Array,
    constraints: Constraints | None,
    progress: _Progress,
) -> Task[Array]:
    """One level: match the patches to the image, and average them into the next image."""
    level, periodic = patchwork.level, job.parameters.periodic
    size, stage = size_at(job.size, level), f"Matching patches of {PATCH << level} pixels"
    laid, landmarks = quilt.image(level).astype(np.float32), quilt.landmarks(level)
    blur = _ANCHOR_BLUR * (1 if level else 2) * len(above) / size[1]

    def averaged(shown: Array, rim: int) -> Task[Array]:
        yield progress.frame(stage, shown)
        image = patchwork.average(rim=rim)
        yield progress.frame(stage, shown)
        drift = softened(above - resized(image, size_of(above)), blur, periodic)
        return image + enlarged(drift, size, periodic)

    image = above.copy() if size_of(above) == size else (yield from averaged(above, _FADE))
    if constraints:
        patchwork.constrain(constraints)
    sweeps, leaps = _PASSES[level]
    for sweep in range(sweeps):
        if constraints:
            constraints.impose(image, rounds=2)
        image = cv2.blendLinear(laid, image, landmarks, 1 - landmarks)
        key = int(random_state(job.seed, "sweep", level, sweep)[0]) >> 3 << 1 | sweep % 2
        yield progress.frame(stage, image)
        for _ in patchwork.match(image, key, leaps):
            yield progress.frame(stage, image)
        image = yield from averaged(image, _FADE * (sweep == 0 and level < 2))
        progress.step += 1
        progress.values["Mismatch"] = patchwork.mismatch
        yield progress.frame(stage, image)
    return image


def _finish(
    job: Job,
    patchwork: Patchwork,
    image: Array,
    constraints: Constraints | None,
    progress: _Progress,
) -> Task[Pixels]:
    """Each pixel takes its detail mostly from the nearest patch, since averaging blurs."""
    periodic, sharp = job.parameters.periodic, patchwork.average(sharpness=_SHARPNESS)
    image = np.ascontiguousarray((sharp + softened(image - sharp, 1.5, periodic))[..., :3])
    yield progress.frame("Finishing", image)
    finest = _CODE_BAND * constraints.unit if constraints else FINEST
    vary(image, job.sample, job.parameters.variation / 100, finest, periodic, job.seed)
    yield progress.frame("Finishing", image)
    match_contrast(image, job.sample, periodic)
    if constraints:
        yield progress.frame("Finishing", image)
        constraints.impose(image, rounds=6)
    progress.step += 1
    yield progress.frame("Finishing", image)
    return to_bytes(image)
