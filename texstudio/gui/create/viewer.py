"""The middle of the Create tab: the canvas, the run's buttons, its timeline and its plot."""

from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSlider, QWidget

from texstudio.engines.contract import Engine
from texstudio.engines.declarations import Action, DotOverlay, Nudge, SecondView
from texstudio.engines.history import DrawnFrame, History
from texstudio.gui.actions import Actions, action_key, declared_actions
from texstudio.gui.create.comparison import Comparison
from texstudio.gui.create.creation import Creation
from texstudio.gui.create.design_state import DesignState
from texstudio.gui.create.design_tools import DesignTools
from texstudio.gui.create.page_canvas import PageCanvas
from texstudio.gui.create.plot import Plot
from texstudio.gui.create.soft_proof import SoftProof
from texstudio.gui.pictures import to_qimage
from texstudio.gui.runner import Runner
from texstudio.gui.widgets import Notice, action_button, column, label, named, row
from texstudio.output.page import DEFAULT_WIDTH_MM

SPEEDS = {"Very slow": 60.0, "Slow": 15.0, "Normal": 4.0, "Fast": 1.0, "Instant": None}
"""The seconds that a whole run takes to watch."""
_PLOT_MS = 80
"""The least time between redraws of a running plot. Drawing holds the GIL, which the run needs."""
_MIN_WIDTH, _LABELLED_WIDTH = 380, 540
"""The minimum width lets the window fit a full HD screen at 200%. Below the labelled width, the
buttons lose their text."""
_COMMON_TOOLS = (
    "zoom_out",
    "zoom_in",
    "fit",
    "repeat",
    "piece",
    "grid",
    "page_lines",
    "proof",
    "compare",
)


