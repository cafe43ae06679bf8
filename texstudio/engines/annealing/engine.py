"""Simulated annealing of patch distributions, as the registry sees it.

Kernels are imported only when there is work to do.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from texstudio.engines.annealing.parameters import DEFAULT_SIZE, MIN_SAMPLE_SIDE, AnnealParameters
from texstudio.engines.contract import Carrier, Preset, PresetFormat
from texstudio.engines.declarations import Chart, Figure, Nudge, SecondView
from texstudio.engines.exemplars import ExemplarSources, PictureSources
from texstudio.engines.qr.declarations import FIGURES as QR_FIGURES
from texstudio.engines.qr.engine import QrEngine, RecipeAt
from texstudio.engines.result import Result
from texstudio.engines.tasks import Pace, Task
from texstudio.engines.watermark.declarations import FIGURES, REQUIREMENT, make_torus_reader
from texstudio.imaging.pixels import Pixels
from texstudio.message.envelope import Message

if TYPE_CHECKING:
    from texstudio.engines.qr.maker import CodeMaker


def _read_preset(path: Path) -> Preset:
    from texstudio.engines.annealing.config import read_config

    return read_config(path)


class AnnealEngine(QrEngine[AnnealParameters]):
    name = "anneal"
    title = "Annealing"
    summary = "Anneal a pattern in a few flat colours from small samples."
    credit = (
        "Annealing follows “Binary Texture Generation as an Optimization Problem” by Peter Karpov."
    )
    parameters = AnnealParameters
    sources = ExemplarSources("sample", MIN_SAMPLE_SIDE)
    images = PictureSources("sample", MIN_SAMPLE_SIDE)
    page_sides = DEFAULT_SIZE
    actions = (
        Nudge("reheat", "Reh&eat", "Melt the texture, and cool it again", "F9", "flame"),
        Nudge("quench", "&Quench", "Drop the temperature to zero", "Shift+F9", "frost"),
        SecondView("smooth", "&Smoothed", "Show the mean of the recent states", "Ctrl+M", "smooth"),
    )
    figures = (
        Figure("energy", "Energy", "{:.4g}"),
        Figure("iterations", "Iterations", "{:,}"),
        Figure("start_temperature", "First temperature", "{:.3g}"),
        Figure("end_temperature", "Last temperature", "{:.3g}"),
        *FIGURES,
        *QR_FIGURES,
    )
    charts = (Chart("Energy"), Chart("Temperature"), Chart("Acceptance", logarithmic=False))
    carrier = Carrier(
        (make_torus_reader,),
        advice="More protection, a shorter message, more steps or bolder colours would help.",
        requirement=REQUIREMENT,
    )
    preset_format = PresetFormat(
        "Take the settings, the sample and the output from Ascension's Config.ini.", _read_preset
    )

    def synthesize_pattern(
        self, parameters: AnnealParameters, message: Message | None, pace: Pace, recipe_at: RecipeAt
    ) -> Task[Result]:
        from texstudio.engines.annealing.synthesis import synthesize

        return synthesize(parameters, message, pace, recipe_at)

    def code_maker(self, parameters: AnnealParameters, recipe_at: RecipeAt) -> "CodeMaker[Any]":
        from texstudio.engines.annealing.qr_code import AnnealedCodeMaker

        return AnnealedCodeMaker(parameters, recipe_at)

    def prepared_sources(self, parameters: AnnealParameters) -> list[Pixels]:
        from texstudio.engines.annealing.palette import quantize_samples

        palette, samples = quantize_samples(parameters)
        return [palette[sample] for sample in samples]


ENGINE = AnnealEngine()
