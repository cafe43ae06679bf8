"""A run of the tile engine, from its parameters to its result."""

import dataclasses
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from texstudio.engines.contract import FULL_SPEED, Frame, Pace, Result, Task
from texstudio.engines.recipe import Recipe
from texstudio.engines.tiles.capacity import measure_room
from texstudio.engines.tiles.dense import Attempt
from texstudio.engines.tiles.dense_stream import SALT_BYTES, Stream
from texstudio.engines.tiles.parameters import DEFAULT_SIZE, TileParameters
from texstudio.engines.tiles.problem import Problem
from texstudio.engines.tiles.reader import holds_envelope
from texstudio.engines.tiles.render import Previewer, check_drawable, render
from texstudio.engines.tiles.sizing import fit_message, problem_of
from texstudio.engines.tiles.solver import Solver
from texstudio.engines.tiles.wave import (
    CHOICES,
    DONE,
    RUNNING,
    Wave,
    entropy_bits,
    labels_of,
    share_decided,
)
from texstudio.errors import InputError, NoTiling
from texstudio.imaging.pixels import Pixels
from texstudio.message.envelope import Message, seal
from texstudio.tileset.library import keep_snapshot
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import expand

SWATCH_TILES = 6
MAX_ATTEMPTS = 2000


def synthesize(
    parameters: TileParameters,
    message: Message | None,
    pace: Pace,
    recipe_of: Callable[[TileParameters], Recipe],
) -> Task[Result]:
    seed = parameters.seed or 0
    problem = problem_of(parameters, parameters.size or DEFAULT_SIZE)
    check_drawable(problem.variants, parameters.size or (1, 1), parameters.scale, parameters.frame)
    figures, reads_back = {}, None
    if message is not None:
        problem, figures["capacity_bytes"] = yield from fit_message(parameters, message)
    check_drawable(problem.variants, problem.size, parameters.scale, parameters.frame)
    if message is None:
        wave, seconds = yield from lay_out(problem, seed, pace, parameters.order == "entropy")
    else:
        envelope = seal(message, seed)
        wave, seconds = yield from lay_out_dense(problem, envelope, seed, pace)
        reads_back = partial(holds_envelope, problem, parameters.scale, envelope)
    yield Frame("Drawing", 1.0)
    labels = labels_of(wave, problem.rules)
    return Result(
        render(problem.variants, labels, parameters.scale, parameters.frame),
        {"seed": seed, "size": problem.size, "seconds": seconds}
        | {"entropy_bits": entropy_bits(wave), **figures},
        recipe_of(dataclasses.replace(parameters, size=problem.size)),
        notes=_keep_snapshot(parameters.tileset),
        reads_back=reads_back,
    )


def lay_out(
    problem: Problem, seed: int, pace: Pace, by_entropy: bool = False
) -> Task[tuple[Wave, float]]:
    """A finished wave with no message, and the seconds that it took."""
    yield Frame("Preparing")
    _warm_up(Problem(problem.variants, (1, 1), uniform=problem.uniform), by_entropy)
    began = time.perf_counter()
    wave = yield from problem.start()
    solver = problem.solver(wave, seed, by_entropy=by_entropy)
    seconds = time.perf_counter() - began
    status, solving = yield from _watch(problem, solver, pace)
    if status != DONE:
        raise problem.gave_up(wave)
    return wave, seconds + solving


def lay_out_dense(
    problem: Problem, envelope: bytes, seed: int, pace: Pace
) -> Task[tuple[Wave, float]]:
    """A finished wave that holds the envelope, and the seconds that it took."""
    room = yield from measure_room(problem)
    salted = len(envelope) + SALT_BYTES <= room.envelope_bytes
    seconds = 0.0
    for number in range(MAX_ATTEMPTS):
        # Someone who watches slowly is shown only the attempt that works.
        for shown in (True,) if pace.steps >= FULL_SPEED else (False, True):
            began = time.perf_counter()
            stream = Stream(envelope, salted, f"dense {seed} {number}")
            attempt = Attempt(problem, stream, room.free_rows)
            seconds += time.perf_counter() - began
            status, solving = yield from _watch(problem, attempt, pace if shown else None)
            seconds += solving
            if status != DONE:
                break
        else:
            return attempt.wave, seconds
    raise NoTiling(
        f"None of {MAX_ATTEMPTS:,} attempts fitted the message into {problem.label} tiles. "
        "Choose a larger size.",
        problem.size,
    )


def swatch(tileset: Tileset) -> Task[Pixels]:
    """A small sample of the set, or just its tiles if they cannot be laid out."""
    problem = Problem(expand(tileset), (SWATCH_TILES, SWATCH_TILES))
    labels = np.arange(problem.cells).reshape(problem.size) % len(problem.variants)
    with suppress(NoTiling):
        wave, _ = yield from lay_out(problem, 0, Pace())
        labels = labels_of(wave, problem.rules)
    return render(problem.variants, labels)


def _watch(
    problem: Problem, solver: Solver | Attempt, pace: Pace | None
) -> Task[tuple[int, float]]:
    """Advance to the end, unseen if there is no pace; return how it ended, and the seconds."""
    wave, status, seconds = solver.wave, RUNNING, 0.0
    preview = partial(Previewer(problem.variants, problem.rules, problem.size).draw, wave)
    while status == RUNNING:
        began = time.perf_counter()
        status = solver.advance(pace.steps if pace else FULL_SPEED)
        seconds += time.perf_counter() - began
        progress, step = share_decided(wave, problem.rules), int(wave.state[CHOICES])
        if pace:
            yield Frame(
                "Laying tiles", progress, step, preview, lambda: {"Bits": entropy_bits(wave)}
            )
        else:
            yield Frame("Fitting the message")
    return status, seconds


def _warm_up(single_cell: Problem, by_entropy: bool) -> None:
    """Load or compile the kernels and build the tables, so that neither is timed."""
    for _ in single_cell.start():
        pass
    single_cell.solver(single_cell.wave(), 0, by_entropy=by_entropy).advance()


def _keep_snapshot(tileset: Tileset) -> tuple[str, ...]:
    try:
        keep_snapshot(tileset)
    except InputError as error:
        return (f"{error} Keep the tileset as it is now, or this texture cannot be read later.",)
    return ()
