"""The tilesets that the app knows by name, and snapshots of the sets that made textures.

Readers search the named sets and the snapshots of sets that hid a message or were saved over. A set
that made only plain textures has a recipe snapshot, in a folder that no reader searches.
Each edition of a set has its own snapshot, so that no art and no colourway replaces another.
"""

import os
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from texstudio.errors import InputError
from texstudio.files import StrPath, make_folder, safe_stem, unused_name
from texstudio.folders import bundled, library_folder
from texstudio.tileset.formats.native import ARCHIVE_SUFFIX
from texstudio.tileset.model import Tileset
from texstudio.tileset.storage import check_tileset_path, read_tileset, tileset_file, write_tileset

_SNAPSHOTS, _RECIPE_SNAPSHOTS = "snapshots", "recipe snapshots"


def tileset_folders() -> tuple[Path, Path]:
    """The folder of the shipped sets, and that of the user's."""
    return bundled("tilesets"), library_folder() / "tilesets"


def tilesets_in(folder: Path) -> list[tuple[str, Path]]:
    """List the name and the path of each tileset in the folder."""
    paths = (path for path in sorted(folder.glob("*")) if tileset_file(path))
    return [(path.name if path.is_dir() else path.stem, path) for path in paths]


def named_tilesets() -> dict[str, Path]:
    """Map names to paths, the shipped sets first. A user's set hides a shipped one of its name."""
    return {name: path for folder in tileset_folders() for name, path in tilesets_in(folder)}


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
    """Copy a set into the library and return its name there, numbered if another set has it."""
    named = {name.casefold(): path for name, path in named_tilesets().items()}

    def is_taken_by_another(name: str) -> bool:
        with suppress(InputError):
            path = named.get(name.casefold())
            return path is not None and not read_tileset(path).includes(tileset)
        return True

    name = unused_name(safe_stem(tileset.name), is_taken_by_another)
    if name.casefold() not in named:
        store(tileset, library_path(name))
    return name


def library_path(name: str) -> Path:
    return library_folder() / "tilesets" / f"{name}{ARCHIVE_SUFFIX}"


def save_tileset(
    tileset: Tileset, path: StrPath, *, margin: int = 0, spacing: int = 0
) -> list[str]:
    """Save in the format of the path's suffix, and return notes on what was left out.

    A set that this replaces is kept as a snapshot, since something may have been printed from it.
    """
    check_tileset_path(Path(path))
    snapshot_before_replacing(Path(path), tileset)
    return [*tileset.notes, *write_tileset(tileset, path, margin, spacing)]


def snapshot_before_replacing(path: Path, new: Tileset, *, adopting: bool = False) -> None:
    """Keep a snapshot of the set at `path`, which `new` is about to replace.

    A set that does not open cannot be kept, so it may be replaced only if it is one file of ours.
    A folder of PNGs with no manifest counts as a set only when the painter is `adopting` it.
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
    if old.design != new.design or not new.includes(old):
        keep_snapshot(old)


def keep_snapshot(tileset: Tileset) -> None:
    """Store the set as it is now, so that its textures can still be read after it is edited."""
    _keep(tileset, _snapshot_path(tileset))


def keep_recipe_snapshot(tileset: Tileset) -> None:
    """Store the set so that a recipe can find it, unless it has a snapshot of either kind."""
    path = _snapshot_path(tileset)
    _keep(tileset, path if zipfile.is_zipfile(path) else _snapshot_path(tileset, _RECIPE_SNAPSHOTS))


def _keep(tileset: Tileset, snapshot: Path) -> None:
    if not zipfile.is_zipfile(snapshot):
        store(tileset, snapshot)
    with suppress(OSError):
        os.utime(snapshot)  # readers and recipes try the most recently used first


def find_tileset(fingerprint: str) -> Tileset | None:
    """The edition that was last used or saved, with any art and colourways that only others have.

    A recipe does not name an edition, so it gets art that was drawn after it was made, and still
    finds a colourway that was removed.
    """
    stored = *snapshots(), *recipe_snapshots()
    matching = [path for path in stored if name_and_fingerprint(path)[1] == fingerprint]
    stems = tuple({name_and_fingerprint(path)[0] for path in matching})
    named = named_tilesets()
    namesakes = [path for name, path in named.items() if name.startswith(stems)]
    editions = list(_copies(fingerprint, sorted(matching + namesakes, key=_changed, reverse=True)))
    if not editions:
        return next(_copies(fingerprint, named.values()), None)
    found = editions[0]
    for older in editions[1:]:
        pairs = zip(found.tiles, older.tiles, strict=True)
        tiles = tuple(tile if tile.art else replace(tile, art=old.art) for tile, old in pairs)
        missing = {name: c for name, c in older.colourways.items() if name not in found.colourways}
        found = replace(found, tiles=tiles, colourways={**found.colourways, **missing})
    return found


def _copies(fingerprint: str, paths: Iterable[Path]) -> Iterator[Tileset]:
    for path in paths:
        with suppress(InputError):
            if (tileset := read_tileset(path)).fingerprint == fingerprint:
                yield tileset


def _changed(path: Path) -> int:
    with suppress(OSError):
        return (tileset_file(path) or path).stat().st_mtime_ns
    return 0


def searched_paths() -> list[Path]:
    """The sets that a reader tries, the likeliest to have made a texture first."""
    return [*snapshots(), *named_tilesets().values()]


def earlier_versions(tileset: Tileset) -> list[Path]:
    """List the other snapshots with this set's name, which are its versions before edits."""
    stem = safe_stem(tileset.name)
    paths = (p for p in snapshots() if name_and_fingerprint(p)[0] == stem)
    return [p for p in paths if p != _snapshot_path(tileset)]


def snapshots() -> list[Path]:
    """List the snapshots that readers search, the most recently used first."""
    return _newest_first(_SNAPSHOTS)


def recipe_snapshots() -> list[Path]:
    return _newest_first(_RECIPE_SNAPSHOTS)


def is_snapshot(path: Path) -> bool:
    folders = (library_folder() / name for name in (_SNAPSHOTS, _RECIPE_SNAPSHOTS))
    return any(path.resolve().is_relative_to(folder.resolve()) for folder in folders)


def name_and_fingerprint(snapshot: Path) -> list[str]:
    name, hashes = [*snapshot.stem.rsplit(".", 1), ""][:2]
    return [name, hashes.partition("-")[0]]


def _newest_first(folder: str) -> list[Path]:
    paths = (library_folder() / folder).glob(f"*{ARCHIVE_SUFFIX}")
    return sorted(paths, key=lambda path: path.lstat().st_mtime, reverse=True)


def _snapshot_path(tileset: Tileset, folder: str = _SNAPSHOTS) -> Path:
    hashes = "-".join(filter(None, (tileset.fingerprint, tileset.edition)))
    name = f"{safe_stem(tileset.name)}.{hashes}{ARCHIVE_SUFFIX}"
    return library_folder() / folder / name


def store(tileset: Tileset, path: Path) -> None:
    make_folder(path.parent)
    write_tileset(tileset, path)


def save_copy(tileset: Tileset, folder: Path) -> Path:
    """Save the set as one file in the folder, under a name that loses no other file."""

    def is_taken_by_another(name: str) -> bool:
        path = folder / f"{name}{ARCHIVE_SUFFIX}"
        with suppress(InputError):
            return path.exists() and not read_tileset(path).includes(tileset)
        return True

    path = folder / f"{unused_name(safe_stem(tileset.name), is_taken_by_another)}{ARCHIVE_SUFFIX}"
    if not path.exists():
        write_tileset(tileset, path)
    return path
