"""The toy engine, as the registry sees it."""

from tests.engines.toy.parameters import StripeParameters
from tests.engines.toy.reader import StripeReader
from tests.engines.toy.synthesis import synthesize
from texstudio.engines.contract import Carrier, Engine
from texstudio.engines.declarations import Chart, ChoiceComparison, Figure, Nudge, SecondView
from texstudio.engines.exemplars import ExemplarSources


class StripeEngine(Engine):
    name = "stripes"
    title = "Stripes"
    summary = "Draw stripes in an exemplar's colours."
    credit = "Stripes are a toy."
    parameters = StripeParameters
    sources = ExemplarSources()
    actions = (
        Nudge("invert", "&Invert", "Invert the colours from here on", "F9"),
        SecondView("negative", "&Negative", "Show the negative", icon="mix"),
        ChoiceComparison(
            "heights",
            "All heights…",
            "Compare thin and bold stripes",
            icon="table",
            setting="stripes",
            hint="Bold stripes use fewer colours.",
            caption=lambda result, first: f"light {result.figures['light']:.0f}",
        ),
    )
    figures = (Figure("light", "Mean light", "{:.0f}"),)
    charts = (Chart("Light"),)
    carrier = Carrier(
        (lambda source, part, notes: StripeReader(),),
        advice="Stripes are for files alone.",
        requirement="stripes must be the unchanged file",
        printable=False,
    )

    def synthesize(self, parameters, message, pace):
        return synthesize(parameters, message, pace, self.recipe_by_size(parameters))


ENGINE = StripeEngine()
