"""The library's sources as thumbnails, loaded in the background."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QImage

from texstudio.engines.contract import Sources, Task
from texstudio.gui.creation import THUMBNAIL_SIDE
from texstudio.gui.gallery import Gallery
from texstudio.gui.pictures import fitted, to_qimage
from texstudio.gui.runner import Runner, as_task

_ICON_SIDE = 100
_COLUMNS, _MOST_ROWS = 2, 2.4


@dataclass(frozen=True)
class SourceEntry:
    name: str
    source: Any
    reference: dict[str, str]
    thumbnail: QImage


def entry_for(sources: Sources, source: Any, name: str = "") -> Task[SourceEntry]:
    reference = sources.reference(source)
    picture = fitted((yield from sources.thumbnail(source)), THUMBNAIL_SIDE)
    return SourceEntry(name or reference["name"], source, reference, to_qimage(picture))


class SourceList(Gallery):
    chosen = Signal(SourceEntry)
    failed = Signal(object)

    def __init__(self, sources: Sources, runner: Runner) -> None:
        super().__init__(f"{sources.noun.capitalize()}s", _ICON_SIDE, captions=True)
        self.entries: list[SourceEntry] = []
        self._sources, self._runner = sources, runner
        self._waiting: list[str] = []
        self.currentRowChanged.connect(lambda row: self.chosen.emit(self.entries[row]))
        self._resize()

    @property
    def current(self) -> SourceEntry | None:
        return self.entries[self.currentRow()] if self.currentRow() >= 0 else None

    def load_library(self) -> None:
        self._runner.start(as_task(self._sources.names), self._queue, self.failed.emit)

    def add(self, path: Path) -> None:
        """Copy a file or folder into the library, and choose it."""

        def task() -> Task[SourceEntry]:
            source = yield from as_task(lambda: self._sources.load(path))
            return (yield from entry_for(self._sources, source, self._sources.add(source)))

        self._runner.start(task(), self.choose, self.failed.emit)

    def choose(self, entry: SourceEntry) -> None:
        self.setCurrentRow(self._include(entry))

    def _queue(self, names: list[str]) -> None:
        self._waiting = names
        self._load_next()

    def _load_next(self) -> None:
        def task(name: str) -> Task[SourceEntry]:
            source = yield from as_task(lambda: self._sources.load(name))
            return (yield from entry_for(self._sources, source, name))

        if self._waiting:
            self._runner.start(task(self._waiting.pop(0)), self._loaded, self._skipped)

    def _loaded(self, entry: SourceEntry) -> None:
        row = self._include(entry)
        if self.current is None:
            self.setCurrentRow(row)
        self._load_next()

    def _skipped(self, error: BaseException) -> None:
        self.failed.emit(error)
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
        rows = min(max(1, -(-self.count() // _COLUMNS)), _MOST_ROWS)
        self.setFixedHeight(int(rows * self.gridSize().height()) + 4)
