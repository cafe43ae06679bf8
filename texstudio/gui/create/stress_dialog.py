"""The stress test's dialog: pass rate against severity, drawn as the test runs, and the verdict."""

from typing import TYPE_CHECKING

import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QProgressBar, QPushButton, QWidget

from texstudio.engines.history import DrawnFrame
from texstudio.engines.parameters import sources_of
from texstudio.engines.qr.declarations import ENGINE_NAME as QR
from texstudio.engines.tasks import Task
from texstudio.gui.create.creation import Creation, page_pixels
from texstudio.gui.runner import Runner, as_task, describe
from texstudio.gui.widgets import STRETCH, column, label, named, row, set_role
from texstudio.reading.decode import Decoder

if TYPE_CHECKING:
    from texstudio.reading.stress import StressReport

_COLUMNS = 5


class StressDialog(QDialog):
    tested = Signal(Creation, object)
    """The test has finished. The second argument is the smallest print's width in mm, or None."""

    def __init__(self, creation: Creation, runner: Runner, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Test this embed")
        self._creation = creation
        self._latest: list[StressReport] = []
        self.bars: dict[str, pg.BarGraphItem] = {}
        self.verdict = label(
            "Printing, photographing and damaging the texture in simulation, and reading it back.",
            "muted",
            wrap=True,
        )
        self.verdict.setMargin(10)
        self._plots = named(pg.GraphicsLayoutWidget(), "Messages read at each severity")
        self._plots.setBackground(self.palette().window().color())
        self._stage = label(role="muted")
        self._progress = named(QProgressBar(), "Progress", textVisible=False, maximum=1000)
        self.button = QPushButton("Stop")
        self.button.clicked.connect(self._stop_or_close)
        bottom = row(self._stage, STRETCH, self.button)
        self.setLayout(
            column(self.verdict, self._plots, self._progress, bottom, margin=16, spacing=12)
        )
        self.resize(1200, 640)
        self._job = runner.start(_test(creation, self._latest), self._finished, self._failed)
        self._job.advanced.connect(self._advanced)
        self._running = True
        self.finished.connect(self._closed)

    def _advanced(self, drawn: DrawnFrame) -> None:
        self._stage.setText(f"{drawn.stage}…")
        self._progress.setValue(round(1000 * drawn.progress))
        if self._latest:
            self._draw(self._latest.pop())

    def _draw(self, report: "StressReport") -> None:
        for number, each in enumerate(report.ordeals):
            if each.name not in self.bars:
                self._add_plot(number, each.name, each.unit, each.levels)
            rates = report.rates.get(each.name, ())
            colours = [
                self.palette().highlight().color() if rate == 1 else "#d9663c" for rate in rates
            ]
            if rates:
                heights = [max(2, 100 * rate) for rate in rates]
                self.bars[each.name].setOpts(
                    x=list(range(len(rates))), height=heights, brushes=colours
                )

    def _add_plot(self, number: int, name: str, unit: str, levels: tuple[object, ...]) -> None:
        muted = self.palette().placeholderText().color()
        plot = self._plots.addPlot(*divmod(number, _COLUMNS), enableMenu=False)
        plot.setTitle(name, color=self.palette().text().color())
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.setRange(xRange=(-0.6, len(levels) - 0.4), yRange=(0, 108), padding=0)
        ticks = {
            "bottom": list(enumerate(map(str, levels))),
            "left": [(0, "0"), (50, "50%"), (100, "100%")],
        }
        for side, marks in ticks.items():
            plot.getAxis(side).setTicks([marks])
            plot.getAxis(side).setPen(self.palette().mid().color())
            plot.getAxis(side).setTextPen(muted)
        plot.setLabel("bottom", unit)
        self.bars[name] = pg.BarGraphItem(x=[0], height=[0], width=0.7, pen=pg.mkPen(None))
        plot.addItem(self.bars[name])

    def _finished(self, report: "StressReport") -> None:
        self._draw(report)
        self._end(report.verdict, "well")
        self.tested.emit(self._creation, report.smallest_print_mm)

    def _failed(self, error: BaseException) -> None:
        self._end(describe(error), "bad")

    def _end(self, text: str, role: str) -> None:
        self._running = False
        self.verdict.setText(text)
        set_role(self.verdict, role)
        self._stage.setText("Bars show the share of trials in which the message was read.")
        self._progress.hide()
        self.button.setText("Close")

    def _stop_or_close(self) -> None:
        if self._running:
            self._job.stop()
            self._end("Stopped before the end, so there is no verdict.", "muted")
        else:
            self.reject()

    def _closed(self) -> None:
        if self._running:
            self._job.stop()
        self.deleteLater()


def _test(creation: Creation, latest: "list[StressReport]") -> "Task[StressReport]":
    """Run the stress test. Each report is left in `latest`, to be drawn with the next `Frame`."""
    from texstudio.reading.stress import stress

    def keep(report: "StressReport") -> None:
        latest[:] = [report]

    source, result = sources_of(creation.parameters.in_colourway())[0], creation.result
    engine = creation.engine.name if creation.message else QR
    decoder = yield from as_task(lambda: Decoder.for_source(engine, source))
    seamless = bool(result.recipe.settings.get("periodic")) and not result.layout
    image = page_pixels(result, trimmed=True) if result.layout else result.image
    return (yield from stress(image, decoder, watch=keep, seamless=seamless))
