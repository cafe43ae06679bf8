"""A serial queue for a document's disk work, and the autosave that uses it."""

import secrets
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QLockFile, QObject, QTimer, Signal

from texstudio import recovery
from texstudio.gui.runner import Runner, as_task

T = TypeVar("T")
Writer = Callable[[Path], None]

AUTOSAVE_MS = 1000
"""The most work that a crash can lose."""


class DiskQueue(QObject):
    """Runs disk tasks one at a time and in order.

    An older save therefore never overwrites a newer one, and a reloader never takes one of our
    saves for another editor's.
    """

    emptied = Signal()

    def __init__(
        self, runner: Runner, failed: Callable[[BaseException], object], parent: QObject
    ) -> None:
        super().__init__(parent)
        self._runner, self._failed = runner, failed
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
        finished, failed = (partial(self._on_finished, each) for each in (then, self._failed))
        self._runner.start(as_task(work), finished, failed, must_finish=True)

    def _on_finished(self, then: Callable[[Any], object], outcome: Any) -> None:
        self._pending.popleft()
        if self._pending:
            self._start()
        then(outcome)
        if not self._pending:
            self.emptied.emit()


class Autosave(QObject):
    """A lock file beside each copy tells a running window's copy from one that a crash left."""

    def __init__(self, queue: DiskQueue, suffix: str, unsaved: Callable[[], Writer | None]) -> None:
        """`unsaved` gives what writes the work as it is now, or None if all of it is saved."""
        super().__init__(queue)
        self._queue, self._unsaved = queue, unsaved
        self._copy = recovery.copy_path(secrets.token_hex(8), suffix)
        self._lock = _lock_of(self._copy)
        self._timer = QTimer(self, singleShot=True, interval=AUTOSAVE_MS)
        self._timer.timeout.connect(self.update)

    def schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def update(self) -> None:
        if write := self._unsaved():
            self._acquire_lock()
            self._queue.add(partial(write, self._copy))
        elif self._lock.isLocked():
            self._queue.add(partial(recovery.discard_copy, self._copy))

    def recover(self, take: Callable[[Path, Path], T], then: Callable[[T, str], None]) -> None:
        """`take` opens the newest orphaned copy and moves it to this window's. `then` is also
        given a sentence on any that are left for later launches."""
        locks = [(copy, _lock_of(copy)) for copy in recovery.copies(self._copy.suffix)]
        orphans = [(copy, lock) for copy, lock in locks if lock.tryLock(0)]
        more = len(orphans) - 1
        later = f" The next launch will bring back another ({more} left)." * (more > 0)

        def take_newest() -> T:
            try:
                return take(orphans[0][0], self._copy)
            finally:
                for _, lock in orphans:
                    lock.unlock()

        if orphans:
            self._acquire_lock()
            self._queue.add(take_newest, lambda work: then(work, later))

    def close(self) -> None:
        self._timer.stop()
        self._unsaved = lambda: None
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
