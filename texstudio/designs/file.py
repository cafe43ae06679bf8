"""The design file: a zip of `design.json` and of every source, logo and profile that it names."""

import hashlib
import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict
from pathlib import PurePosixPath
from typing import Any

from texstudio.designs.elements import ClearArea, Element, Logo, Pin, Stroke
from texstudio.designs.model import Design
from texstudio.designs.page import PageSetup
from texstudio.engines.parameters import controls_of, map_sources
from texstudio.engines.recipe import Recipe
from texstudio.engines.registry import engine_named
from texstudio.errors import InputError
from texstudio.exemplar.model import Exemplar
from texstudio.files import StrPath, read_file, write_file
from texstudio.imaging.load import IMAGE_SUFFIXES
from texstudio.message.envelope import Message
from texstudio.output.press import Press
from texstudio.output.profiles import Profile
from texstudio.tileset.formats.documents import get, parse_json
from texstudio.tileset.formats.folder import MAX_ARCHIVE_BYTES, Fetch, from_archive, to_archive
from texstudio.tileset.formats.native import ARCHIVE_SUFFIX, decode_archive, encode_archive
from texstudio.tileset.model import Tileset

DESIGN_SUFFIX = ".design"
VERSION = 1
_MANIFEST = "design.json"
_KEYS = ("version", "engine", "settings", "sources", "page", "elements", "pins", "press", "message")
_Store = Callable[[bytes, str], str]
"""Takes a file's bytes and suffix, and returns its name in the archive."""


def save_design(design: Design, path: StrPath) -> None:
    files: dict[str, bytes] = {}

    def store(data: bytes, suffix: str) -> str:
        files[name := f"files/{hashlib.sha256(data).hexdigest()[:16]}{suffix}"] = data
        return name

    manifest = json.dumps(_encoded(design, store), indent=1).encode()
    if sum(map(len, (manifest, *files.values()))) > MAX_ARCHIVE_BYTES * 0.99:
        raise InputError(
            f"The design's pictures come to over {MAX_ARCHIVE_BYTES:,} bytes, which is more than "
            "a design file holds. Use smaller ones."
        )
    write_file(path, to_archive({_MANIFEST: manifest, **files}))


def load_design(path: StrPath) -> Design:
    """Open a design file. It needs nothing from the library."""
    data = read_file(path, MAX_ARCHIVE_BYTES)
    try:
        fetch = from_archive(data, _MANIFEST)
        return _decoded(parse_json(fetch(_MANIFEST), _MANIFEST), fetch)
    except InputError as error:
        raise InputError(f"Cannot open the design {path}: {error}") from error


def _encoded(design: Design, store: _Store) -> dict[str, Any]:
    engine, used = design.engine, list[Tileset | Exemplar]()
    settings = {name: design.setting(name) for name in controls_of(design.parameters)}
    map_sources(engine.parameters, settings, used.append, used.append)
    press, message = design.press, design.message
    return {
        "version": VERSION,
        "engine": engine.name,
        "settings": engine.recipe(design.parameters).settings,
        "sources": {
            source.fingerprint: store(encode_archive(source), ARCHIVE_SUFFIX)
            if isinstance(source, Tileset)
            else store(source.file, source.suffix)
            for source in used
        },
        "page": design.page and asdict(design.page),
        "elements": [_encoded_element(each, store) for each in design.elements],
        "pins": [asdict(pin) for pin in design.pins],
        "press": asdict(press) | {"cmyk": press.cmyk and store(press.cmyk.data, ".icc")},
        "message": None
        if message is None
        else {"file": store(message, ".message"), "needs_password": design.needs_password},
    }


def _encoded_element(element: Element, store: _Store) -> dict[str, Any]:
    if isinstance(element, Logo):
        return asdict(element) | {"shape": "logo", "file": store(element.file, ".logo")}
    return {"shape": "stroke"} | asdict(element)


def _decoded(manifest: Any, fetch: Fetch) -> Design:
    if (version := get(manifest, "version", int)) > VERSION:
        raise InputError("It is from a newer Texture Studio. Update to open it.")
    if version != VERSION or isinstance(version, bool):
        raise InputError(f"There is no version {version} of the format.")
    _check_keys(manifest, _KEYS)
    engine, sources = engine_named(get(manifest, "engine", str)), get(manifest, "sources", dict)
    recipe = Recipe(engine.name, get(manifest, "settings", dict))
    parameters = engine.restore(recipe, lambda reference: _source(reference, sources, fetch))
    page, press, message = manifest["page"], manifest["press"], manifest["message"]
    _check_keys(press, asdict(Press()))
    if page is not None:
        _check_keys(page, asdict(PageSetup((10, 10))))
    if message is not None:
        _check_keys(message, ("file", "needs_password"))
    profile = None if press["cmyk"] is None else Profile.of_bytes(fetch(get(press, "cmyk", str)))
    return Design(
        parameters,
        page and PageSetup(**page),
        tuple(_element(each, fetch) for each in get(manifest, "elements", list)),
        tuple(_pin(each) for each in get(manifest, "pins", list)),
        Press(get(press, "marks", bool), press["dpi"], profile, get(press, "inks", bool)),
        message and Message.of(fetch(get(message, "file", str)), None).data,
        bool(message) and get(message, "needs_password", bool),
    )


def _source(reference: Any, sources: Mapping[str, Any], fetch: Fetch) -> Tileset | Exemplar:
    name, file = get(reference, "name", str), get(sources, get(reference, "fingerprint", str), str)
    if (suffix := PurePosixPath(file).suffix) == ARCHIVE_SUFFIX:
        return decode_archive(fetch(file))
    return Exemplar(name, fetch(file), suffix if suffix in IMAGE_SUFFIXES else ".png", name)


def _element(entry: Any, fetch: Fetch) -> Element:
    shape = get(entry, "shape", str)
    own_keys = {"logo": ("name", "file"), "stroke": ("points", "width")}.get(shape, ())
    _check_keys(entry, ("shape", "box", *own_keys))
    box = _numbers(entry["box"], 4)
    if shape == "logo":
        return Logo(get(entry, "name", str), fetch(get(entry, "file", str)), box).checked()
    if shape == "stroke":
        points = tuple(_numbers(point, 2) for point in get(entry, "points", list))
        return Stroke(box, points, *_numbers([entry["width"]], 1))
    return ClearArea(shape, box)


def _pin(entry: Any) -> Pin:
    _check_keys(entry, ("tileset", "tile", "place"))
    return Pin(get(entry, "tileset", str), get(entry, "tile", str), _numbers(entry["place"], 2))


def _numbers(value: Any, count: int) -> Any:
    is_row = isinstance(value, list) and len(value) == count
    if not (is_row and all(type(each) in (int, float) and abs(each) < 1e9 for each in value)):
        raise InputError(f"{json.dumps(value)[:60]} stands where {count} numbers should.")
    return tuple(map(float, value))


def _check_keys(entry: Any, keys: Collection[str]) -> None:
    """A key that is not known would be lost by saving, so it is refused."""
    if not isinstance(entry, dict):
        raise InputError(f"{json.dumps(entry)[:60]} stands where an object should.")
    for key in sorted(entry.keys() ^ set(keys)):
        raise InputError(f'The key "{key}" is {"unknown" if key in entry else "missing"}.')
