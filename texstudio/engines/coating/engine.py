"""The coating engine as the registry sees it. Kernels are imported only when there is work."""

from typing import Any

from texstudio.engines.coating.parameters import CoatParameters
from texstudio.engines.contract import Engine
from texstudio.engines.exemplars import ExemplarSources
from texstudio.engines.readers import Reader
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace, Task
from texstudio.message.envelope import Message


class CoatEngine(Engine[CoatParameters]):
    name = "coat"
    title = "Coating"
    summary = "Grow wood, stone or cloth from a picture of it."
    size_unit = "pixels"
    advice = "More protection, a shorter message, a bolder exemplar or a stronger blend would help."
    parameters = CoatParameters
    has_dots = True
    sources = ExemplarSources()

    def synthesize(
        self, parameters: CoatParameters, message: Message | None, pace: Pace
    ) -> Task[Result]:
        from texstudio.engines.coating.synthesis import synthesize

        return (yield from synthesize(parameters, message, pace, self.recipe_by_size(parameters)))

    def reader(self, source: Any | None, part: str | None, notes: list[str]) -> Reader:
        from texstudio.engines.coating.reader.reader import CoatingReader

        return CoatingReader()
