"""Live reloading: polling a folder for PNGs that another editor has saved."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from texstudio.errors import InputError
from texstudio.files import unused_name
from texstudio.imaging.pixels import Pixels, size_of
from texstudio.tileset import edits
from texstudio.tileset.formats.folder import from_folder, load_picture, locate
from texstudio.tileset.formats.manifest import MANIFEST, listed_images
from texstudio.tileset.model import Tileset
from texstudio.tileset.placing import Placed

Stamp = tuple[int, int]
"""A file's modification time in nanoseconds, and its size in bytes."""
Stamps = Mapping[Path, Stamp]


class Change(NamedTuple):
    file: Path
    tile: str
    variant: int
    image: Pixels
    listed: bool


def stamp_of(path: Path) -> Stamp | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None


def stamps_in(folder: Path) -> Stamps:
    paths = (*folder.glob("*"), *folder.glob("tiles/*"))
    pictures = (p for p in paths if p.suffix.lower() == ".png" and not p.name.startswith("."))
    return {path: stamp for path in pictures if (stamp := stamp_of(path))}


def changes_in(folder: Path, seen: Stamps) -> tuple[Stamps, list[Change]]:
    """A file that does not open is taken to be half written, and is tried again next time."""
    stamps, changes = dict(stamps_in(folder)), []
    changed = [path for path, stamp in stamps.items() if seen.get(path) != stamp]
    listed = listed_images(from_folder(folder)) if changed and (folder / MANIFEST).exists() else {}
    owners = {
        locate(folder, name): (tile, k)
        for tile, names in listed.items()
        for k, name in enumerate(names)
    }
    for path in sorted(changed):
        try:
            image = load_picture(path)
        except InputError:
            del stamps[path]
        else:
            new = unused_name(path.stem.strip(), listed.__contains__), 0
            changes.append(Change(path, *owners.get(path, new), image, path in owners))
    return stamps, changes


def apply_change(draft: Tileset, change: Change) -> Tileset:
    """Update the tile that a file belongs to. A new file of the right size becomes a new tile."""
    tile, (width, height) = draft.by_name.get(change.tile), draft.tile_size
    fits = size_of(change.image) == draft.tile_size
    if tile is None or change.variant >= len(tile.images):
        if change.listed:
            raise InputError(
                f"{change.file.name} was not reloaded: the set no longer has '{change.tile}'."
            )
        return edits.add_tile(draft, change.tile, change.image) if fits else draft
    if not fits:
        raise InputError(
            f"{change.file.name} was not reloaded: it must be {width}x{height} pixels."
        )
    if np.array_equal(tile.images[change.variant], change.image):
        return draft
    placed = Placed(tile.name, tile.symmetry.poses[change.variant])
    return edits.set_image(draft, placed, change.image)
