"""Coarse-to-fine texture optimization: quilt, match, average, finish.

It makes the blends of version 1, and those that follow a guide.
"""

import cv2
import numpy as np

from texstudio.engines.coating.blend.constraints import Constraints
from texstudio.engines.coating.blend.optimization import LevelOptimizer
from texstudio.engines.coating.blend.patchmatch import PATCH_SIDE
from texstudio.engines.coating.blend.pyramid import build_pyramid, size_at, to_uint8
from texstudio.engines.coating.blend.quilting import Quilt
from texstudio.engines.coating.blend.tone import (
    MIN_TONE_SIGMA,
    match_contrast,
    randomize_tone,
    upsample,
)
from texstudio.engines.coating.blend.transfer import ToneTransfer
from texstudio.engines.coating.problem import Problem
from texstudio.engines.tasks import CurveName, Frame, Pace, Task, Titles
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Array, Pixels, size_of
from texstudio.imaging.resampling import resize
from texstudio.message.randomness import random_state

_PASSES = ((4, 6), (5, 30), (6, 200))
"""For each level from the finest up: the sweeps, and a patch's random samples in each. Coarser
levels are left to the quilt, since their patches would bend straight lines."""
_FADE_PIXELS, _SHARPNESS = 4, 3
"""At the two finest levels, the first sweeps match an average of patches that fade out over
`_FADE_PIXELS` more pixels. A hard seam would persist, since the patch on each side already matches
its own half. `_SHARPNESS` is the exponent of the patches' weights in the final average."""
_QUILT_STEPS = 12
_CONSTRAINED_SCALES = (0.4, 1.4)
"""A level is constrained by the code if a pixel of the code plane spans this many of its pixels. A
coarser level cannot resolve the dots, and a finer one would satisfy them by breaking the material
into fragments."""
_ANCHOR_SIGMA = 3.0
"""Detail coarser than a blur of this many pixels comes from the coarser level, which hides
seams."""
_CODE_BAND_SIGMA = 8.0
"""Up to this blur, in pixels of the code plane, the code takes the place of the tone's noise."""
_MISMATCH = CurveName.titled(
    "Mismatch",
    Titles(
        "Difference from the material",
        "Levels of 255",
        "Passes, from coarse to fine",
        "The RMS difference between the texture's patches and their matches in the exemplar.",
    ),
)


class _Progress:
    def __init__(self, total: int) -> None:
        self.step, self._total = 0, total
        self.values: dict[str, float] = {}

    def frame(self, stage: str, image: Array) -> Frame:
        def preview() -> Pixels:
            return np.ascontiguousarray(to_uint8(image)[..., :3])

        return Frame(stage, self.step / self._total, self.step, preview, self.values.copy)


