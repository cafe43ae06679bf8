"""Tilesets as the sources of an engine."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from texstudio.engines.library import LibraryItem, Role
from texstudio.engines.sources import Sources
from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.files import StrPath
from texstudio.imaging.pixels import Pixels
from texstudio.imaging.recolouring import Recolouring
from texstudio.tileset import library
from texstudio.tileset.colourway_storage import add_with_colourways
from texstudio.tileset.model import Tileset
from texstudio.tileset.storage import TILESET_SUFFIXES, read_tileset, tileset_file


class TilesetSources(Sources):
    noun = "tileset"
    suffixes = TILESET_SUFFIXES
    source_type = Tileset

    def names(self) -> list[str]:
        return list(library.named_tilesets())

    def accepts(self, path: Path) -> bool:
        return tileset_file(path) is not None

    def load(self, name_or_path: StrPath) -> Tileset:
        return library.load_tileset(name_or_path)

    def add(self, source: Tileset) -> str:
        return add_with_colourways(source)

    def parts(self, source: Tileset) -> list[str]:
        return list(source.subsets)

    def thumbnail(self, source: Tileset) -> Task[Pixels]:
        from texstudio.engines.tiles.synthesis import swatch

        return (yield from swatch(source))

    def reference(self, source: Tileset) -> dict[str, str]:
        return {"name": source.name, "fingerprint": source.fingerprint}

    def resolve(self, reference: Any) -> Tileset:
        match reference:
            case {"name": str(name), "fingerprint": str(fingerprint)}:
                if found := library.find_tileset(fingerprint):
                    return found
                raise InputError(
                    f"This texture was made with the tileset '{name}', and your library does not "
                    "have that version of it. Add the tileset, then open the texture again."
                )
        raise InputError("The recipe does not say which tileset was used.")

    def keep_snapshot(self, source: Tileset, *, has_message: bool) -> str | None:
        try:
            (library.keep_snapshot if has_message else library.keep_recipe_snapshot)(source)
        except InputError as error:
            lost = "read" if has_message else "made again"
            return f"{error} Keep the tileset as it is now, or this texture cannot be {lost} later."
        return None

    def library_items(self) -> Iterator[LibraryItem]:
        """A shipped set is not searched while one of the user's has its name."""
        shipped, own = map(library.tilesets_in, library.tileset_folders())
        searched = set(library.searched_paths())

        def named(paths: list[Path]) -> list[tuple[str, Path]]:
            return [(library.name_and_fingerprint(path)[0], path) for path in paths]

        for role, entries in (
            (Role.SHIPPED, shipped),
            (Role.OWN, own),
            (Role.MESSAGE_SNAPSHOT, named(library.snapshots())),
            (Role.RECIPE_SNAPSHOT, named(library.recipe_snapshots())),
        ):
            for name, path in entries:
                fingerprint, colourways = _contents(path)
                yield LibraryItem(
                    name, self.noun, role, path, fingerprint, path in searched, colourways
                )


def _contents(path: Path) -> tuple[str | None, frozenset[Recolouring]]:
    try:
        tileset = read_tileset(path)
    except InputError:
        return None, frozenset()
    return tileset.fingerprint, frozenset(tileset.colourways.values())
