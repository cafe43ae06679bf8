"""The library's sources and snapshots in a list, from which the user's own can be removed."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QDateTime, QFile, QFileInfo, Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QPixmap
from PySide6.QtWidgets import (
    QDialog,
    QHeaderView,
    QLabel,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from texstudio.engines.library import LibraryItem, Role, removal_warnings
from texstudio.engines.registry import ENGINES
from texstudio.engines.sources import Sources
from texstudio.engines.tasks import Frame, Task
from texstudio.folders import library_folder
from texstudio.gui import dialogs
from texstudio.gui.create.source_list import SourceEntry, entry_for
from texstudio.gui.runner import Job, Runner, as_task, describe
from texstudio.gui.widgets import STRETCH, Notice, column, label, named, row
from texstudio.message.display import printable

_PREVIEW_SIDE = 192
_HINT = (
    "A snapshot is a copy of a tileset or a picture as it was when you used it. Snapshots let old "
    "messages read and old settings open after you have changed or removed the original."
)


class LibraryDialog(QDialog):
    removed = Signal(object)
    """The `LibraryItem`s that are gone."""

    def __init__(self, runner: Runner, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Library")
        self._runner = runner
        self.items: dict[LibraryItem, Sources] = {}
        self._listing: Job | None = None
        self._previewing: Job | None = None
        self.notice, self.consequences = Notice(), label(wrap=True)
        self.list = named(QTreeWidget(), "Library", rootIsDecorated=False, uniformRowHeights=True)
        self.list.setHeaderLabels(["Name", "Kind", "Role", "Last used or changed"])
        self.list.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.preview = named(QLabel(), "Preview")
        self.preview.setFixedSize(_PREVIEW_SIDE, _PREVIEW_SIDE)
        self.consequences.setFixedWidth(_PREVIEW_SIDE)
        folder = QPushButton("Show the folder", autoDefault=False)
        self.remove_button = QPushButton("Remove…", autoDefault=False)
        self.remove_button.setEnabled(False)
        close = QPushButton("Close", default=True)
        body = row(self.list, column(self.preview, self.consequences, STRETCH), spacing=12)
        buttons = row(folder, STRETCH, self.remove_button, close)
        hint = label(_HINT, "muted", wrap=True)
        self.setLayout(column(hint, self.notice, body, buttons, margin=16, spacing=12))
        self.resize(820, 540)

        self.list.itemSelectionChanged.connect(self._show_selection)
        folder.clicked.connect(self._show_folder)
        self.remove_button.clicked.connect(self._remove)
        close.clicked.connect(self.reject)
        self.finished.connect(self._closed)
        self._listing = runner.start(_list_library(), self._fill, self._complain)

    @property
    def selection(self) -> list[LibraryItem]:
        items = list(self.items)
        return [items[self.list.indexOfTopLevelItem(each)] for each in self.list.selectedItems()]

    def _fill(self, items: dict[LibraryItem, Sources]) -> None:
        self._listing = None
        self.list.clear()
        self.items = items
        for item in items:
            changed = QFileInfo(item.path).lastModified() if item.removable else QDateTime()
            texts = printable(item.name), item.noun.capitalize(), item.role.value
            QTreeWidgetItem(self.list, [*texts, changed.toString("yyyy-MM-dd hh:mm")])

    def _show_selection(self) -> None:
        chosen = self.selection
        removable = bool(chosen) and all(item.removable for item in chosen)
        self.remove_button.setEnabled(removable)
        shipped = "What ships with Texture Studio cannot be removed." * bool(chosen)
        warning = f"If you remove this:\n{self._warning(chosen)}"
        self.consequences.setText(warning if removable else shipped)
        self.preview.clear()
        if self._previewing:
            self._previewing.stop()
        self._previewing = None
        if len(chosen) == 1:
            task = _preview(self.items[chosen[0]], chosen[0].path)
            self._previewing = self._runner.start(task, self._show_preview, self._no_preview)

    def _warning(self, removed: Sequence[LibraryItem]) -> str:
        sentences = removal_warnings(removed, list(self.items))
        harmless = "Every message will still read, and all settings will still open."
        return printable("\n".join(sentences) or harmless, keep="\n")

    def _show_preview(self, entry: SourceEntry) -> None:
        self._previewing = None
        self.preview.setPixmap(QPixmap.fromImage(entry.thumbnail))
        self.preview.setAlignment(Qt.AlignmentFlag.AlignTop)

    def _no_preview(self, _: BaseException) -> None:
        self._previewing = None
        self.preview.setText("This file does not open.")

    def _remove(self) -> None:
        chosen = self.selection
        what = f"“{printable(chosen[0].name)}”" if len(chosen) == 1 else f"{len(chosen)} items"
        if not dialogs.confirm(self, f"Move {what} to the trash?", self._warning(chosen), "Remove"):
            return
        left = [item for item in chosen if not move_to_trash(item.path)]
        question = "There is no trash for the library's folder. Delete for good?"
        if left and dialogs.confirm(self, question, "This cannot be undone.", "Delete"):
            for item in left:
                try:
                    _delete(item.path)
                except OSError as error:
                    self.notice.show_message(
                        f"Cannot remove {item.path}: {error.strerror}.", error=True
                    )
        gone = [item for item in chosen if not item.path.exists()]
        self._fill({item: sources for item, sources in self.items.items() if item not in gone})
        self.removed.emit(gone)

    def _show_folder(self) -> None:
        folder = library_folder()
        with suppress(OSError):
            for engine in ENGINES.values():
                (folder / f"{engine.sources.noun}s").mkdir(parents=True, exist_ok=True)
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(folder)):
            self.notice.show_message(f"No file manager could be opened. The folder is {folder}.")

    def _complain(self, error: BaseException) -> None:
        self._listing = None
        self.notice.show_message(describe(error), error=True)

    def _closed(self) -> None:
        for job in filter(None, (self._listing, self._previewing)):
            job.stop()
        self.deleteLater()


def move_to_trash(path: Path) -> bool:
    return QFile(path).moveToTrash()


def _delete(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _list_library() -> Task[dict[LibraryItem, Sources]]:
    """The user's own come first, and the shipped last. Engines may share a shelf."""
    by_path: dict[Path, tuple[LibraryItem, Sources]] = {}
    for sources in {engine.sources.noun: engine.sources for engine in ENGINES.values()}.values():
        for item in sources.library_items():
            by_path.setdefault(item.path, (item, sources))
            yield Frame("Listing the library")
    order = [Role.OWN, Role.MESSAGE_SNAPSHOT, Role.RECIPE_SNAPSHOT, Role.SHIPPED]
    return dict(sorted(by_path.values(), key=lambda pair: order.index(pair[0].role)))


def _preview(sources: Sources, path: Path) -> Task[SourceEntry]:
    source = yield from as_task(lambda: sources.load(path))
    return (yield from entry_for(sources, source))
