"""Reading `.tsx` and `.tsj`. Each Wang set becomes a subset, and its colours become labels."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path

from texstudio.errors import InputError
from texstudio.files import unused_name
from texstudio.imaging.pixels import compose, orient, size_of
from texstudio.tileset.edge_labels import Labels, orient_labels
from texstudio.tileset.editing_state import EditingState
from texstudio.tileset.formats.documents import get, parse_flag, parse_json
from texstudio.tileset.formats.tiled.pictures import pictures_of, tiles_by_id
from texstudio.tileset.formats.tiled.syntax import (
    Entry,
    parse_int,
    probability,
    read_description,
    text_property,
)
from texstudio.tileset.formats.tiled.wang import WangSet, wang_sets
from texstudio.tileset.model import Tile, Tileset, check_extent
from texstudio.tileset.placing import Placed, Rule
from texstudio.tileset.rules import with_rules
from texstudio.tileset.symmetry import Symmetry

NAME_PROPERTY, EXCEPTIONS_PROPERTY = "texture-studio name", "texture-studio exceptions"

_FLIPS = {"hflip": 4, "vflip": 6}
_SUFFIXES = ("", "-r90", "-r180", "-r270", "-h", "-r90h", "-v", "-r270h")


def read_tiled(path: Path) -> Tileset:
    description = read_description(path)
    picture, entries = pictures_of(description, path.parent), tiles_by_id(description)
    tiles: dict[str, Tile] = {}
    labels: dict[str, Labels] = {}
    subsets: dict[str, tuple[str, ...]] = {}
    imported: list[tuple[WangSet, dict[str, int]]] = []
    for wang in wang_sets(description):
        title = unused_name(wang.name or "Wang set", subsets.__contains__)
        if (members := next((m for each, m in imported if _is_subset(wang, each)), None)) is None:
            # Each Wang set has its own labels, even for colour 0, so that no two sets join.
            members, offset = {}, sum(len(each.probabilities) + 1 for each, _ in imported)
            seen: set[tuple[int, bytes, Labels]] = set()
            for number, orientation in _orientations(wang, description):
                image, entry = orient(picture(number), orientation).copy(), entries.get(number, {})
                colours = orient_labels(wang.tiles[number], orientation)
                if (number, image.tobytes(), colours) in seen:
                    continue
                seen.add((number, image.tobytes(), colours))
                stem = (text_property(entry, NAME_PROPERTY) or f"t{number}") + _SUFFIXES[
                    orientation
                ]
                name = unused_name(f"{title}-{stem}" if imported else stem, tiles.__contains__)
                weight = probability(entry) * wang.probability(colours)
                tiles[name], members[name] = Tile(name, (image,), Symmetry.UPRIGHT, weight), number
                labels[name] = tuple(n + offset * (k in wang.slots) for k, n in enumerate(colours))
                check_extent(len(tiles), size_of(image))
            imported.append((wang, members))
        subsets[title] = tuple(name for name, number in members.items() if number in wang.tiles)
    if not imported:
        raise InputError(
            "It has no Wang set or terrain, so nothing says which tiles may touch. Mark terrains "
            "in Tiled, or import its image as a sprite sheet."
        )
    name = get(description, "name", str, "").strip() or path.stem
    default = next(iter(subsets)) if len(imported) > 1 else None
    bare = Tileset(name, tuple(tiles.values()), (), subsets, default)
    design = EditingState(
        "labels", labels=labels, overrides=_read_overrides(description, imported[0][1])
    )
    return with_rules(dataclasses.replace(bare, design=design))


def _is_subset(part: WangSet, whole: WangSet) -> bool:
    return part.probabilities == whole.probabilities and part.tiles.items() <= whole.tiles.items()


def _orientations(wang: WangSet, description: Entry) -> Iterator[tuple[int, int]]:
    """Each tile id as it is, then in each further orientation that Tiled would place it in."""
    allowed = get(description, "transformations", dict, {})

    def allows(key: str) -> bool:
        return parse_flag(allowed.get(key, False), key)

    square = str(description.get("tilewidth")) == str(description.get("tileheight"))
    orientations = set(range(0, 4, 1 if square else 2) if allows("rotate") else [0])
    for key, flip in _FLIPS.items():
        orientations |= {compose(orientation, flip) for orientation in orientations if allows(key)}
    yield from ((number, 0) for number in wang.tiles)
    present, only_missing = set(wang.tiles.values()), allows("preferuntransformed")
    for number, colours in wang.tiles.items():
        for orientation in sorted(orientations - {0}):
            if not (only_missing and orient_labels(colours, orientation) in present):
                present.add(orient_labels(colours, orientation))
                yield number, orientation


def _read_overrides(description: Entry, members: dict[str, int]) -> tuple[tuple[Rule, bool], ...]:
    """The forbidden pairs that our own export lists, each as [first id, second id, vertical]."""
    text = text_property(description, EXCEPTIONS_PROPERTY)
    listed = {EXCEPTIONS_PROPERTY: parse_json(text.encode(), EXCEPTIONS_PROPERTY) if text else []}
    placed = {number: Placed(name) for name, number in reversed(members.items())}
    rules = []
    for row in get(listed, EXCEPTIONS_PROPERTY, list):
        if not (isinstance(row, list) and len(row) == 3):
            raise InputError(f"The property '{EXCEPTIONS_PROPERTY}' is damaged. Remove it.")
        a, b, vertical = (parse_int(each, "A tile id") for each in row)
        if a in placed and b in placed:
            rules.append((Rule(placed[a], placed[b], bool(vertical)), False))
    return tuple(rules)
