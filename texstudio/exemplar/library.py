"""The exemplars that the app knows by name, and snapshots of those that made a texture.

A *shelf* is a library folder of exemplars: `exemplar` holds photographs, and `sample` holds small
patterns.
"""

import os
import re
from contextlib import suppress
from pathlib import Path

from texstudio.errors import InputError
from texstudio.exemplar.model import Exemplar, fingerprint_of
from texstudio.files import read_file, safe_stem, unused_name, write_file
from texstudio.folders import bundled, library_folder
from texstudio.imaging.load import IMAGE_SUFFIXES, ImageSource, load_image
from texstudio.output.save import encode_image

_MAX_FILE_BYTES = 2**30


def shelf_folders(shelf: str) -> tuple[Path, Path]:
    """The folder of the shipped exemplars, and that of the user's."""
    return bundled("resources") / f"{shelf}s", library_folder() / f"{shelf}s"


def images_in(folder: Path) -> list[Path]:
    return [
        path
        for path in sorted(folder.glob("*"))
        if path.suffix.lower() in IMAGE_SUFFIXES
        and not path.name.startswith(".")
        and path.is_file()
    ]


def named_exemplars(shelf: str = "exemplar") -> dict[str, Path]:
    """Map names to paths, the shipped first. A user's exemplar hides a shipped one of its name."""
    return {path.stem: path for folder in shelf_folders(shelf) for path in images_in(folder)}


def load_exemplar(source: Exemplar | ImageSource, shelf: str = "exemplar") -> Exemplar:
    """Load from a path, a name in the library, a file's bytes, an array or a Pillow image."""
    if isinstance(source, Exemplar):
        return source
    if not isinstance(source, str | os.PathLike):
        file = source if isinstance(source, bytes) else encode_image(load_image(source), ".png")
        return Exemplar("Picture", file, ".png", "The image")
    text = os.fspath(source)
    if not os.path.isfile(text):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        named = named_exemplars(shelf)
        for name, path in named.items():
            if name.casefold() == text.casefold():
                return _read(path, name)
        if not os.path.lexists(text):
            raise InputError(
                f"There is no image at {text}, and no {shelf} of that name in the library, "
                f"which has: {', '.join(named)}."
            )
    return _read(Path(text), Path(text).stem)


def add_to_library(exemplar: Exemplar, shelf: str = "exemplar") -> str:
    """Copy the exemplar into the library and return its name there, numbered if that is taken."""
    named = {name.casefold(): path for name, path in named_exemplars(shelf).items()}

    def is_taken_by_another(name: str) -> bool:
        path = named.get(name.casefold())
        return path is not None and read_file(path, _MAX_FILE_BYTES) != exemplar.file

    name = unused_name(safe_stem(exemplar.name), is_taken_by_another)
    if name.casefold() not in named:
        _store(exemplar, library_folder() / f"{shelf}s" / f"{name}{exemplar.suffix}")
    return name


def keep_snapshot(exemplar: Exemplar) -> None:
    """Store a copy, so that a recipe still opens after the file has moved. No reader needs it."""
    if _snapshot(exemplar.fingerprint) is None:
        _store(exemplar, snapshot_folder() / f"{exemplar.fingerprint}{exemplar.suffix}")


def find_exemplar(name: str, fingerprint: str, shelf: str) -> Exemplar | None:
    for path in filter(None, (_snapshot(fingerprint), *named_exemplars(shelf).values())):
        if fingerprint_at(path) == fingerprint:
            with suppress(InputError):
                return _read(path, name)
    return None


def fingerprint_at(path: Path) -> str | None:
    """Return the file's fingerprint, or None if the file cannot be read."""
    with suppress(InputError):
        return fingerprint_of(read_file(path, _MAX_FILE_BYTES))
    return None


def _read(path: Path, name: str) -> Exemplar:
    file, suffix = read_file(path, _MAX_FILE_BYTES), path.suffix.lower()
    return Exemplar(name, file, suffix if suffix in IMAGE_SUFFIXES else ".png", str(path))


def snapshot_folder() -> Path:
    return library_folder() / "exemplar snapshots"


def _snapshot(fingerprint: str) -> Path | None:
    well_formed = re.fullmatch("[0-9a-f]{16}", fingerprint)
    return next(snapshot_folder().glob(f"{fingerprint}.*"), None) if well_formed else None


def _store(exemplar: Exemplar, path: Path) -> None:
    write_file(path, exemplar.file, make_folders=True)
