"""Open and save a tileset by its path, in whichever format that path calls for."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from texstudio.errors import InputError
from texstudio.files import StrPath, check_destination, read_file, write_file
from texstudio.folders import APP_ID
from texstudio.imaging.load import IMAGE_SUFFIXES
from texstudio.imaging.media import SVG_SUFFIXES
from texstudio.imaging.pixels import Pixels
from texstudio.output.save import encode_image
from texstudio.text import MAX_TEXT_BYTES, decode_text
from texstudio.tileset.formats import gumin, native, pictures
from texstudio.tileset.formats.folder import load_picture
from texstudio.tileset.formats.manifest import MANIFEST
from texstudio.tileset.formats.sheet import Cutting
from texstudio.tileset.formats.tiled.export import write_tiled
from texstudio.tileset.formats.tiled.maps import MAP_SUFFIX, read_map
from texstudio.tileset.formats.tiled.tilesets import read_tiled
from texstudio.tileset.learning import from_example
from texstudio.tileset.model import Tileset
from texstudio.tileset.variants import expand


def _read_json(path: Path) -> Tileset:
    """Tiled's tilesets ended in `.json` before they had a suffix of their own."""
    text = decode_text(read_file(path, MAX_TEXT_BYTES))
    tiled = re.search(r'"tilewidth"\s*:', text, re.IGNORECASE)
    return read_tiled(path) if tiled else native.read_manifest(path)


_READERS: dict[str, Callable[[Path], Tileset]] = {
    native.ARCHIVE_SUFFIX: native.read_archive,
    ".zip": native.read_archive,
    ".json": _read_json,
    ".xml": gumin.read_gumin,
    ".tsx": read_tiled,
    ".tsj": read_tiled,
    MAP_SUFFIX: lambda path: from_example(path.stem, read_map(path)),
}
TILESET_SUFFIXES = tuple(_READERS)
SHEET_SUFFIXES = (".tsx", ".tsj", ".png")
_WRITABLE_SUFFIXES = (native.ARCHIVE_SUFFIX, ".xml", *SHEET_SUFFIXES)


def tileset_file(path: Path) -> Path | None:
    """The file that describes the tileset at this path, which may be its folder."""
    try:
        if path.is_dir():
            folder = path if path.name not in ("", "..") else path.resolve()
            inside = [path / MANIFEST, path / gumin.OLD_LAYOUT_FILE]
            options = [*inside, folder.parent / f"{folder.name}.xml", path / f"{folder.name}.xml"]
        else:
            options = [path] if path.suffix.lower() in _READERS else []
        return next((option for option in options if option.is_file()), None)
    except OSError:
        return None


def read_tileset(path: StrPath) -> Tileset:
    path = Path(path)
    if file := tileset_file(path):
        with _errors_naming(file):
            return _READERS[file.suffix.lower()](file)
    return import_pictures(path)


def import_pictures(
    path: StrPath,
    cutting: Cutting | None = None,
    *,
    example: bool = False,
    turn: bool | None = None,
    tolerance: int | None = None,
) -> Tileset:
    """A folder of PNGs or SVGs, or one image that is a sprite sheet or an `example` map."""
    path = Path(path)
    with _errors_naming(path):
        if path.is_dir() and pictures.has_pictures(path):
            size = cutting.tile_size if cutting else None
            return pictures.read_loose(path, turn is not False, tolerance, size)
        if cutting and example:
            return from_example(path.stem, example_cells(path, cutting))
        if cutting:
            sheet = load_picture(path, "It")
            return pictures.from_sheet(path.stem, sheet, cutting, bool(turn), tolerance)
    if path.suffix.lower() in SVG_SUFFIXES:
        raise InputError(f"{path} is one drawing. Give a folder that has an SVG for each tile.")
    if path.suffix.lower() in IMAGE_SUFFIXES:
        raise InputError(
            f"{path} is not a tileset but an image. Cut it into tiles in the Paint tab, or with "
            "'convert --tile-size'."
        )
    raise InputError(
        f"{path} is not a tileset. Give a {native.ARCHIVE_SUFFIX} file, a folder of PNGs or "
        "SVGs, Gumin's XML, or Tiled's .tsx or .tsj."
    )


def example_cells(path: Path, cutting: Cutting) -> Pixels:
    """An example map, from Tiled or as an image, by row and column."""
    if path.suffix.lower() != MAP_SUFFIX:
        return cutting.cut(load_picture(path))
    cells = read_map(path)
    if (size := (cells.shape[3], cells.shape[2])) != cutting.tile_size:
        raise InputError(
            "The map's tiles are {}x{} pixels, and this set's are {}x{}.".format(
                *size, *cutting.tile_size
            )
        )
    return cells


def check_tileset_path(path: Path) -> str:
    """The lower-case suffix of a path that a set can be saved to; none for a folder."""
    with _errors_naming(path):
        if path.is_dir() or not path.suffix:
            return ""
    check_destination(path)
    if path.suffix.lower() not in _WRITABLE_SUFFIXES:
        raise InputError(
            f"Cannot save a tileset as {path.suffix}. End the name in one of "
            f"{', '.join(_WRITABLE_SUFFIXES)}, or give a folder."
        )
    foreign = path.suffix.lower() in SHEET_SUFFIXES and path.is_file()
    if foreign and (old := read_file(path, MAX_TEXT_BYTES)) and APP_ID.encode() not in old:
        raise InputError(
            f"{path} was made by another program, and maps or tilesets may depend on how it is "
            "laid out. Save under another name, or remove it first."
        )
    return path.suffix.lower()


def write_tileset(tileset: Tileset, path: StrPath, margin: int = 0, spacing: int = 0) -> list[str]:
    """Returns notes on what the format could not hold."""
    path, cutting = Path(path), Cutting(tileset.tile_size, margin, spacing)
    match check_tileset_path(path):
        case ".xml":
            return gumin.write_gumin(tileset, path) + _left_behind(tileset)
        case ".tsx" | ".tsj":
            return write_tiled(tileset, path, cutting) + _left_behind(tileset)
        case ".png":
            sheet = cutting.paste(expand(tileset).images)
            write_file(path, encode_image(sheet, text={"Software": APP_ID}))
            note = "A sprite sheet holds every variant's picture, but no rules or weights."
            return [note, *_left_behind(tileset)]
        case native.ARCHIVE_SUFFIX:
            native.write_archive(tileset, path)
        case _:
            native.write_folder(tileset, path)
    return []


def _left_behind(tileset: Tileset) -> list[str]:
    parts = {"vector art": any(t.art for t in tileset.tiles), "colourways": tileset.colourways}
    lost = " and ".join(name for name, present in parts.items() if present)
    return [f"Only a {native.ARCHIVE_SUFFIX} file or a folder keeps the set's {lost}."] * bool(lost)


@contextmanager
def _errors_naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from error
