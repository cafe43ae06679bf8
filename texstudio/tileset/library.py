"""The tilesets that the app knows by name, and snapshots of every set that made a texture."""

import os
import zipfile
from contextlib import suppress
from pathlib import Path

from texstudio.errors import InputError
from texstudio.files import StrPath, make_folder, safe_stem, unused_name
from texstudio.folders import bundled, library_folder
from texstudio.tileset.formats.native import ARCHIVE_SUFFIX
from texstudio.tileset.model import Tileset
from texstudio.tileset.storage import check_tileset_path, read_tileset, tileset_file, write_tileset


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

    def holds_another(name: str) -> bool:
        with suppress(InputError):
            path = named.get(name.casefold())
            return path is not None and read_tileset(path).fingerprint != tileset.fingerprint
        return True

    name = unused_name(safe_stem(tileset.name), holds_another)
    if name.casefold() not in named:
        store(tileset, library_path(name))
    return name


def library_path(name: str) -> Path:
    return library_folder() / "tilesets" / f"{name}{ARCHIVE_SUFFIX}"


def save_tileset(
    tileset: Tileset, path: StrPath, *, margin: int = 0, spacing: int = 0
) -> list[str]:
    """Save in the format of the path's suffix, and return what that format could not hold.

    A set that this replaces is kept as a snapshot, since something may have been printed from it.
    """
    check_tileset_path(Path(path))
    keep_replaced(Path(path), tileset)
    return write_tileset(tileset, path, margin, spacing)


def keep_replaced(path: Path, new: Tileset, *, adopting: bool = False) -> None:
    """What does not open cannot be kept, so it is replaced only if it is one file of ours.

    A folder of PNGs with no manifest is replaced only by the painter, which is `adopting` it.
    """
    file = tileset_file(path)
    if not (file.stat().st_size if file else adopting):
        return
    try:
        old = read_tileset(path)
    except InputError as error:
        if path.suffix.lower() == ARCHIVE_SUFFIX and path.is_file():
            return
        raise InputError(
            f"{path} is there already and would be lost, since it does not open ({error}) "
            "Mend or remove it, or save somewhere else."
        ) from error
    if (old.fingerprint, old.design) != (new.fingerprint, new.design):
        keep_snapshot(old)


def keep_snapshot(tileset: Tileset) -> None:
    """Store the set as it is now, so that editing it never orphans what was made from it."""
    path = _snapshot_path(tileset)
    if not zipfile.is_zipfile(path):
        store(tileset, path)
    with suppress(OSError):
        os.utime(path)  # reading tries the most recently used first


def find_tileset(fingerprint: str) -> Tileset | None:
    snapshots = [path for path in _snapshots() if _name_and_fingerprint(path)[1] == fingerprint]
    for path in [*snapshots, *named_tilesets().values()]:
        with suppress(InputError):
            if (tileset := read_tileset(path)).fingerprint == fingerprint:
                return tileset
    return None


def every_path() -> list[Path]:
    """Of all that the library holds, the likeliest to have made a texture first."""
    return [*_snapshots(), *named_tilesets().values()]


def earlier_versions(tileset: Tileset) -> list[Path]:
    """The other snapshots of this name: what the set was before it was edited."""
    stem = safe_stem(tileset.name)
    paths = (p for p in _snapshots() if _name_and_fingerprint(p)[0] == stem)
    return [p for p in paths if p != _snapshot_path(tileset)]


def _snapshots() -> list[Path]:
    paths = (library_folder() / "snapshots").glob(f"*{ARCHIVE_SUFFIX}")
    return sorted(paths, key=lambda path: path.lstat().st_mtime, reverse=True)


def _snapshot_path(tileset: Tileset) -> Path:
    name = f"{safe_stem(tileset.name)}.{tileset.fingerprint}{ARCHIVE_SUFFIX}"
    return library_folder() / "snapshots" / name


def _name_and_fingerprint(snapshot: Path) -> list[str]:
    return [*snapshot.stem.rsplit(".", 1), ""][:2]


def store(tileset: Tileset, path: Path) -> None:
    make_folder(path.parent)
    write_tileset(tileset, path)
