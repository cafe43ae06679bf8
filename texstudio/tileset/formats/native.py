"""Our own format: a folder of images with `tileset.json`, or the same zipped as `Name.tileset`."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from texstudio.errors import InputError
from texstudio.files import read_file, safe_stem, unused_name, write_file
from texstudio.imaging.pixels import Pixels
from texstudio.output.save import encode_image
from texstudio.tileset.formats.folder import (
    MAX_ARCHIVE_BYTES,
    check_inside,
    from_archive,
    from_folder,
    load_picture,
    locate,
    to_archive,
    write_inside,
)
from texstudio.tileset.formats.manifest import (
    MANIFEST,
    ImageNames,
    encode_manifest,
    listed_art,
    listed_images,
    read_tileset_in,
)
from texstudio.tileset.model import Tile, Tileset
from texstudio.vector.svg_text import MAX_SVG_BYTES, decode_svg

ARCHIVE_SUFFIX = ".tileset"
_IMAGE_FOLDER = "tiles"


def read_manifest(path: Path) -> Tileset:
    return read_tileset_in(from_folder(path.parent), path.name)


def read_archive(path: Path) -> Tileset:
    return decode_archive(read_file(path, MAX_ARCHIVE_BYTES))


def decode_archive(data: bytes) -> Tileset:
    return read_tileset_in(from_archive(data, MANIFEST), MANIFEST)


def write_archive(tileset: Tileset, path: Path) -> None:
    write_file(path, encode_archive(tileset))


def encode_archive(tileset: Tileset) -> bytes:
    names, art = _assign_files(tileset, {}, None), _assign_art_files(tileset, {}, None)
    files = {
        name: encode_image(image)
        for tile in tileset.tiles
        for name, image in zip(names[tile.name], tile.images, strict=True)
    } | dict(_art_files(tileset, art))
    return to_archive(files | {MANIFEST: encode_manifest(tileset, names, art)})


def write_folder(
    tileset: Tileset,
    folder: Path,
    loose: ImageNames | None = None,
    loose_art: ImageNames | None = None,
) -> None:
    """Replacing the manifest is the commit point of a save, so a failure leaves the set whole.

    A changed image is first written under a staging name. It gets its own name back once the
    manifest no longer points there, since another editor may have that file open. An SVG file is
    the artist's original, and is never replaced or removed. `loose` and `loose_art` have the tiles'
    files in a folder that has no manifest yet.
    """
    listed, art = loose, loose_art or {}
    if (folder / MANIFEST).exists():
        listed, art = listed_images(from_folder(folder)), listed_art(from_folder(folder))
    if listed is None and folder.is_dir() and any(folder.iterdir()):
        raise InputError(f"{folder} holds other files. Choose a new or empty folder.")
    final_names = _assign_files(tileset, listed or {}, folder)
    art = _assign_art_files(tileset, art, folder)
    for file_name, svg in _art_files(tileset, art):
        if not locate(folder, file_name).exists():
            write_inside(folder, locate(folder, file_name), svg)
    staged = {name: list(files) for name, files in final_names.items()}
    displaced: dict[str, bytes] = {}
    for tile in tileset.tiles:
        for k, (file_name, image) in enumerate(
            zip(final_names[tile.name], tile.images, strict=True)
        ):
            if not _has_image(locate(folder, file_name), image):
                png = encode_image(image)
                if locate(folder, file_name).exists():
                    check_inside(folder, locate(folder, file_name))
                    displaced[file_name] = png
                    staged[tile.name][k] = (
                        f"{_IMAGE_FOLDER}/{hashlib.sha256(png).hexdigest()[:16]}.png"
                    )
                write_inside(folder, locate(folder, staged[tile.name][k]), png)
    write_inside(folder, folder / MANIFEST, encode_manifest(tileset, staged, art))
    for file_name, png in displaced.items():
        write_inside(folder, locate(folder, file_name), png)
    if displaced:
        write_inside(folder, folder / MANIFEST, encode_manifest(tileset, final_names, art))
    outdated = (_casefolded(listed or {}) | _casefolded(staged)) - _casefolded(final_names)
    for path in folder.glob(f"{_IMAGE_FOLDER}/*"):
        if f"{_IMAGE_FOLDER}/{path.name}".casefold() in outdated and not path.parent.is_symlink():
            with suppress(OSError):
                path.unlink()


def _assign_files(tileset: Tileset, listed: ImageNames, folder: Path | None) -> ImageNames:
    """An image keeps its file name. A new one avoids the names of other pictures in `folder`."""
    reserved, kept = _casefolded(listed), set()

    def taken(image: Pixels, stem: str) -> bool:
        if f"{stem}.png".casefold() in reserved:
            return True
        path = locate(folder, f"{stem}.png") if folder else None
        return path is not None and path.exists() and not _has_image(path, image)

    final_names: dict[str, list[str]] = {}
    for tile in tileset.tiles:
        files = listed.get(tile.name, ())
        for k, image in enumerate(tile.images):
            file_name = files[k] if len(files) == len(tile.images) else ""
            if file_name.casefold() in kept or not file_name.lower().endswith(".png"):
                file_name = unused_name(_stem(tile, k), partial(taken, image)) + ".png"
            reserved.add(file_name.casefold())
            kept.add(file_name.casefold())
            final_names.setdefault(tile.name, []).append(file_name)
    return final_names


def _assign_art_files(tileset: Tileset, listed: ImageNames, folder: Path | None) -> ImageNames:
    """Art stays in the file that holds it, even if its tile was renamed. Other art gets a free
    name."""
    names = (name for files in listed.values() for name in files)
    texts = {name: _art_in(locate(folder, name)) for name in names} if folder else {}
    used: set[str] = set()

    def taken(text: str, stem: str) -> bool:
        path = locate(folder, f"{stem}.svg") if folder else None
        holds_other = path is not None and os.path.lexists(path) and _art_in(path) != text
        return holds_other or f"{stem}.svg".casefold() in used

    final_names: dict[str, list[str]] = {}
    # Tiles that are listed choose first, so that a duplicate does not take its original's file.
    for tile in sorted(tileset.tiles, key=lambda tile: tile.name not in listed):
        for k, text in enumerate(tile.art):
            known = (*listed.get(tile.name, ())[k : k + 1], *texts)
            holders = (n for n in known if texts[n] == text and n.casefold() not in used)
            name = next(holders, "") or unused_name(_stem(tile, k), partial(taken, text)) + ".svg"
            used.add(name.casefold())
            final_names.setdefault(tile.name, []).append(name)
    return final_names


def _art_files(tileset: Tileset, names: ImageNames) -> Iterator[tuple[str, bytes]]:
    for tile in tileset.tiles:
        yield from zip(names.get(tile.name, ()), map(str.encode, tile.art), strict=True)


def _art_in(path: Path) -> str | None:
    with suppress(InputError):
        return decode_svg(read_file(path, MAX_SVG_BYTES), path.name)
    return None


def _stem(tile: Tile, index: int) -> str:
    return f"{_IMAGE_FOLDER}/{safe_stem(tile.name)}" + f" {index}" * (len(tile.images) > 1)


def _casefolded(names: ImageNames) -> set[str]:
    return {name.casefold() for files in names.values() for name in files}


def _has_image(path: Path, image: Pixels) -> bool:
    with suppress(InputError):
        return np.array_equal(load_picture(path), image)
    return False
