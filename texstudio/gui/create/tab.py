"""The Create tab: the engines' panels, the viewer, the message and the output."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QSplitter, QStackedWidget, QTabBar

from texstudio.designs.elements import Pin
from texstudio.designs.model import Design, governed_settings
from texstudio.engines.contract import Engine
from texstudio.engines.declarations import ChoiceComparison
from texstudio.engines.library import LibraryItem, Role
from texstudio.engines.parameters import Parameters, sources_of
from texstudio.engines.recipe import Recipe
from texstudio.engines.registry import ENGINES, engine_for, engine_named
from texstudio.engines.result import Exported
from texstudio.engines.tasks import Task
from texstudio.errors import InputError
from texstudio.gui import dialogs
from texstudio.gui.actions import Actions, declared_actions
from texstudio.gui.create.batch_dialog import BatchDialog
from texstudio.gui.create.choices_dialog import ChoicesDialog
from texstudio.gui.create.controller import RunController
from texstudio.gui.create.creation import Creation
from texstudio.gui.create.design_files import DesignFiles
from texstudio.gui.create.design_state import DesignState
from texstudio.gui.create.engine_panel import EnginePanel
from texstudio.gui.create.message_panel import MessagePanel
from texstudio.gui.create.output_panel import OutputPanel
from texstudio.gui.create.page_panel import PagePanel
from texstudio.gui.create.press_panel import PressPanel
from texstudio.gui.create.recent_results import RecentResults
from texstudio.gui.create.run_export import RunExport
from texstudio.gui.create.source_list import SourceEntry, entry_for
from texstudio.gui.create.viewer import Viewer
from texstudio.gui.runner import Runner, as_task, describe
from texstudio.gui.widgets import (
    STRETCH,
    action_button,
    column,
    label,
    named,
    panel,
    row,
    scroll_past_editors,
    scrolling,
)
from texstudio.tileset.model import Tileset

_SIDE_WIDTH = 284
_LAYOUT_MS = 50


class CreateTab(QSplitter):
    colourways_kept = Signal(object)

    def __init__(self, runner: Runner, actions: Actions) -> None:
        super().__init__(Qt.Orientation.Horizontal, childrenCollapsible=False)
        self._runner, self._actions = runner, actions
        self.state = state = DesignState()
        self._painters_pins: Sequence[Pin] = ()
        self.viewer, self.message = Viewer(runner, actions, state), MessagePanel(runner)
        self.press, self.recent = PressPanel(state, runner, actions), RecentResults(actions["star"])
        self.page = PagePanel(state, self.press)
        self.output = OutputPanel(runner, actions, state, self.press)
        self._engines, self._panels = (
            named(QTabBar(), "Engine", role="engines", expanding=False),
            QStackedWidget(),
        )
        for engine in ENGINES.values():
            self._add_engine(engine)
        self._lay_out()
        self._show_panel(0)

        self.controller = RunController(
            runner, actions, lambda: self.panel, state, self.message, self.viewer, self.recent
        )
        self.files = DesignFiles(self, self.message, runner, actions, self)
        export = RunExport(self.viewer, runner, actions)

        self._engines.currentChanged.connect(self._show_panel)
        self._engines.currentChanged.connect(lambda: self.panel.sources.load_library())
        self._engines.currentChanged.connect(self.controller.settings_changed)
        self.controller.changed.connect(self._update_output)
        self.controller.starting.connect(self.files.record)
        state.press_changed.connect(self.files.record)
        state.changed.connect(self._show_what_the_page_governs)
        for part in (self.message, self.output, export, self.press, self.viewer.tools, self.files):
            part.failed.connect(self.show_error)
        for part in (self.output, export):
            part.notified.connect(self.viewer.notice.show_message)
        self.files.notified.connect(self.controller.announce)
        self.viewer.tools.notified.connect(self.controller.announce)
        self.output.width_chosen.connect(self.viewer.set_print_width)
        self.output.used.connect(self.recent.keep_newest)
        self.recent.chosen.connect(self._return_to)
        actions["add_source"].triggered.connect(self._on_add_source)
        for _, comparison, action in declared_actions(actions, ChoiceComparison):
            action.triggered.connect(lambda _=False, each=comparison: self._compare_choices(each))
        actions["batch"].triggered.connect(lambda: self.open_batch())
        self.viewer.canvas.set_placeholder(
            "Getting ready…\nThe first launch takes a little longer."
        )
        self._update_output()

    @property
    def creation(self) -> Creation | None:
        return self.controller.creation

    @property
    def panel(self) -> EnginePanel:
        current = self._panels.currentWidget()
        assert isinstance(current, EnginePanel)
        return current

    def design(self) -> Design | None:
        parameters = self.panel.parameters()
        return None if parameters is None else self.state.design(parameters)

    def selection(self) -> list[SourceEntry]:
        return self.panel.sources.selection

    def show_design(self, design: Design, entries: list[SourceEntry]) -> None:
        self.switch_to(design.engine)
        self.panel.restore(design.parameters, entries)
        self.state.restore(design)
        self.controller.settings_changed()

    def showEvent(self, event: QShowEvent) -> None:
        self.files.set_in_view(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.files.set_in_view(False)

    def add_source(self, engine: Engine[Any], path: Path) -> None:
        self.switch_to(engine)
        self.panel.sources.add(path)

    def take_tileset(
        self, tileset: Tileset, name: str, subset: str | None, pins: Sequence[Pin]
    ) -> None:
        """Choose a set that the painter has saved. Its pins replace those that it gave before."""
        engine = engine_for(Tileset)

        def loaded(entry: SourceEntry) -> None:
            self.switch_to(engine)
            self.panel.sources.replace(entry)
            self.panel.fields["subset"].set_value(subset)
            own = [replace(pin, tileset=entry.source.name) for pin in pins]
            others = (pin for pin in self.state.pins if pin not in (*self._painters_pins, *own))
            self.state.update(pins=(*others, *own))
            self._painters_pins = own

        self._runner.start(entry_for(engine.sources, tileset, name), loaded, self.show_error)

    def open_recipe(self, recipe: Recipe, name: str) -> None:
        def load() -> Task[tuple[Parameters, list[SourceEntry]]]:
            engine = engine_named(recipe.engine)
            parameters = yield from as_task(lambda: engine.restore(recipe))
            entries = []
            for source in sources_of(parameters):
                entries.append((yield from entry_for(engine.sources, source)))
            return parameters, entries

        def loaded(found: tuple[Parameters, list[SourceEntry]]) -> None:
            self.show_design(Design(found[0], press=self.state.press), found[1])
            self.controller.announce(
                f"These are the settings of {name}. They never include a message: "
                "to see if it holds one, drop it on the window."
            )

        self._runner.start(load(), loaded, self.show_error)

    def open_batch(self, table: Path | None = None) -> None:
        """Open the batch dialog with the present settings and password."""
        engine = self.panel.engine
        try:
            engine.required_carrier()
            if (parameters := self.panel.parameters()) is None:
                raise InputError(f"Choose a {engine.sources.noun} first.")
        except InputError as error:
            self.show_error(error)
            return
        names = " and ".join(entry.name for entry in self.panel.sources.selection)
        public = not self.message.audience.hides
        password = None if public else self.message.password.text() or None
        dialog = BatchDialog(engine, parameters, names, password, self._runner, self, public=public)
        dialog.open()
        if self.state.is_placed:
            self.viewer.notice.show_message(
                "A batch uses the settings on the left. It leaves out the page, and whatever you "
                "have placed on the canvas."
            )
        if table:
            dialog.take(table)

    def announce_export(
        self, creation: Creation, exported: Exported, read: Callable[[], None]
    ) -> None:
        """Say where the file went, and offer to save beside it whatever its reader will need."""
        path, names = exported.paths[0], ", ".join(each.name for each in exported.paths)
        lines, offer = [f"Exported {names} to {path.parent}.", *exported.notes], None
        engine, remedy = creation.engine, ("Read it back", read)
        if creation.message and (save := engine.required_carrier().save_source):
            source, noun = creation.parameters.source_to_share(), engine.sources.noun
            lines.append(f"Whoever reads the hidden message needs the {noun} {source.name} too.")

            def saved(file: Path) -> None:
                text = f"Saved {file.name} beside {path.name}. The reader drops it on their window."
                self.viewer.notice.show_message(text, remedy=remedy)

            def start() -> None:
                task = as_task(partial(save, source, path.parent))
                self._runner.start(task, saved, self.show_error, must_finish=True)

            offer = f"Save the {noun} alongside", start
        self.viewer.notice.show_message("\n".join(lines), remedy=remedy, offer=offer)

    def forget_sources(self, removed: Sequence[LibraryItem]) -> None:
        """Take what was removed from the library out of every engine's list."""
        for each in self._panels.findChildren(EnginePanel):
            own = (item for item in removed if item.role is Role.OWN)
            each.sources.forget({i.name for i in own if i.noun == each.engine.sources.noun})

    def show_error(self, error: BaseException) -> None:
        self.viewer.notice.show_message(describe(error), error=True)

    def _add_engine(self, engine: Engine[Any]) -> None:
        added = EnginePanel(engine, self._runner, self._actions, self.message.audience.fields)
        added.changed.connect(partial(self._panel_changed, added))
        added.colourways_kept.connect(self.colourways_kept)
        added.sources.failed.connect(self.show_error)
        added.sources.load_library()
        self._panels.addWidget(added)
        self._engines.addTab(engine.title)

    def _lay_out(self) -> None:
        left = scrolling(column(self._engines, self._panels, margin=12))
        star = action_button(self._actions["star"], text=False, role="flat")
        heading = row(label("Recent results", "heading"), STRETCH, star)
        settings = column(self.message, self.page, STRETCH, spacing=8)
        settings.setContentsMargins(12, 8, 12, 0)
        upper = scrolling(settings, snug=True)
        for area in (left, upper):
            scroll_past_editors(area)
        bar = upper.verticalScrollBar()
        self.press.fold.toggled.connect(  # once the layout has made room for what was folded
            lambda: QTimer.singleShot(_LAYOUT_MS, bar, lambda: bar.setValue(bar.maximum()))
        )
        lower = column(self.output, heading, self.recent, spacing=4)
        lower.setContentsMargins(12, 8, 12, 4)
        right = panel(sides := column(upper, lower, spacing=0))
        sides.setStretch(1, 1)
        for index, part in enumerate((left, self.viewer, right)):
            self.addWidget(part)
            self.setStretchFactor(index, int(part is self.viewer))
        for side in (left, right):
            side.setMinimumWidth(_SIDE_WIDTH)
        self.setSizes([_SIDE_WIDTH, 2 * _SIDE_WIDTH, _SIDE_WIDTH])

    def _show_panel(self, index: int) -> None:
        """A stack is as tall as its tallest page, unless the others are ignored."""
        self._panels.setCurrentIndex(index)
        engine = self.panel.engine
        self.message.set_disabled_reason(
            "" if engine.carrier else f"{engine.title} does not carry a message."
        )
        self.message.audience.offer_qr("qr" in self.panel.fields)
        self.message.hold(bool(engine.carrier and engine.carrier.overrides))
        self.viewer.show_tools_of(engine)
        self._show_what_the_page_governs()
        for page in self._panels.findChildren(EnginePanel):
            policy = (
                QSizePolicy.Policy.Preferred if page is self.panel else QSizePolicy.Policy.Ignored
            )
            page.setSizePolicy(policy, policy)

    def _show_what_the_page_governs(self) -> None:
        tiled = self.panel.engine.sources.source_type is Tileset
        self.page.offer_tile_width(tiled)
        names = governed_settings(self.state.page, tiled=tiled)
        self.panel.set_governed(names, "The page decides this. Its settings are on the right.")

    def switch_to(self, engine: Engine[Any]) -> None:
        self._engines.setCurrentIndex(list(ENGINES).index(engine.name))

    def _panel_changed(self, changed: EnginePanel) -> None:
        if changed is self.panel:
            self.controller.settings_changed()

    def _return_to(self, creation: Creation, entries: list[SourceEntry]) -> None:
        row = self.recent.currentRow()
        self.show_design(replace(creation.design, press=self.state.press), entries)
        self.panel.apply_overrides(creation.message is not None)
        if creation.engine.carrier:
            self.message.restore(creation.message)
        self.panel.show_prepared()
        self.controller.adopt(creation)
        self.recent.select(row)
        self.files.record()

    def _update_output(self) -> None:
        entry = self.panel.sources.current
        self.output.set_creation(self.creation, entry.name if entry else "")
        self.page.show_result(self.creation)

    def _compare_choices(self, comparison: ChoiceComparison) -> None:
        if self.creation:
            dialog = ChoicesDialog(self.creation, comparison, self._runner, self)
            dialog.picked.connect(self.panel.fields[comparison.setting].set_value)
            dialog.open()

    def _on_add_source(self) -> None:
        sources = self.panel.engine.sources
        kinds = dialogs.file_filter(f"{sources.noun.capitalize()}s", sources.suffixes)
        for path in dialogs.ask_open(self, f"Add {sources.noun}s", kinds, several=True):
            self.panel.sources.add(path)
