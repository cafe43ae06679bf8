"""Our own format: a folder of images with `tileset.json`, or the same zipped as `Name.tileset`."""

import hashlib
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from texstudio.errors import InputError
from texstudio.files import read_file, unused_name, write_file
from texstudio.imaging.pixels import Pixels
from texstudio.output.save import encode_image
from texstudio.tileset.formats.art_files import assign_art_files, encode_art
from texstudio.tileset.formats.folder import (
    IMAGE_FOLDER,
    MAX_ARCHIVE_BYTES,
    check_inside,
    from_archive,
    from_folder,
    load_picture,
    locate,
    stem_for,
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
from texstudio.tileset.model import Tileset

ARCHIVE_SUFFIX = ".tileset"


def read_manifest(path: Path) -> Tileset:
    return read_tileset_in(from_folder(path.parent), path.name)


def read_archive(path: Path) -> Tileset:
    return decode_archive(read_file(path, MAX_ARCHIVE_BYTES))


def decode_archive(data: bytes) -> Tileset:
    return read_tileset_in(from_archive(data, MANIFEST), MANIFEST)


def write_archive(tileset: Tileset, path: Path) -> None:
    write_file(path, encode_archive(tileset))


def encode_archive(tileset: Tileset) -> bytes:
    names, art = _assign_files(tileset, {}, None), assign_art_files(tileset, {}, None)
    files = {
        name: encode_image(image)
        for tile in tileset.tiles
        for name, image in zip(names[tile.name], tile.images, strict=True)
    } | dict(encode_art(tileset, art))
    return to_archive(files | {MANIFEST: encode_manifest(tileset, names, art)})


def write_folder(
    tileset: Tileset,
    folder: Path,
    loose: ImageNames | None = None,
    loose_art: ImageNames | None = None,
) -> None:
    """Replacing the manifest is the commit point of a save, so a failure leaves the set whole.

    A changed image is first written under a staging name. It gets its own name back once the
    manifest no longer points there, since another editor may have that file open. `loose` and
    `loose_art` have the tiles' files in a folder that has no manifest yet.
    """
    listed, art = loose, loose_art or {}
    if (folder / MANIFEST).exists():
        listed, art = listed_images(from_folder(folder)), listed_art(from_folder(folder))
    if listed is None and folder.is_dir() and any(folder.iterdir()):
        raise InputError(f"{folder} holds other files. Choose a new or empty folder.")
    final_names = _assign_files(tileset, listed or {}, folder)
    art = assign_art_files(tileset, art, folder)
    for file_name, svg in encode_art(tileset, art):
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
                        f"{IMAGE_FOLDER}/{hashlib.sha256(png).hexdigest()[:16]}.png"
                    )
                write_inside(folder, locate(folder, staged[tile.name][k]), png)
    write_inside(folder, folder / MANIFEST, encode_manifest(tileset, staged, art))
    for file_name, png in displaced.items():
        write_inside(folder, locate(folder, file_name), png)
    if displaced:
        write_inside(folder, folder / MANIFEST, encode_manifest(tileset, final_names, art))
    outdated = (_casefolded(listed or {}) | _casefolded(staged)) - _casefolded(final_names)
    for path in folder.glob(f"{IMAGE_FOLDER}/*"):
        if f"{IMAGE_FOLDER}/{path.name}".casefold() in outdated and not path.parent.is_symlink():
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
                file_name = unused_name(stem_for(tile, k), partial(taken, image)) + ".png"
            reserved.add(file_name.casefold())
            kept.add(file_name.casefold())
            final_names.setdefault(tile.name, []).append(file_name)
    return final_names


def _casefolded(names: ImageNames) -> set[str]:
    return {name.casefold() for files in names.values() for name in files}


def _has_image(path: Path, image: Pixels) -> bool:
    with suppress(InputError):
        return np.array_equal(load_picture(path), image)
    return False
