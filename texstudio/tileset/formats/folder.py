"""Resolving the files of a tileset, with guards against path traversal and zip bombs."""

import io
import os
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from texstudio.errors import InputError
from texstudio.files import read_file, safe_stem, write_file
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import Pixels, size_of
from texstudio.tileset.model import MAX_TILESET_PIXELS, Tile, check_extent

IMAGE_FOLDER = "tiles"
MAX_ARCHIVE_BYTES = 256 * 2**20
"""The limit on an archive's size, both compressed and uncompressed."""

Fetch = Callable[[str], bytes]
"""Takes a path relative to the tileset, and returns that file's bytes."""


def locate(folder: Path, name: str, *, may_leave: bool = False) -> Path:
    """Tiled's projects keep images in other folders, so theirs `may_leave` by a relative path."""
    path = folder
    for part in _safe_parts(name, may_leave):
        with suppress(OSError):  # such as a name that is too long, which reading it will report
            if not (path / part).exists() and path.is_dir():
                part = _loose_match(part, (entry.name for entry in path.iterdir()))
        path /= part
    return path


def from_folder(folder: Path) -> Fetch:
    def fetch(name: str) -> bytes:
        path = locate(folder, name)
        if os.path.exists(path) and not path.is_file():  # noqa: PTH110 (it never raises)
            raise InputError(f"{path} is not an ordinary file.")
        return read_file(path, MAX_ARCHIVE_BYTES)

    return fetch


def from_archive(data: bytes, manifest: str) -> Fetch:
    """Paths are relative to the manifest, so a zipped tileset folder works like our own file."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InputError("The archive is damaged or cut short.") from error
    if sum(entry.file_size for entry in archive.infolist()) > MAX_ARCHIVE_BYTES:
        raise InputError(f"The archive unpacks to more than {MAX_ARCHIVE_BYTES:,} bytes.")
    names = set(archive.namelist())
    found = sorted((name for name in names if PurePosixPath(name).name == manifest), key=len)
    if not found:
        raise InputError(f"The archive has no {manifest}.")
    root = found[0].removesuffix(manifest)

    def fetch(name: str) -> bytes:
        member = root + "/".join(_safe_parts(name))
        try:
            entry = archive.getinfo(member if member in names else _loose_match(member, names))
            # Python unpacks the other methods whole, whatever size the entry states.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{name} is packed in an unusual way. Zip it again with Deflate.")
            with archive.open(entry) as file:
                return file.read(entry.file_size)
        except KeyError as error:
            raise InputError(f"The archive has no {name}.") from error
        except (
            zipfile.BadZipFile,
            zlib.error,
            RuntimeError,
            EOFError,
            OSError,
            ValueError,
        ) as error:
            raise InputError(f"{name} cannot be unpacked ({error}).") from error

    return fetch


def to_archive(files: Mapping[str, bytes]) -> bytes:
    """The same files always give the same archive: its entries carry no dates."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def load_picture(source: Path | bytes, name: str = "") -> Pixels:
    """Load a tile or a sheet. One too large for any tileset is refused before it is decoded."""
    return load_image(source, keep_alpha=True, name=name, most_pixels=MAX_TILESET_PIXELS)


def check_inside(folder: Path, path: Path) -> None:
    """A tileset that someone else made may hold links, which must not lead a write out of it."""
    if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder)):
        raise InputError(
            f"{path} leads out of the tileset's folder by a link. Save the set somewhere else."
        )


def write_inside(folder: Path, path: Path, data: bytes) -> None:
    check_inside(folder, path)
    write_file(path, data, make_folders=True)


def load_tile_images(fetch: Fetch, names: Sequence[Sequence[str]]) -> list[tuple[Pixels, ...]]:
    """Each tile's images; stops as soon as they are sure to be too many or too large."""
    count = sum(len(files) for files in names)
    check_extent(count, (1, 1))

    def load(name: str) -> Pixels:
        image = load_picture(fetch(name), name)
        check_extent(count, size_of(image))
        return image

    return [tuple(load(name) for name in files) for files in names]


def stem_for(tile: Tile, index: int) -> str:
    """Where one of a tile's files goes, if that place is free."""
    return f"{IMAGE_FOLDER}/{safe_stem(tile.name)}" + f" {index}" * (len(tile.images) > 1)


def _safe_parts(name: str, may_leave: bool = False) -> tuple[str, ...]:
    path = PurePosixPath(name.strip().replace("\\", "/"))
    leaves = ".." in path.parts and not may_leave
    if path.is_absolute() or leaves or ":" in name[:2] or "\0" in name:
        raise InputError(f"'{name}' is outside the tileset's folder. Move the file into it.")
    return path.parts


def _loose_match(wanted: str, names: Iterable[str]) -> str:
    """Windows and macOS ignore case and accent encoding in names, so sets made there rely on it."""

    def folded(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    return next((name for name in sorted(names) if folded(name) == folded(wanted)), wanted)
