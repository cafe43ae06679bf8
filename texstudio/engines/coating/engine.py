"""Texture coating over local binary patterns (LBP), as the registry sees it.

Kernels are imported only when there is work to do.
"""

from typing import Any

from texstudio.engines.coating.parameters import CoatParameters
from texstudio.engines.contract import Carrier, Engine
from texstudio.engines.declarations import Chart, DotOverlay, Figure
from texstudio.engines.exemplars import ExemplarSources, PictureSources
from texstudio.engines.qr.declarations import FIGURES as QR_FIGURES
from texstudio.engines.readers import Reader
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace, Task
from texstudio.engines.watermark.declarations import FIGURES, REQUIREMENT, make_torus_reader
from texstudio.message.envelope import Message


def _make_grid_reader(source: Any | None, part: str | None, notes: list[str]) -> Reader:
    from texstudio.engines.coating.reader.reader import CoatingReader

    return CoatingReader()


class CoatEngine(Engine[CoatParameters]):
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

    def synthesize(
        self, parameters: CoatParameters, message: Message | None, pace: Pace
    ) -> Task[Result]:
        from texstudio.engines.coating.synthesis import synthesize

        recipe_at = self.recipe_by_size(parameters)
        if parameters.qr:
            from texstudio.engines.coating.qr_code import CoatingCodeMaker
            from texstudio.engines.qr.synthesis import synthesize_qr

            maker = CoatingCodeMaker(parameters, recipe_at)
            return (yield from synthesize_qr(maker, message, pace, recipe_at))
        return (yield from synthesize(parameters, message, pace, recipe_at))


ENGINE = CoatEngine()
