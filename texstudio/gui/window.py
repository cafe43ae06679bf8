"""The main window: its tabs, its File menu, and drops anywhere on it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QMimeData, QObject, Qt
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
)
from PySide6.QtWidgets import QMainWindow, QMenu, QTabWidget

from texstudio.designs.file import DESIGN_SUFFIX
from texstudio.engines.recipe import Recipe, read_recipe
from texstudio.engines.registry import engine_for
from texstudio.engines.result import Exported
from texstudio.gui import dialogs, theme
from texstudio.gui.actions import TABLE, build_menus
from texstudio.gui.create.creation import Creation
from texstudio.gui.create.tab import CreateTab
from texstudio.gui.drops import (
    READABLE_SUFFIXES,
    Dropped,
    classify_paths,
    has_paths_or_image,
    image_in,
    local_paths,
)
from texstudio.gui.help import show_about, show_page
from texstudio.gui.library_dialog import LibraryDialog
from texstudio.gui.paint.tab import PaintTab
from texstudio.gui.read.tab import ReadTab
from texstudio.gui.runner import Runner, as_task, describe
from texstudio.gui.settings import Settings
from texstudio.message.display import printable
from texstudio.tileset.model import Tileset

_READABLE = dialogs.file_filter("Images, PDFs and videos", READABLE_SUFFIXES) + ";;All files (*)"


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Texture Studio")
        self.setWindowIcon(theme.app_icon())
        self.setAcceptDrops(True)
        self.runner, self._settings = Runner(self), Settings()
        self.commands, menus = build_menus(self)
        dark = self._settings.text("theme") or ("dark" if theme.system_is_dark() else "light")
        self.commands["dark"].setChecked(dark == "dark")
        theme.apply_theme(dark == "dark", self.commands.values())
        self.create_tab = CreateTab(self.runner, self.commands)
        self.paint_tab = PaintTab(self.runner, self.commands)
        self.read_tab = ReadTab(self.runner, self.commands)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.create_tab, "Create")
        self.tabs.addTab(self.paint_tab, "Paint")
        self.tabs.addTab(self.read_tab, "Read")
        self.setCentralWidget(self.tabs)
        self.recent_menu = QMenu("Open re&cent", self)
        menus["&File"].insertMenu(self.commands["read"], self.recent_menu)
        self._connect()
        self._list_recent_files()
        self.resize(1240, 700)
        self.restoreGeometry(self._settings.layout("geometry"))
        self.create_tab.restoreState(self._settings.layout("columns"))
        self.create_tab.viewer.speed.setCurrentText(self._settings.text("speed"))
        self.paint_tab.restoreState(self._settings.layout("paint_columns"))
        self.create_tab.message.text.setFocus()
        self.paint_tab.files.recover()
        self.create_tab.files.recover()

    def take(self, paths: Sequence[Path]) -> None:
        """Read the images, PDFs and videos among these, add the tilesets, and open a design."""
        self.runner.start(classify_paths(paths), self._dispatch_dropped, self._show_error)

    def open(self, path: Path) -> None:
        """Restore an exported PNG's settings; anything else is taken as if dropped."""
        if path.suffix.lower() == ".png":
            task = as_task(partial(read_recipe, path))
            self.runner.start(task, partial(self._opened, path), self._show_error)
        else:
            self.take([path])

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasUrls() or event.mimeData().hasImage():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self._receive(event.mimeData())
        event.acceptProposedAction()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Leave the paste key to the window's action if the clipboard has an image or files, which
        a text box would swallow."""
        if isinstance(event, QKeyEvent) and event.matches(QKeySequence.StandardKey.Paste):
            mime = QGuiApplication.clipboard().mimeData()
            return bool(mime and has_paths_or_image(mime))
        return False

    def closeEvent(self, event: QCloseEvent) -> None:
        if not (self.create_tab.files.may_close() and self.paint_tab.files.close()):
            event.ignore()
            return
        self.create_tab.files.close()
        self._settings.setValue("paint_columns", self.paint_tab.saveState())
        self._settings.setValue("geometry", self.saveGeometry())
        self._settings.setValue("columns", self.create_tab.saveState())
        self._settings.setValue("speed", self.create_tab.viewer.speed.currentText())
        self._settings.sync()
        self.read_tab.stop()
        self.hide()
        self.runner.shut_down()
        super().closeEvent(event)

    def _connect(self) -> None:
        slots = {
            "open": lambda: (
                self.paint_tab.files.ask_open() if self._in_paint_tab else self._ask_open()
            ),
            "read": self._ask_read,
            "paste": self._paste,
            "edit_set": self._edit_set,
            "paint_tab": lambda: self.tabs.setCurrentWidget(self.paint_tab),
            "library": self._show_library,
            "quit": self.close,
            "create_tab": lambda: self.tabs.setCurrentWidget(self.create_tab),
            "read_tab": lambda: self.tabs.setCurrentWidget(self.read_tab),
            "dark": self._switch_theme,
            "about": lambda: show_about(self),
            "tutorial": lambda: show_page(self, "tutorial.md"),
            "how_to": lambda: show_page(self, "how-to.md"),
            "manual": lambda: show_page(self, "README.md"),
        }
        for name, slot in slots.items():
            self.commands[name].triggered.connect(slot)
        for name in (
            "run",
            "step",
            "shuffle",
            "add_source",
            "batch",
            *(r.name for r in TABLE["&Design"]),
        ):
            self.commands[name].triggered.connect(slots["create_tab"])
        for name in ("camera", "screen"):
            self.commands[name].triggered.connect(slots["read_tab"])
        self.tabs.currentChanged.connect(self._tab_changed)
        self._tab_changed()
        self.paint_tab.files.wants_attention.connect(slots["paint_tab"])
        self.paint_tab.files.saved.connect(self.create_tab.take_tileset)
        self.paint_tab.files.handed_over.connect(slots["create_tab"])
        self.create_tab.files.wants_attention.connect(slots["create_tab"])
        self.create_tab.colourways_kept.connect(self.paint_tab.files.take_colourways)
        self.create_tab.files.used.connect(self._remember)
        self.create_tab.files.changed.connect(self._show_title)
        self.create_tab.viewer.tools.passed_on.connect(lambda path: self.take([path]))
        self.create_tab.output.exported.connect(self._exported)
        for box in (self.create_tab.message.text, self.create_tab.message.audience.text):
            box.installEventFilter(self)

    def _tab_changed(self) -> None:
        """Bind Esc and Ctrl+S to the visible tab, and stop any camera when Read is hidden."""
        for names in (("save_design", "save_set"), ("save_design_as", "save_set_as")):
            other, own = (self.commands[name] for name in names[:: 1 if self._in_paint_tab else -1])
            own.setShortcuts(own.shortcuts() or other.shortcuts())
            other.setShortcuts([])
        reading, scope = self.tabs.currentWidget() is self.read_tab, Qt.ShortcutContext
        for name, active in (("stop", not reading), ("stop_reading", reading)):
            context = scope.WindowShortcut if active else scope.WidgetShortcut
            self.commands[name].setShortcutContext(context)
        if reading:
            for name in ("undo", "redo"):
                self.commands[name].setEnabled(False)
        else:
            self.read_tab.stop_watching()

    def _show_title(self) -> None:
        files = self.create_tab.files
        named = files.document and (files.document.path or files.modified)
        name = (
            f"{printable(files.document.name)}{'*' * files.modified} - "
            if files.document and named
            else ""
        )
        self.setWindowTitle(f"{name}Texture Studio")

    @property
    def _in_paint_tab(self) -> bool:
        return self.tabs.currentWidget() is self.paint_tab

    def _paste(self) -> None:
        if self._in_paint_tab:
            self.paint_tab.pixels.paste()
        else:
            self._receive(QGuiApplication.clipboard().mimeData())

    def _edit_set(self) -> None:
        self.create_tab.switch_to(engine_for(Tileset))
        if entry := self.create_tab.panel.sources.current:
            self.paint_tab.files.edit(entry.source, entry.name)

    def _receive(self, mime: QMimeData | None) -> None:
        if mime and (paths := local_paths(mime)):
            self.take([p for p in paths if not (self._in_paint_tab and self.paint_tab.take(p))])
        elif mime and (image := image_in(mime)) is not None:
            self.tabs.setCurrentWidget(self.read_tab)
            self.read_tab.read([("Pasted image", image)])
        else:
            self._show_problem("That is not a file or an image. Save it first, then drop the file.")

    def _dispatch_dropped(self, dropped: Dropped) -> None:
        for engine, path in dropped.sources:
            self.tabs.setCurrentWidget(self.create_tab)
            self.create_tab.add_source(engine, path)
        if dropped.images:
            self.tabs.setCurrentWidget(self.read_tab)
            self.read_tab.notice.hide()
            self.read_tab.read([(path.name, path) for path in dropped.images])
        for path in dropped.designs[:1]:
            self.create_tab.files.open(path)
        for path in dropped.profiles[:1]:
            self.tabs.setCurrentWidget(self.create_tab)
            self.create_tab.press.load_profile(path)
        if dropped.tables:
            self.tabs.setCurrentWidget(self.create_tab)
            self.create_tab.open_batch(dropped.tables[0])
        if dropped.problems:
            self._show_problem("\n".join(dropped.problems))

    def _opened(self, path: Path, recipe: Recipe | None) -> None:
        self._remember(path)
        if recipe is None:
            self.take([path])
        else:
            self.tabs.setCurrentWidget(self.create_tab)
            self.create_tab.open_recipe(recipe, path.name)

    def _exported(self, creation: Creation, exported: Exported) -> None:
        self._remember(exported.paths[0])
        self.create_tab.announce_export(creation, exported, partial(self.take, exported.paths))

    def _remember(self, path: Path) -> None:
        self._settings.remember_file(path)
        self._list_recent_files()

    def _list_recent_files(self) -> None:
        self.recent_menu.clear()
        for path in self._settings.recent_files():
            action = self.recent_menu.addAction(printable(path.name).replace("&", "&&"))
            action.triggered.connect(lambda _=False, path=path: self.open(path))
        self.recent_menu.setEnabled(not self.recent_menu.isEmpty())

    def _ask_open(self) -> None:
        kinds = dialogs.file_filter("Designs and exported PNGs", (DESIGN_SUFFIX, ".png"))
        for path in dialogs.ask_open(self, "Open", f"{kinds};;All files (*)"):
            self.open(path)

    def _ask_read(self) -> None:
        if paths := dialogs.ask_open(self, "Read files", _READABLE, several=True):
            self.take(paths)

    def _show_library(self) -> None:
        dialog = LibraryDialog(self.runner, self)
        dialog.removed.connect(self.create_tab.forget_sources)
        dialog.open()

    def _switch_theme(self) -> None:
        dark = self.commands["dark"].isChecked()
        self._settings.setValue("theme", "dark" if dark else "light")
        theme.apply_theme(dark, self.commands.values())

    def _show_error(self, error: BaseException) -> None:
        self._show_problem(describe(error))

    def _show_problem(self, problem: str) -> None:
        notices = self.create_tab.viewer.notice, self.paint_tab.notice, self.read_tab.notice
        notices[self.tabs.currentIndex()].show_message(problem, error=True)
