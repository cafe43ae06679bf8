"""The manifest, `tileset.json`.

Version 2 adds the design and four symmetries, and version 3 adds vector art and colourways. A set
is written in the oldest version that holds it.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

from texstudio.errors import InputError
from texstudio.imaging.palette import format_colour, format_rgb, parse_colour
from texstudio.imaging.pixels import Size
from texstudio.imaging.recolouring import Recolouring, Rgb
from texstudio.text import parse_number
from texstudio.tileset.editing_state import DEFAULT_TOLERANCE, EditingState
from texstudio.tileset.formats.art_files import (
    art_shown_by,
    hash_art,
    hash_image,
    is_svg_name,
    load_art,
    render_missing,
    with_changed_art,
)
from texstudio.tileset.formats.documents import get, parse_json
from texstudio.tileset.formats.folder import Fetch, load_tile_images
from texstudio.tileset.model import Tile, Tileset
from texstudio.tileset.placing import Placed, Rule
from texstudio.tileset.symmetry import Symmetry

FORMAT = "texture-studio tileset"
VERSION = 3
MANIFEST = "tileset.json"

ImageNames = Mapping[str, Sequence[str]]
"""Each tile's files."""

_Parse = Callable[[str], Placed]
_RULE_KEYS = (("left", "right"), ("above", "below"))
_KEYS = (
    "format", "version", "name", "tiles", "rules", "subsets", "default_subset", "method",
    "tolerance", "overrides", "palette", "pins", "intended", "colourways", "tile_size",
)  # fmt: skip
_TILE_KEYS = (
    "name", "symmetry", "weight", "images", "art", "art_hashes", "image_hashes", "labels", "detect",
)  # fmt: skip
_VERSION_2_SYMMETRIES = (Symmetry.E, Symmetry.J, Symmetry.S, Symmetry.PINWHEEL)


def encode_manifest(tileset: Tileset, images: ImageNames, art: ImageNames) -> bytes:
    design = tileset.design
    tiles = [
        {"name": tile.name, "symmetry": tile.symmetry.value, "weight": tile.weight}
        | {"images": images[tile.name]}
        | _drop_empty(
            art=art.get(tile.name),
            art_hashes=list(map(hash_art, tile.art)),
            image_hashes=list(map(hash_image, tile.images)) if tile.art else None,
            labels=design.labels.get(tile.name),
            detect=tile.name in design.detected or None,
        )
        for tile in tileset.tiles
    ]
    rules = [
        dict(zip(_RULE_KEYS[vertical], (first, seconds), strict=True))
        for first, vertical, seconds in tileset.rules_by_first
    ]
    subsets = [{"name": name, "tiles": members} for name, members in tileset.subsets.items()]
    version_2 = _drop_empty(
        default_subset=tileset.default_subset,
        method=None if design.method == "listed" else design.method,
        tolerance=None if design.tolerance == DEFAULT_TOLERANCE else design.tolerance,
        overrides=[
            dict(zip(_RULE_KEYS[rule.vertical], map(str, rule[:2]), strict=True), allowed=allowed)
            for rule, allowed in design.overrides
        ],
        palette=tuple(map(format_colour, design.palette)),
        pins=[{"x": x, "y": y, "tile": str(placed)} for x, y, placed in design.pins],
        intended=sorted(design.intended),
    )
    is_version_1 = not (version_2 or design.labels or design.detected) and not any(
        tile.symmetry in _VERSION_2_SYMMETRIES for tile in tileset.tiles
    )
    colourways = {
        name: {format_rgb(ink): format_rgb(to) for ink, to in each.pairs}
        for name, each in tileset.colourways.items()
    }
    version = 3 if tileset.edition else 1 if is_version_1 else 2
    return _dump_one_entry_per_line(
        {"format": FORMAT, "version": version, "name": tileset.name}
        | {"tiles": tiles, "rules": rules, "subsets": subsets}
        | version_2
        | _drop_empty(colourways=colourways or None)
    )


def read_tileset_in(fetch: Fetch, name: str) -> Tileset:
    manifest = _load_manifest(fetch, name)
    entries = get(manifest, "tiles", list)
    names, notes = [_art(entry) for entry in entries], list[str]()
    stored = load_tile_images(fetch, [_images(entry) for entry in entries])
    art = load_art(fetch, names, stored, notes)
    images = render_missing(stored, art, names, _parse_size(manifest), notes)
    tiles, hashes = [], []
    for entry, pictures, texts, files in zip(entries, images, art, names, strict=True):
        _check_keys(entry, _TILE_KEYS)
        hashes.append(get(entry, "art_hashes", list, []))
        known = get(entry, "image_hashes", list, [])
        if texts and known and known != list(map(hash_image, pictures)):
            # Edited pixels come before edited art, since a save replaces PNGs and never SVGs.
            texts, hashes[-1] = art_shown_by(pictures, texts, files, notes), []
        symmetry = Symmetry.parse(get(entry, "symmetry", str, "X"))
        weight = parse_number(str(entry.get("weight", 1)), f"The weight of '{_name(entry)}'")
        tiles.append(Tile(_name(entry), pictures, symmetry, weight, texts))
    parse = cache(partial(Placed.parse, names={tile.name for tile in tiles}))
    rules = tuple(
        rule for entry in get(manifest, "rules", list) for rule in _parse_rules(entry, parse)
    )
    subsets = {
        get(entry, "name", str): tuple(str(tile).strip() for tile in get(entry, "tiles", list))
        for entry in get(manifest, "subsets", list, [])
    }
    default = get(manifest, "default_subset", str) if "default_subset" in manifest else None
    design = _parse_design(manifest, parse)
    colourways = _parse_colourways(get(manifest, "colourways", dict, {}))
    title = get(manifest, "name", str)
    tileset = Tileset(
        title, tuple(tiles), rules, subsets, default, design, colourways, tuple(notes)
    )
    return with_changed_art(tileset, names, hashes)


