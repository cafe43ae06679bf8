"""Texture Studio: synthesize a texture, hide a message in it, and read the message back.

>>> import texstudio
>>> result = texstudio.tiles("Ribbons", message="hello", seed=1)
>>> texstudio.decode(result.image).text
'hello'

Names are imported on first use, so importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from texstudio.errors import InputError, MessageTooLong, NoResult, NoTiling, StudioError

if TYPE_CHECKING:
    from texstudio.api import *  # noqa: F403

__version__ = "0.1.0"

# ruff: noqa: F405
__all__ = [
    "Exemplar",
    "InputError",
    "MessageTooLong",
    "NoResult",
    "NoTiling",
    "Placed",
    "Reading",
    "Result",
    "Rule",
    "StudioError",
    "Symmetry",
    "Tile",
    "Tileset",
    "anneal",
    "batch",
    "coat",
    "decode",
    "decode_camera",
    "import_tiles",
    "inspect",
    "load_exemplar",
    "load_image",
    "load_tileset",
    "read_recipe",
    "save_tileset",
    "simulate",
    "stress",
    "tiles",
    "tune",
]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module("texstudio.api"), name)
    raise AttributeError(f"module 'texstudio' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
