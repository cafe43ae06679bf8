"""The library's sources as thumbnails, loaded in the background."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtCore import QItemSelectionModel, QSignalBlocker, Signal
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent, QImage

from texstudio.engines.sources import Sources
from texstudio.engines.tasks import Task
from texstudio.gui.create.creation import THUMBNAIL_SIDE
from texstudio.gui.drops import has_paths_or_image, paths_or_image
from texstudio.gui.gallery import Gallery
from texstudio.gui.pictures import scale_to_fit, to_qimage
from texstudio.gui.runner import Runner, as_task
from texstudio.imaging.load import IMAGE_SUFFIXES
from texstudio.imaging.pixels import Pixels, Size, size_of

_ICON_SIDE, _CROP_SIDE = 60, 800
_COLUMNS, _MAX_VISIBLE_ROWS = 3, 4.4


@dataclass(frozen=True, eq=False)
class SourceEntry:
    name: str
    source: Any
    reference: dict[str, str]
    thumbnail: QImage
    picture: tuple[Pixels, Size] | None = None
    """A reduced copy and the full size, if the source can be cropped."""


def entry_for(sources: Sources, source: Any, name: str = "") -> Task[SourceEntry]:
    reference = sources.reference(source)
    thumbnail = to_qimage(scale_to_fit((yield from sources.thumbnail(source)), THUMBNAIL_SIDE))
    whole = sources.picture(source)
    picture = (
        None if whole is None else (scale_to_fit(whole, _CROP_SIDE, enlarge=False), size_of(whole))
    )
    return SourceEntry(name or reference["name"], source, reference, thumbnail, picture)


class SourceList(Gallery):
    chosen = Signal()
    failed = Signal(object)

    def __init__(self, sources: Sources, runner: Runner, *, several: bool = False) -> None:
        super().__init__(f"{sources.noun.capitalize()}s", _ICON_SIDE, captions=True)
        self.entries: list[SourceEntry] = []
        self._sources, self._runner = sources, runner
        self._waiting: list[str] = []
        self._tried: set[str] = set()
        self._rows: list[int] = []
        if several:
            self.setSelectionMode(self.SelectionMode.ExtendedSelection)
        self.itemSelectionChanged.connect(self._selected)
        self._resize()
        # A file whose type identifies its engine can be dropped anywhere on the window, but an
        # image is a source only if it is dropped here.
        if set(IMAGE_SUFFIXES) <= set(sources.suffixes):
            self.setAcceptDrops(True)
            self.viewport().setAcceptDrops(True)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        self.dragMoveEvent(event)

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        if has_paths_or_image(event.mimeData()):
            event.acceptProposedAction()
        else:
            event.ignore()

    def dropEvent(self, event: QDropEvent) -> None:
        for each in paths_or_image(event.mimeData()):
            self.add(each)
        event.acceptProposedAction()

    @property
    def current(self) -> SourceEntry | None:
        return next(iter(self.selection), None)

    @property
    def selection(self) -> list[SourceEntry]:
        """The chosen entries, in the order in which they were chosen."""
        return [self.entries[row] for row in self._rows]

    def load_library(self) -> None:
        """Load whatever has been added to the library since the last call."""
        self._runner.start(as_task(self._sources.names), self._queue, self.failed.emit)

    def add(self, path: Path | Pixels) -> None:
        """Copy a file, a folder or an image into the library, and choose it."""

        def task() -> Task[SourceEntry]:
            source = yield from as_task(lambda: self._sources.load(path))
            return (yield from entry_for(self._sources, source, self._sources.add(source)))

        self._runner.start(task(), self.choose, self.failed.emit)

    def replace(self, entry: SourceEntry) -> None:
        """Choose a source that was edited, in the place of the entry that had its name."""
        names = [known.name for known in self.entries]
        row = names.index(entry.name) if entry.name in names else len(names)
        self.entries[row : row + 1] = [entry]
        with QSignalBlocker(self):
            self.takeItem(row)
            self.insert(row, entry.thumbnail, entry.name)
        self._resize()
        self._select([row])
        self.chosen.emit()

    def forget(self, names: set[str]) -> None:
        """Drop these entries. A shipped source that one of them was hiding comes back."""
        rows = [row for row, entry in enumerate(self.entries) if entry.name in names]
        if not rows:
            return
        chosen = self.selection
        with QSignalBlocker(self):
            for row in reversed(rows):
                del self.entries[row]
                self.takeItem(row)
        self._rows = []
        self._tried -= names
        self._resize()
        remaining = [entry for entry in chosen if entry in self.entries]
        if remaining == chosen and chosen:
            self._select([self.entries.index(entry) for entry in chosen])
        elif self.entries:
            self.choose(*remaining or self.entries[:1])
        self.load_library()

    def choose(self, *entries: SourceEntry) -> None:
        self._select([self._include(entry) for entry in entries])
        self.chosen.emit()

    def _select(self, rows: list[int]) -> None:
        self._rows = rows
        with QSignalBlocker(self):
            self.setCurrentRow(rows[0], QItemSelectionModel.SelectionFlag.ClearAndSelect)
            for row in rows:
                self.item(row).setSelected(True)

    def _selected(self) -> None:
        """A click on the background must not leave the engine without a source."""
        now = [self.row(item) for item in self.selectedItems()]
        rows = [row for row in self._rows if row in now] + [r for r in now if r not in self._rows]
        if not rows and self._rows:
            self._select(self._rows)
        elif rows != self._rows:
            self._rows = rows
            self.chosen.emit()

    def _queue(self, names: list[str]) -> None:
        known = self._tried | {entry.name for entry in self.entries}
        idle = not self._waiting
        self._waiting += [name for name in names if name not in known]
        self._tried.update(names)
        if idle:
            self._load_next()

    def _load_next(self) -> None:
        def task(name: str) -> Task[SourceEntry]:
            source = yield from as_task(lambda: self._sources.load(name))
            return (yield from entry_for(self._sources, source, name))

        if self._waiting:
            self._runner.start(task(self._waiting[0]), self._loaded, self._skipped)

    def _loaded(self, entry: SourceEntry) -> None:
        self._include(entry)
        if self.current is None:
            self.choose(entry)
        del self._waiting[0]
        self._load_next()

    def _skipped(self, error: BaseException) -> None:
        self.failed.emit(error)
        del self._waiting[0]
        self._load_next()

    def _include(self, entry: SourceEntry) -> int:
        for row, known in enumerate(self.entries):
            if known.reference == entry.reference:
                return row
        self.entries.append(entry)
        self.insert(self.count(), entry.thumbnail, entry.name)
        self._resize()
        return len(self.entries) - 1

    def _resize(self) -> None:
        rows = min(max(1, -(-self.count() // _COLUMNS)), _MAX_VISIBLE_ROWS)
        self.setFixedHeight(int(rows * self.gridSize().height()) + 4)
