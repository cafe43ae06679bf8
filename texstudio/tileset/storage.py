"""Open and save a tileset by its path, in whichever format that path calls for."""

from collections.abc import Callable
from pathlib import Path

from texstudio.errors import InputError
from texstudio.files import StrPath
from texstudio.tileset.formats import gumin, native
from texstudio.tileset.model import Tileset

_READERS: dict[str, Callable[[Path], Tileset]] = {
    native.ARCHIVE_SUFFIX: native.read_archive,
    ".zip": native.read_archive,
    ".json": native.read_manifest,
    ".xml": gumin.read_gumin,
}
TILESET_SUFFIXES = tuple(_READERS)


def tileset_file(path: Path) -> Path | None:
    """The file that describes the tileset at this path, which may be its folder."""
    try:
        if path.is_dir():
            folder = path if path.name not in ("", "..") else path.resolve()
            inside = [path / native.MANIFEST, path / gumin.OLD_LAYOUT_FILE]
            options = [*inside, folder.parent / f"{folder.name}.xml", path / f"{folder.name}.xml"]
        else:
            options = [path] if path.suffix.lower() in _READERS else []
        return next((option for option in options if option.is_file()), None)
    except OSError:
        return None


def read_tileset(path: StrPath) -> Tileset:
    file = tileset_file(Path(path))
    if file is None:
        raise InputError(
            f"{path} is not a tileset. Give a {native.ARCHIVE_SUFFIX} file, a folder with "
            f"{native.MANIFEST}, or Gumin's XML."
        )
    try:
        return _READERS[file.suffix.lower()](file)
    except InputError as error:
        raise InputError(f"{file}: {error}") from error
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}.") from error


def save_tileset(tileset: Tileset, path: StrPath) -> None:
    """Save as one file if the path ends in `.tileset`, and as a folder if it has no suffix."""
    path = Path(path)
    if path.suffix.lower() == native.ARCHIVE_SUFFIX:
        native.write_archive(tileset, path)
    elif path.is_dir() or not path.suffix:
        native.write_folder(tileset, path)
    else:
        raise InputError(
            f"Cannot save a tileset as {path.suffix}. End the name in {native.ARCHIVE_SUFFIX} "
            "for one file, or give a folder."
        )
