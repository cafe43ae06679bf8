"""Tiled's Wang sets (edge, corner and mixed Wang tiles), in every version of its format."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from texstudio.errors import InputError
from texstudio.tileset.edge_labels import Labels
from texstudio.tileset.formats.documents import get
from texstudio.tileset.formats.tiled.pictures import tiles_by_id
from texstudio.tileset.formats.tiled.syntax import Entry, get_int, parse_int, probability

USED_SLOTS = {"edge": range(0, 8, 2), "corner": range(1, 8, 2), "mixed": range(8)}
_TERRAIN_SLOTS = (7, 1, 5, 3)
"""The old terrain form lists its corners in reading order."""


@dataclass(frozen=True)
class WangSet:
    name: str
    slots: range
    probabilities: list[float]
    """The probability of each colour from 1 on. Colour 0 means no terrain, and matches only
    itself."""
    tiles: dict[int, Labels]

    def probability(self, colours: Labels) -> float:
        return math.prod(self.probabilities[colour - 1] for colour in colours if colour)


def wang_sets(description: Entry) -> Iterator[WangSet]:
    """The Wang sets that have tiles. The terrains of Tiled 1.4 and earlier come last."""
    found = [_parse_wang_set(entry) for entry in get(description, "wangsets", list, [])]
    return (each for each in (*found, _parse_terrains(description)) if each.tiles)


def _parse_wang_set(entry: Any) -> WangSet:
    name = get(entry, "name", str, "").strip()
    colours, edges, corners = (
        get(entry, f"{kind}colors", list, []) for kind in ("", "edge", "corner")
    )
    default_kind = (
        "edge" if edges and not corners else "corner" if corners and not edges else "mixed"
    )
    kind = get(entry, "type", str, default_kind).strip().lower()
    if kind not in USED_SLOTS:
        raise InputError(f"Wang set '{name}' has type '{kind}'. Use corner, edge or mixed.")
    tiles = {}
    for tile in get(entry, "wangtiles", list, []):
        number, labels = get_int(tile, "tileid"), _parse_wang_id(tile.get("wangid"))
        # Before Tiled 1.5, corners and edges each counted their colours from 1.
        labels = tuple(n + len(edges) * (k % 2) if n else 0 for k, n in enumerate(labels))
        if not any(str(tile.get(f"{way}flip")).lower() in ("true", "1") for way in "hvd"):
            tiles[number] = labels
    probabilities = [probability(colour) for colour in (*colours, *edges, *corners)]
    return _validate(name, USED_SLOTS[kind], probabilities, tiles)


def _parse_terrains(description: Entry) -> WangSet:
    tiles = {}
    for number, tile in tiles_by_id(description).items():
        if "terrain" in tile:
            corners = _parse_ints(tile["terrain"], 4, "A terrain", blank=-1)
            by_slot = dict(zip(_TERRAIN_SLOTS, corners, strict=True))
            tiles[number] = tuple(by_slot.get(slot, -1) + 1 for slot in range(8))
    probabilities = [1.0] * len(get(description, "terrains", list, []))
    return _validate("Terrains", USED_SLOTS["corner"], probabilities, tiles)


def _validate(
    name: str, slots: range, probabilities: list[float], tiles: dict[int, Labels]
) -> WangSet:
    used = {}
    for number, labels in sorted(tiles.items()):
        labels = tuple(label if slot in slots else 0 for slot, label in enumerate(labels))
        if not 0 <= min(labels) <= max(labels) <= len(probabilities):
            raise InputError(f"Tile {number} has a colour that '{name}' does not define.")
        if any(labels):
            used[number] = labels
    return WangSet(name, slots, probabilities, used)


def _parse_wang_id(value: Any) -> Labels:
    if isinstance(value, str) and value.lower().startswith("0x"):
        try:
            return tuple(int(value, 16) >> 4 * slot & 15 for slot in range(8))
        except ValueError as error:
            raise InputError(f"'{value[:40]}' is not a wangid.") from error
    return _parse_ints(value, 8, "A wangid")


def _parse_ints(value: Any, count: int, what: str, blank: int | None = None) -> tuple[int, ...]:
    parts = value if isinstance(value, list) else str(value).split(",")
    if len(parts) != count:
        raise InputError(f"{what} is '{str(value)[:40]}'; it must be {count} numbers.")
    return tuple(parse_int(str(part).strip() or blank, f"{what}'s entry") for part in parts)
