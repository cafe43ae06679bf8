"""Universal simulation by LZ78 parsing, as the registry sees it.

Kernels are imported only when there is work to do.
"""

from typing import Any

from texstudio.engines.contract import Carrier, Engine
from texstudio.engines.declarations import Chart, ChoiceComparison, Figure, SecondView
from texstudio.engines.exemplars import ExemplarSources
from texstudio.engines.readers import Reader
from texstudio.engines.result import Result
from texstudio.engines.simulation.parameters import SimulateParameters
from texstudio.engines.tasks import Pace, Task
from texstudio.message.envelope import Message


def _make_reader(source: Any | None, part: str | None, notes: list[str]) -> Reader:
    from texstudio.engines.simulation.reader import SimulationReader

    return SimulationReader()


def _scheme_caption(result: Result, basic: Result) -> str:
    saved = basic.figures["entropy_bits"] - result.figures["entropy_bits"]
    change = "" if result is basic else f"{saved:,.0f} fewer bits  ·  "
    return f"{result.remark}\n{change}{result.figures['phrases']:,} phrases"


class SimulateEngine(Engine[SimulateParameters]):
    name = "simulate"
    title = "LZ"
    summary = "Reorder and mix the phrases of exemplars, and measure the entropy."
    credit = "LZ simulation follows “Universal Simulation of Textures” by Gustavo Brown Rodriguez."
    parameters = SimulateParameters
    sources = ExemplarSources(min_side=1)
    actions = (
        SecondView("tint", "&By source", "Colour each phrase by its exemplar", "Ctrl+U", "mix"),
        ChoiceComparison(
            "schemes",
            "A&ll schemes…",
            "Compare every scheme and its entropy",
            "Ctrl+L",
            "table",
            setting="scheme",
            hint="Each trades more entropy for likeness. Surprise is that of this one run, and not "
            "the size of a class.",
            caption=_scheme_caption,
            overrides={"sweep": 0},
        ),
    )
    figures = (
        Figure("scheme", "Scheme"),
        Figure("entropy_bits", "Entropy", "{:,.0f} bits"),
        Figure("entropy_kind", "Kind of entropy"),
        Figure("phrases", "Phrases", "{:,}"),
        Figure("shares", "The first exemplar’s share", "{0[0]:.0%}"),
    )
    charts = (Chart("Bits"),)
    carrier = Carrier(
        (_make_reader,),
        advice="This carrier is for lossless files alone. For print, use tiles or coating.",
        requirement="an LZ texture must be the unchanged file",
        printable=False,
        overrides={"scheme": "basic"},
    )

    def synthesize(
        self, parameters: SimulateParameters, message: Message | None, pace: Pace
    ) -> Task[Result]:
        from texstudio.engines.simulation.synthesis import synthesize

        return (yield from synthesize(parameters, message, pace, self.recipe_by_size(parameters)))


ENGINE = SimulateEngine()
