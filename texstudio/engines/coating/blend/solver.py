"""A blend: quilt the material along cut seams, vary its tone, and embed the torus code."""

import numpy as np

from texstudio.engines.coating.blend import embedding
from texstudio.engines.coating.blend.cut_quilt import CutQuilt
from texstudio.engines.coating.blend.pyramid import to_uint8
from texstudio.engines.coating.blend.tone import randomize_tone
from texstudio.engines.coating.problem import Problem
from texstudio.engines.tasks import CurveName, Frame, Pace, Task, Titles
from texstudio.imaging.pixels import Array, Pixels

_QUILT_STEPS = 24
_TONE_SIGMA, _CODE_BAND_PITCHES = 6.0, 1.2
"""Only tone that is broader than this blur in pixels is varied, since finer noise would smudge
outlines. With a message it must also be broader than the code, which already varies it."""
_MISMATCH = CurveName.titled(
    "Mismatch",
    Titles(
        "Mismatch at the joins, and then the dots still wrong",
        "Share of 1",
        "Steps: laying pieces, and then forming any code",
        "While quilting, the RMS difference across a join, as a share of that between unrelated "
        "places. While a message goes in, the share of the code's dots with the wrong sign.",
    ),
)


def blend(problem: Problem, pace: Pace) -> Task[Pixels]:
    """A step is a share of the pieces, or one of gradient descent. Every step is shown."""
    parameters, watermark = problem.parameters, problem.watermark
    quilt = CutQuilt(problem.exemplar, problem.size, parameters.periodic, problem.seed)
    quilt_steps = min(quilt.pieces, _QUILT_STEPS)
    total = quilt_steps + 1 + (embedding.STEPS if watermark else 0)
    for placed, _ in enumerate(quilt.place_pieces(), 1):
        step = -(-placed * quilt_steps // quilt.pieces)
        values = {_MISMATCH: quilt.mismatch}.copy
        yield Frame("Laying pieces", step / total, step, quilt.image, values)

    image: Array = quilt.image().astype(np.float32)
    sigma = _CODE_BAND_PITCHES * watermark.placement.pitch if watermark else _TONE_SIGMA
    randomize_tone(
        image,
        problem.exemplar,
        parameters.variation / 100,
        sigma,
        parameters.periodic,
        problem.seed,
    )
    step = quilt_steps + 1
    yield Frame("Varying the tone", step / total, step, lambda: to_uint8(image))
    return (yield from embed(image, problem, step))


def embed(image: Array, problem: Problem, step: int) -> Task[Pixels]:
    """Form the torus code in a finished material, if there is a message. `step` is the last
    taken."""
    if (watermark := problem.watermark) is None:
        return to_uint8(image)
    total, periodic = step + embedding.STEPS, problem.parameters.periodic
    embedder = embedding.Embedding(image, watermark, problem.margin_gain, periodic)
    for taken in embedder.descend():
        yield Frame(
            "Forming the code",
            (step + taken) / total,
            step + taken,
            embedder.image,
            lambda: {_MISMATCH: embedder.wrong_share},
        )
    return embedder.image()
