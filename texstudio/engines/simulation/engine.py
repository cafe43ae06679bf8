"""The simulation engine as the registry sees it. Kernels are imported only when there is work."""

from types import MappingProxyType
from typing import Any

from texstudio.engines.contract import Engine
from texstudio.engines.exemplars import ExemplarSources
from texstudio.engines.readers import Reader
from texstudio.engines.result import Result
from texstudio.engines.simulation.parameters import SimulateParameters
from texstudio.engines.tasks import Pace, Task
from texstudio.message.envelope import Message


class SimulateEngine(Engine[SimulateParameters]):
    name = "simulate"
    title = "LZ"
    summary = "Reorder and mix the phrases of exemplars, and measure the entropy."
    size_unit = "pixels"
    advice = "This carrier is for lossless files alone. For print, use tiles or coating."
    parameters = SimulateParameters
    sources = ExemplarSources(least_side=1)
    printable = False
    second_view = "tint"
    compared = "scheme"
    while_compared = MappingProxyType({"sweep": 0})
    with_a_message = MappingProxyType({"scheme": "basic"})

    def synthesize(
        self, parameters: SimulateParameters, message: Message | None, pace: Pace
    ) -> Task[Result]:
        from texstudio.engines.simulation.synthesis import synthesize

        return (yield from synthesize(parameters, message, pace, self.recipe_by_size(parameters)))

    def reader(self, source: Any | None, part: str | None, notes: list[str]) -> Reader:
        from texstudio.engines.simulation.reader import SimulationReader

        return SimulationReader()
