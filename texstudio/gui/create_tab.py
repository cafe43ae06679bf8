"""The Create tab: it joins the settings and the message to a run, and the run to the stage.

Any change makes the texture again at once, so what is exported always holds what was typed. Run
makes the same texture slowly, to watch.
"""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QSizePolicy, QSplitter, QStackedWidget, QTabBar

from texstudio.engines.contract import Engine
from texstudio.engines.history import Snapshot
from texstudio.engines.parameters import Parameters, sources_of
from texstudio.engines.recipe import Recipe
from texstudio.engines.registry import ENGINES, engine_named
from texstudio.engines.tasks import Pace, Task
from texstudio.errors import InputError, MessageTooLong, NoTiling
from texstudio.gui import dialogs
from texstudio.gui.actions import Actions
from texstudio.gui.creation import Creation, create
from texstudio.gui.engine_panel import EnginePanel
from texstudio.gui.message_panel import MessagePanel
from texstudio.gui.output_panel import OutputPanel
from texstudio.gui.recent_results import RecentResults
from texstudio.gui.run_export import RunExport
from texstudio.gui.runner import Job, Runner, as_task, describe
from texstudio.gui.schemes_dialog import SchemesDialog
from texstudio.gui.source_list import SourceEntry, entry_for
from texstudio.gui.stage import Stage
from texstudio.gui.widgets import column, label, named, panel, scrolling
from texstudio.tileset.model import Tileset

_TYPING_PAUSE_MS = 300
_SIDE_WIDTH = 284


