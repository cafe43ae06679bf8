"""What every engine provides. The window, the command line and the API know them only by this."""

import dataclasses
import secrets
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any, Generic, TypeVar

from texstudio.engines.parameters import Parameters, controls_of, source_field, with_sources
from texstudio.engines.readers import Reader
from texstudio.engines.recipe import Recipe
from texstudio.engines.result import Result
from texstudio.engines.sources import Sources
from texstudio.engines.tasks import Pace, Task
from texstudio.errors import InputError
from texstudio.imaging.pixels import Pixels, Size
from texstudio.message.envelope import Message

P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True)
class Preset:
    """What another program's settings file asks for."""

    settings: Mapping[str, Any]
    """By parameter name, with sources as paths."""
    output: Path
    notes: tuple[str, ...]
    displaced: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """For a parameter, another of the file's that says the same thing in other terms."""

    def under(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The settings, where those that the user gave come first."""
        dropped = {self.displaced.get(name) for name in given}
        return {**{k: v for k, v in self.settings.items() if k not in dropped}, **given}


class Engine(ABC, Generic[P]):
    name: str
    """The command, and the key in recipes."""
    title: str
    summary: str
    size_unit: str
    advice: str = ""
    """What would make its messages survive more."""
    parameters: type[P]
    sources: Sources
    carries_messages = True
    printable = True
    """Its messages can survive printing."""
    has_dots = False
    with_a_message: Mapping[str, Any] = MappingProxyType({})
    """Settings that a message overrules."""
    other_formats: Mapping[str, str] = MappingProxyType({})
    """What a result can be saved as besides an image: names by suffix."""
    nudges: tuple[str, ...] = ()
    second_view = ""
    """The window's action that switches to the frames' second previews."""
    compared = ""
    """A setting whose choices the window can show side by side."""
    while_compared: Mapping[str, Any] = MappingProxyType({})
    """Settings that such a view overrules."""
    preset_help = ""
    """Of the flag `--config`, for an engine that has a `preset`."""

    def check_carries(self) -> None:
        if not self.carries_messages:
            raise InputError(f"{self.title} cannot carry a message. Choose another engine.")

    def run(
        self, parameters: P, message: Message | None = None, pace: Pace | None = None
    ) -> Task[Result]:
        if message:
            self.check_carries()
            parameters = dataclasses.replace(parameters, **self.with_a_message)
        if parameters.seed is None:
            parameters = dataclasses.replace(parameters, seed=secrets.randbelow(2**31))
        return self.synthesize(parameters, message, pace or Pace())

    @abstractmethod
    def synthesize(self, parameters: P, message: Message | None, pace: Pace) -> Task[Result]:
        """`run`, once the seed is drawn."""

    def reader(self, source: Any | None, part: str | None, notes: list[str]) -> Reader:
        """A reader for this source, or for the whole library; it adds its warnings to `notes`."""
        raise InputError(f"{self.title} carries no messages to read.")

    def preset(self, path: Path) -> Preset:
        raise InputError(f"{self.title} has no settings file.")

    def prepared(self, parameters: P) -> list[Pixels]:
        """The sources as the engine will see them, if the settings change that."""
        return []

    def recipe(self, parameters: P) -> Recipe:
        settings = {name: getattr(parameters, name) for name in controls_of(parameters)}
        return Recipe(self.name, with_sources(self.parameters, settings, self.sources.reference))

    def recipe_by_size(self, parameters: P) -> Callable[[Size], Recipe]:
        """A result's recipe has the size that the run chose."""
        return lambda size: self.recipe(
            dataclasses.replace(parameters, **dict[str, Any](size=size))
        )

    def restore(self, recipe: Recipe) -> P:
        if unknown := sorted(recipe.settings.keys() - controls_of(self.parameters).keys()):
            raise InputError(f"The recipe sets '{unknown[0]}', which needs a newer Texture Studio.")
        settings = {source_field(self.parameters): None, **recipe.settings}
        return self.parameters(**with_sources(self.parameters, settings, self.sources.resolve))
