"""Autosaved copies of an unsaved tileset."""

from pathlib import Path

from texstudio.painter.document import Document
from texstudio.painter.reloading import stamps_in
from texstudio.recovery import discard_copy, note_origin, read_copy
from texstudio.tileset import library
from texstudio.tileset.formats.native import read_archive
from texstudio.tileset.model import Tileset
from texstudio.tileset.rules import with_rules


def write_copy(copy: Path, draft: Tileset, origin: Path | None) -> None:
    note_origin(copy, origin)
    library.store(with_rules(draft), copy)


def recover(copy: Path, own: Path) -> Document:
    """Move the copy to `own` and open it."""
    tileset, origin = read_copy(copy, read_archive, _last_change)
    write_copy(own, tileset, origin)
    discard_copy(copy)
    return Document(tileset, origin, saved=False)


def _last_change(path: Path) -> int:
    return max([path.stat().st_mtime_ns, *(changed for changed, _ in stamps_in(path).values())])
