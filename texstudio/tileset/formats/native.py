"""Our own format: a folder of PNGs with `tileset.json`, or the same zipped as `Name.tileset`."""

import hashlib
import io
import json
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from texstudio.errors import InputError
from texstudio.files import read_file, safe_stem, write_file
from texstudio.imaging.save import encode_image
from texstudio.text import decode_text, parse_number
from texstudio.tileset.formats.folder import (
    MAX_ARCHIVE_BYTES,
    Fetch,
    from_archive,
    from_folder,
    load_tile_images,
)
from texstudio.tileset.model import Placed, Rule, Tile, Tileset
from texstudio.tileset.symmetry import Symmetry

FORMAT = "texture-studio tileset"
VERSION = 1
MANIFEST = "tileset.json"
ARCHIVE_SUFFIX = ".tileset"

_RULE_KEYS = (("left", "right"), ("above", "below"))
_KINDS = {str: "text", list: "a list", dict: "an object", int: "a whole number"}


def read_manifest(path: Path) -> Tileset:
    return _read(from_folder(path.parent), path.name)


def read_archive(path: Path) -> Tileset:
    return _read(from_archive(read_file(path, MAX_ARCHIVE_BYTES), MANIFEST), MANIFEST)


def write_archive(tileset: Tileset, path: Path) -> None:
    """The same tileset always gives the same entries: they carry no dates."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in _files(tileset, taken={}).items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    write_file(path, data.getvalue())


def write_folder(tileset: Tileset, folder: Path) -> None:
    """Replacing the manifest is the one step that changes the set, so a failure leaves it whole.

    No file is overwritten before that: a changed image is written under another name.
    """
    if folder.is_dir() and any(folder.iterdir()) and not (folder / MANIFEST).exists():
        raise InputError(f"{folder} holds other files. Choose a new or empty folder.")
    taken = {
        f"tiles/{path.name}".casefold(): read_file(path, MAX_ARCHIVE_BYTES)
        for path in folder.glob("tiles/*")
        if path.is_file()
    }
    outdated = _listed_images(folder)
    files = _files(tileset, taken)
    for name, content in files.items():
        write_file(folder / name, content, make_folders=True)
    kept = {name.casefold() for name in files}
    for path in folder.glob("tiles/*"):
        if f"tiles/{path.name}".casefold() in outdated - kept:
            with suppress(OSError):
                path.unlink()


def _listed_images(folder: Path) -> set[str]:
    if not (folder / MANIFEST).exists():
        return set()
    manifest = _manifest(from_folder(folder), MANIFEST)
    return {name.casefold() for entry in _get(manifest, "tiles", list) for name in _images(entry)}


def _files(tileset: Tileset, taken: dict[str, bytes]) -> dict[str, bytes]:
    """Every file by its path, the manifest last. `taken` has paths in use, case folded."""
    files: dict[str, bytes] = {}
    tiles = []
    for tile in tileset.tiles:
        names = []
        for k, image in enumerate(tile.images):
            png = encode_image(image)
            stem = safe_stem(tile.name) + (f" {k}" if len(tile.images) > 1 else "")
            name = f"tiles/{stem}.png"
            if taken.setdefault(name.casefold(), png) != png:
                name = f"tiles/{stem}.{hashlib.sha256(png).hexdigest()[:8]}.png"
            files[name] = png
            names.append(name)
        about = {"name": tile.name, "symmetry": tile.symmetry.value, "weight": tile.weight}
        tiles.append(about | {"images": names})
    rules = [
        dict(zip(_RULE_KEYS[vertical], (first, seconds), strict=True))
        for first, vertical, seconds in tileset.rules_by_first
    ]
    subsets = [{"name": name, "tiles": members} for name, members in tileset.subsets.items()]
    head = {"format": FORMAT, "version": VERSION, "name": tileset.name}
    files[MANIFEST] = _one_entry_a_line(head | {"tiles": tiles, "rules": rules, "subsets": subsets})
    return files


def _one_entry_a_line(manifest: dict[str, Any]) -> bytes:
    def text(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"    {text(entry)}" for entry in value) + "\n  ]"
        return json.dumps(value, ensure_ascii=False)

    body = ",\n".join(f'  "{key}": {text(value)}' for key, value in manifest.items())
    return f"{{\n{body}\n}}\n".encode(errors="backslashreplace")


def _manifest(fetch: Fetch, name: str) -> dict[str, Any]:
    try:
        manifest = json.loads(decode_text(fetch(name)))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}.") from error
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise InputError(f'{name} is not a tileset: it lacks "format": "{FORMAT}".')
    if (version := _get(manifest, "version", int)) != VERSION:
        raise InputError(
            f"It is in version {version} of the format, and this Texture Studio reads version "
            f"{VERSION}. Update Texture Studio."
        )
    _check_keys(manifest, ("format", "version", "name", "tiles", "rules", "subsets"))
    return manifest


def _read(fetch: Fetch, name: str) -> Tileset:
    manifest = _manifest(fetch, name)
    entries = _get(manifest, "tiles", list)
    images = load_tile_images(fetch, [_images(entry) for entry in entries])
    tiles = []
    for entry, pictures in zip(entries, images, strict=True):
        _check_keys(entry, ("name", "symmetry", "weight", "images"))
        tile = _get(entry, "name", str).strip()
        symmetry = Symmetry.parse(_get(entry, "symmetry", str, "X"))
        weight = parse_number(str(entry.get("weight", 1)), f"The weight of '{tile}'")
        tiles.append(Tile(tile, pictures, symmetry, weight))
    parse = cache(partial(Placed.parse, names={tile.name for tile in tiles}))
    rules = tuple(rule for entry in _get(manifest, "rules", list) for rule in _rules(entry, parse))
    subsets = {
        _get(entry, "name", str): tuple(str(tile).strip() for tile in _get(entry, "tiles", list))
        for entry in _get(manifest, "subsets", list, [])
    }
    return Tileset(_get(manifest, "name", str), tuple(tiles), rules, subsets)


def _images(entry: Any) -> list[str]:
    return [str(name) for name in _get(entry, "images", list)]


def _rules(entry: Any, parse: Callable[[str], Placed]) -> list[Rule]:
    vertical = isinstance(entry, dict) and "above" in entry
    near, far = _RULE_KEYS[vertical]
    first = parse(_get(entry, near, str))
    _check_keys(entry, (near, far))
    seconds = [entry[far]] if isinstance(entry.get(far), str) else _get(entry, far, list)
    return [Rule(first, parse(str(second)), vertical) for second in seconds]


def _get(entry: Any, key: str, kind: type, default: Any = None) -> Any:
    value = entry.get(key, default) if isinstance(entry, dict) else None
    if not isinstance(value, kind):
        raise InputError(f'"{key}" must be {_KINDS[kind]} in {json.dumps(entry)[:80]}.')
    return value


def _check_keys(entry: dict[str, Any], known: tuple[str, ...]) -> None:
    """A misspelt key would otherwise fall back to its default without a word."""
    for key in entry:
        if key not in known:
            raise InputError(f'"{key}" is not a known key. Here they are: {", ".join(known)}.')
