"""What an engine works from, as the window and recipes see it."""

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
        """Whether a file that is dropped anywhere on the window is one of these."""

    @abstractmethod
    def load(self, name_or_path: Any) -> Any: ...

    @abstractmethod
    def add(self, source: Any) -> str:
        """Copy it into the library, and return its name there."""

    @abstractmethod
    def parts(self, source: Any) -> list[str]:
        """The names that a parameter of the kind `PART` can choose from."""

    def picture(self, source: Any) -> Pixels | None:
        """What a crop is chosen in, for a source that can be cropped."""
        return None

    @abstractmethod
    def thumbnail(self, source: Any) -> Task[Pixels]: ...

    @abstractmethod
    def reference(self, source: Any) -> dict[str, str]:
        """What a recipe stores: equal for equal sources, with a `name`, and with no path."""

    @abstractmethod
    def resolve(self, reference: Any) -> Any:
        """The source that a recipe's reference stands for."""

    @abstractmethod
    def keep_snapshot(self, source: Any, *, has_message: bool) -> str | None:
        """Store it so that `resolve` finds it later. Returns a warning if that fails."""

    @abstractmethod
    def library_items(self) -> Iterator[LibraryItem]:
        """Every file of this kind that the library holds, snapshots included."""
