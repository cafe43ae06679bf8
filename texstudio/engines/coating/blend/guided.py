"""A blend that follows a picture: texture transfer, and then shading for what that leaves."""

from dataclasses import replace

import numpy as np

from texstudio.engines.coating.blend.grid_solver import blend_grid
from texstudio.engines.coating.blend.solver import embed
from texstudio.engines.coating.blend.staining import expose, exposure_for
from texstudio.engines.coating.problem import Problem
from texstudio.engines.tasks import Frame, Pace, Task, counting_steps
from texstudio.imaging.colour import luma_of
from texstudio.imaging.filters import gaussian_blur
from texstudio.imaging.pixels import Pixels

_MAX_REACH, _REACH_EXPONENT = 80.0, 1.25
"""At the closest likeness, the guide's ends are this many steps of luma from the material's mean.
The reach grows slowly at first, so that a low likeness is all the material's own tones."""
_DARKEST, _LIGHTEST = 30.0, 225.0
_EDGE_SIGMA = 0.8


def blend_guided(problem: Problem, pace: Pace) -> Task[Pixels]:
    guide = problem.guide
    assert guide
    # A wide ground is left to the plain material. Its lightest pieces alone would be a flat mush.
    tones = guide.tones - guide.tones.mean()
    transfer = replace(problem, watermark=None, guide=replace(guide, tones=tones.clip(-1, 1)))
    image, step = yield from counting_steps(blend_grid(transfer, pace))
    luma = luma_of(image).astype(np.float32)
    reach = _MAX_REACH * guide.strength**_REACH_EXPONENT
    # The slope of the luma against the guide is how far the transfer has come by itself.
    reached = float((luma * tones).mean() / (np.square(tones).mean() + 1e-6))
    if (lacking := reach - reached) > 0:
        middle = np.clip(luma.mean(), _DARKEST + lacking, _LIGHTEST - lacking)
        grid = np.linspace(-1, 1, 33)
        exposures = np.interp(guide.tones, grid, exposure_for(image, middle + lacking * grid))
        smooth = gaussian_blur(
            exposures.astype(np.float32), _EDGE_SIGMA, problem.parameters.periodic
        )
        image = expose(image, smooth)
    yield Frame("Shading", 1.0, step + 1, image.copy)
    return (yield from embed(image.astype(np.float32), problem, step + 1))
