"""A run of the simulation engine: one texture, one with a message, or a sweep of mixtures."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from texstudio.engines.exemplars import keep_snapshot
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.room import too_long
from texstudio.engines.simulation import carrier
from texstudio.engines.simulation.model import Model, model_of, quotas_of
from texstudio.engines.simulation.parameters import MAX_SIDE, WORKING_AREA, SimulateParameters
from texstudio.engines.simulation.simulator import Simulated, simulate, tinted
from texstudio.engines.tasks import Frame, Pace, Task, finish, relayed, timed
from texstudio.errors import InputError, NoResult
from texstudio.exemplar.library import load_exemplar
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.message.envelope import Message, longest_message, parse, seal, sealed_size

FRAGILE = (
    "A message in this engine uses the basic scheme, and lives only in the exact pixels: it does "
    "not survive printing, JPEG, resizing or cropping. For those, use tiles or coating."
)
_MOST_SWEPT = 64 * 2**20
"""Pixels in a strip."""


def synthesize(
    parameters: SimulateParameters,
    message: Message | None,
    pace: Pace,
    recipe_of: Callable[[SimulateParameters], Recipe],
) -> Task[Result]:
    yield Frame("Preparing")
    samples = [
        each.sample(None, parameters.shrink, 1, WORKING_AREA) for each in parameters.exemplars
    ]
    size = parameters.size or (min(MAX_SIDE, samples[0].shape[1]), min(MAX_SIDE, len(samples[0])))
    ratios = np.array(parameters.ratios or [1.0] * len(samples))
    notes, figures, reads_back = (
        [n for e in parameters.exemplars for n in keep_snapshot(e)],
        {},
        None,
    )
    if parameters.sweep and parameters.ratios:
        notes.append("A sweep sets its own ratios.")
    _warm_up(parameters.scheme, parameters.scan)
    if message:
        size, figures["capacity_bytes"] = yield from _fit(
            samples, ratios, size, parameters, message
        )
        envelope = seal(message, parameters.seed or 0)
        reads_back, notes = partial(_holds, envelope), [FRAGILE, *notes]
    opening = carrier.opening_for(envelope, parameters.seed or 0) if message else b""
    mixtures = _swept(len(samples), parameters.sweep, size) if parameters.sweep else [ratios]
    made, seconds = yield from timed(
        _simulate_all(samples, mixtures, size, parameters, pace, opening)
    )
    image = np.hstack([each.image for each, _ in made])
    if reads_back and not (yield from reads_back(image)):
        raise NoResult("The texture did not give its message back, so it was not kept.")
    uniform = not parameters.has("context") and not parameters.sweep
    uniform &= np.count_nonzero(made[0][1]) == 1 or message is not None
    bits = sum(each.bits for each, _ in made)
    return Result(
        image,
        {
            "seed": parameters.seed,
            "size": size_of(image),
            "seconds": seconds,
            "scheme": parameters.scheme,
            "entropy_bits": bits,
            "entropy_kind": "class" if uniform else "surprise",
            "phrases": sum(each.phrases for each, _ in made),
            "shares": np.mean([shares for _, shares in made], axis=0).tolist(),
            **figures,
        },
        recipe_of(dataclasses.replace(parameters, size=size)),
        notes=tuple(dict.fromkeys(notes)),
        reads_back=reads_back,
        printable=message is None,
        remark=f"{'entropy' if uniform else 'surprise'} {bits:,.0f} bits",
        second=lambda: np.hstack([_by_source(each) for each, _ in made]),
        stills=[each.image for each, _ in made] if parameters.sweep else (),
    )


def _simulate_all(
    samples: Sequence[Pixels],
    mixtures: Sequence[Array],
    size: Size,
    parameters: SimulateParameters,
    pace: Pace,
    opening: bytes,
) -> Task[list[tuple[Simulated, Array]]]:
    """Each texture with every exemplar's share of it."""
    made: list[tuple[Simulated, Array]] = []
    for ratios in mixtures:
        model, used = yield from _model(samples, ratios, size, parameters, bool(opening))
        task = simulate(model, size, parameters, pace, opening)
        one = yield from _as_part(task, [each for each, _ in made], len(mixtures))
        shares = np.zeros(len(samples))
        shares[used] = one.shares
        made.append((one, shares))
    return made


