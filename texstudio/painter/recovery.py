"""Crash recovery: autosaved copies of unsaved work."""

import os
from contextlib import suppress
from pathlib import Path

from texstudio.errors import InputError
from texstudio.files import read_file, write_file
from texstudio.folders import library_folder
from texstudio.painter.document import Document
from texstudio.painter.reloading import stamps_in
from texstudio.tileset import library
from texstudio.tileset.formats.native import ARCHIVE_SUFFIX, read_archive
from texstudio.tileset.model import Tileset
from texstudio.tileset.rules import with_rules

_ORIGIN_SUFFIX = ".origin"
_MAX_PATH_BYTES = 2**16


def recovery_folder() -> Path:
    return library_folder() / "recovery"


def copy_path(owner: str) -> Path:
    return recovery_folder() / f"{owner}{ARCHIVE_SUFFIX}"


def copies() -> list[Path]:
    """The recovery copies, newest first."""
    with suppress(OSError):
        return sorted(recovery_folder().glob(f"*{ARCHIVE_SUFFIX}"), key=os.path.getmtime)[::-1]
    return []


def write_copy(copy: Path, draft: Tileset, origin: Path | None) -> None:
    write_file(copy.with_suffix(_ORIGIN_SUFFIX), os.fsencode(origin or ""), make_folders=True)
    library.store(with_rules(draft), copy)


def discard_copy(copy: Path) -> None:
    for path in (copy, copy.with_suffix(_ORIGIN_SUFFIX)):
        with suppress(OSError):
            path.unlink()


def recover(copy: Path, own: Path) -> Document:
    """Move the copy to `own` and open it.

    If the original file was saved after the copy, the document gets no path, so that saving it
    cannot overwrite that file.
    """
    try:
        tileset, origin = read_archive(copy), None
    except InputError as error:
        aside = copy.replace(copy.with_suffix(".damaged"))
        raise InputError(f"Unsaved work could not be recovered from {aside}: {error}") from error
    with suppress(InputError, OSError):
        if name := os.fsdecode(read_file(copy.with_suffix(_ORIGIN_SUFFIX), _MAX_PATH_BYTES)):
            origin = Path(name) if _last_change(Path(name)) <= copy.stat().st_mtime_ns else None
    write_copy(own, tileset, origin)
    discard_copy(copy)
    return Document(tileset, origin, saved=False)


def _last_change(path: Path) -> int:
    return max([path.stat().st_mtime_ns, *(changed for changed, _ in stamps_in(path).values())])
