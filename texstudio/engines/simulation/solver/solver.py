"""Universal simulation of one texture (section 5): sample phrases, reconstruct, then smooth."""

import math
from dataclasses import dataclass

import numpy as np

from texstudio.engines.simulation.parameters import SimulateParameters
from texstudio.engines.simulation.solver.model import Model
from texstudio.engines.simulation.solver.reconstruction import FILLED, PHRASES, Canvas, reconstruct
from texstudio.engines.simulation.solver.sampling import MAX_BYTES_PER_PHRASE, new_sampler
from texstudio.engines.tasks import CurveName, Frame, Pace, Task, Titles
from texstudio.imaging.curves import CURVES
from texstudio.imaging.pixels import Array, Pixels, Size
from texstudio.message.randomness import keyed_bytes
from texstudio.message.range_coder import LOOKAHEAD, POSITION

_PIXELS_PER_FRAME, _PHRASES_PER_BATCH = 2**19, 2**14
_QUOTA_SLACK = 0.02
"""Where phrases overlap, the shares of all exemplars together may be out by this much."""
_PREVIEW_GREY = (235, 235, 235)
_TINTS = np.array(
    [(20, 160, 150), (230, 110, 50), (90, 110, 230), (230, 190, 30), (200, 70, 160), (110, 190, 60)]
)
_MIN_PHRASE_WIDTH_IN_BAND = 6
"""A phrase spans at least this many pixels of the coarsest replaced band, or it would blur away."""
_PREVIEW_SIDE = 1024
_BITS = CurveName.titled(
    "Bits",
    Titles(
        "Randomness used so far",
        "Bits",
        "Pieces laid",
        "The entropy of the draws. Each piece is a phrase of the Lempel-Ziv parsing.",
    ),
)


@dataclass(frozen=True)
class Simulation:
    image: Pixels
    canvas: Canvas
    bits: float
    pool_starts: Array
    """Where each exemplar's pixels start in the pool."""

    @property
    def phrases(self) -> int:
        return int(self.canvas.state[PHRASES])

    @property
    def shares(self) -> Array:
        below = [np.count_nonzero(self.canvas.origins < first) for first in self.pool_starts[1:]]
        return np.diff([0, *below, len(self.canvas.origins)]) / len(self.canvas.origins)


def simulate(
    model: Model, size: Size, parameters: SimulateParameters, pace: Pace, prefix: bytes = b""
) -> Task[Simulation]:
    """A step is one phrase. The range coder's stream is `prefix`, and then bytes from the seed."""
    area, sampler = size[0] * size[1], new_sampler(model.forest)
    slack = area if len(model.quotas) == 1 else int(_QUOTA_SLACK * area / len(model.quotas))
    origins, phrase_ids = np.full((2, area), -1, np.int32)
    scan, state = CURVES[parameters.scan](size), np.zeros(5, np.int64)
    canvas = Canvas(origins, phrase_ids, scan, size[0], model.quotas.copy(), slack, state)
    pool = np.concatenate(
        [*(exemplar.reshape(-1, 3) for exemplar in model.exemplars), [_PREVIEW_GREY]],
        dtype=np.uint8,
        casting="unsafe",
    )
    subsample = (slice(None, None, -(-max(size) // _PREVIEW_SIDE)),) * 2

    def preview() -> Pixels:
        return pool.take(origins.reshape(size[::-1])[subsample], axis=0)

    def by_source() -> Pixels:
        shown_origins, shown_ids = (
            each.reshape(size[::-1])[subsample] for each in (origins, phrase_ids)
        )
        return tint_by_source(preview(), shown_origins, shown_ids, model.scanned.pool_starts)

    stream, batch = np.frombuffer(prefix, np.uint8).copy(), 0
    while state[FILLED] < area:
        phrases = min(pace.steps, _PHRASES_PER_BATCH, area)
        while len(stream) < sampler.coder[POSITION] + MAX_BYTES_PER_PHRASE * phrases + LOOKAHEAD:
            more = keyed_bytes(
                b"draws %d %d" % (parameters.drawn_seed, batch), 256 << min(batch, 10)
            )
            stream, batch = np.concatenate([stream[sampler.coder[POSITION] :], more]), batch + 1
            sampler.coder[POSITION] = 0
        arguments = model.forest, model.back_references, sampler, stream, model.scanned, canvas
        reconstruct(*arguments, parameters.has("directional"), phrases, _PIXELS_PER_FRAME)
        values = {_BITS: float(sampler.bits[0])}.copy
        step = int(state[PHRASES])
        yield Frame("Laying phrases", state[FILLED] / area, step, preview, values, second=by_source)
    image = pool.take(origins, axis=0).reshape(*size[::-1], 3)
    if parameters.has("smooth"):
        from texstudio.engines.simulation.solver.smoothing import smooth_wavelets

        phrase_width = math.sqrt(model.scanned.vector * model.forest.depth.mean())
        scales = parameters.bands or min(
            max(int(math.log2(phrase_width / _MIN_PHRASE_WIDTH_IN_BAND)), 1), 3
        )
        image = yield from smooth_wavelets(image, model.exemplars, origins, scales)
    return Simulation(image, canvas, float(sampler.bits[0]), model.scanned.pool_starts)


def tint_by_source(image: Pixels, origins: Array, phrase_ids: Array, pool_starts: Array) -> Pixels:
    """Give each exemplar a colour of its own, and each phrase a shade of that colour."""
    sources = np.searchsorted(pool_starts, origins, "right") - 1
    shades = (0.55 + 0.09 * ((phrase_ids >> 4) * 5 % 8)).astype(np.float32)[..., None]
    tints = _TINTS.astype(np.float32).take(sources, axis=0, mode="wrap") * shades
    mixed = np.minimum(np.float32(0.4) * image + np.float32(0.6) * tints, 255).astype(np.uint8)
    return np.where(origins[..., None] < 0, image, mixed)
