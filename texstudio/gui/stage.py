"""The middle of the Create tab: the canvas, the run's buttons, its timeline and its plot."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSlider, QWidget

from texstudio.gui.actions import Actions
from texstudio.gui.canvas import ZOOM_STEP, Canvas
from texstudio.gui.comparison import Comparison
from texstudio.gui.creation import Creation
from texstudio.gui.history import History
from texstudio.gui.pictures import to_qimage
from texstudio.gui.plot import Plot
from texstudio.gui.runner import Runner, Snapshot
from texstudio.gui.widgets import Notice, action_button, column, label, named, row

SPEEDS = {"Very slow": 60.0, "Slow": 15.0, "Normal": 4.0, "Fast": 1.0, "Instant": None}
"""The seconds that a whole run takes to watch."""


class Stage(QWidget):
    speed_changed = Signal()

    def __init__(self, runner: Runner, actions: Actions) -> None:
        super().__init__()
        self.canvas, self.plot, self.notice = Canvas(), Plot(), Notice()
        self.comparison, self.history, self._actions = (
            Comparison(self.canvas, runner),
            History(),
            actions,
        )
        self._final: Creation | None = None
        self.status = label(role="muted")
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.speed = named(QComboBox(), "Speed", toolTip="How fast a run is shown")
        self.speed.addItems(list(SPEEDS))
        self.speed.setCurrentText("Normal")
        self.speed.currentIndexChanged.connect(self.speed_changed)
        self.timeline = named(QSlider(Qt.Orientation.Horizontal), "Timeline")
        self.timeline.setToolTip("Drag to look back through the run")
        self.timeline.valueChanged.connect(self._show_moment)

        actions["zoom_in"].triggered.connect(lambda: self.canvas.zoom(ZOOM_STEP))
        actions["zoom_out"].triggered.connect(lambda: self.canvas.zoom(1 / ZOOM_STEP))
        actions["fit"].triggered.connect(self.canvas.fit)
        for canvas in (self.canvas, self.comparison.canvas):
            actions["repeat"].toggled.connect(canvas.set_repeat)
            actions["grid"].toggled.connect(canvas.set_grid)
        actions["dots"].toggled.connect(self.canvas.set_dots)
        actions["compare"].toggled.connect(self._compare)
        views = ("zoom_out", "zoom_in", "fit", "repeat", "grid", "dots", "compare")
        top = row(self.status, *(action_button(actions[n], text=False, role="flat") for n in views))
        top.setStretch(0, 1)
        buttons = (action_button(actions[name]) for name in ("run", "pause", "step", "stop"))
        transport = row(*buttons, self.speed, self.timeline)
        self.setLayout(column(top, self.notice, self.comparison, transport, self.plot, margin=8))
        self.begin()

    @property
    def seconds(self) -> float | None:
        return SPEEDS[self.speed.currentText()]

    def begin(self) -> None:
        self.history, self._final = History(), None
        self._compare()
        self._extend_timeline()

    def add(self, snapshot: Snapshot, paused: bool) -> None:
        if snapshot.picture is None:
            self.status.setText(f"{snapshot.stage}…")
            return
        self.history.add(snapshot)
        self._extend_timeline()
        stage = "Paused" if paused else snapshot.stage
        self.status.setText(f"{stage}: step {snapshot.step:,}, {snapshot.progress:.0%}")

    def finish(self, creation: Creation) -> None:
        self._final = creation
        self._actions["grid"].setEnabled(creation.grid is not None)
        self._actions["dots"].setEnabled(creation.result.dots is not None)
        self._actions["compare"].setEnabled(creation.message is not None)
        self._compare()
        self._extend_timeline()
        self.status.setText(creation.summary)

    def _compare(self) -> None:
        action = self._actions["compare"]
        self.comparison.compare(self._final, shown=action.isChecked() and action.isEnabled())

    def _extend_timeline(self) -> None:
        """Follow the newest moment, unless the user is holding the slider."""
        last = max(0, len(self.history.frames) - 1)
        self.timeline.blockSignals(True)
        self.timeline.setMaximum(last)
        if not self.timeline.isSliderDown():
            self.timeline.setValue(last)
        self.timeline.blockSignals(False)
        self.timeline.setEnabled(last > 0)
        self.plot.show_curves(self.history.curves())
        self._show_moment(self.timeline.value())

    def _show_moment(self, index: int) -> None:
        frames = self.history.frames
        if frames:
            self.plot.point_at(frames[index].step)
        if (final := self._final) and index >= len(frames) - 1:
            self.canvas.show_image(final.display, final.grid, final.inset, final.result.dots)
        elif frames and (picture := frames[index].picture) is not None:
            self.canvas.show_image(to_qimage(picture), dots=frames[index].dots)
