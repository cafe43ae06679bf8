"""The painter's New, Open and Save commands, which ask before they discard unsaved work."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from texstudio.designs.elements import Pin
from texstudio.files import safe_stem
from texstudio.gui import dialogs
from texstudio.gui.actions import Actions
from texstudio.gui.paint.art_commands import ArtCommands
from texstudio.gui.paint.new_dialog import NewDialog
from texstudio.gui.paint.reloader import Reloader
from texstudio.gui.paint.sheet_dialog import SheetDialog
from texstudio.gui.paint.workspace import Workspace
from texstudio.gui.persistence import Autosave, DiskQueue, Writer
from texstudio.imaging.load import IMAGE_SUFFIXES
from texstudio.imaging.media import SVG_SUFFIXES
from texstudio.imaging.pixels import Pixels
from texstudio.painter import recovery
from texstudio.painter.document import Document, document_for, in_library, open_document
from texstudio.painter.templates import from_template
from texstudio.tileset.colourway_storage import Saved
from texstudio.tileset.formats.folder import load_picture
from texstudio.tileset.formats.native import ARCHIVE_SUFFIX
from texstudio.tileset.formats.sheet import likely_side
from texstudio.tileset.library import save_tileset
from texstudio.tileset.model import Tileset
from texstudio.tileset.rules import with_rules
from texstudio.tileset.storage import TILESET_SUFFIXES

_FORMATS = (
    "Texture Studio tileset (*.tileset);;Tiled tileset (*.tsx);;Tiled tileset as JSON (*.tsj);;"
    "Gumin’s XML (*.xml);;Sprite sheet (*.png)"
)


class FileCommands(QObject):
    wants_attention = Signal()
    saved = Signal(Tileset, str, object, list)
    """Gives the Create tab the set, its name in the list, and its subset and pins."""
    handed_over = Signal()

    def __init__(self, workspace: Workspace, actions: Actions, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace, self._parent, self._closed = workspace, parent, False
        self._queue = DiskQueue(workspace.runner, workspace.failed.emit, self)
        self._autosave = Autosave(self._queue, ARCHIVE_SUFFIX, self._unsaved)
        self._reloader = Reloader(workspace, self._queue)
        workspace.edited.connect(self._autosave.schedule)
        self._art = ArtCommands(workspace, self._queue, self._save_in_folder, parent)
        slots: dict[str, Callable[[], None]] = {
            "new_set": self._ask_new,
            "open_set": self.ask_open,
            "open_folder": lambda: self._open_paths(dialogs.ask_folder(parent, "Open a folder")),
            "open_sheet": partial(self._ask_for, "Images", IMAGE_SUFFIXES),
            "save_set": lambda: self.save(),
            "save_set_as": self._ask_save_as,
            "save_folder": lambda: self._save_as(
                dialogs.ask_folder(parent, "Choose an empty folder")
            ),
            "use_set": self._hand_over,
        }
        for name, slot in slots.items():
            actions[name].triggered.connect(slot)

    def recover(self) -> None:
        def recovered(document: Document, later: str) -> None:
            self._set_document(document)
            self._workspace.notified.emit(
                f"“{document.draft.name}” is back as you left it, unsaved.{later}"
            )

        self._autosave.recover(recovery.recover, recovered)

    def close(self) -> bool:
        """Returns False if the user cancels, or if the set could not be saved."""
        if not self._closed and self._confirm_discard():
            self._closed = True
            self._reloader.follow(None)
            self._autosave.close()
        return self._closed

    def ask_open(self) -> None:
        suffixes = (*TILESET_SUFFIXES, *IMAGE_SUFFIXES, *SVG_SUFFIXES)
        self._ask_for("Tilesets, sprite sheets and SVG tiles", suffixes)

    def open(self, path: Path) -> None:
        """An SVG file joins the open set as a tile. Anything else takes that set's place."""
        if path.suffix.lower() in SVG_SUFFIXES and not path.is_dir():
            self._art.offer(path)
        elif path.suffix.lower() in IMAGE_SUFFIXES and not path.is_dir():
            self._queue.add(partial(_load_sheet, path), partial(self._ask_cutting, path))
        else:
            self._open(partial(open_document, path))

    def edit(self, tileset: Tileset, name: str) -> None:
        """Open a set from the Create tab, unless it is the one that is already open."""
        if name == self._listed_name:
            self.wants_attention.emit()
        else:
            self._open(partial(document_for, tileset, name))

    def take_colourways(self, saved: Saved) -> None:
        document = self._workspace.document
        if document.path and document.path.resolve() == saved.path.resolve():
            document.take_colourways(saved.tileset)

    def save(self, then: Callable[[], None] | None = None) -> None:
        self._queue.finish()
        document, request = self._workspace.document, self._workspace.document.save_request()
        self._queue.add(request.save, partial(self._on_saved, document, request.draft, then))

    @property
    def _listed_name(self) -> str | None:
        path = self._workspace.document.path
        return None if path is None else path.name if path.is_dir() else path.stem

    def _unsaved(self) -> Writer | None:
        document = self._workspace.document
        write = partial(recovery.write_copy, draft=document.draft, origin=document.path)
        return write if document.modified else None

    def _confirm_discard(self) -> bool:
        self._queue.finish()
        if not self._workspace.document.modified:
            return True
        self.wants_attention.emit()
        answer = dialogs.ask_to_save(self._parent, self._workspace.draft.name)
        if answer:
            self.save()
            self._queue.finish()
        return answer is False or not self._workspace.document.modified

    def _open(self, make: Callable[[], Document]) -> None:
        """If the user edits the old set while the new one loads, they are asked again."""

        def loaded(draft: Tileset, document: Document) -> None:
            if self._workspace.draft is draft or self._confirm_discard():
                self._set_document(document)

        self.wants_attention.emit()
        if self._confirm_discard():
            self._queue.add(make, partial(loaded, self._workspace.draft))

    def _set_document(self, document: Document) -> None:
        self._workspace.open(document)
        self._reloader.follow(document.path)
        self._autosave.update()
        self.wants_attention.emit()

    def _open_paths(self, *paths: Path | None) -> None:
        for path in filter(None, paths):
            self.open(path)

    def _ask_for(self, kind: str, suffixes: tuple[str, ...]) -> None:
        self._open_paths(
            *dialogs.ask_open(self._parent, "Open", dialogs.file_filter(kind, suffixes))
        )

    def _ask_new(self) -> None:
        def start() -> None:
            template, side = dialog.template, dialog.side.value()
            self._open(lambda: Document(from_template(template, side)))

        dialog = NewDialog(self._workspace.runner, self._parent)
        dialog.accepted.connect(start)
        dialog.open()

    def _ask_cutting(self, path: Path, sheet: tuple[Pixels, int]) -> None:
        def start() -> None:
            builder = dialog.builder
            self._open(lambda: Document(builder()))

        dialog = SheetDialog(path.stem, *sheet, self._parent)
        dialog.accepted.connect(start)
        dialog.open()

    def _ask_save_as(self) -> None:
        name = safe_stem(self._workspace.draft.name) + ARCHIVE_SUFFIX
        self._save_as(dialogs.ask_save(self._parent, "Save the tileset", name, _FORMATS))

    def _save_in_folder(self, then: Callable[[Path], None]) -> None:
        """Another program can edit only the files of a folder."""
        document = self._workspace.document
        if not (document.path and document.path.is_dir()):
            title = "Choose an empty folder for the tileset’s files"
            self._save_as(dialogs.ask_folder(self._parent, title))
        elif document.modified:
            self.save()
        self._queue.finish()
        if document.path and document.path.is_dir() and not document.modified:
            then(document.path)

    def _save_as(self, path: Path | None) -> None:
        """Only our own format holds everything, so any other is an export."""
        document, draft = self._workspace.document, self._workspace.draft

        def written(path: Path, notes: list[str]) -> None:
            if path.is_dir() or path.suffix.lower() == ARCHIVE_SUFFIX:
                self._on_saved(document, draft, None, path.resolve())
            else:
                self._workspace.notified.emit("\n".join([f"Exported {path.name}.", *notes]))

        if path:
            self._queue.add(lambda: save_tileset(with_rules(draft), path), partial(written, path))

    def _on_saved(
        self, document: Document, draft: Tileset, then: Callable[[], None] | None, path: Path
    ) -> None:
        document.mark_saved(draft, path)
        self._reloader.follow(path)
        self._autosave.update()
        self._workspace.changed.emit()
        if then or in_library(path):
            self._publish(draft, self._listed_name or draft.name, then)

    def _hand_over(self) -> None:
        document = self._workspace.document
        if document.modified or document.path is None:
            self.save(self.handed_over.emit)
        else:
            self._publish(document.draft, self._listed_name or "", self.handed_over.emit)

    def _publish(self, draft: Tileset, name: str, then: Callable[[], None] | None) -> None:
        side, subset = self._workspace.side, self._workspace.subset
        members = draft.subsets.get(subset or "", draft.by_name)
        preview = self._workspace.current_preview
        conflicting = preview.marks if preview else ()
        pins = [
            Pin(name, str(placed), ((x + 0.5) / side, (y + 0.5) / side))
            for x, y, placed in draft.design.pins
            if max(x, y) < side and placed.tile in members and (x, y) not in conflicting
        ]

        def finished(tileset: Tileset) -> None:
            self.saved.emit(tileset, name, subset, pins)
            if then:
                then()

        self._queue.add(partial(with_rules, draft), finished)


def _load_sheet(path: Path) -> tuple[Pixels, int]:
    sheet = load_picture(path)
    return sheet, likely_side(sheet)
