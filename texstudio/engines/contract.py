"""The contract of an engine. The window, the command line and the API know engines only by it."""

import dataclasses
import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, Generic, TypeVar

from texstudio.engines.declarations import COMMON_FIGURES, Action, Chart, Figure
from texstudio.engines.parameters import (
    Parameters,
    controls_of,
    later_settings,
    map_colourways,
    map_sources,
    source_field,
    sources_of,
)
from texstudio.engines.readers import Reader
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.sources import Sources
from texstudio.engines.tasks import Pace, Task
from texstudio.errors import InputError
from texstudio.imaging.pixels import Pixels, Size
from texstudio.message.envelope import Message
from texstudio.tileset.colourways import Colourway

P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True)
class Carrier:
    """How an engine's textures hold a message."""

    readers: tuple[Callable[[Any | None, str | None, list[str]], Reader], ...]
    """Each makes a reader for one source and one part of it, or for the whole library if both are
    None. The reader appends its warnings to the list. Engines that share one share its search."""
    advice: str
    """A sentence that says how to make a message more robust."""
    requirement: str
    """A clause that says what the reader needs. It is part of the advice when nothing is found."""
    printable: bool = True
    overrides: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """Settings that a texture with a message always has."""
    save_source: Callable[[Any, Path], Path] | None = None
    """If a reader needs the source, this saves that in a folder and returns the file."""


