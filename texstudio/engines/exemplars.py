"""Exemplars as the sources of an engine."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from texstudio.engines.library import LibraryItem, Role
from texstudio.engines.sources import Sources
from texstudio.engines.tasks import Frame, Task
from texstudio.errors import InputError
from texstudio.exemplar import library
from texstudio.exemplar.model import MIN_SIDE, Exemplar
from texstudio.imaging.load import IMAGE_SUFFIXES, ImageSource
from texstudio.imaging.pixels import Pixels


class ExemplarSources(Sources):
    suffixes = IMAGE_SUFFIXES
    source_type = Exemplar

    def __init__(self, noun: str = "exemplar", min_side: int = MIN_SIDE) -> None:
        """`noun` also selects the shelf, which is the library's folder for this kind of image."""
        self.noun, self._min_side = noun, min_side

    def names(self) -> list[str]:
        return list(library.named_exemplars(self.noun))

    def accepts(self, path: Path) -> bool:
        """An image is a source only if it is dropped on the list. Elsewhere it is read."""
        return False

    def load(self, name_or_path: Exemplar | ImageSource) -> Exemplar:
        return library.load_exemplar(name_or_path, self.noun)

    def add(self, source: Exemplar) -> str:
        source.check(None, 0, self._min_side)
        return library.add_to_library(source, self.noun)

    def parts(self, source: Exemplar) -> list[str]:
        return []

    def picture(self, source: Exemplar) -> Pixels:
        return source.pixels

    def thumbnail(self, source: Exemplar) -> Task[Pixels]:
        yield Frame("Loading")
        side = min(source.pixels.shape[:2])
        return source.pixels[:side, :side]

    def reference(self, source: Exemplar) -> dict[str, str]:
        return {"name": source.name, "fingerprint": source.fingerprint}

    def resolve(self, reference: Any) -> Exemplar:
        match reference:
            case {"name": str(name), "fingerprint": str(fingerprint)}:
                if found := library.find_exemplar(name, fingerprint, self.noun):
                    return found
                raise InputError(
                    f"This texture was made from the picture '{name}', which your library does "
                    f"not have. Add it to the library's {self.noun}s, then open the texture again."
                )
        raise InputError(f"The recipe does not say which {self.noun} was used.")

    def keep_snapshot(self, source: Exemplar, *, has_message: bool) -> str | None:
        try:
            library.keep_snapshot(source)
        except InputError as error:
            return f"{error} Keep the exemplar if you want to make this texture again."
        return None

    def library_items(self) -> Iterator[LibraryItem]:
        """Snapshots are stored without a name, so each takes the name of an identical image in the
        library, if there is one."""
        names = {}
        folders = library.shelf_folders(self.noun)
        for role, folder in zip((Role.SHIPPED, Role.OWN), folders, strict=True):
            for path in library.images_in(folder):
                fingerprint = library.fingerprint_at(path)
                names[fingerprint] = path.stem
                yield LibraryItem(path.stem, self.noun, role, path, fingerprint)
        for path in library.images_in(library.snapshot_folder()):
            fingerprint = library.fingerprint_at(path)
            name = names.get(fingerprint, f"Picture {path.stem[:6]}")
            yield LibraryItem(name, "picture", Role.RECIPE_SNAPSHOT, path, fingerprint)


class PictureSources(ExemplarSources):
    """Masks and other pictures among an engine's settings. A name is sought on the shelf too."""

    def load(self, name_or_path: Exemplar | ImageSource) -> Exemplar:
        missing = isinstance(name_or_path, str | Path) and not os.path.lexists(name_or_path)
        if missing and str(name_or_path).casefold() not in map(str.casefold, self.names()):
            raise InputError(f"There is no image at {name_or_path!s}.")
        return super().load(name_or_path)
