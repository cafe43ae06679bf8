"""Vector art in the painter: SVG files as tiles, and the file in which a tile's art is edited."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from texstudio.errors import InputError
from texstudio.imaging.pixels import Pixels, Size
from texstudio.tileset import edits
from texstudio.tileset.formats.art_files import read_art
from texstudio.tileset.formats.folder import from_folder, locate
from texstudio.tileset.formats.manifest import MANIFEST, listed_art
from texstudio.tileset.formats.pictures import loose_art
from texstudio.tileset.model import Tileset


class ImportedArt(NamedTuple):
    name: str
    text: str
    image: Pixels


def import_art(paths: Sequence[Path], size: Size) -> tuple[list[ImportedArt], list[str]]:
    """The files that open, and notes on those that do not and on what was left out."""
    from texstudio.tileset.art import render_tile

    imported, notes = [], list[str]()
    for path in paths:
        try:
            image, left_out = render_tile(text := read_art(path), path.name, size)
        except InputError as error:
            notes.append(str(error))
        else:
            imported.append(ImportedArt(path.stem.strip() or "tile", text, image))
            notes += left_out
    if not imported:
        raise InputError("\n".join(notes))
    return imported, notes


def add_art_tiles(draft: Tileset, imported: Sequence[ImportedArt]) -> Tileset:
    for name, text, image in imported:
        draft = edits.add_tile(draft, name, image, text)
    return draft


def art_file(folder: Path, tile: str, index: int) -> Path:
    """The SVG file of a tile in a saved folder."""
    listed = listed_art(from_folder(folder)) if (folder / MANIFEST).exists() else loose_art(folder)
    if index >= len(listed.get(tile, ())):
        raise InputError(f"'{tile}' has no SVG file in {folder}. Save the set, and try again.")
    return locate(folder, listed[tile][index])


def find_inkscape() -> str | None:
    """Its installers for macOS and Windows leave it off the path."""
    places = ("inkscape", "/Applications/Inkscape.app/Contents/MacOS/inkscape")
    windows = Path(os.environ.get("PROGRAMFILES", "/"), "Inkscape", "bin", "inkscape.exe")
    return next(filter(None, map(shutil.which, (*places, str(windows)))), None)