@dataclass(frozen=True)
class Preset:
    """The settings that were read from another program's settings file."""

    settings: Mapping[str, Any]
    """The values by parameter name. Sources are given as paths."""
    output: Path
    notes: tuple[str, ...]
    supersedes: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """Maps a parameter to another that sets the same thing in other terms. If the user gives the
    first, the file's value for the second is dropped."""

    def merged_with(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return the file's settings, overridden by those that the user gave."""
        dropped = {self.supersedes.get(name) for name in given}
        return {**{k: v for k, v in self.settings.items() if k not in dropped}, **given}


@dataclass(frozen=True)
class PresetFormat:
    """Another program's settings file, which the engine's command takes as `--config`."""

    help: str
    read: Callable[[Path], Preset]


@dataclass(frozen=True, order=True)
class CodeGrid:
    """How to divide a page that is to be a QR code."""

    columns: int
    """The tiles or pixels across the trim."""
    surround: int
    """The modules of pattern that then fit around the code."""


class Engine(ABC, Generic[P]):
    name: str
    """The name of the engine's command, which also identifies the engine in recipes."""
    title: str
    summary: str
    credit: str
    """A sentence that credits the method's authors, for the About box."""
    parameters: type[P]
    sources: Sources
    size_unit = "pixels"
    page_sides = (512, 1300)
    """A page of automatic scale gets 300 pixels an inch, but its area is that of a square whose
    side is within these. The upper one serves a wine label, and keeps a run to seconds."""

    actions: tuple[Action, ...] = ()
    figures: tuple[Figure, ...] = ()
    """The figures that this engine's results have in addition to `COMMON_FIGURES`."""
    charts: tuple[Chart, ...] = ()
    carrier: Carrier | None = None
    """It is None if the engine carries no messages."""
    preset_format: PresetFormat | None = None
    output_formats: Mapping[str, str] = MappingProxyType({})
    """The name of each format in `Result.writers`, by its suffix."""

    @property
    def images(self) -> Sources:
        """How masks and other pictures among the settings are loaded and stored."""
        return self.sources

    @abstractmethod
    def synthesize(self, parameters: P, message: Message | None, pace: Pace) -> Task[Result]:
        """Make the texture. `run` has drawn the seed and applied the carrier's overrides."""

    def prepared_sources(self, parameters: P) -> list[Pixels]:
        """Return the sources after preprocessing, or an empty list if the engine does none."""
        return []

    def code_grid(self, parameters: P, aspect: float) -> Task[CodeGrid]:
        """The grid that suits a QR code on a trimmed page of this width over height. The mask is
        taken to cover that page. The size and the seed are not used."""
        raise InputError(f"{self.title} cannot form a QR code. Choose another engine.")

    def run(
        self, parameters: P, message: Message | None = None, pace: Pace | None = None
    ) -> Task[Result]:
        if message:
            parameters = dataclasses.replace(parameters, **self.required_carrier().overrides)
        if parameters.seed is None:
            parameters = dataclasses.replace(parameters, seed=secrets.randbelow(2**31))
        return self._synthesize_with_snapshots(parameters, message, pace or Pace())

    def required_carrier(self) -> Carrier:
        if self.carrier is None:
            raise InputError(f"{self.title} cannot carry a message. Choose another engine.")
        return self.carrier

    def describe_figures(self, result: Result) -> list[str]:
        declared = (*COMMON_FIGURES, *self.figures)
        return [f.describe(result.figures[f.key]) for f in declared if f.key in result.figures]

    def recipe(self, parameters: P) -> Recipe:
        settings = map_colourways(self.parameters, self._settings_of(parameters), Colourway.to_json)
        convert = self.sources.reference
        return Recipe(
            self.name, map_sources(self.parameters, settings, convert, self.images.reference)
        )

    def recipe_by_size(self, parameters: P) -> Callable[[Size], Recipe]:
        """Return a function from the size that the run chooses to the result's recipe."""
        return lambda size: self.recipe(
            dataclasses.replace(parameters, **dict[str, Any](size=size))
        )

    def restore(self, recipe: Recipe, resolve: Callable[[Any], Any] | None = None) -> P:
        """`resolve` finds the sources and images somewhere else than in the library."""
        if unknown := sorted(recipe.settings.keys() - controls_of(self.parameters).keys()):
            raise InputError(f"The recipe sets '{unknown[0]}', which needs a newer Texture Studio.")
        absent = {source_field(self.parameters): None, **later_settings(self.parameters)}
        settings = map_colourways(
            self.parameters, {**absent, **recipe.settings}, Colourway.from_json
        )
        resolvers = resolve or self.sources.resolve, resolve or self.images.resolve
        return self.parameters(**map_sources(self.parameters, settings, *resolvers))

    def _synthesize_with_snapshots(
        self, parameters: P, message: Message | None, pace: Pace
    ) -> Task[Result]:
        """Synthesize, and arrange for snapshots of the sources to be stored.

        A texture with a message can be printed or shown without being saved, so its snapshots are
        stored at once. Those of a plain texture serve only its recipe, and wait until that is
        saved.
        """
        result = yield from self.synthesize(parameters, message, pace)
        keep = partial(self._keep_snapshots, parameters, message is not None)
        notes = (*result.notes, *parameters.warnings(has_message=message is not None))
        notes += keep(with_images=False) if message else ()
        return dataclasses.replace(result, notes=notes, keep_snapshots=keep)

    def _keep_snapshots(
        self, parameters: P, has_message: bool, *, with_images: bool = True
    ) -> tuple[str, ...]:
        """Only a recipe needs the images, and a design makes a new mask with every drag."""
        used, images = list[Any](), list[Any]()
        map_sources(self.parameters, self._settings_of(parameters), used.append, images.append)
        # In a colourway, the recipe names the original, and a reader needs the recoloured source.
        read = sources_of(parameters.in_colourway()) if has_message else ()
        notes = [self.sources.keep_snapshot(each, has_message=True) for each in read]
        others = [each for each in used if not any(each is source for source in read)]
        notes += [self.sources.keep_snapshot(each, has_message=False) for each in others]
        if with_images:
            notes += [self.images.keep_snapshot(each, has_message=has_message) for each in images]
        return tuple(dict.fromkeys(filter(None, notes)))

    @staticmethod
    def _settings_of(parameters: P) -> dict[str, Any]:
        return {name: getattr(parameters, name) for name in controls_of(parameters)}
