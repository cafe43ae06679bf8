"""Texture synthesis with LBP (2007, section 3): initial painting, coating and re-coating."""

from functools import partial

import numpy as np

from texstudio.engines.coating.components import component_of
from texstudio.engines.coating.dots import coating
from texstudio.engines.coating.dots.classes import classify_colours
from texstudio.engines.coating.dots.coating import Canvas, Source
from texstudio.engines.coating.dots.similarity import build_similarity_map
from texstudio.engines.coating.problem import PREVIEW_GREY, Payload, Problem
from texstudio.engines.tasks import CurveName, Frame, Pace, Task, Titles
from texstudio.imaging.curves import hilbert
from texstudio.imaging.pixels import Array, Pixels
from texstudio.message.randomness import keyed_permutation, keyed_uniform, random_state

_DOT_SIDE = 2.1
"""A dot's side in pixels of the code plane, which gives the papers' 3 pixels in a block of 20."""
_WINDOW_PIXELS_PER_FRAME = 3 * 10**7
_MISMATCH = CurveName.titled(
    "Mismatch",
    Titles(
        "Difference from the material",
        "Levels of 255",
        "Pixels coated",
        "The RMS difference between each pixel's window and its match in the exemplar.",
    ),
)


def coat_dots(problem: Problem, pace: Pace) -> Task[Pixels]:
    """Paint the code, coat the rest, and re-coat it in scan-line order. A step is one pixel."""
    parameters, exemplar = problem.parameters, problem.exemplar
    component = component_of(exemplar, problem.payload.component if problem.payload else "y")
    similar = np.zeros((*component.shape, 0, 2), np.int32)
    if parameters.search == "similarity":
        similar = yield from build_similarity_map(component, parameters.region)
    canvas = coating.new_canvas(problem.size, parameters.window, parameters.periodic)
    source = coating.new_source(exemplar, similar)
    if problem.payload:
        paint_lbp_code(canvas, source, component, problem, problem.payload)
    unpainted = canvas.coherence_map[..., 0].ravel() < 0
    order = painting_sequence(problem)
    coating_order, recoating_order = (
        order[unpainted[order]],
        np.flatnonzero(unpainted).astype(np.int32),
    )

    search = coating.EXHAUSTIVE if parameters.search == "exhaustive" else coating.COHERENCE
    random, state = random_state(problem.seed, "coat"), canvas.state
    window, total = (2 * parameters.window + 1) ** 2, len(coating_order) * (1 + parameters.recoats)
    preview = partial(coating.to_image, canvas, PREVIEW_GREY)
    for number, pixels in enumerate([coating_order] + [recoating_order] * parameters.recoats):
        state[coating.ERROR] = done = 0
        while done < len(pixels):
            batch = pixels[done : done + pace.steps]
            done += coating.coat(
                canvas, source, batch, search, random, _WINDOW_PIXELS_PER_FRAME // window
            )
            step, error = int(state[coating.COATED]), state[coating.ERROR] / (done * 3 * window)
            values = {_MISMATCH: float(np.sqrt(error))}.copy
            yield Frame("Re-coating" if number else "Coating", step / total, step, preview, values)
    return coating.to_image(canvas)


def paint_lbp_code(
    canvas: Canvas, source: Source, component: Array, problem: Problem, payload: Payload
) -> None:
    """Initial painting (2007, section 3.1), with colours drawn at random from their classes.

    Centres take the median class, and each dot the upper class for a 1 or the lower for a 0. These
    pixels are hard constraints: neither coating nor re-coating changes them.
    """
    grid = payload.grid
    classes = classify_colours(
        component, problem.parameters.threshold, problem.parameters.screening / 100
    )
    signs = np.r_[payload.signs, np.zeros(grid.blocks, np.int8)]
    uniform, picks = keyed_uniform(len(signs), problem.seed, "colours"), np.empty(len(signs), int)
    for sign, members in ((-1, classes.lower), (0, classes.median), (1, classes.upper)):
        picks[signs == sign] = members[(uniform[signs == sign] * len(members)).astype(int)]
    origins = np.stack(np.divmod(picks, component.shape[1])[::-1], axis=1)
    side = max(3, 2 * int(_DOT_SIDE * grid.plane_scale(problem.size) / 2) + 1)
    dots = grid.to_pixels(np.r_[grid.dots, grid.centres], problem.size)
    coating.paint_dots(canvas, source, dots, origins, side)


def painting_sequence(problem: Problem) -> Array:
    """The pixel-painting sequence (mobile, V-B): Hilbert curve, random or scan-line."""
    width, height = problem.size
    if problem.parameters.order == "hilbert":
        return hilbert(problem.size)
    if problem.parameters.order == "random":
        return keyed_permutation(b"order %d" % problem.seed, width * height).astype(np.int32)
    return np.arange(width * height, dtype=np.int32)
