"""Crash recovery: where copies of unsaved work lie, and which file each one came from."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from texstudio.errors import InputError
from texstudio.files import read_file, write_file
from texstudio.folders import library_folder

T = TypeVar("T")

_ORIGIN_SUFFIX = ".origin"
_MAX_PATH_BYTES = 2**16


def recovery_folder() -> Path:
    return library_folder() / "recovery"


def copy_path(owner: str, suffix: str) -> Path:
    return recovery_folder() / f"{owner}{suffix}"


def copies(suffix: str) -> list[Path]:
    """The recovery copies of one kind, newest first."""
    with suppress(OSError):
        return sorted(recovery_folder().glob(f"*{suffix}"), key=os.path.getmtime)[::-1]
    return []


def note_origin(copy: Path, origin: Path | None) -> None:
    write_file(copy.with_suffix(_ORIGIN_SUFFIX), os.fsencode(origin or ""), make_folders=True)


def discard_copy(copy: Path) -> None:
    for path in (copy, copy.with_suffix(_ORIGIN_SUFFIX)):
        with suppress(OSError):
            path.unlink()


def read_copy(
    copy: Path, read: Callable[[Path], T], last_change: Callable[[Path], int]
) -> tuple[T, Path | None]:
    """The work, and the file that it came from. A damaged copy is put aside.

    If that file was saved after the copy, none is given, so that saving cannot overwrite it.
    """
    try:
        work, origin = read(copy), None
    except InputError as error:
        aside = copy.replace(copy.with_suffix(".damaged"))
        raise InputError(f"Unsaved work could not be recovered from {aside}: {error}") from error
    with suppress(InputError, OSError):
        if name := os.fsdecode(read_file(copy.with_suffix(_ORIGIN_SUFFIX), _MAX_PATH_BYTES)):
            origin = Path(name) if last_change(Path(name)) <= copy.stat().st_mtime_ns else None
    return work, origin
