"""The painter's work on disk, one task at a time: saves, autosaves and reloading."""

import secrets
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QLockFile, QObject, QTimer, Signal

from texstudio.gui.paint.bench import Bench
from texstudio.gui.runner import as_task
from texstudio.painter import recovery
from texstudio.painter.document import Document
from texstudio.painter.reloading import Change, Stamps, changes_in, reloaded, stamps_in

T = TypeVar("T")

AUTOSAVE_MS = 1000
"""The most work that a crash can lose."""
RELOAD_MS = 700


class DiskQueue(QObject):
    """In order, so that no save is overtaken by an older one, or taken for another editor's."""

    emptied = Signal()

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._bench = bench
        self._waiting: deque[tuple[Callable[[], Any], Callable[[Any], object]]] = deque()

    @property
    def idle(self) -> bool:
        return not self._waiting

    def add(self, work: Callable[[], T], then: Callable[[T], object] = lambda _: None) -> None:
        self._waiting.append((work, then))
        if len(self._waiting) == 1:
            self._start()

    def finish(self) -> None:
        """Keep the window drawn, but deaf to the user, until nothing is left."""
        loop = QEventLoop()
        self.emptied.connect(loop.quit)
        while self._waiting:
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)

    def _start(self) -> None:
        work, then = self._waiting[0]
        finished, failed = (partial(self._ended, each) for each in (then, self._bench.failed.emit))
        self._bench.runner.start(as_task(work), finished, failed, must_finish=True)

    def _ended(self, then: Callable[[Any], object], outcome: Any) -> None:
        self._waiting.popleft()
        if self._waiting:
            self._start()
        then(outcome)
        if not self._waiting:
            self.emptied.emit()


class Autosave(QObject):
    """A lock beside each copy tells one whose window is still open from one that a crash left."""

    def __init__(self, bench: Bench, queue: DiskQueue) -> None:
        super().__init__(bench)
        self._bench, self._queue = bench, queue
        self._copy = recovery.copy_path(secrets.token_hex(8))
        self._lock = _lock_of(self._copy)
        self._timer = QTimer(self, singleShot=True, interval=AUTOSAVE_MS)
        self._timer.timeout.connect(self.update)
        bench.edited.connect(lambda: self._timer.isActive() or self._timer.start())

    def update(self) -> None:
        document = self._bench.document
        if document.modified:
            self._claim()
            self._queue.add(partial(recovery.write_copy, self._copy, document.draft, document.path))
        elif self._lock.isLocked():
            self._queue.add(partial(recovery.discard_copy, self._copy))

    def recover(self, then: Callable[[Document, int], None]) -> None:
        """The newest work that was left, and how many more there are for later launches."""
        locks = [(copy, _lock_of(copy)) for copy in recovery.copies()]
        left = [(copy, lock) for copy, lock in locks if lock.tryLock(0)]
        if left:
            self._claim()
            self._queue.add(partial(_recover, left, self._copy), lambda d: then(d, len(left) - 1))

    def close(self) -> None:
        self._timer.stop()
        self._queue.finish()
        recovery.discard_copy(self._copy)
        self._lock.unlock()

    def _claim(self) -> None:
        if not self._lock.isLocked():
            with suppress(OSError):  # which writing the copy will report
                self._copy.parent.mkdir(parents=True, exist_ok=True)
            self._lock.tryLock(0)


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


def _recover(left: list[tuple[Path, QLockFile]], own: Path) -> Document:
    try:
        return recovery.recover(left[0][0], own)
    finally:
        for _, lock in left:
            lock.unlock()


class Reloader(QObject):
    """It polls, since watchers lose a file that is replaced, and are blind on network drives."""

    def __init__(self, bench: Bench, queue: DiskQueue) -> None:
        super().__init__(bench)
        self._bench, self._queue = bench, queue
        self._folder: Path | None = None
        self._seen: Stamps = {}
        self._timer = QTimer(self, interval=RELOAD_MS)
        self._timer.timeout.connect(self._look)

    def follow(self, path: Path | None) -> None:
        """From the files as they are now."""
        self._timer.stop()
        self._folder = folder = path if path and path.is_dir() else None
        if folder:
            self._queue.add(lambda: (stamps_in(folder), []), partial(self._take, folder))
            self._timer.start()

    def _look(self) -> None:
        if (folder := self._folder) and self._queue.idle:
            self._queue.add(partial(changes_in, folder, self._seen), partial(self._take, folder))

    def _take(self, folder: Path, found: tuple[Stamps, list[Change]]) -> None:
        if folder == self._folder:
            self._seen, changes = found
            for change in changes:
                before = self._bench.draft
                self._bench.edit("reloading", partial(reloaded, change=change), gesture=id(found))
                if self._bench.draft is not before:
                    self._bench.told.emit(f"Reloaded {change.file.name}.")
