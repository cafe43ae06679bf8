"""The tilesets that the app knows by name, and snapshots of every set that made a texture."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from texstudio.errors import InputError
from texstudio.files import StrPath, safe_stem
from texstudio.folders import bundled, library_folder
from texstudio.tileset.formats.native import ARCHIVE_SUFFIX
from texstudio.tileset.model import Tileset
from texstudio.tileset.storage import read_tileset, save_tileset, tileset_file


def named_tilesets() -> dict[str, Path]:
    """The shipped sets, then the user's, which win where a name is in both."""
    found = {}
    for folder in (bundled("tilesets"), library_folder() / "tilesets"):
        for path in sorted(folder.glob("*")):
            if tileset_file(path):
                found[path.name if path.is_dir() else path.stem] = path
    return found


def load_tileset(source: Tileset | StrPath) -> Tileset:
    """A tileset from a path in any supported format, or from a name in the library."""
    if isinstance(source, Tileset):
        return source
    text = os.fspath(source)
    if tileset_file(Path(text)) is None:
        named = named_tilesets()
        for name, path in named.items():
            if name.casefold() == text.casefold():
                return read_tileset(path)
        if not os.path.exists(text):  # noqa: PTH110 (Path.exists raises on a name that is too long)
            raise InputError(
                f"There is no tileset at {text}, and none of that name in the library, "
                f"which has: {', '.join(named)}."
            )
    return read_tileset(text)


def add_to_library(tileset: Tileset) -> str:
    """Copy a set in under its own name, or a numbered one if another set has that; return it."""
    named = {name.casefold(): path for name, path in named_tilesets().items()}
    stem = safe_stem(tileset.name)
    for name in (stem if number == 1 else f"{stem} {number}" for number in count(1)):
        if name.casefold() not in named:
            _store(tileset, library_folder() / "tilesets" / f"{name}{ARCHIVE_SUFFIX}")
            break
        with suppress(InputError):
            if read_tileset(named[name.casefold()]).fingerprint == tileset.fingerprint:
                break
    return name


def keep_snapshot(tileset: Tileset) -> None:
    """Store the set as it is now, so that editing it never orphans what was made from it."""
    path = _snapshot_path(tileset.fingerprint)
    if not path.is_file():
        _store(tileset, path)
    with suppress(OSError):
        os.utime(path)  # reading tries the most recently used first


def find_tileset(fingerprint: str) -> Tileset | None:
    if re.fullmatch(r"[0-9a-f]{32}", fingerprint) and _snapshot_path(fingerprint).is_file():
        return read_tileset(_snapshot_path(fingerprint))
    matches = (each for each in every_tileset(lambda _: None) if each.fingerprint == fingerprint)
    return next(matches, None)


def every_tileset(skipped: Callable[[InputError], None]) -> Iterator[Tileset]:
    """Each different set once, the likeliest first. One that cannot be opened is only reported."""
    snapshots = (library_folder() / "snapshots").glob(f"*{ARCHIVE_SUFFIX}")
    seen = set()
    for path in [*sorted(snapshots, key=_last_used, reverse=True), *named_tilesets().values()]:
        try:
            tileset = read_tileset(path)
        except InputError as error:
            skipped(error)
            continue
        if tileset.fingerprint not in seen:
            seen.add(tileset.fingerprint)
            yield tileset


def _last_used(path: Path) -> float:
    return path.lstat().st_mtime


def _snapshot_path(fingerprint: str) -> Path:
    return library_folder() / "snapshots" / f"{fingerprint}{ARCHIVE_SUFFIX}"


def _store(tileset: Tileset, path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write to the library {path.parent}: {error.strerror}.") from error
    save_tileset(tileset, path)
