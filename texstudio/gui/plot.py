"""The engine's values against its steps."""

from collections.abc import Mapping, Sequence

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QStackedLayout, QWidget

from texstudio.gui.widgets import label


class Plot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.curves: dict[str, pg.PlotDataItem] = {}
        self._view = pg.PlotWidget(enableMenu=False)
        self._view.setMouseEnabled(False, False)
        self._view.hideButtons()
        self._view.setAcceptDrops(False)
        self._view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._view.getAxis("left").enableAutoSIPrefix(False)
        self._view.getAxis("left").setWidth(58)
        self._view.getAxis("left").setStyle(maxTickLevel=0)
        self._view.getPlotItem().setContentsMargins(0, 8, 12, 0)
        self._cursor = pg.InfiniteLine()
        self._view.addItem(self._cursor, ignoreBounds=True)
        hint = label("Press Run to watch the texture grow, step by step.", "muted")
        hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(hint)
        self._pages.addWidget(self._view)
        self.setAccessibleName("Plot of the run, by step")
        self.setFixedHeight(104)
        self._recolour()

    def show_curves(self, curves: Mapping[str, tuple[Sequence[int], Sequence[float]]]) -> None:
        self._pages.setCurrentIndex(any(len(steps) > 1 for steps, _ in curves.values()))
        if curves and curves.keys() != self.curves.keys():
            for curve in self.curves.values():
                self._view.removeItem(curve)
            self.curves = {name: self._view.plot(antialias=True) for name in curves}
            self._view.setLabel("left", ", ".join(curves))
            self._recolour()
        for name, curve in self.curves.items():
            curve.setData(*curves.get(name, ([], [])))

    def point_at(self, step: int) -> None:
        self._cursor.setValue(step)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._recolour()

    def _recolour(self) -> None:
        palette = QGuiApplication.palette()
        self._view.setBackground(palette.window().color())
        self._cursor.setPen(palette.placeholderText().color())
        for side in ("left", "bottom"):
            self._view.getAxis(side).setPen(palette.mid().color())
            self._view.getAxis(side).setTextPen(palette.placeholderText().color())
        for curve in self.curves.values():
            curve.setPen(palette.highlight().color(), width=2)
