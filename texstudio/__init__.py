"""Texture Studio: synthesize a texture, hide a message in it, and read the message back.

>>> import texstudio
>>> result = texstudio.tiles("Ribbons", message="hello", seed=1)
>>> texstudio.decode(result.image).text
'hello'

Names are imported on first use, so importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from texstudio.errors import InputError, MessageTooLong, NoResult, NoTiling, StudioError

if TYPE_CHECKING:
    from texstudio.api import (
        anneal,
        batch,
        coat,
        decode,
        decode_camera,
        design,
        import_tiles,
        inspect,
        replay,
        simulate,
        stress,
        tiles,
        tune,
    )
    from texstudio.batches.manifest import Outcome
    from texstudio.batches.run import BatchReport
    from texstudio.degrade.degradations import Degradation
    from texstudio.designs.file import load_design
    from texstudio.designs.model import Design
    from texstudio.designs.page import PageSetup
    from texstudio.designs.sheets import save_label_sheet
    from texstudio.engines.readers import Sighting
    from texstudio.engines.recipe import Recipe, read_recipe
    from texstudio.engines.result import Result
    from texstudio.engines.tasks import Dots, Frame
    from texstudio.engines.tiles.analysis.tuning import Tuning
    from texstudio.exemplar.library import load_exemplar
    from texstudio.exemplar.model import Exemplar
    from texstudio.imaging.load import load_image
    from texstudio.keywords import AnnealSettings, CoatSettings, SimulateSettings, TileSettings
    from texstudio.output.page import Page
    from texstudio.reading.decode import Reading
    from texstudio.reading.document import PageReading
    from texstudio.reading.verdict import StressReport
    from texstudio.tileset.colourways import Colourway, add_colourway, remove_colourway
    from texstudio.tileset.library import load_tileset, save_tileset
    from texstudio.tileset.model import Tile, Tileset
    from texstudio.tileset.placing import Placed, Rule
    from texstudio.tileset.symmetry import Symmetry

__version__ = "0.1.0"

__all__ = [
    "AnnealSettings",
    "BatchReport",
    "CoatSettings",
    "Colourway",
    "Degradation",
    "Design",
    "Dots",
    "Exemplar",
    "Frame",
    "InputError",
    "MessageTooLong",
    "NoResult",
    "NoTiling",
    "Outcome",
    "Page",
    "PageReading",
    "PageSetup",
    "Placed",
    "Reading",
    "Recipe",
    "Result",
    "Rule",
    "Sighting",
    "SimulateSettings",
    "StressReport",
    "StudioError",
    "Symmetry",
    "Tile",
    "TileSettings",
    "Tileset",
    "Tuning",
    "add_colourway",
    "anneal",
    "batch",
    "coat",
    "decode",
    "decode_camera",
    "design",
    "import_tiles",
    "inspect",
    "load_design",
    "load_exemplar",
    "load_image",
    "load_tileset",
    "read_recipe",
    "remove_colourway",
    "replay",
    "save_label_sheet",
    "save_tileset",
    "simulate",
    "stress",
    "tiles",
    "tune",
]

_NAMES_BY_MODULE = {
    "batches.manifest": "Outcome",
    "batches.run": "BatchReport",
    "degrade.degradations": "Degradation",
    "designs.file": "load_design",
    "designs.model": "Design",
    "designs.page": "PageSetup",
    "designs.sheets": "save_label_sheet",
    "engines.readers": "Sighting",
    "engines.recipe": "Recipe read_recipe",
    "engines.result": "Result",
    "engines.tasks": "Dots Frame",
    "engines.tiles.analysis.tuning": "Tuning",
    "exemplar.library": "load_exemplar",
    "exemplar.model": "Exemplar",
    "imaging.load": "load_image",
    "keywords": "AnnealSettings CoatSettings SimulateSettings TileSettings",
    "output.page": "Page",
    "reading.decode": "Reading",
    "reading.document": "PageReading",
    "reading.verdict": "StressReport",
    "tileset.colourways": "Colourway add_colourway remove_colourway",
    "tileset.library": "load_tileset save_tileset",
    "tileset.model": "Tile Tileset",
    "tileset.placing": "Placed Rule",
    "tileset.symmetry": "Symmetry",
}
"""Every other name is in api.py."""

# A type checker that saw this function would accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'texstudio' has no attribute '{name}'")
        homes = (module for module, names in _NAMES_BY_MODULE.items() if name in names.split())
        return getattr(import_module(f"texstudio.{next(homes, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
