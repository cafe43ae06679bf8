"""The engine's curves against its steps: one chart for each quantity, and earlier runs behind."""

import html
import math
from collections import deque
from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QGuiApplication
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QPushButton, QStackedLayout, QWidget

from texstudio.engines.declarations import Chart
from texstudio.engines.tasks import Curves, Titles, titles_of
from texstudio.gui.create.axis import Axis
from texstudio.gui.widgets import STRETCH, column, label, named, panel, row

_HEIGHTS = (124, 204)
"""The plot's height with one chart, and with several."""
_HEADING_HEIGHT = 20
_MAX_EARLIER_RUNS = 6
_MAX_DECADES_BELOW = 2.0
"""How far below the lowest total a log axis may go."""
_PART_COLOURS = ("#d9663c", "#c49a1a", "#4a86d8", "#a862c4", "#c8467c")


class Plot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.curves: dict[str, pg.PlotDataItem] = {}
        self.earlier: deque[pg.PlotDataItem] = deque()
        self.shown: Curves = {}
        self.charts: Sequence[Chart] = ()
        """The declarations of the engine whose curves are shown."""
        self._step = 0
        self._panels: dict[str, pg.PlotItem] = {}
        self._titles: dict[str, Titles] = {}
        self._cursors: list[pg.InfiniteLine] = []
        self._view = pg.GraphicsLayoutWidget()
        self._view.ci.setContentsMargins(0, 0, 8, 2)
        self._view.setAcceptDrops(False)
        self._view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.log_steps, self.log_values = QCheckBox("Stretch start"), QCheckBox("Stretch lows")
        self.log_values.setChecked(True)
        self.log_steps.setToolTip("Stretch the start of the run, with a logarithmic axis")
        self.log_values.setToolTip("Stretch the small values, with a logarithmic axis")
        self.forget_button = named(
            QPushButton("Clear earlier"), "Clear earlier runs", enabled=False
        )
        self.forget_button.setProperty("role", "flat")
        self.forget_button.clicked.connect(self._forget)
        for box in (self.log_steps, self.log_values):
            box.toggled.connect(self._set_axes)
        self._legend = QHBoxLayout()
        options = self._legend, STRETCH, self.log_steps, self.log_values, self.forget_button
        self._options = panel(row(*options))
        hint = label("Press Run to watch the texture grow, step by step.", "muted")
        hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(hint)
        self._pages.addWidget(panel(column(self._options, self._view, spacing=0)))
        self.setAccessibleName("Plot of the run, by step")
        self.setFixedHeight(_HEIGHTS[0])

    def show_curves(self, curves: Curves) -> None:
        if curves and curves.keys() != self.curves.keys():
            self._lay_out(list(curves))
        self.shown = curves
        titles = {name: titles_of(name) for name in curves if name in self._panels}
        if titles and titles != self._titles:
            self._titles = titles
            self._recolour()
        self._pages.setCurrentIndex(
            bool(self.earlier) or any(len(s) > 1 for s, _ in curves.values())
        )
        for name, curve in self.curves.items():
            curve.setData(*curves.get(name, ([], [])))
        self._limit_log_range()

    def keep_run(self) -> None:
        """Keep the first curve in the background, for the next run to be compared with."""
        if len(self._panels) < 2 or not self.shown:
            return
        (name, (steps, values)), item = next(iter(self.shown.items())), self._first_panel
        if self.earlier and list(self.earlier[-1].yData) == list(values):
            return
        self.earlier.append(pg.PlotDataItem(steps, values, name=name))
        item.addItem(self.earlier[-1], ignoreBounds=True)
        self.earlier[-1].setZValue(-1)
        if len(self.earlier) > _MAX_EARLIER_RUNS:
            item.removeItem(self.earlier.popleft())
        self.forget_button.setEnabled(True)
        self._recolour()

    def clear(self) -> None:
        self._forget()
        self.show_curves({})
        self.curves, self._panels = {}, {}
        self.setFixedHeight(_HEIGHTS[0])

    def set_cursor_step(self, step: int) -> None:
        self._step = step
        for cursor in self._cursors:
            cursor.setValue(math.log10(max(step, 1)) if self._logarithmic(self.log_steps) else step)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._recolour()

    @property
    def _first_panel(self) -> pg.PlotItem:
        return next(iter(self._panels.values()))

    def _logarithmic(self, box: QCheckBox) -> bool:
        return box.isChecked() and len(self._panels) > 1

    def _lay_out(self, names: list[str]) -> None:
        titles = list(dict.fromkeys(name.partition(": ")[0] for name in names))
        if titles != list(self._panels):
            self._forget()
            self._view.clear()
            self._panels, self._cursors = {title: self._add_panel(title) for title in titles}, []
            self._view.ci.layout.setColumnStretchFactor(0, 2)
            for item in self._panels.values():
                self._cursors.append(pg.InfiniteLine())
                item.addItem(self._cursors[-1], ignoreBounds=True)
        else:
            for name, curve in self.curves.items():
                self._panels[name.partition(": ")[0]].removeItem(curve)
        self.curves = {name: self._panels[name.partition(": ")[0]].plot() for name in names}
        while (entry := self._legend.takeAt(0)) and (widget := entry.widget()):
            widget.deleteLater()
        self._legend.addWidget(label("Parts:", "muted"))
        for name, colour in self._part_colours().items():
            self._legend.addWidget(part := label(name.partition(": ")[2].replace("x", "×")))
            part.setStyleSheet(f"color: {colour}; font-weight: 600")
        self._options.setVisible(len(titles) > 1)
        self.setFixedHeight(_HEIGHTS[len(titles) > 1])
        self._set_axes()
        self._recolour()

    def _add_panel(self, title: str) -> pg.PlotItem:
        item = self._view.addPlot(
            enableMenu=False, axisItems={side: Axis(side) for side in ("left", "bottom")}
        )
        item.setMouseEnabled(False, False)
        item.hideButtons()
        return item

    def _part_colours(self) -> dict[str, str]:
        return dict(zip((name for name in self.curves if ": " in name), cycle(_PART_COLOURS)))

    def _set_axes(self) -> None:
        linear = [each.title for each in self.charts if not each.logarithmic]
        for title, item in self._panels.items():
            values = self._logarithmic(self.log_values) and title not in linear
            item.setLogMode(self._logarithmic(self.log_steps), values)
        self.set_cursor_step(self._step)
        self._limit_log_range()

    def _limit_log_range(self) -> None:
        """Limit the first chart's log axis, which a term that falls to nearly 0 would dominate."""
        for _, values in list(self.shown.values())[:1]:
            totals = np.concatenate([values, *(curve.yData for curve in self.earlier)])
            if self._logarithmic(self.log_values) and len(totals := totals[totals > 0]):
                low, high = np.log10([totals.min(), totals.max()])
                self._first_panel.setYRange(low - _MAX_DECADES_BELOW, high, padding=0.04)
            else:
                self._first_panel.enableAutoRange(y=True)

    def _forget(self) -> None:
        while self.earlier:
            self._first_panel.removeItem(self.earlier.pop())
        self.forget_button.setEnabled(False)

    def _recolour(self) -> None:
        palette, parts = QGuiApplication.palette(), self._part_colours()
        muted = palette.placeholderText().color()
        self._view.setBackground(palette.window().color())
        for cursor in self._cursors:
            cursor.setPen(muted)
        for title, item in self._panels.items():
            titles = self._titles.get(title) or titles_of(title)
            item.setTitle(html.escape(titles.heading), color=palette.text().color(), size="9pt")
            item.titleLabel.setMaximumHeight(_HEADING_HEIGHT)
            item.layout.setRowFixedHeight(0, _HEADING_HEIGHT)
            item.setToolTip(titles.tip and f"<p>{html.escape(titles.tip)}</p>")
            for side, text in (("left", titles.values), ("bottom", titles.steps)):
                item.getAxis(side).set_title(text, muted)
                item.getAxis(side).setPen(palette.mid().color())
                item.getAxis(side).setTextPen(muted)
        for name, curve in self.curves.items():
            curve.setPen(
                parts.get(name, palette.highlight().color()), width=1 if name in parts else 2
            )
        for curve in self.earlier:
            curve.setPen(QColor(muted.red(), muted.green(), muted.blue(), 130))
