"""Our own format: a folder of PNGs with `tileset.json`, or the same zipped as `Name.tileset`."""

import hashlib
import io
import zipfile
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
    write_inside,
)
from texstudio.tileset.formats.manifest import (
    MANIFEST,
    ImageNames,
    encode_manifest,
    listed_images,
    read_tileset_in,
)
from texstudio.tileset.model import Tileset

ARCHIVE_SUFFIX = ".tileset"
_IMAGES = "tiles"


def read_manifest(path: Path) -> Tileset:
    return read_tileset_in(from_folder(path.parent), path.name)


def read_archive(path: Path) -> Tileset:
    return read_tileset_in(from_archive(read_file(path, MAX_ARCHIVE_BYTES), MANIFEST), MANIFEST)


def write_archive(tileset: Tileset, path: Path) -> None:
    """The same tileset always gives the same entries: they carry no dates."""
    names = _homes(tileset, {}, None)
    files = {
        name: encode_image(image)
        for tile in tileset.tiles
        for name, image in zip(names[tile.name], tile.images, strict=True)
    }
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in (files | {MANIFEST: encode_manifest(tileset, names)}).items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    write_file(path, data.getvalue())


def write_folder(tileset: Tileset, folder: Path, loose: ImageNames | None = None) -> None:
    """Replacing the manifest is the one step that changes the set, so a failure leaves it whole.

    A changed image is first written under another name, and takes its own back once the manifest
    no longer points there, since another editor may have it open. `loose` has the tiles' files in
    a folder that has no manifest yet.
    """
    listed = listed_images(from_folder(folder)) if (folder / MANIFEST).exists() else loose
    if listed is None and folder.is_dir() and any(folder.iterdir()):
        raise InputError(f"{folder} holds other files. Choose a new or empty folder.")
    homes = _homes(tileset, listed or {}, folder)
    staged = {name: list(files) for name, files in homes.items()}
    displaced: dict[str, bytes] = {}
    for tile in tileset.tiles:
        for k, (home, image) in enumerate(zip(homes[tile.name], tile.images, strict=True)):
            if not _holds(locate(folder, home), image):
                png = encode_image(image)
                if locate(folder, home).exists():
                    check_inside(folder, locate(folder, home))
                    displaced[home] = png
                    staged[tile.name][k] = f"{_IMAGES}/{hashlib.sha256(png).hexdigest()[:16]}.png"
                write_inside(folder, locate(folder, staged[tile.name][k]), png)
    write_inside(folder, folder / MANIFEST, encode_manifest(tileset, staged))
    for home, png in displaced.items():
        write_inside(folder, locate(folder, home), png)
    if displaced:
        write_inside(folder, folder / MANIFEST, encode_manifest(tileset, homes))
    outdated = (_folded(listed or {}) | _folded(staged)) - _folded(homes)
    for path in folder.glob(f"{_IMAGES}/*"):
        if f"{_IMAGES}/{path.name}".casefold() in outdated and not path.parent.is_symlink():
            with suppress(OSError):
                path.unlink()


def _homes(tileset: Tileset, listed: ImageNames, folder: Path | None) -> ImageNames:
    """An image keeps its file. A new one takes no name that another picture in `folder` has."""
    reserved, kept = _folded(listed), set()

    def taken(image: Pixels, stem: str) -> bool:
        if f"{stem}.png".casefold() in reserved:
            return True
        path = locate(folder, f"{stem}.png") if folder else None
        return path is not None and path.exists() and not _holds(path, image)

    homes: dict[str, list[str]] = {}
    for tile in tileset.tiles:
        files = listed.get(tile.name, ())
        for k, image in enumerate(tile.images):
            home = files[k] if len(files) == len(tile.images) else ""
            if home.casefold() in kept or not home.lower().endswith(".png"):
                stem = f"{_IMAGES}/{safe_stem(tile.name)}" + f" {k}" * (len(tile.images) > 1)
                home = unused_name(stem, partial(taken, image)) + ".png"
            reserved.add(home.casefold())
            kept.add(home.casefold())
            homes.setdefault(tile.name, []).append(home)
    return homes


def _folded(names: ImageNames) -> set[str]:
    return {name.casefold() for files in names.values() for name in files}


def _holds(path: Path, image: Pixels) -> bool:
    with suppress(InputError):
        return np.array_equal(load_picture(path), image)
    return False
