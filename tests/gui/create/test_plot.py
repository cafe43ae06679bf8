import pickle

import numpy as np
import pyqtgraph as pg
import pytest

import texstudio
from texstudio.engines.tasks import CurveName, Titles, titles_of
from texstudio.gui.create.plot import Plot

SMALL = {"size": (96, 96)}
RUNS = {
    "tiles": (texstudio.tiles, "Ribbons", {"size": (8, 8)}),
    "robust tiles": (texstudio.tiles, "Bauhaus", {"message": "a"}),
    "blend": (texstudio.coat, "Pebbles", SMALL),
    "dots": (texstudio.coat, "Pebbles", {"size": (32, 32), "method": "dots"}),
    "anneal": (texstudio.anneal, "Coral", {"size": (24, 24), "ipp": 2}),
    "simulate": (texstudio.simulate, "Cork", {**SMALL, "scheme": "basic"}),
}


@pytest.mark.parametrize("run", RUNS)
def test_every_solver_titles_its_charts(run):
    (make, source, settings), names = RUNS[run], []

    def note(frame):
        names.extend(frame.curves() if frame.curves else frame.values())

    make(source, seed=1, watch=note, **settings)
    charts = [titles_of(name) for name in names if ": " not in name]
    assert charts and all(each.tip and each.steps != Titles.steps for each in charts)


def test_the_axes_follow_the_titles_of_the_curve(qtbot):
    qtbot.addWidget(plot := Plot())
    for unit in ("Bits", "Levels"):
        name = CurveName.titled("Curve", Titles("A <b> heading", unit, "Passes"))
        plot.show_curves({name: (np.arange(3), np.arange(3.0))})
        (chart,) = plot.findChild(pg.GraphicsLayoutWidget).ci.items
        shown = chart.titleLabel.item, chart.getAxis("left").label, chart.getAxis("bottom").label
        assert [each.toPlainText().strip() for each in shown] == ["A <b> heading", unit, "Passes"]


def test_a_titled_name_is_still_a_plain_key():
    name = pickle.loads(pickle.dumps(CurveName.titled("Energy", Titles("Difference", "Share"))))
    assert {"Energy": 1}[name] == 1 and titles_of(name).heading == "Difference"
