"""The annealing engine as the registry sees it. Kernels are imported only when there is work."""

from pathlib import Path
from typing import Any

from texstudio.engines.annealing.parameters import LEAST_SAMPLE_SIDE, AnnealParameters
from texstudio.engines.contract import Engine, Preset
from texstudio.engines.exemplars import ExemplarSources
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace, Task
from texstudio.imaging.pixels import Pixels
from texstudio.message.envelope import Message


class AnnealEngine(Engine[AnnealParameters]):
    name = "anneal"
    title = "Annealing"
    summary = "Anneal a pattern in a few flat colours from small samples."
    size_unit = "pixels"
    parameters = AnnealParameters
    sources = ExemplarSources("sample", LEAST_SAMPLE_SIDE)
    carries_messages = False
    nudges = ("reheat", "quench")
    second_view = "smooth"
    preset_help = "Take the settings, the sample and the output from Ascension's Config.ini."

    def synthesize(
        self, parameters: AnnealParameters, message: Message | None, pace: Pace
    ) -> Task[Result]:
        from texstudio.engines.annealing.synthesis import synthesize

        return (yield from synthesize(parameters, pace, self.recipe_by_size(parameters)))

    def preset(self, path: Path) -> Preset:
        from texstudio.engines.annealing.config import read_config

        return read_config(path)

    def prepared(self, parameters: Any) -> list[Pixels]:
        from texstudio.engines.annealing.palette import reduced_samples

        palette, samples = reduced_samples(parameters)
        return [palette[sample] for sample in samples]
