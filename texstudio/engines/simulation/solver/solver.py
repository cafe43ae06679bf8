"""One texture, from its model: phrases drawn and laid step by step, then smoothed."""

import math
from dataclasses import dataclass

import numpy as np

from texstudio.engines.simulation.parameters import SimulateParameters
from texstudio.engines.simulation.solver.drawing import BYTES_A_PHRASE, new_draws
from texstudio.engines.simulation.solver.laying import FILLED, PHRASES, Sheet, lay
from texstudio.engines.simulation.solver.model import Model
from texstudio.engines.tasks import Frame, Pace, Task
from texstudio.imaging.curves import CURVES
from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.message.randomness import keyed_bytes
from texstudio.message.range_coder import LOOKAHEAD, POSITION

_PIXELS_A_FRAME, _PHRASES_A_BATCH = 2**19, 2**14
_SLACK = 0.02
"""Where phrases overlap, the shares of all exemplars together may be out by this much."""
_BLANK = (235, 235, 235)
_TINTS = np.array(
    [(20, 160, 150), (230, 110, 50), (90, 110, 230), (230, 190, 30), (200, 70, 160), (110, 190, 60)]
)
_PIXELS_A_BAND = 6
"""A phrase is this many times wider than the coarsest band's pixels, or it would blur away."""
_PREVIEW_SIDE = 1024


@dataclass(frozen=True)
class Simulated:
    image: Pixels
    sheet: Sheet
    bits: float
    firsts: Array
    """Where each exemplar's pixels start in the pool."""

    @property
    def phrases(self) -> int:
        return int(self.sheet.state[PHRASES])

    @property
    def shares(self) -> Array:
        below = [np.count_nonzero(self.sheet.origins < first) for first in self.firsts[1:]]
        return np.diff([0, *below, len(self.sheet.origins)]) / len(self.sheet.origins)


def simulate(
    model: Model, size: Size, parameters: SimulateParameters, pace: Pace, opening: bytes = b""
) -> Task[Simulated]:
    """A step is one phrase. The draws are driven by `opening`, and then by the seed."""
    area, draws = size[0] * size[1], new_draws(model.forest)
    slack = area if len(model.quotas) == 1 else int(_SLACK * area / len(model.quotas))
    origins, marks = np.full((2, area), -1, np.int32)
    scan, state = CURVES[parameters.scan](size), np.zeros(5, np.int64)
    sheet = Sheet(origins, marks, scan, size[0], model.quotas.copy(), slack, state)
    pool = np.concatenate(
        [*(sample.reshape(-1, 3) for sample in model.samples), [_BLANK]],
        dtype=np.uint8,
        casting="unsafe",
    )
    skip = (slice(None, None, -(-max(size) // _PREVIEW_SIDE)),) * 2

    def preview() -> Pixels:
        return pool.take(origins.reshape(size[::-1])[skip], axis=0)

    def by_source() -> Pixels:
        seen, marked = (each.reshape(size[::-1])[skip] for each in (origins, marks))
        return tinted(preview(), seen, marked, model.feed.firsts)

    stream, batch = np.frombuffer(opening, np.uint8).copy(), 0
    while state[FILLED] < area:
        phrases = min(pace.steps, _PHRASES_A_BATCH, area)
        while len(stream) < draws.coder[POSITION] + BYTES_A_PHRASE * phrases + LOOKAHEAD:
            more = keyed_bytes(
                b"draws %d %d" % (parameters.drawn_seed, batch), 256 << min(batch, 10)
            )
            stream, batch = np.concatenate([stream[draws.coder[POSITION] :], more]), batch + 1
            draws.coder[POSITION] = 0
        given = model.forest, model.contexts, draws, stream, model.feed, sheet
        lay(*given, parameters.has("directional"), phrases, _PIXELS_A_FRAME)
        values = {"Bits": float(draws.bits[0])}.copy
        step = int(state[PHRASES])
        yield Frame("Laying phrases", state[FILLED] / area, step, preview, values, second=by_source)
    image = pool.take(origins, axis=0).reshape(*size[::-1], 3)
    if parameters.has("smooth"):
        from texstudio.engines.simulation.solver.smoothing import smoothed

        across = math.sqrt(model.feed.vector * model.forest.depth.mean())
        scales = parameters.bands or min(max(int(math.log2(across / _PIXELS_A_BAND)), 1), 3)
        image = yield from smoothed(image, model.samples, origins, scales)
    return Simulated(image, sheet, float(draws.bits[0]), model.feed.firsts)


def tinted(image: Pixels, origins: Array, marks: Array, firsts: Array) -> Pixels:
    """Each exemplar in a colour of its own, and each phrase in a shade of that."""
    sources = np.searchsorted(firsts, origins, "right") - 1
    shades = (0.55 + 0.09 * ((marks >> 4) * 5 % 8)).astype(np.float32)[..., None]
    tints = _TINTS.astype(np.float32).take(sources, axis=0, mode="wrap") * shades
    mixed = np.minimum(np.float32(0.4) * image + np.float32(0.6) * tints, 255).astype(np.uint8)
    return np.where(origins[..., None] < 0, image, mixed)
