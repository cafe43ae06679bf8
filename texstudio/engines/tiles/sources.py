"""Tilesets as the sources of an engine."""

from pathlib import Path
from typing import Any

from texstudio.engines.sources import Sources
from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.files import StrPath
from texstudio.imaging.pixels import Pixels
from texstudio.tileset import library
from texstudio.tileset.model import Tileset
from texstudio.tileset.storage import TILESET_SUFFIXES, tileset_file


class TilesetSources(Sources):
    noun = "tileset"
    suffixes = TILESET_SUFFIXES
    paintable = True

    def names(self) -> list[str]:
        return list(library.named_tilesets())

    def accepts(self, path: Path) -> bool:
        return tileset_file(path) is not None

    def load(self, name_or_path: StrPath) -> Tileset:
        return library.load_tileset(name_or_path)

    def add(self, source: Tileset) -> str:
        return library.add_to_library(source)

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
