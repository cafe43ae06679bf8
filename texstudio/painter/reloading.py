"""Live reloading: polling a folder for PNGs and SVGs that another editor has saved."""

import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from texstudio.errors import InputError
from texstudio.files import unused_name
from texstudio.imaging.media import SVG_SUFFIXES
from texstudio.imaging.pixels import Pixels, Size, size_of
from texstudio.tileset import edits
from texstudio.tileset.formats.art_files import is_svg_name, read_art
from texstudio.tileset.formats.folder import from_folder, load_picture, locate
from texstudio.tileset.formats.manifest import MANIFEST, ImageNames, listed_art, listed_images
from texstudio.tileset.model import Tile, Tileset
from texstudio.tileset.placing import Placed

Stamp = tuple[int, int]
"""A file's modification time in nanoseconds, and its size in bytes."""
Stamps = Mapping[Path, Stamp]

_SUFFIXES = (".png", *SVG_SUFFIXES)
_WRITING_NANOSECONDS = 3 * 10**9
"""An SVG that still does not open this long after it changed is not half written."""


class Change(NamedTuple):
    file: Path
    tile: str
    variant: int
    content: Pixels | str | InputError
    """An image, the text of an SVG, or why an SVG does not open."""
    listed: bool


def stamp_of(path: Path) -> Stamp | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None


def stamps_in(folder: Path) -> Stamps:
    paths = (*folder.glob("*"), *folder.glob("tiles/*"))
    pictures = (p for p in paths if p.suffix.lower() in _SUFFIXES and not p.name.startswith("."))
    return {path: stamp for path in pictures if (stamp := stamp_of(path))}


def changes_in(folder: Path, seen: Stamps, size: Size) -> tuple[Stamps, list[Change]]:
    """A file that does not open is taken to be half written, and is tried again next time.

    Art comes first, so that a PNG that was exported with it is compared with the new art.
    """
    stamps, changes = dict(stamps_in(folder)), []
    changed = [path for path, stamp in stamps.items() if seen.get(path) != stamp]
    images: ImageNames = {}
    art: ImageNames = {}
    if changed and (folder / MANIFEST).exists():
        images, art = listed_images(from_folder(folder)), listed_art(from_folder(folder))
    owners = {
        locate(folder, name): (tile, k)
        for tile, names in (*images.items(), *art.items())
        for k, name in enumerate(names)
    }
    for path in sorted(changed, key=lambda path: (not is_svg_name(path.name), path)):
        # An SVG that is named after a tile is that tile's art, even if it is not listed yet.
        stem, is_art = path.stem.strip(), is_svg_name(path.name)
        new = stem if is_art else unused_name(stem, images.__contains__), 0
        try:
            content = _load_art(path, size, stamps[path]) if is_art else load_picture(path)
        except InputError:
            del stamps[path]
        else:
            changes.append(Change(path, *owners.get(path, new), content, path in owners))
    return stamps, changes


def _load_art(path: Path, size: Size, stamp: Stamp) -> str | InputError:
    """The art is rendered here, off the window's thread, and is then found in the cache."""
    from texstudio.tileset.art import render_tile

    try:
        text = read_art(path)
        render_tile(text, path.name, size)
    except InputError as error:
        if abs(time.time_ns() - stamp[0]) < _WRITING_NANOSECONDS:
            raise
        return error
    return text


def apply_changes(draft: Tileset, changes: Sequence[Change]) -> Tileset:
    """The result's notes tell what happened. A file that is refused holds back no other."""
    reloaded, failures, notes = [], [], list[str]()
    for change in changes:
        try:
            changed = apply_change(draft, change)
        except InputError as error:
            failures.append(str(error))
        else:
            if changed is not draft:
                reloaded.append(change.file.name)
                draft, notes = changed, [*notes, *changed.notes]
    if reloaded:
        return replace(draft, notes=(f"Reloaded {', '.join(reloaded)}.", *failures, *notes))
    if failures:
        raise InputError("\n".join(failures))
    return draft


def apply_change(draft: Tileset, change: Change) -> Tileset:
    """Update the tile that a file belongs to. A new file of the right size becomes a new tile."""
    tile, content = draft.by_name.get(change.tile), change.content
    if isinstance(content, InputError):
        raise InputError(f"{content} It was not reloaded.")
    if tile is not None and change.variant < len(tile.images):
        if isinstance(content, str):
            return _with_art(draft, tile, change, content)
        return _with_image(draft, tile, change, content)
    if change.listed:
        raise InputError(
            f"{change.file.name} was not reloaded: the set no longer has '{change.tile}'."
        )
    if isinstance(content, str):
        return _with_art(draft, None, change, content)
    fits = size_of(content) == draft.tile_size
    return edits.add_tile(draft, change.tile, content) if fits else draft


def _with_art(draft: Tileset, tile: Tile | None, change: Change, text: str) -> Tileset:
    from texstudio.tileset.art import render_tile, with_art

    if tile and tile.art and tile.art[change.variant] == text:
        return draft
    image, notes = render_tile(text, change.file.name, draft.tile_size)
    if tile is None:
        return replace(edits.add_tile(draft, change.tile, image, text), notes=notes)
    return replace(with_art(draft, tile.name, change.variant, text, image), notes=notes)


def _with_image(draft: Tileset, tile: Tile, change: Change, image: Pixels) -> Tileset:
    """A PNG that was exported from the tile's art does not end that art."""
    if size_of(image) != draft.tile_size:
        width, height = draft.tile_size
        raise InputError(
            f"{change.file.name} was not reloaded: it must be {width}x{height} pixels."
        )
    old = tile.images[change.variant]
    if np.array_equal(old, image):
        return draft
    if tile.art:
        from texstudio.tileset.art import is_export_of

        if is_export_of(old, image):
            return edits.set_art(draft, tile.name, change.variant, tile.art[change.variant], image)
    return edits.set_image(draft, Placed(tile.name, tile.symmetry.poses[change.variant]), image)
