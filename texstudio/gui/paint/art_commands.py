"""The painter's commands for vector art: taking SVG files, and opening one in an editor."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QProcess, QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from texstudio.gui import dialogs
from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.persistence import DiskQueue
from texstudio.imaging.media import SVG_SUFFIXES
from texstudio.painter.art import ImportedArt, add_art_tiles, art_file, find_inkscape, import_art
from texstudio.tileset import edits

SaveAsFolder = Callable[[Callable[[Path], None]], None]
"""Makes sure that a folder holds the set as it is, and then calls its argument with that folder."""


class ArtCommands(QObject):
    def __init__(
        self, workspace: Workspace, queue: DiskQueue, save: SaveAsFolder, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._workspace, self._queue, self._save, self._parent = workspace, queue, save, parent
        self._offered: list[Path] = []
        workspace.art_command.connect(self._run)

    def offer(self, path: Path) -> None:
        """Files that are dropped together arrive one by one, and are added as one step."""
        self._offered.append(path)
        QTimer.singleShot(0, self, self._add_offered)

    def _add_offered(self) -> None:
        paths, self._offered = self._offered, []
        self._add_tiles(paths)

    def _add_tiles(self, paths: Sequence[Path]) -> None:
        def add(imported: list[ImportedArt]) -> None:
            self._workspace.edit("new tiles", partial(add_art_tiles, imported=imported))

        self._import(paths, add)

    def _run(self, command: str) -> None:
        workspace = self._workspace
        name = workspace.tile.name
        index = workspace.draft.variant_of(workspace.chosen) * (len(workspace.tile.images) > 1)

        def redraw(imported: list[ImportedArt]) -> None:
            _, text, image = imported[0]
            if name in workspace.draft.by_name:
                workspace.edit("art", lambda draft: edits.set_art(draft, name, index, text, image))

        def find(folder: Path) -> None:
            self._queue.add(partial(art_file, folder, name, index), self._open)

        match command:
            case "add":
                self._add_tiles(self._ask("Add tiles", several=True))
            case "replace":
                self._import(self._ask("Choose the tile’s art", several=False), redraw)
            case "edit":
                self._save(find)

    def _ask(self, title: str, *, several: bool) -> list[Path]:
        kinds = dialogs.file_filter("SVG files", SVG_SUFFIXES)
        return dialogs.ask_open(self._parent, title, kinds, several=several)

    def _import(self, paths: Sequence[Path], use: Callable[[list[ImportedArt]], None]) -> None:
        document = self._workspace.document

        def loaded(outcome: tuple[list[ImportedArt], list[str]]) -> None:
            if self._workspace.document is document:
                use(outcome[0])
                self._workspace.tell(outcome[1])

        if paths:
            self._queue.add(partial(import_art, paths, document.draft.tile_size), loaded)

    def _open(self, path: Path) -> None:
        """The system's own choice for SVG is often a browser, which would run its scripts."""
        inkscape = find_inkscape()
        if inkscape and QProcess.startDetached(inkscape, [str(path)])[0]:
            how = f"Opening {path.name} in Inkscape."
        else:
            QDesktopServices.openUrl(QUrl.fromLocalFile(path.parent))
            how = f"Open {path} in your drawing program."
        self._workspace.notified.emit(f"{how} The tile is reloaded whenever you save it there.")
