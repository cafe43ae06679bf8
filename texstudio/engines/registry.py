"""Every engine, by name. Importing one loads no kernels; running it does."""

from typing import Any

from texstudio.engines.annealing.engine import AnnealEngine
from texstudio.engines.coating.engine import CoatEngine
from texstudio.engines.contract import Engine
from texstudio.engines.simulation.engine import SimulateEngine
from texstudio.engines.tiles.engine import TileEngine
from texstudio.errors import InputError

ENGINES: dict[str, Engine[Any]] = {
    engine.name: engine for engine in (TileEngine(), CoatEngine(), AnnealEngine(), SimulateEngine())
}


def engine_named(name: str) -> Engine[Any]:
    if name not in ENGINES:
        raise InputError(f"There is no engine '{name}'. This version has: {', '.join(ENGINES)}.")
    return ENGINES[name]
