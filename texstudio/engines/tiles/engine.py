"""The tile engine as the registry sees it. Kernels are imported only when there is work to do."""

from pathlib import Path
from types import MappingProxyType
from typing import Any

from texstudio.engines.contract import Engine
from texstudio.engines.readers import Reader
from texstudio.engines.result import Result
from texstudio.engines.sources import Sources
from texstudio.engines.tasks import Pace, Task
from texstudio.engines.tiles.parameters import TileParameters
from texstudio.errors import InputError
from texstudio.files import StrPath
from texstudio.imaging.pixels import Pixels
from texstudio.message.envelope import Message
from texstudio.tileset import library
from texstudio.tileset.formats.tiled.maps import MAP_SUFFIX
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


class TileEngine(Engine[TileParameters]):
    name = "tiles"
    title = "Tiles"
    summary = "Lay out a tileset by its neighbour rules."
    size_unit = "tiles"
    advice = "Robust mode, more protection, a shorter message or bolder tiles would help."
    parameters = TileParameters
    sources = TilesetSources()
    other_formats = MappingProxyType({MAP_SUFFIX: "Tiled map"})

    def synthesize(
        self, parameters: TileParameters, message: Message | None, pace: Pace
    ) -> Task[Result]:
        from texstudio.engines.tiles.synthesis import synthesize

        return (yield from synthesize(parameters, message, pace, self.recipe))

    def reader(self, source: Tileset | None, part: str | None, notes: list[str]) -> Reader:
        from texstudio.engines.tiles.reader import TileReader

        def skipped(error: InputError) -> None:
            notes.append(f"Skipped {error}")

        if source is None:
            return TileReader(list(library.every_tileset(skipped)), None)
        subset = None if part is None else source.subset_name(part)
        versions = [source, *library.earlier_versions(source, skipped)]
        return TileReader([v for v in versions if not subset or subset in v.subsets], subset)
