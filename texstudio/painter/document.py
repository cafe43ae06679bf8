"""The tileset being painted: its undo stack of immutable drafts, and where it is saved."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from texstudio.errors import InputError
from texstudio.files import safe_stem, unused_name
from texstudio.folders import bundled
from texstudio.painter.reloading import Stamp, stamp_of
from texstudio.tileset import library
from texstudio.tileset.edits import lost_art
from texstudio.tileset.formats import native
from texstudio.tileset.formats.manifest import MANIFEST
from texstudio.tileset.formats.pictures import loose_art, loose_images
from texstudio.tileset.model import Tileset
from texstudio.tileset.placing import Placed
from texstudio.tileset.rules import with_rules
from texstudio.tileset.storage import read_tileset, tileset_file
from texstudio.undo import UndoStack


class UndoStep(NamedTuple):
    draft: Tileset
    description: str = ""
    chosen: Placed | None = None
    """The tile that was chosen, which undoing goes back to."""
    merge_key: object = None
    """Consecutive steps with the same key, such as the notches of a slider, are undone together."""


class Document(UndoStack[UndoStep]):
    """Drafts share the tiles that they do not change, so a step costs one picture at the most."""

    def __init__(self, tileset: Tileset, path: Path | None = None, *, saved: bool = True) -> None:
        self.path = path
        """None for a template, an import or a shipped set, which are all saved as copies."""
        self.saved = tileset if saved else None
        self._saved_stamp: Stamp | None = None
        super().__init__(UndoStep(tileset))

    @property
    def draft(self) -> Tileset:
        return self.current.draft

    @property
    def modified(self) -> bool:
        return self.draft is not self.saved

    def save_request(self) -> "SaveRequest":
        renamed = self.saved is not None and self.saved.name != self.draft.name
        loses_art = self.saved is not None and lost_art(self.saved, self.draft)
        return SaveRequest(self.draft, self.path, renamed, None if loses_art else self._saved_stamp)

    def mark_saved(self, draft: Tileset, path: Path) -> None:
        self.path, self.saved, self._saved_stamp = path, draft, _stamp(path)

    def take_colourways(self, stored: Tileset) -> None:
        """Follow the file when its colourways are changed elsewhere, so that saving keeps them."""
        copies: dict[int, Tileset] = {}

        def changed(draft: Tileset) -> Tileset:
            return copies.setdefault(id(draft), replace(draft, colourways=stored.colourways))

        self.saved = self.saved and changed(self.saved)
        self.amend_all(lambda step: step._replace(draft=changed(step.draft)))

    def record(self, step: UndoStep) -> None:
        merges = step.merge_key is not None and step.merge_key == self.current.merge_key
        self.push(step, merge=merges and self.modified and self.to_redo is None)


def open_document(path: Path) -> Document:
    tileset, path = read_tileset(path), path.resolve()
    if path.is_relative_to(bundled("tilesets").resolve()):
        return Document(replace(tileset, name=f"{tileset.name} copy"))
    if library.is_snapshot(path):
        return Document(tileset)
    file = tileset_file(path)
    if file is None or file.suffix.lower() == native.ARCHIVE_SUFFIX:
        return Document(tileset, path)
    return Document(tileset, file.parent if file.name == MANIFEST else None)


def document_for(tileset: Tileset, name: str) -> Document:
    """Open the library's file of that name if it holds this very set, or else an unsaved copy."""
    if path := library.named_tilesets().get(name):
        with suppress(InputError):
            if (document := open_document(path)).draft.includes(tileset):
                return document
    return Document(tileset)


@dataclass(frozen=True)
class SaveRequest:
    """All that a save needs, taken from the document at one moment."""

    draft: Tileset
    path: Path | None
    renamed: bool
    saved_stamp: Stamp | None
    """The file's stamp after our last save. Any other version of the file is kept as a snapshot,
    and so is one whose art has been painted over."""

    def save(self) -> Path:
        """A set with no file goes into the library, where its file follows its name."""
        tileset, old = with_rules(self.draft), self.path
        if old and _stamp(old) != self.saved_stamp:
            library.snapshot_before_replacing(old, tileset, adopting=old.is_dir())
        if old and (old.is_dir() or old.suffix.lower() != native.ARCHIVE_SUFFIX):
            loose = (loose_images(old), loose_art(old)) if old.is_dir() else (None, None)
            native.write_folder(tileset, old, *loose)
            return old
        if old and not (self.renamed and in_library(old)):
            library.store(tileset, old)
            return old
        names = {name.casefold() for name in library.named_tilesets()}
        free = unused_name(safe_stem(tileset.name), lambda name: name.casefold() in names)
        library.store(tileset, path := library.library_path(free))
        if old:
            old.unlink(missing_ok=True)
        return path


def _stamp(path: Path) -> Stamp | None:
    return stamp_of(tileset_file(path) or path)


def in_library(path: Path) -> bool:
    return path.parent.resolve() == library.library_path("any").parent.resolve()
