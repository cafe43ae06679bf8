"""Every engine, by name. Registering one loads no kernels; running it does."""

from importlib import import_module
from typing import Any

from texstudio.engines.contract import Engine
from texstudio.errors import InputError

ENGINES: dict[str, Engine[Any]] = {}
"""In the order of the window's tabs."""


def register(package: str) -> None:
    """Add the `ENGINE` of this package's engine.py."""
    engine = import_module(f"{package}.engine").ENGINE
    ENGINES[engine.name] = engine


register("texstudio.engines.tiles")
register("texstudio.engines.coating")
register("texstudio.engines.annealing")
register("texstudio.engines.simulation")


def engine_named(name: str) -> Engine[Any]:
    if name not in ENGINES:
        raise InputError(f"There is no engine '{name}'. This version has: {', '.join(ENGINES)}.")
    return ENGINES[name]


def engine_for(source_type: type) -> Engine[Any]:
    """The first engine that works from sources of this class."""
    return next(each for each in ENGINES.values() if each.sources.source_type is source_type)
