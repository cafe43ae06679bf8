"""The interface to an engine's sources, which the window and recipes use."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from texstudio.engines.library import LibraryItem
from texstudio.engines.tasks import Task
from texstudio.imaging.pixels import Pixels


class Sources(ABC):
    """How an engine's source, a tileset or an exemplar, is found, shown and named in a recipe."""

    noun: str
    suffixes: tuple[str, ...]
    source_type: type
    """The class of what `load` returns."""

    @abstractmethod
    def names(self) -> list[str]:
        """The names of the shipped sources and the user's own."""

    @abstractmethod
    def accepts(self, path: Path) -> bool:
        """Whether a file that is dropped anywhere on the window is a source of this kind."""

    @abstractmethod
    def load(self, name_or_path: Any) -> Any: ...

    @abstractmethod
    def add(self, source: Any) -> str:
        """Copy the source into the library, and return its name there."""

    @abstractmethod
    def parts(self, source: Any) -> list[str]:
        """The names that a parameter of the kind `PART` can choose from."""

    def picture(self, source: Any) -> Pixels | None:
        """The picture in which the user chooses a crop, or None if the source cannot be cropped."""
        return None

    @abstractmethod
    def thumbnail(self, source: Any) -> Task[Pixels]: ...

    @abstractmethod
    def reference(self, source: Any) -> dict[str, str]:
        """Identify the source for a recipe. Equal sources give equal references, which have a
        `name` and never a path."""

    @abstractmethod
    def resolve(self, reference: Any) -> Any:
        """The source that a recipe's reference stands for."""

    @abstractmethod
    def keep_snapshot(self, source: Any, *, has_message: bool) -> str | None:
        """Store the source so that `resolve` finds it later. Returns a warning if that fails."""

    @abstractmethod
    def library_items(self) -> Iterator[LibraryItem]:
        """Every file of this kind that the library holds, snapshots included."""