def _as_part(task: Task[Simulated], before: list[Simulated], count: int) -> Task[Simulated]:
    """With frames that carry on from the textures before it, of `count` in all."""
    steps, bits = sum(each.phrases for each in before), sum(each.bits for each in before)

    def onward(frame: Frame) -> Frame:
        return dataclasses.replace(
            frame,
            progress=(len(before) + frame.progress) / count,
            step=frame.step and steps + frame.step,
            values={name: bits + value for name, value in frame.values().items()}.copy,
        )

    return relayed(task, onward)


def _model(
    samples: Sequence[Pixels],
    ratios: Array,
    size: Size,
    parameters: SimulateParameters,
    one_tree: bool,
) -> Task[tuple[Model, Array]]:
    """And the exemplars that it uses: those with a share of at least a pixel."""
    quotas = quotas_of(ratios.tolist(), size[0] * size[1])
    used = np.flatnonzero(quotas)
    model = yield from model_of(
        [samples[k] for k in used.tolist()], quotas[used], parameters, one_tree=one_tree
    )
    return model, used


def _swept(exemplars: int, count: int, size: Size) -> list[Array]:
    if count * size[0] * size[1] > _MOST_SWEPT:
        raise InputError(f"That strip is over {_MOST_SWEPT // 10**6} megapixels. Lower the size.")
    places = np.linspace(0, exemplars - 1, count)
    return list(np.maximum(0, 1 - np.abs(places[:, None] - np.arange(exemplars))))


def _fit(
    samples: Sequence[Pixels],
    ratios: Array,
    size: Size,
    parameters: SimulateParameters,
    message: Message,
) -> Task[tuple[Size, int]]:
    """The size, and the longest incompressible message that it takes."""
    if parameters.scan != "hilbert" or parameters.sweep:
        raise InputError("A message needs the Hilbert scan, and cannot go in a sweep.")
    if size[0] * size[1] > WORKING_AREA:
        raise InputError("A texture with a message has at most 2048x2048 pixels. Lower the size.")

    def room(tried: Size) -> Task[int]:
        return carrier.room((yield from _model(samples, ratios, tried, parameters, True))[0].forest)

    needed, held = sealed_size(message.packed_bytes, message.locked), (yield from room(size))
    if needed <= held:
        return size, longest_message(held, message.locked)
    low, high = math.isqrt(size[0] * size[1]), math.isqrt(WORKING_AREA)
    while high - low > 1:
        middle = min(2 * low, (low + high) // 2)
        low, high = (
            (low, middle) if (yield from room((middle, middle))) >= needed else (middle, high)
        )
    larger = yield from room((high, high))
    if larger >= needed and not parameters.size:
        return (high, high), longest_message(larger, message.locked)
    fitting = (high, high) if larger >= needed else None
    advice = "" if fitting else "Shorten it, or choose a more varied exemplar."
    raise too_long(message, size, "pixels", longest_message(held, message.locked), fitting, advice)


def _holds(envelope: bytes, image: Pixels) -> Task[bool]:
    return (yield from carrier.envelope_in(image)) == parse(envelope)


def _by_source(made: Simulated) -> Pixels:
    origins, marks = (each.reshape(made.image.shape[:2]) for each in made.sheet[:2])
    return tinted(made.image, origins, marks, made.firsts)


@cache
def _warm_up(scheme: str, scan: str) -> None:
    """Load or compile the kernels, so that this is not timed."""
    ramp = np.arange(48, dtype=np.uint8).reshape(4, 4, 3)
    parameters = SimulateParameters(exemplars=(load_exemplar(ramp),), scheme=scheme, scan=scan)
    finish(_simulate_all([ramp], [np.ones(1)], (4, 4), parameters, Pace(), b""))
