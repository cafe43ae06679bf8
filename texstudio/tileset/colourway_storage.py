"""Saving a change of colourways in the set's own file, or else in a copy in the library."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import NamedTuple

from texstudio.errors import InputError
from texstudio.files import StrPath, make_folder, safe_stem, unused_name
from texstudio.tileset import library
from texstudio.tileset.colourways import Colourway, with_colourway
from texstudio.tileset.formats.manifest import MANIFEST
from texstudio.tileset.formats.native import ARCHIVE_SUFFIX
from texstudio.tileset.model import Tileset
from texstudio.tileset.storage import read_tileset, tileset_file

Edit = Callable[[Tileset], Tileset]


class Saved(NamedTuple):
    tileset: Tileset
    path: Path

    @property
    def name(self) -> str:
        """The set's name in the library, if that is where it is."""
        return self.path.name if self.path.is_dir() else self.path.stem


def save_edit(source: StrPath, edit: Edit) -> Saved:
    """Edit the set at a path, or that of a name in the library."""
    tileset, path = library.load_tileset(source), Path(source)
    if tileset_file(path) and _can_hold_colourways(path):
        return _save(edit(tileset), path)
    return save_edit_in_library(
        tileset, tileset.name if os.path.lexists(path) else str(source), edit
    )


def save_edit_in_library(tileset: Tileset, name: str, edit: Edit) -> Saved:
    """Edit the library's copy of a set, which is made if there is none that can be written.

    The copy of a shipped set takes its name and has its fingerprint, so its prints read as before.
    """
    named = {each.casefold(): path for each, path in library.named_tilesets().items()}

    def is_taken(candidate: str) -> bool:
        path = named.get(candidate.casefold())
        usable = path and (_is_shipped(path) or _can_hold_colourways(path))
        return path is not None and not (usable and _holds(path, tileset))

    name = unused_name(name if name.casefold() in named else safe_stem(name), is_taken)
    if (path := named.get(name.casefold())) is None:
        return _save(edit(tileset), library.library_path(name))
    copy = library.library_path(path.name) if _is_shipped(path) else path
    return _save(edit(read_tileset(path)), copy)


def add_with_colourways(tileset: Tileset) -> str:
    """Like `add_to_library`, but a set that the library has only gains the colourways."""

    def merged(own: Tileset) -> Tileset:
        ways = (Colourway(way, name) for name, way in tileset.colourways.items())
        return reduce(with_colourway, ways, own)

    if tileset.colourways and (path := library.named_tilesets().get(safe_stem(tileset.name))):
        own = read_tileset(path) if _holds(path, tileset) else None
        if own and own.includes(replace(tileset, colourways={})) and not own.includes(tileset):
            return save_edit_in_library(own, safe_stem(tileset.name), merged).name
    return library.add_to_library(tileset)


def _save(tileset: Tileset, path: Path) -> Saved:
    """A colourway that this changes or removes stays in a snapshot, for what was printed in it."""
    make_folder(path.parent)
    library.save_tileset(tileset, path.parent if path.name == MANIFEST else path)
    return Saved(tileset, path)


def _holds(path: Path, tileset: Tileset) -> bool:
    with suppress(InputError):
        return read_tileset(path).fingerprint == tileset.fingerprint
    return False


def _is_shipped(path: Path) -> bool:
    return path.resolve().is_relative_to(library.tileset_folders()[0].resolve())


def _can_hold_colourways(path: Path) -> bool:
    file = tileset_file(path)
    if file is None or _is_shipped(path) or library.is_snapshot(path):
        return False
    is_native = file.name == MANIFEST or file.suffix.lower() == ARCHIVE_SUFFIX
    return is_native and os.access(file, os.W_OK) and os.access(file.parent, os.W_OK)
