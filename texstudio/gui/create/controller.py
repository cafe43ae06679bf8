"""The Create tab's controller: from the settings and the message to a run, and on to the viewer.

Any change makes the texture again at once, so what is exported always holds what was typed. Run
makes the same texture slowly, to watch.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from texstudio.designs.synthesis import TilesTooLarge
from texstudio.engines.declarations import ChoiceComparison, Nudge
from texstudio.engines.history import DrawnFrame
from texstudio.engines.tasks import Pace
from texstudio.errors import InputError, MessageTooLong, NoTiling
from texstudio.gui.actions import Actions, declared_actions
from texstudio.gui.create.creation import Creation, create
from texstudio.gui.create.design_state import DesignState
from texstudio.gui.create.engine_panel import EnginePanel
from texstudio.gui.create.message_panel import MessagePanel
from texstudio.gui.create.recent_results import RecentResults
from texstudio.gui.create.source_fields import PlacesField
from texstudio.gui.create.viewer import Viewer
from texstudio.gui.runner import Job, Runner, describe
from texstudio.gui.widgets import Offer

_TYPING_PAUSE_MS = 300


class RunController(QObject):
    changed = Signal()
    """A run has started or ended."""
    starting = Signal()
    """The settings have come to rest, and a run is about to use them."""

    def __init__(
        self,
        runner: Runner,
        actions: Actions,
        panel: Callable[[], EnginePanel],
        state: DesignState,
        message: MessagePanel,
        viewer: Viewer,
        recent: RecentResults,
    ) -> None:
        super().__init__(viewer)
        self._runner, self._actions, self._panel = runner, actions, panel
        self._state, self._tools = state, viewer.tools
        self._news: tuple[str, Offer | None] = ("", None)
        self._dismissed: set[str] = set()
        self._message, self._viewer, self._recent = message, viewer, recent
        self.creation: Creation | None = None
        """The result of the present settings, once there is one."""
        self.job: Job | None = None
        self._animated = False
        self._previous_creation: Creation | None = None
        self._debounce = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)

        self._debounce.timeout.connect(self._start)
        message.changed.connect(self.settings_changed)
        state.changed.connect(self.settings_changed)
        viewer.speed_changed.connect(self._apply_speed)
        for _, nudge, action in declared_actions(actions, Nudge):
            action.triggered.connect(lambda _=False, name=nudge.name: self._nudge(name))
        for name in ("run", "pause", "step", "stop", "shuffle"):
            actions[name].triggered.connect(getattr(self, f"_on_{name}"))
        self._update_enabled()

    def adopt(self, creation: Creation) -> None:
        """Show an earlier result, whose settings have already been restored to the panels."""
        self._cancel_run()
        self._viewer.notice.hide()
        self._viewer.begin()
        self._show(creation)

    def announce(self, text: str, offer: Offer | None = None) -> None:
        """Show news that stays beside the notes of the run that is on its way."""
        self._news = (text, offer) if self.creation is None else ("", None)
        self._viewer.notice.show_message(text, offer=offer)

    def settings_changed(self) -> None:
        self._cancel_run()
        self._news = "", None
        # On a design it only fades until the run ends, or the canvas would jump under the pointer.
        self._viewer.notice.setEnabled(False)
        if not self._state.is_placed:
            self._viewer.notice.hide()
        self._message.show_usage(0, None)
        self._debounce.start()
        self._update_enabled()

    def _cancel_run(self) -> None:
        if self.job:
            self.job.stop()
        self.job = self.creation = None
        self._debounce.stop()
        self._recent.select(-1)

    def _start(self, *, animated: bool = False, stepping: bool = False) -> None:
        self._previous_creation = (
            self.creation if self._panel().fields["seed"].value() is not None else None
        )
        self._cancel_run()
        self._animated = animated
        self._viewer.begin(holding=self._state.is_placed and not animated)
        self._viewer.plot.setVisible(animated or not self._state.page)  # a page needs the room
        self._panel().show_prepared()
        try:
            message = self._message.message() if self._panel().engine.carrier else None
            self._panel().apply_overrides(message is not None)
            parameters = self._panel().parameters()
        except InputError as error:
            self._failed(error)
            return
        finally:
            self.starting.emit()
        if parameters is not None:
            pace, design = Pace(), self._state.design(parameters)
            self._tools.follow(design)
            self.job = self._runner.job(create(design, message, pace), pace)
            self.job.advanced.connect(self._advanced)
            self.job.finished.connect(self._finished)
            self.job.failed.connect(self._failed)
            self._apply_speed()
            (self.job.step if stepping else self.job.resume)()
        self._update_enabled()

    def _apply_speed(self) -> None:
        if self.job:
            self.job.seconds = self._viewer.seconds if self._animated else None

    def _advanced(self, drawn: DrawnFrame) -> None:
        self._viewer.add(drawn, paused=bool(self.job and self.job.paused))

    def _finished(self, creation: Creation) -> None:
        self.job = None
        self._show(creation)
        if entries := self._panel().sources.selection:
            self._recent.add(
                creation, entries, draft=not self._animated and self._recent.count() > 0
            )
        (news, offer), self._news = self._news, ("", None)
        self._dismissed &= set(creation.result.notes)
        notes = [*filter(None, [news]), *creation.result.notes]
        if self._message.is_held and (carrier := creation.engine.carrier):
            notes.append(
                f"Your message is not in this texture. {creation.engine.title} hides one only "
                f"with its plainest settings, which look like noise. {carrier.advice}"
            )
            offer = "Hide it anyway", self._message.release
        if notes := [each for each in notes if offer or each not in self._dismissed]:
            remedy = "Dismiss", partial(self._dismiss, creation.result.notes)
            self._viewer.notice.show_message("\n".join(notes), remedy=remedy, offer=offer)
        elif not self._viewer.notice.isEnabled():
            self._viewer.notice.hide()

    def _dismiss(self, notes: tuple[str, ...]) -> None:
        """They stay away while every run repeats them."""
        self._dismissed = set(notes)
        self._viewer.notice.hide()

    def _show(self, creation: Creation) -> None:
        self.creation = creation
        self._tools.follow(creation.design)
        self._viewer.finish(creation)
        self._panel().show_size(creation.result.recipe.settings["size"])
        self._message.show_usage(
            creation.packed_bytes, creation.result.figures.get("capacity_bytes")
        )
        self._update_enabled()

    def _failed(self, error: BaseException) -> None:
        self.job = None
        remedy: Offer | None = None
        self._viewer.canvas.dim()
        self._viewer.canvas.set_placeholder("")
        self._viewer.status.setText("No texture")
        if isinstance(error, MessageTooLong):
            self._message.show_usage(error.message_bytes, error.capacity_bytes)
            if isinstance(error, TilesTooLarge) and (page := self._state.page):
                automatic = replace(page, tile_width_mm=None)
                remedy = "Use smaller tiles", partial(self._state.update, page=automatic)
            elif size := error.size:
                resize = partial(self._panel().fields["size"].set_value, size)
                remedy = f"Use {size[0]}×{size[1]}", resize
        elif isinstance(error, NoTiling) and error.cells:
            self._viewer.canvas.mark_cells(error.size, error.cells)
            if self._state.pins:
                remedy = "Remove the pins", self._tools.remove_pins
            for field in self._panel().fields.values():
                if isinstance(field, PlacesField) and field.value():
                    remedy = "Remove the pins", partial(field.set_value, ())
        self._viewer.notice.show_message(
            describe(error), error=True, remedy=remedy, offer=self._news[1]
        )
        self._update_enabled()

    def _update_enabled(self) -> None:
        running = self.job is not None and not self.job.paused
        ready = self._panel().sources.current is not None
        states = {
            "run": ready and not (running and self._animated),
            "pause": running,
            "step": ready,
            "stop": self.job is not None,
            "shuffle": ready,
            "batch": ready and self._panel().engine.carrier is not None,
            "export_animation": self.creation is not None,
        }
        for name, enabled in states.items():
            self._actions[name].setEnabled(enabled)
        for _, _, action in declared_actions(self._actions, Nudge):
            action.setEnabled(self.job is not None)
        for _, _, action in declared_actions(self._actions, ChoiceComparison):
            action.setEnabled(self.creation is not None and self.creation.message is None)
        self.changed.emit()

    def _nudge(self, name: str) -> None:
        if self.job:
            self.job.nudge(name)

    def _on_run(self) -> None:
        if self.job and self.job.paused:
            self.job.resume()
            self._update_enabled()
        else:
            self._viewer.notice.hide()
            self._start(animated=True)

    def _on_pause(self) -> None:
        if self.job:
            self.job.pause()
            self._viewer.status.setText("Paused")
            self._update_enabled()

    def _on_step(self) -> None:
        if self.job:
            self.job.step()
            self._update_enabled()
        else:
            self._start(animated=True, stepping=True)

    def _on_stop(self) -> None:
        self._cancel_run()
        if self._previous_creation:
            self._viewer.begin()
            self._show(self._previous_creation)
            self._viewer.status.setText(f"Stopped  ·  {self._previous_creation.summary}")
        else:
            self._viewer.status.setText("Stopped. Run starts again.")
        self._update_enabled()

    def _on_shuffle(self) -> None:
        self._recent.keep_newest()
        self._panel().shuffle()
        self.creation = None
        self._viewer.notice.hide()
        self._start(animated=True)