class Viewer(QWidget):
    speed_changed = Signal()

    def __init__(self, runner: Runner, actions: Actions, state: DesignState) -> None:
        super().__init__()
        self.canvas, self.plot, self.notice = PageCanvas(state), Plot(), Notice()
        self.tools = DesignTools(self.canvas, state, runner, actions)
        self._proof, self._state = SoftProof(runner, actions["proof"], state), state
        self._holding = False
        self.comparison, self.history, self._actions = (
            Comparison(self.canvas, runner),
            History(),
            actions,
        )
        self._engine: Engine[Any] | None = None
        self._paused, self._width_mm = False, DEFAULT_WIDTH_MM
        self._redraw = QTimer(self, singleShot=True, interval=_PLOT_MS)
        self._redraw.timeout.connect(self._redraw_plot)
        self.final: Creation | None = None
        self.status = label(role="muted", wrap=True)
        self.status.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.speed = named(QComboBox(), "Speed", toolTip="How fast a run is shown")
        self.speed.addItems(list(SPEEDS))
        self.speed.setCurrentText("Normal")
        self.speed.currentIndexChanged.connect(self.speed_changed)
        self.timeline = named(QSlider(Qt.Orientation.Horizontal), "Timeline")
        self.timeline.setToolTip("Drag to look back through the run")
        self.timeline.valueChanged.connect(self._show_frame_at)

        self.canvas.connect_zoom_actions(actions)
        for canvas in (self.canvas, self.comparison.canvas):
            actions["repeat"].toggled.connect(canvas.set_repeat)
            actions["grid"].toggled.connect(canvas.set_grid)
        actions["piece"].setChecked(True)
        actions["piece"].toggled.connect(self._show_present_frame)
        actions["compare"].toggled.connect(self._compare)
        for _, _, action in declared_actions(actions, DotOverlay):
            action.toggled.connect(self._show_dots)
        for _, _, action in declared_actions(actions, SecondView):
            action.toggled.connect(self._show_present_frame)
        self._proof.changed.connect(self._show_present_frame)
        for signal in (state.changed, state.press_changed):
            signal.connect(self._show_page_tools)
        labelled = {
            action_key(engine, each): isinstance(each, Nudge)
            for engine, each, _ in declared_actions(actions, Action)
        }
        self._buttons = {
            name: action_button(actions[name], text=labelled.get(name, False), role="flat")
            for name in (*labelled, *_COMMON_TOOLS)
        }
        top = row(self.status, *self._buttons.values(), spacing=2)
        top.setStretch(0, 1)
        self._transport = [
            action_button(actions[name]) for name in ("run", "pause", "step", "stop")
        ]
        self.setMinimumWidth(_MIN_WIDTH)
        transport = row(*self._transport, self.speed, self.timeline)
        shown = column(*self.tools.options.values(), self.notice, self.comparison)
        middle = row(self.tools.strip, shown, spacing=4)
        self.setLayout(column(top, middle, transport, self.plot, margin=8, spacing=6))
        self._show_page_tools()
        self.begin()

    def resizeEvent(self, event: QResizeEvent) -> None:
        styles, narrow = Qt.ToolButtonStyle, self.width() < _LABELLED_WIDTH
        for button in self._transport:
            button.setToolButtonStyle(
                styles.ToolButtonIconOnly if narrow else styles.ToolButtonTextBesideIcon
            )

    @property
    def seconds(self) -> float | None:
        return SPEEDS[self.speed.currentText()]

    @property
    def in_second_view(self) -> bool:
        return self._is_checked(SecondView)

    def show_tools_of(self, engine: Engine[Any]) -> None:
        """Show only the tools that apply to this engine."""
        declared = declared_actions(self._actions, Action)
        tools = {action_key(owner, each): owner is engine for owner, each, _ in declared}
        tools |= {"grid": engine.size_unit != "pixels", "compare": engine.carrier is not None}
        tools |= {"piece": bool(engine.carrier and engine.carrier.printable)}
        for name, offered in tools.items():
            self._buttons[name].setVisible(offered)
            self._actions[name].setVisible(offered)
        if self._engine not in (None, engine):
            self.plot.clear()
            self.canvas.dim()
        self._engine = engine
        self.plot.charts = engine.charts
        self._show_dots()

    def begin(self, *, holding: bool = False) -> None:
        """While `holding`, the last result stays on the canvas, so that editing it can go on."""
        self._holding = holding and self.canvas.view is not None
        self.plot.keep_run()
        self.history, self.final = History(), None
        self.status.setToolTip("")
        self._compare()
        self._extend_timeline()

    def add(self, drawn: DrawnFrame, paused: bool) -> None:
        if drawn.picture is None:
            self.status.setText(f"{drawn.stage}…")
            return
        self._paused = paused
        self.history.add(drawn)
        self._extend_timeline()

    def finish(self, creation: Creation) -> None:
        self.final, self._holding = creation, False
        self._proof.follow(creation.display)
        for _, _, action in declared_actions(self._actions, DotOverlay):
            action.setEnabled(creation.result.dots is not None)
        self.status.setToolTip(creation.figures_html)
        self._actions["compare"].setEnabled(creation.message is not None)
        self._actions["piece"].setEnabled(creation.piece is not None)
        self._compare()
        self._extend_timeline()

    def set_print_width(self, width_mm: float) -> None:
        self._width_mm = width_mm
        self._show_present_frame()

    def _show_present_frame(self) -> None:
        self._show_frame_at(self.timeline.value())

    def _show_page_tools(self) -> None:
        """A page has a repeat of its own, and only a page has lines."""
        state = self._state
        offers = {"repeat": not state.page, "page_lines": state.is_placed}
        for name, offered in (offers | {"proof": self._proof.profile is not None}).items():
            self._buttons[name].setVisible(offered)
            self._actions[name].setEnabled(offered)
        if state.page:
            self._actions["repeat"].setChecked(False)

    def _is_checked(self, kind: type[Action]) -> bool:
        declared = declared_actions(self._actions, kind)
        return any(action.isChecked() for owner, _, action in declared if owner is self._engine)

    def _show_dots(self) -> None:
        self.canvas.set_dots(self._is_checked(DotOverlay))

    def _compare(self) -> None:
        action = self._actions["compare"]
        self.comparison.compare(self.final, shown=action.isChecked() and action.isEnabled())

    def _extend_timeline(self) -> None:
        """Extend the timeline to the newest `Frame`, and follow it unless the user has scrubbed
        back."""
        last = max(0, len(self.history.frames) - 1)
        following = self.final or self.timeline.value() >= min(last, self.timeline.maximum())
        self.timeline.blockSignals(True)
        self.timeline.setMaximum(last)
        if following and not self.timeline.isSliderDown():
            self.timeline.setValue(last)
        self.timeline.blockSignals(False)
        self.timeline.setEnabled(last > 0)
        if self.final or self._paused or len(self.history.frames) < 2:
            self._redraw_plot()
        elif not self._redraw.isActive():
            self._redraw.start()
        self._show_frame_at(self.timeline.value())

    def _redraw_plot(self) -> None:
        self.plot.show_curves((self.final and self.final.result.curves) or self.history.curves())
        self._actions["export_curves"].setEnabled(bool(self.plot.shown))
        self._update_cursor()

    def _update_cursor(self) -> None:
        if self.history.frames:
            self.plot.set_cursor_step(self.history.frames[self.timeline.value()].step)

    def _show_frame_at(self, index: int) -> None:
        frames = self.history.frames
        if not self._redraw.isActive() or self.timeline.isSliderDown():
            self._update_cursor()
        if (final := self.final) and index >= len(frames) - 1:
            image = final.second if final.second and self.in_second_view else self._proof.image
            self.canvas.show_image(image, final.grid, final.inset, final.result.dots)
            self.canvas.set_page_view(final.view, final.design.elements)
            if final.piece and self._actions["piece"].isChecked():
                self.canvas.show_piece(final.piece, final.piece_mm(self._width_mm))
            self.status.setText(final.summary)
        elif frames and (picture := frames[index].view(self.in_second_view)) is not None:
            frame = frames[index]
            if not self._holding:
                self.canvas.show_image(to_qimage(picture), dots=frame.dots)
                self.canvas.set_page_view(None)
            stage = "Paused" if self._paused and frame is frames[-1] else frame.stage
            self.status.setText(f"{stage}: step {frame.step:,}, {frame.progress:.0%}")
