"""The files that a tileset refers to, found from its own folder or archive."""

import io
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from texstudio.errors import InputError
from texstudio.files import read_file
from texstudio.imaging.load import load_image
from texstudio.imaging.pixels import Pixels, size_of
from texstudio.tileset.model import check_extent

MAX_ARCHIVE_BYTES = 256 * 2**20
"""Packed, and also unpacked."""

Fetch = Callable[[str], bytes]
"""From a path relative to the tileset, to that file's bytes."""


def locate(folder: Path, name: str, *, may_leave: bool = False) -> Path:
    """Tiled's projects keep images in other folders, so theirs `may_leave` by a relative path."""
    path = folder
    for part in _parts(name, may_leave):
        with suppress(OSError):  # such as a name that is too long, which reading it will report
            if not (path / part).exists() and path.is_dir():
                part = _loose_match(part, (entry.name for entry in path.iterdir()))
        path /= part
    return path


def from_folder(folder: Path) -> Fetch:
    return lambda name: read_file(locate(folder, name), MAX_ARCHIVE_BYTES)


def from_archive(data: bytes, manifest: str) -> Fetch:
    """Paths count from the manifest, so a zipped tileset folder works as well as our own file."""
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
        member = root + "/".join(_parts(name))
        try:
            entry = archive.getinfo(member if member in names else _loose_match(member, names))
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


def load_tile_images(fetch: Fetch, names: Sequence[Sequence[str]]) -> list[tuple[Pixels, ...]]:
    """Each tile's images; stops as soon as they are sure to be too many or too large."""
    count = sum(len(files) for files in names)
    check_extent(count, (1, 1))

    def load(name: str) -> Pixels:
        image = load_image(fetch(name), keep_alpha=True, name=name)
        check_extent(count, size_of(image))
        return image

    return [tuple(load(name) for name in files) for files in names]


def _parts(name: str, may_leave: bool = False) -> tuple[str, ...]:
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
