"""Tile synthesis by Wave Function Collapse, as the registry sees it.

Kernels are imported only when there is work to do.
"""

from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from texstudio.engines.contract import Carrier
from texstudio.engines.declarations import Chart, Figure
from texstudio.engines.exemplars import PictureSources
from texstudio.engines.qr.declarations import FIGURES as QR_FIGURES
from texstudio.engines.qr.engine import QrEngine, RecipeAt
from texstudio.engines.readers import Reader
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace, Task
from texstudio.engines.tiles.parameters import DEFAULT_SIZE, TileParameters
from texstudio.engines.tiles.sources import TilesetSources
from texstudio.message.envelope import Message
from texstudio.tileset import library
from texstudio.tileset.formats.tiled.maps import MAP_SUFFIX
from texstudio.tileset.model import Tileset

if TYPE_CHECKING:
    from texstudio.engines.qr.maker import CodeMaker


def _make_reader(tileset: Tileset | None, subset: str | None, notes: list[str]) -> Reader:
    from texstudio.engines.tiles.reader.index import Index
    from texstudio.engines.tiles.reader.reader import TileReader

    if tileset is None:
        return TileReader(Index(library.searched_paths(), notes), None)
    subset = None if subset is None else tileset.subset_name(subset)
    return TileReader(Index([tileset, *library.earlier_versions(tileset)], notes), subset)


class TileEngine(QrEngine[TileParameters]):
    name = "tiles"
    title = "Tiles"
    summary = "Lay out a tileset by its neighbour rules."
    credit = (
        "Tile synthesis follows “Informational Texture Synthesis” by Sylvain Lefebvre, Li-Yi Wei "
        "and Connelly Barnes, which builds on Paul Merrell’s model synthesis and Maxim Gumin’s "
        "WaveFunctionCollapse."
    )
    parameters = TileParameters
    sources = TilesetSources()
    images = PictureSources()
    size_unit = "tiles"
    page_sides = DEFAULT_SIZE
    figures = (Figure("entropy_bits", "Entropy", "{:,.0f} bits"), *QR_FIGURES)
    charts = (Chart("Bits"),)
    carrier = Carrier(
        (_make_reader,),
        advice="Robust mode, more protection, a shorter message or bolder tiles would help.",
        requirement="tiles that someone else made need their tileset in your library",
        save_source=library.save_copy,
    )
    output_formats = MappingProxyType({MAP_SUFFIX: "Tiled map"})

    def synthesize_pattern(
        self, parameters: TileParameters, message: Message | None, pace: Pace, recipe_at: RecipeAt
    ) -> Task[Result]:
        from texstudio.engines.tiles.synthesis import synthesize

        return synthesize(parameters.in_colourway(), message, pace, recipe_at)

    def code_maker(self, parameters: TileParameters, recipe_at: RecipeAt) -> "CodeMaker[Any]":
        from texstudio.engines.tiles.qr_code import TileCodeMaker

        return TileCodeMaker(parameters.in_colourway(), recipe_at)


ENGINE = TileEngine()
