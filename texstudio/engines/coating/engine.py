"""Texture coating over local binary patterns (LBP), as the registry sees it.

Kernels are imported only when there is work to do.
"""

from typing import TYPE_CHECKING, Any

from texstudio.engines.coating.parameters import CoatParameters
from texstudio.engines.contract import Carrier
from texstudio.engines.declarations import Chart, DotOverlay, Figure
from texstudio.engines.exemplars import ExemplarSources, PictureSources
from texstudio.engines.qr.declarations import FIGURES as QR_FIGURES
from texstudio.engines.qr.engine import QrEngine, RecipeAt
from texstudio.engines.readers import Reader
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace, Task
from texstudio.engines.watermark.declarations import FIGURES, REQUIREMENT, make_torus_reader
from texstudio.message.envelope import Message

if TYPE_CHECKING:
    from texstudio.engines.qr.maker import CodeMaker


def _make_grid_reader(source: Any | None, part: str | None, notes: list[str]) -> Reader:
    from texstudio.engines.coating.reader.reader import CoatingReader

    return CoatingReader()


class CoatEngine(QrEngine[CoatParameters]):
    name = "coat"
    title = "Coating"
    summary = "Grow wood, stone or cloth from a picture of it."
    credit = (
        "Coating follows “Data-Embeddable Texture Synthesis” and “Texture Synthesis for Mobile "
        "Data Communications” by Hirofumi Otori and Shigeru Kuriyama."
    )
    parameters = CoatParameters
    sources = ExemplarSources()
    images = PictureSources()
    actions = (
        DotOverlay(
            "dots",
            "D&ots",
            "Show the code: white dots are lighter than around them, black ones darker",
            "Ctrl+D",
            "dots",
        ),
    )
    figures = (
        Figure("component", "Component"),
        Figure("blocks", "Blocks", "{0[0]}×{0[1]}"),
        *FIGURES,
        *QR_FIGURES,
    )
    charts = (Chart("Mismatch"),)
    carrier = Carrier(
        (make_torus_reader, _make_grid_reader),
        advice="More protection, a shorter message, a bolder exemplar or a stronger blend would "
        "help.",
        requirement=REQUIREMENT,
    )

    def synthesize_pattern(
        self, parameters: CoatParameters, message: Message | None, pace: Pace, recipe_at: RecipeAt
    ) -> Task[Result]:
        from texstudio.engines.coating.synthesis import synthesize

        return synthesize(parameters, message, pace, recipe_at)

    def code_maker(self, parameters: CoatParameters, recipe_at: RecipeAt) -> "CodeMaker[Any]":
        from texstudio.engines.coating.qr_code import CoatingCodeMaker

        return CoatingCodeMaker(parameters, recipe_at)


ENGINE = CoatEngine()
