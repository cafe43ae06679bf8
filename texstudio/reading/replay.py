"""Making an exported texture again from the recipe in its PNG."""

from dataclasses import replace
from typing import Any

import numpy as np

from texstudio.engines.contract import Engine
from texstudio.engines.parameters import Parameters, sources_of
from texstudio.engines.recipe import read_recipe
from texstudio.engines.registry import engine_named
from texstudio.engines.result import Result
from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.files import StrPath
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import on_white
from texstudio.message.envelope import LOCKED, Message
from texstudio.reading.decode import Decoder

_DIFFERS_WARNING = (
    "The new texture differs from the file, which may have been edited, changed during its run, "
    "made on another processor, or exported with a page or a logo, which only a design keeps."
)


def replay(path: StrPath, password: str | None = None) -> Task[Result]:
    """A recipe never holds the message, so that is read from the texture and hidden again."""
    if (recipe := read_recipe(path)) is None:
        raise InputError(f"{path} has no recipe. Only a PNG that Texture Studio exported has one.")
    engine = engine_named(recipe.engine)
    parameters = engine.restore(recipe)
    message = yield from _read_message(path, engine, parameters, password)
    result = yield from engine.run(parameters, message)
    if np.array_equal(on_white(result.image), load_image(path)):
        return result
    return replace(result, notes=(*result.notes, _DIFFERS_WARNING))


def _read_message(
    path: StrPath, engine: Engine[Any], parameters: Parameters, password: str | None
) -> Task[Message | None]:
    if engine.carrier is None:
        return None
    decoder = Decoder.for_source(engine.name, sources_of(parameters.in_colourway())[0])
    reading = yield from decoder.read(path, password, first=True)
    if reading.status == "none":
        return None
    if reading.data is None or not (reading.sighting and reading.sighting.envelope):
        raise InputError(f"{path} cannot be made again. {reading.reason}")
    return Message(reading.data, password if reading.sighting.envelope.header & LOCKED else None)
