"""The tile engine as the registry sees it. Kernels are imported only when there is work to do."""

from types import MappingProxyType

from texstudio.engines.contract import Engine
from texstudio.engines.readers import Reader
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace, Task
from texstudio.engines.tiles.parameters import TileParameters
from texstudio.engines.tiles.sources import TilesetSources
from texstudio.message.envelope import Message
from texstudio.tileset import library
from texstudio.tileset.formats.tiled.maps import MAP_SUFFIX
from texstudio.tileset.model import Tileset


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

        return (yield from synthesize(parameters, message, pace, self.recipe_by_size(parameters)))

    def reader(self, source: Tileset | None, part: str | None, notes: list[str]) -> Reader:
        from texstudio.engines.tiles.reader.index import Index
        from texstudio.engines.tiles.reader.reader import TileReader

        if source is None:
            return TileReader(Index(library.every_path(), notes), None)
        subset = None if part is None else source.subset_name(part)
        return TileReader(Index([source, *library.earlier_versions(source)], notes), subset)