class CreateTab(QSplitter):
    def __init__(self, runner: Runner, actions: Actions) -> None:
        super().__init__(Qt.Orientation.Horizontal, childrenCollapsible=False)
        self._runner, self._actions = runner, actions
        self.creation: Creation | None = None
        """The result of the present settings, once there is one."""
        self.job: Job | None = None
        self._watched = False
        self._finished_before: Creation | None = None
        self._refresh = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._refresh.timeout.connect(self._start)
        self.stage, self.message, self.recent = (
            Stage(runner, actions),
            MessagePanel(runner),
            RecentResults(),
        )
        self.output = OutputPanel(runner, actions)
        self._engines, self._panels = (
            named(QTabBar(), "Engine", role="engines", expanding=False),
            QStackedWidget(),
        )
        for engine in ENGINES.values():
            self._add_engine(engine)
        self._lay_out()
        self._show_panel(0)

        self._engines.currentChanged.connect(self._show_panel)
        self._engines.currentChanged.connect(self._settings_changed)
        self.message.changed.connect(self._settings_changed)
        self.message.failed.connect(self.complain)
        self.output.failed.connect(self.complain)
        self.output.told.connect(self.stage.notice.tell)
        self.output.used.connect(self.recent.keep_newest)
        export = RunExport(self.stage, runner, actions)
        export.told.connect(self.stage.notice.tell)
        export.failed.connect(self.complain)
        for name in ("reheat", "quench"):
            actions[name].triggered.connect(lambda _=False, name=name: self._nudge(name))
        self.recent.chosen.connect(self._return_to)
        self.stage.speed_changed.connect(self._apply_speed)
        for name in ("run", "pause", "step", "stop", "shuffle", "add_source", "schemes"):
            actions[name].triggered.connect(getattr(self, f"_on_{name}"))
        self.stage.canvas.set_placeholder("Getting ready…\nThe first launch takes a little longer.")
        self._enable()

    @property
    def panel(self) -> EnginePanel:
        current = self._panels.currentWidget()
        assert isinstance(current, EnginePanel)
        return current

    def add_source(self, engine: Engine[Any], path: Path) -> None:
        self.switch_to(engine)
        self.panel.sources.add(path)

    def take_tileset(self, tileset: Tileset, name: str, settings: dict[str, Any]) -> None:
        """From the painter, with its subset and pins."""
        engine = engine_named("tiles")

        def loaded(entry: SourceEntry) -> None:
            self.switch_to(engine)
            self.panel.sources.replace(entry)
            for key, value in settings.items():
                self.panel.fields[key].set_value(value)

        self._runner.start(entry_for(engine.sources, tileset, name), loaded, self.complain)

    def open_recipe(self, recipe: Recipe, name: str) -> None:
        def load() -> Task[tuple[Engine[Any], Parameters, list[SourceEntry]]]:
            engine = engine_named(recipe.engine)
            parameters = yield from as_task(lambda: engine.restore(recipe))
            entries = []
            for source in sources_of(parameters):
                entries.append((yield from entry_for(engine.sources, source)))
            return engine, parameters, entries

        def loaded(found: tuple[Engine[Any], Parameters, list[SourceEntry]]) -> None:
            self.switch_to(found[0])
            self.panel.restore(*found[1:])
            self._settings_changed()
            self.stage.notice.tell(
                f"These are the settings of {name}. They never include a message: "
                "to see if it holds one, drop it on the window."
            )

        self._runner.start(load(), loaded, self.complain)

    def complain(self, error: BaseException) -> None:
        self.stage.notice.tell(describe(error), error=True)

    def _add_engine(self, engine: Engine[Any]) -> None:
        added = EnginePanel(engine, self._runner, self._actions)
        added.changed.connect(partial(self._panel_changed, added))
        added.sources.failed.connect(self.complain)
        added.sources.load_library()
        self._panels.addWidget(added)
        self._engines.addTab(engine.title)

    def _lay_out(self) -> None:
        left = scrolling(column(self._engines, self._panels, margin=12))
        results = label("Recent results", "heading"), self.recent
        right = panel(column(self.message, self.output, *results, margin=12, spacing=12))
        self.message.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        for index, part in enumerate((left, self.stage, right)):
            self.addWidget(part)
            self.setStretchFactor(index, int(part is self.stage))
        for side in (left, right):
            side.setMinimumWidth(_SIDE_WIDTH)
        self.setSizes([_SIDE_WIDTH, 2 * _SIDE_WIDTH, _SIDE_WIDTH])

    def _show_panel(self, index: int) -> None:
        """A stack is as tall as its tallest page, unless the others are ignored."""
        self._panels.setCurrentIndex(index)
        engine = self.panel.engine
        self.message.refuse(
            "" if engine.carries_messages else f"{engine.title} does not carry a message."
        )
        self.stage.suit(engine)
        for page in self._panels.findChildren(EnginePanel):
            policy = (
                QSizePolicy.Policy.Preferred if page is self.panel else QSizePolicy.Policy.Ignored
            )
            page.setSizePolicy(policy, policy)

    def switch_to(self, engine: Engine[Any]) -> None:
        self._engines.setCurrentIndex(list(ENGINES).index(engine.name))

    def _panel_changed(self, changed: EnginePanel) -> None:
        if changed is self.panel:
            self._settings_changed()

    def _settings_changed(self) -> None:
        self._abandon()
        self.stage.notice.hide()
        self.message.show_usage(0, None)
        self._refresh.start()
        self._enable()

    def _abandon(self) -> None:
        if self.job:
            self.job.stop()
        self.job = self.creation = None
        self._refresh.stop()
        self.recent.select(-1)

    def _start(self, *, watched: bool = False, stepping: bool = False) -> None:
        self._finished_before = (
            self.creation if self.panel.fields["seed"].value() is not None else None
        )
        self._abandon()
        self._watched = watched
        self.stage.begin()
        self.panel.show_prepared()
        try:
            message = self.message.message() if self.panel.engine.carries_messages else None
            self.panel.overrule(message is not None)
            parameters = self.panel.parameters()
        except InputError as error:
            self._failed(error)
            return
        if parameters is not None:
            pace = Pace()
            self.job = self._runner.job(create(self.panel.engine, parameters, message, pace), pace)
            self.job.advanced.connect(self._advanced)
            self.job.finished.connect(self._finished)
            self.job.failed.connect(self._failed)
            self._apply_speed()
            (self.job.step if stepping else self.job.resume)()
        self._enable()

    def _apply_speed(self) -> None:
        if self.job:
            self.job.seconds = self.stage.seconds if self._watched else None

    def _advanced(self, snapshot: Snapshot) -> None:
        self.stage.add(snapshot, paused=bool(self.job and self.job.paused))

    def _finished(self, creation: Creation) -> None:
        self.job = None
        self._show(creation)
        if entries := self.panel.sources.selection:
            self.recent.add(creation, entries, draft=not self._watched and self.recent.count() > 0)
        if creation.result.notes:
            self.stage.notice.tell("\n".join(creation.result.notes))

    def _show(self, creation: Creation) -> None:
        self.creation = creation
        self.stage.finish(creation)
        self.panel.show_size(creation.result.recipe.settings["size"])
        self.message.show_usage(
            creation.packed_bytes, creation.result.figures.get("capacity_bytes")
        )
        self._enable()

    def _failed(self, error: BaseException) -> None:
        self.job, remedy = None, None
        self.stage.canvas.dim()
        self.stage.canvas.set_placeholder("")
        self.stage.status.setText("No texture")
        if isinstance(error, MessageTooLong):
            self.message.show_usage(error.message_bytes, error.capacity_bytes)
            if size := error.size:
                resize = partial(self.panel.fields["size"].set_value, size)
                remedy = f"Use {size[0]}×{size[1]}", resize
        elif isinstance(error, NoTiling) and error.cells:
            self.stage.canvas.show_marks(error.size, error.cells)
        self.stage.notice.tell(describe(error), error=True, remedy=remedy)
        self._enable()

    def _return_to(self, creation: Creation, entries: list[SourceEntry]) -> None:
        row = self.recent.currentRow()
        self.switch_to(creation.engine)
        self.panel.restore(creation.parameters, entries)
        self.panel.overrule(creation.message is not None)
        if creation.engine.carries_messages:
            self.message.restore(creation.message)
        self.panel.show_prepared()
        self._abandon()
        self.recent.select(row)
        self.stage.notice.hide()
        self.stage.begin()
        self._show(creation)

    def _enable(self) -> None:
        running = self.job is not None and not self.job.paused
        ready = self.panel.sources.current is not None
        states = {
            "run": ready and not (running and self._watched),
            "pause": running,
            "step": ready,
            "stop": self.job is not None,
            "shuffle": ready,
            "reheat": self.job is not None,
            "quench": self.job is not None,
            "schemes": self.creation is not None and self.creation.message is None,
            "export_animation": self.creation is not None,
        }
        for name, enabled in states.items():
            self._actions[name].setEnabled(enabled)
        entry = self.panel.sources.current
        self.output.offer(self.creation, entry.name if entry else "")

    def _nudge(self, name: str) -> None:
        if self.job:
            self.job.nudge(name)

    def _on_run(self) -> None:
        if self.job and self.job.paused:
            self.job.resume()
            self._enable()
        else:
            self.stage.notice.hide()
            self._start(watched=True)

    def _on_pause(self) -> None:
        if self.job:
            self.job.pause()
            self.stage.status.setText("Paused")
            self._enable()

    def _on_step(self) -> None:
        if self.job:
            self.job.step()
            self._enable()
        else:
            self._start(watched=True, stepping=True)

    def _on_stop(self) -> None:
        self._abandon()
        if self._finished_before:
            self.stage.begin()
            self._show(self._finished_before)
            self.stage.status.setText(f"Stopped  ·  {self._finished_before.summary}")
        else:
            self.stage.status.setText("Stopped. Run starts again.")
        self._enable()

    def _on_shuffle(self) -> None:
        self.recent.keep_newest()
        self.panel.shuffle()
        self.creation = None
        self.stage.notice.hide()
        self._start(watched=True)

    def _on_schemes(self) -> None:
        if self.creation:
            dialog = SchemesDialog(self.creation, self._runner, self)
            dialog.picked.connect(self.panel.fields[self.creation.engine.compared].set_value)
            dialog.open()

    def _on_add_source(self) -> None:
        sources = self.panel.engine.sources
        kinds = dialogs.file_filter(f"{sources.noun.capitalize()}s", sources.suffixes)
        for path in dialogs.ask_open(self, f"Add {sources.noun}s", kinds, several=True):
            self.panel.sources.add(path)
