"""The papers' method, step by step: classify, paint the dots, coat, and coat again."""

from functools import partial

import numpy as np

from texstudio.engines.coating.components import component_of
from texstudio.engines.coating.dots import coating
from texstudio.engines.coating.dots.classes import classify
from texstudio.engines.coating.dots.coating import Canvas, Source
from texstudio.engines.coating.dots.similarity import similarity_map
from texstudio.engines.coating.problem import BLANK, Job, Payload
from texstudio.engines.tasks import Frame, Pace, Task
from texstudio.imaging.curves import hilbert
from texstudio.imaging.pixels import Array, Pixels
from texstudio.message.randomness import keyed_noise, keyed_order, random_state

_DOT_SIDE = 2.1
"""In pixels of the code plane, which makes the papers' 3 pixels in a block of 20."""
_WINDOW_PIXELS_A_FRAME = 3 * 10**7


def coat_dots(job: Job, pace: Pace) -> Task[Pixels]:
    """A step is one pixel."""
    parameters, sample = job.parameters, job.sample
    component = component_of(sample, job.payload.component if job.payload else "y")
    similar = np.zeros((*component.shape, 0, 2), np.int32)
    if parameters.search == "similarity":
        similar = yield from similarity_map(component, parameters.region)
    canvas = coating.new_canvas(job.size, parameters.window, parameters.periodic)
    source = coating.new_source(sample, similar)
    if job.payload:
        paint_code(canvas, source, component, job, job.payload)
    free = canvas.origins[..., 0].ravel() < 0
    order = visiting_order(job)
    first, again = order[free[order]], np.flatnonzero(free).astype(np.int32)

    search = coating.EXHAUSTIVE if parameters.search == "exhaustive" else coating.COHERENCE
    random, state = random_state(job.seed, "coat"), canvas.state
    window, total = (2 * parameters.window + 1) ** 2, len(first) * (1 + parameters.recoats)
    preview = partial(coating.picture, canvas, BLANK)
    for number, pixels in enumerate([first] + [again] * parameters.recoats):
        state[coating.ERROR] = done = 0
        while done < len(pixels):
            some = pixels[done : done + pace.steps]
            done += coating.coat(
                canvas, source, some, search, random, _WINDOW_PIXELS_A_FRAME // window
            )
            step, error = int(state[coating.COATED]), state[coating.ERROR] / (done * 3 * window)
            values = {"Mismatch": float(np.sqrt(error))}.copy
            yield Frame("Re-coating" if number else "Coating", step / total, step, preview, values)
    return coating.picture(canvas)


def paint_code(
    canvas: Canvas, source: Source, component: Array, job: Job, payload: Payload
) -> None:
    """Centres from the median class, and each dot from the upper or the lower, at random."""
    grid = payload.grid
    classes = classify(component, job.parameters.threshold, job.parameters.screening / 100)
    signs = np.r_[payload.signs, np.zeros(grid.blocks, np.int8)]
    chance, picks = keyed_noise(len(signs), job.seed, "colours"), np.empty(len(signs), int)
    for sign, members in ((-1, classes.lower), (0, classes.median), (1, classes.upper)):
        picks[signs == sign] = members[(chance[signs == sign] * len(members)).astype(int)]
    origins = np.stack(np.divmod(picks, component.shape[1])[::-1], axis=1)
    side = max(3, 2 * int(_DOT_SIDE * grid.unit(job.size) / 2) + 1)
    dots = grid.in_pixels(np.r_[grid.dots, grid.centres], job.size)
    coating.paint_dots(canvas, source, dots, origins, side)


def visiting_order(job: Job) -> Array:
    """Section V-B of the mobile paper."""
    width, height = job.size
    if job.parameters.order == "hilbert":
        return hilbert(job.size)
    if job.parameters.order == "random":
        return keyed_order(b"order %d" % job.seed, width * height).astype(np.int32)
    return np.arange(width * height, dtype=np.int32)
