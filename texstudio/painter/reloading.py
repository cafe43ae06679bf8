"""Following a folder whose PNGs another editor saves."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import Pixels, size_of
from texstudio.tileset import edits
from texstudio.tileset.formats.folder import from_folder, locate
from texstudio.tileset.formats.manifest import MANIFEST, listed_images
from texstudio.tileset.model import Tileset
from texstudio.tileset.placing import Placed

Stamps = Mapping[Path, tuple[int, int]]
"""When each file was changed, and its length."""


class Change(NamedTuple):
    file: Path
    tile: str
    variant: int
    image: Pixels


def stamps_in(folder: Path) -> Stamps:
    stamps = {}
    for path in (*folder.glob("*"), *folder.glob("tiles/*")):
        if path.suffix.lower() == ".png" and not path.name.startswith("."):
            with suppress(OSError):
                status = path.stat()
                stamps[path] = status.st_mtime_ns, status.st_size
    return stamps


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
            image = load_image(path, keep_alpha=True)
        except InputError:
            del stamps[path]
        else:
            changes.append(Change(path, *owners.get(path, (path.stem.strip(), 0)), image))
    return stamps, changes


def reloaded(draft: Tileset, change: Change) -> Tileset:
    """A new file is a new tile, if it has a tile's size."""
    tile, (width, height) = draft.by_name.get(change.tile), draft.tile_size
    fits = size_of(change.image) == draft.tile_size
    if tile is None or change.variant >= len(tile.images):
        return edits.add_tile(draft, change.tile, change.image) if fits else draft
    if not fits:
        raise InputError(
            f"{change.file.name} was not reloaded: it must be {width}x{height} pixels."
        )
    if np.array_equal(tile.images[change.variant], change.image):
        return draft
    placed = Placed(tile.name, tile.symmetry.poses[change.variant])
    return edits.set_image(draft, placed, change.image)
