"""Size-limited reads and atomic writes of whole files, with errors that a user can read."""

import os
import re
import secrets
import shutil
import sys
import unicodedata
from collections.abc import Callable
from itertools import count
from pathlib import Path

from texstudio.errors import InputError

StrPath = str | os.PathLike[str]

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def read_file(path: StrPath, limit_bytes: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            # `read` allocates all that it is asked for, and a pipe or a device has no size.
            size = os.fstat(file.fileno()).st_size
            if size > limit_bytes:
                raise _too_large(path, limit_bytes)
            data = file.read(size + 1)
            while size < len(data) <= limit_bytes and (more := file.read(len(data))):
                data += more
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except ValueError as error:
        raise InputError(f"Cannot read {os.fspath(path)!a}: no file can have that name.") from error
    if len(data) > limit_bytes:
        raise _too_large(path, limit_bytes)
    return data


def _too_large(path: StrPath, limit_bytes: int) -> InputError:
    return InputError(f"{path} is too large: the limit is {limit_bytes:,} bytes.")


def check_destination(path: StrPath) -> None:
    """Refuse, before any work is done, a path that `write_file` is sure to fail on."""
    path = Path(path)
    try:
        is_folder = path.is_dir()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    if is_folder:
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
        next(path.iterdir(), None)
    except FileExistsError as error:
        raise InputError(f"Cannot write to the folder {path}: a file has that name.") from error
    except OSError as error:
        raise InputError(f"Cannot write to the folder {path}: {error.strerror}.") from error


def write_file(path: StrPath, data: bytes, *, make_folders: bool = False) -> None:
    """Write atomically: the file gets all of `data` or stays as it was. Every save uses this."""
    path = Path(path)
    try:
        if make_folders:
            path.parent.mkdir(parents=True, exist_ok=True)
        check_destination(path)
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device must be written to, never replaced
        else:
            _replace_atomically(path.resolve(), data)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


def _replace_atomically(target: Path, data: bytes) -> None:
    temporary = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with temporary.open("xb") as file:
            if target.exists():
                shutil.copymode(target, temporary)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def safe_stem(name: str, *, marks: bool = False) -> str:
    """A user's name for something, as a file stem that is valid everywhere and has no folders.

    `marks` keeps combining accents and vowel signs. The library's files are named without them.
    """

    def substitute(found: re.Match[str]) -> str:
        return found[0] if marks and unicodedata.category(found[0])[0] == "M" else "_"

    encoding = sys.getfilesystemencoding()  # under an ASCII locale, no path can hold an accent
    name = name[:48].encode(encoding, "replace").decode(encoding)
    stem = re.sub(r"[^\w\- ]", substitute, name).strip() or "_"
    return f"{stem}_" if _WINDOWS_DEVICE.fullmatch(stem) else stem


def unused_name(stem: str, taken: Callable[[str], bool], separator: str = " ") -> str:
    """The stem if it is free, or else the stem with the first free number from 2 on."""
    names = (stem if number == 1 else f"{stem}{separator}{number}" for number in count(1))
    return next(name for name in names if not taken(name))
