"""A run of the simulation engine: one texture, one with a message, or a sweep of mixtures."""

import dataclasses
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from texstudio.engines.message_checks import check_read_back
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.simulation import carrier
from texstudio.engines.simulation.parameters import MAX_SIDE, MAX_WORKING_PIXELS, SimulateParameters
from texstudio.engines.simulation.read_back import holds_envelope
from texstudio.engines.simulation.sizing import fit_message
from texstudio.engines.simulation.solver.mixture import build_mixture_model, sweep_ratios
from texstudio.engines.simulation.solver.solver import Simulation, simulate, tint_by_source
from texstudio.engines.tasks import Frame, Pace, Task, finish, map_frames, timed
from texstudio.exemplar.library import load_exemplar
from texstudio.imaging.pixels import Array, Pixels, Size, size_of
from texstudio.message.envelope import Message, seal

FRAGILE_NOTE = (
    "A message in this engine uses the basic scheme, and lives only in the exact pixels: it does "
    "not survive printing, JPEG, resizing or cropping. For those, use tiles or coating."
)


def synthesize(
    parameters: SimulateParameters,
    message: Message | None,
    pace: Pace,
    recipe_at: Callable[[Size], Recipe],
) -> Task[Result]:
    yield Frame("Preparing")
    exemplars = [
        each.sample(None, parameters.shrink, 1, MAX_WORKING_PIXELS) for each in parameters.exemplars
    ]
    size = parameters.size or (
        min(MAX_SIDE, exemplars[0].shape[1]),
        min(MAX_SIDE, len(exemplars[0])),
    )
    ratios = np.array(parameters.ratios or [1.0] * len(exemplars))
    notes, figures, reads_back = [], {}, None
    if parameters.sweep and parameters.ratios:
        notes.append("A sweep sets its own ratios.")
    _warm_up(parameters.scheme, parameters.scan)
    if message:
        size, figures["capacity_bytes"] = yield from fit_message(
            exemplars, ratios, size, parameters, message
        )
        envelope = seal(message, parameters.drawn_seed)
        reads_back, notes = partial(holds_envelope, envelope), [FRAGILE_NOTE, *notes]
    prefix = carrier.stream_prefix(envelope, parameters.drawn_seed) if message else b""
    mixtures = (
        sweep_ratios(len(exemplars), parameters.sweep, size) if parameters.sweep else [ratios]
    )
    made, seconds = yield from timed(
        _simulate_all(exemplars, mixtures, size, parameters, pace, prefix)
    )
    image = np.hstack([each.image for each, _ in made])
    yield from check_read_back(reads_back, image)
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
        recipe_at(size),
        notes=tuple(dict.fromkeys(notes)),
        reads_back=reads_back,
        printable=message is None,
        remark=f"{'entropy' if uniform else 'surprise'} {bits:,.0f} bits",
        second=lambda: np.hstack([_source_view(each) for each, _ in made]),
        stills=[each.image for each, _ in made] if parameters.sweep else (),
    )


def _simulate_all(
    exemplars: Sequence[Pixels],
    mixtures: Sequence[Array],
    size: Size,
    parameters: SimulateParameters,
    pace: Pace,
    prefix: bytes,
) -> Task[list[tuple[Simulation, Array]]]:
    """Simulate each mixture, and return it with every exemplar's share of its pixels."""
    made: list[tuple[Simulation, Array]] = []
    for ratios in mixtures:
        model, used = yield from build_mixture_model(
            exemplars, ratios, size, parameters, bool(prefix)
        )
        task = simulate(model, size, parameters, pace, prefix)
        simulation = yield from _relay_as_part(task, [each for each, _ in made], len(mixtures))
        shares = np.zeros(len(exemplars))
        shares[used] = simulation.shares
        made.append((simulation, shares))
    return made


def _relay_as_part(
    task: Task[Simulation], before: list[Simulation], count: int
) -> Task[Simulation]:
    """Offset a task's frames to continue from the textures before it, of `count` in all."""
    steps, bits = sum(each.phrases for each in before), sum(each.bits for each in before)

    def offset_frame(frame: Frame) -> Frame:
        return dataclasses.replace(
            frame,
            progress=(len(before) + frame.progress) / count,
            step=frame.step and steps + frame.step,
            values={name: bits + value for name, value in frame.values().items()}.copy,
        )

    return map_frames(task, offset_frame)


def _source_view(made: Simulation) -> Pixels:
    origins, phrase_ids = (each.reshape(made.image.shape[:2]) for each in made.canvas[:2])
    return tint_by_source(made.image, origins, phrase_ids, made.pool_starts)


@cache
def _warm_up(scheme: str, scan: str) -> None:
    """Load or compile the kernels, so that this is not timed."""
    ramp = np.arange(48, dtype=np.uint8).reshape(4, 4, 3)
    parameters = SimulateParameters(exemplars=(load_exemplar(ramp),), scheme=scheme, scan=scan)
    finish(_simulate_all([ramp], [np.ones(1)], (4, 4), parameters, Pace(), b""))