def blend_grid(problem: Problem, pace: Pace) -> Task[Pixels]:
    """A step is a whole pass, so every step is shown whatever the pace."""
    levels = build_pyramid(problem.exemplar, problem.size)
    passes = _PASSES[: len(levels)]
    quilt = Quilt(levels, problem.size, problem.parameters.periodic, problem.seed)
    quilt_steps = min(quilt.pieces, _QUILT_STEPS)
    progress = _Progress(quilt_steps + sum(sweeps for sweeps, _ in passes) + 1)
    for placed, _ in enumerate(quilt.place_pieces(), 1):
        progress.step = -(-placed * quilt_steps // quilt.pieces)
        yield progress.frame("Laying pieces", quilt.image(0))

    constraints = (
        Constraints(problem.exemplar, problem.size, problem.payload, problem.margin_gain)
        if problem.payload
        else None
    )
    image, optimizer = quilt.image(len(passes) - 1).astype(np.float32), None
    for level in reversed(range(len(passes))):
        coarser = optimizer
        optimizer = LevelOptimizer(levels[level], problem.size, level, problem.parameters.periodic)
        optimizer.initialize(quilt, coarser)
        yield progress.frame("Enlarging", image)
        active = (
            constraints
            if constraints and _is_constrained(level, len(passes), constraints)
            else None
        )
        image = yield from _optimize_level(problem, optimizer, quilt, image, active, progress)
    assert optimizer is not None
    return (yield from _finish(problem, optimizer, image, constraints, progress))


def _is_constrained(level: int, levels: int, constraints: Constraints) -> bool:
    """Whether the code applies at a level. If every level is too fine, the coarsest takes it."""
    scale = constraints.plane_scale / 2**level
    return scale >= _CONSTRAINED_SCALES[0] and (
        scale <= _CONSTRAINED_SCALES[1] or level == levels - 1
    )


def _optimize_level(
    problem: Problem,
    optimizer: LevelOptimizer,
    quilt: Quilt,
    coarse_image: Array,
    constraints: Constraints | None,
    progress: _Progress,
) -> Task[Array]:
    """One level: match the patches to the image, and average them into the next image."""
    level, periodic = optimizer.level, problem.parameters.periodic
    size, stage = size_at(problem.size, level), f"Matching patches of {PATCH_SIDE << level} pixels"
    quilted, landmarks = quilt.image(level).astype(np.float32), quilt.landmarks(level)
    sigma = _ANCHOR_SIGMA * (1 if level else 2) * len(coarse_image) / size[1]

    def average_patches(preview: Array, rim: int) -> Task[Array]:
        yield progress.frame(stage, preview)
        image = optimizer.average(rim=rim)
        yield progress.frame(stage, preview)
        drift = gaussian_blur(coarse_image - resize(image, size_of(coarse_image)), sigma, periodic)
        return image + upsample(drift, size, periodic)

    image = (
        coarse_image.copy()
        if size_of(coarse_image) == size
        else (yield from average_patches(coarse_image, _FADE_PIXELS))
    )
    if constraints:
        optimizer.constrain(constraints)
    transfer = problem.guide and ToneTransfer(problem.guide, problem.exemplar, level, periodic)
    sweeps, random_samples = _PASSES[level]
    for sweep in range(sweeps):
        if constraints:
            constraints.impose(image, iterations=2)
        if transfer:
            transfer.steer(image)
        image = cv2.blendLinear(quilted, image, landmarks, 1 - landmarks)
        key = int(random_state(problem.seed, "sweep", level, sweep)[0]) >> 3 << 1 | sweep % 2
        yield progress.frame(stage, image)
        for _ in optimizer.match(image, key, random_samples):
            yield progress.frame(stage, image)
        image = yield from average_patches(image, _FADE_PIXELS * (sweep == 0 and level < 2))
        progress.step += 1
        progress.values[_MISMATCH] = optimizer.mismatch
        yield progress.frame(stage, image)
    return image


def _finish(
    problem: Problem,
    optimizer: LevelOptimizer,
    image: Array,
    constraints: Constraints | None,
    progress: _Progress,
) -> Task[Pixels]:
    """Restore detail from the nearest patch, since averaging blurs; then the tone and the dots."""
    periodic, sharp = problem.parameters.periodic, optimizer.average(sharpness=_SHARPNESS)
    image = np.ascontiguousarray((sharp + gaussian_blur(image - sharp, 1.5, periodic))[..., :3])
    yield progress.frame("Finishing", image)
    min_sigma = _CODE_BAND_SIGMA * constraints.plane_scale if constraints else MIN_TONE_SIGMA
    randomize_tone(
        image,
        problem.exemplar,
        0 if problem.guide else problem.parameters.variation / 100,
        min_sigma,
        periodic,
        problem.seed,
    )
    yield progress.frame("Finishing", image)
    match_contrast(image, problem.exemplar, periodic)
    if constraints:
        yield progress.frame("Finishing", image)
        constraints.impose(image, iterations=6)
    progress.step += 1
    yield progress.frame("Finishing", image)
    return to_uint8(image)