def listed_images(fetch: Fetch) -> ImageNames:
    entries = get(_load_manifest(fetch, MANIFEST), "tiles", list)
    return {_name(entry): _images(entry) for entry in entries}


def listed_art(fetch: Fetch) -> ImageNames:
    entries = get(_load_manifest(fetch, MANIFEST), "tiles", list)
    return {_name(entry): _art(entry) for entry in entries}


def _drop_empty(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value not in (None, (), [])}


def _dump_one_entry_per_line(manifest: dict[str, Any]) -> bytes:
    def text(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"    {text(entry)}" for entry in value) + "\n  ]"
        return json.dumps(value, ensure_ascii=False)

    def member(value: Any) -> str:
        if not isinstance(value, dict):
            return text(value)
        lines = (f"    {text(key)}: {text(entry)}" for key, entry in value.items())
        return "{\n" + ",\n".join(lines) + "\n  }"

    body = ",\n".join(f'  "{key}": {member(value)}' for key, value in manifest.items())
    return f"{{\n{body}\n}}\n".encode(errors="backslashreplace")


def _load_manifest(fetch: Fetch, name: str) -> dict[str, Any]:
    manifest = parse_json(fetch(name), name)
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise InputError(f'{name} is not a tileset: it lacks "format": "{FORMAT}".')
    if not 1 <= (version := get(manifest, "version", int)) <= VERSION:
        raise InputError(
            f"It is in version {version} of the format, and this Texture Studio reads up to "
            f"version {VERSION}. Update Texture Studio."
        )
    _check_keys(manifest, _KEYS)
    return manifest


def _parse_design(manifest: dict[str, Any], parse: _Parse) -> EditingState:
    tiles = manifest["tiles"]
    return EditingState(
        get(manifest, "method", str, "listed"),
        get(manifest, "tolerance", int, DEFAULT_TOLERANCE),
        {_name(entry): _parse_labels(entry) for entry in tiles if "labels" in entry},
        tuple(
            (rule, get(entry, "allowed", bool))
            for entry in get(manifest, "overrides", list, [])
            for rule in _parse_rules(entry, parse, "allowed")
        ),
        frozenset(_name(entry) for entry in tiles if get(entry, "detect", bool, False)),
        tuple(parse_colour(str(text)) for text in get(manifest, "palette", list, [])),
        tuple(
            (get(pin, "x", int), get(pin, "y", int), parse(get(pin, "tile", str)))
            for pin in get(manifest, "pins", list, [])
        ),
        frozenset(map(str, get(manifest, "intended", list, []))),
    )


def _parse_colourways(entries: dict[str, Any]) -> dict[str, Recolouring]:
    colourways = {}
    for name in entries:
        inks = get(entries, name, dict)
        pairs = tuple((_parse_ink(ink), _parse_ink(str(to))) for ink, to in inks.items())
        if len(dict(pairs)) < len(pairs):
            raise InputError(f"The colourway '{name}' names one ink twice.")
        if name.strip() in colourways:
            raise InputError(f"Two colourways are named '{name.strip()}'.")
        colourways[name.strip()] = Recolouring(pairs)
    return colourways


def _parse_ink(text: str) -> Rgb:
    red, green, blue, alpha = parse_colour(text)
    if alpha != 255:
        raise InputError(f"A colourway's colours are opaque, and {text} is not.")
    return red, green, blue


def _name(entry: Any) -> str:
    return get(entry, "name", str).strip()


def _images(entry: Any) -> list[str]:
    """The files with pixels, of which a tile that has art needs none."""
    names = map(str, get(entry, "images", list, [] if _art(entry) else None))
    return [name for name in names if not is_svg_name(name)]


def _art(entry: Any) -> list[str]:
    """SVG files may also stand in place of the images."""
    images = map(str, get(entry, "images", list, []))
    return [*map(str, get(entry, "art", list, [])), *filter(is_svg_name, images)]


def _parse_size(manifest: dict[str, Any]) -> Size | None:
    match manifest.get("tile_size"):
        case None:
            return None
        case [int(width), int(height)] if min(width, height) > 0:
            return int(width), int(height)
    raise InputError('"tile_size" must be a width and a height in pixels, such as [64, 64].')


def _parse_labels(entry: Any) -> tuple[int, ...]:
    labels = tuple(get(entry, "labels", list))
    if not all(isinstance(label, int) for label in labels):
        raise InputError(f"The labels of '{_name(entry)}' must be whole numbers.")
    return labels


def _parse_rules(entry: Any, parse: _Parse, *other_keys: str) -> list[Rule]:
    vertical = isinstance(entry, dict) and "above" in entry
    near, far = _RULE_KEYS[vertical]
    first = parse(get(entry, near, str))
    _check_keys(entry, (near, far, *other_keys))
    seconds = [entry[far]] if isinstance(entry.get(far), str) else get(entry, far, list)
    return [Rule(first, parse(str(second)), vertical) for second in seconds]


def _check_keys(entry: dict[str, Any], known: tuple[str, ...]) -> None:
    """A misspelt key would otherwise fall back to its default silently."""
    for key in entry:
        if key not in known:
            raise InputError(f'"{key}" is not a known key. Here they are: {", ".join(known)}.')
