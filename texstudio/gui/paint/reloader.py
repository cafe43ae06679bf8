"""Reloading the tiles of a folder when another editor saves them."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.persistence import DiskQueue
from texstudio.painter.reloading import Change, Stamps, apply_changes, changes_in, stamps_in

RELOAD_MS = 700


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
            find = partial(changes_in, folder, self._seen, self._workspace.draft.tile_size)
            self._queue.add(find, partial(self._apply_changes, folder))

    def _apply_changes(self, folder: Path, found: tuple[Stamps, list[Change]]) -> None:
        if folder == self._folder:
            self._seen, changes = found
            if changes:
                self._workspace.edit("reloading", partial(apply_changes, changes=changes))
