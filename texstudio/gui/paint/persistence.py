"""The painter's serial I/O queue, and the autosave and live reloading that use it."""

import secrets
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QLockFile, QObject, QTimer, Signal

from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.runner import as_task
from texstudio.painter import recovery
from texstudio.painter.document import Document
from texstudio.painter.reloading import Change, Stamps, apply_change, changes_in, stamps_in

T = TypeVar("T")

AUTOSAVE_MS = 1000
"""The most work that a crash can lose."""
RELOAD_MS = 700


class DiskQueue(QObject):
    """Runs disk tasks one at a time and in order.

    An older save therefore never overwrites a newer one, and the reloader never takes one of our
    saves for another editor's.
    """

    emptied = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._pending: deque[tuple[Callable[[], Any], Callable[[Any], object]]] = deque()

    @property
    def idle(self) -> bool:
        return not self._pending

    def add(self, work: Callable[[], T], then: Callable[[T], object] = lambda _: None) -> None:
        self._pending.append((work, then))
        if len(self._pending) == 1:
            self._start()

    def finish(self) -> None:
        """Wait until the queue is empty. The window repaints meanwhile, but takes no input."""
        loop = QEventLoop()
        self.emptied.connect(loop.quit)
        while self._pending:
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)

    def _start(self) -> None:
        work, then = self._pending[0]
        finished, failed = (
            partial(self._on_finished, each) for each in (then, self._workspace.failed.emit)
        )
        self._workspace.runner.start(as_task(work), finished, failed, must_finish=True)

    def _on_finished(self, then: Callable[[Any], object], outcome: Any) -> None:
        self._pending.popleft()
        if self._pending:
            self._start()
        then(outcome)
        if not self._pending:
            self.emptied.emit()


class Autosave(QObject):
    """A lock file beside each copy tells a running window's copy from one that a crash left."""

    def __init__(self, workspace: Workspace, queue: DiskQueue) -> None:
        super().__init__(workspace)
        self._workspace, self._queue = workspace, queue
        self._copy = recovery.copy_path(secrets.token_hex(8))
        self._lock = _lock_of(self._copy)
        self._timer = QTimer(self, singleShot=True, interval=AUTOSAVE_MS)
        self._timer.timeout.connect(self.update)
        workspace.edited.connect(lambda: self._timer.isActive() or self._timer.start())

    def update(self) -> None:
        document = self._workspace.document
        if document.modified:
            self._acquire_lock()
            self._queue.add(partial(recovery.write_copy, self._copy, document.draft, document.path))
        elif self._lock.isLocked():
            self._queue.add(partial(recovery.discard_copy, self._copy))

    def recover(self, then: Callable[[Document, int], None]) -> None:
        """Call `then` with the newest orphaned work, and the count left for later launches."""
        locks = [(copy, _lock_of(copy)) for copy in recovery.copies()]
        orphans = [(copy, lock) for copy, lock in locks if lock.tryLock(0)]
        if orphans:
            self._acquire_lock()
            self._queue.add(
                partial(_recover, orphans, self._copy), lambda d: then(d, len(orphans) - 1)
            )

    def close(self) -> None:
        self._timer.stop()
        self._queue.finish()
        recovery.discard_copy(self._copy)
        self._lock.unlock()

    def _acquire_lock(self) -> None:
        if not self._lock.isLocked():
            with suppress(OSError):  # which writing the copy will report
                self._copy.parent.mkdir(parents=True, exist_ok=True)
            self._lock.tryLock(0)


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


def _recover(orphans: list[tuple[Path, QLockFile]], own: Path) -> Document:
    try:
        return recovery.recover(orphans[0][0], own)
    finally:
        for _, lock in orphans:
            lock.unlock()


class Reloader(QObject):
    """Polls a folder, since file watchers lose a file that is replaced and miss network drives."""

    def __init__(self, workspace: Workspace, queue: DiskQueue) -> None:
        super().__init__(workspace)
        self._workspace, self._queue = workspace, queue
        self._folder: Path | None = None
        self._seen: Stamps = {}
        self._timer = QTimer(self, interval=RELOAD_MS)
        self._timer.timeout.connect(self._poll)

    def follow(self, path: Path | None) -> None:
        """Start polling this folder, with its current files as the baseline."""
        self._timer.stop()
        self._folder = folder = path if path and path.is_dir() else None
        if folder:
            self._queue.add(lambda: (stamps_in(folder), []), partial(self._apply_changes, folder))
            self._timer.start()

    def _poll(self) -> None:
        if (folder := self._folder) and self._queue.idle:
            self._queue.add(
                partial(changes_in, folder, self._seen), partial(self._apply_changes, folder)
            )

    def _apply_changes(self, folder: Path, found: tuple[Stamps, list[Change]]) -> None:
        if folder == self._folder:
            self._seen, changes = found
            for change in changes:
                before = self._workspace.draft
                self._workspace.edit(
                    "reloading", partial(apply_change, change=change), merge_key=id(found)
                )
                if self._workspace.draft is not before:
                    self._workspace.notified.emit(f"Reloaded {change.file.name}.")
