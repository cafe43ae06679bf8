"""Starter tilesets (pipes, Truchet, corner Wang and blob tiles), drawn from distance fields.

They are in flat colours, which the fill tool can change.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from texstudio.errors import InputError
from texstudio.imaging.palette import parse_colour
from texstudio.imaging.pixels import Array
from texstudio.tileset.detection import symmetry_of
from texstudio.tileset.edge_labels import SLOT_CELLS, Labels
from texstudio.tileset.editing_state import EditingState
from texstudio.tileset.model import Tile, Tileset
from texstudio.tileset.rules import with_rules

SIDES = (8, 256)
"""The minimum and the maximum side of a tile, in pixels."""
DEFAULT_SIDE = 32

_SLOT_POSITIONS = np.array([complex(column - 1, row - 1) / 2 for row, column in SLOT_CELLS])
"""Where each label lies, as a complex number, on a tile that runs from -1/2 to 1/2."""
_EDGES, _CORNERS = _SLOT_POSITIONS[0::2], _SLOT_POSITIONS[1::2]
_EXTRA_COLOURS = "20242b ffffff c8402f f2a541 f6e27f 5fa05a 2d7dd2 7b4b94 f08fb0"


@dataclass(frozen=True)
class Template:
    summary: str
    tiles: Mapping[str, tuple[str, float]]
    """Each tile's edge and corner labels, and its weight."""
    distance_field: Callable[[Array, Array, str], Array]
    """Takes the pixels' positions, the labels and the tile's name, and returns how far outside the
    shape each pixel is."""
    thresholds: tuple[float, ...]
    colours: str
    """The colours from the inside out. There is one more than there are thresholds."""


def _pipes(z: Array, labels: Array, name: str) -> Array:
    ends = _EDGES[labels[0::2] > 0]
    if len(ends) == 2 and ends.sum():
        return np.abs(np.abs(z - ends.sum()) - 0.5)
    arms = [np.abs(z - end * np.clip((z / end).real, 0, 1)) for end in ends]
    return np.min([*arms, np.abs(z) - 0.1 if len(ends) == 1 else np.ones(z.shape)], axis=0)


def _truchet(z: Array, labels: Array, name: str) -> Array:
    light = name == "light"
    rounded = _CORNERS[(labels[1::2] > 0) == light]
    return (np.abs(z[..., None] - rounded).min(axis=-1) - 0.5) * (1 if light else -1)


def _terrain(z: Array, labels: Array, name: str) -> Array:
    land, distances = labels[1::2] > 0, np.abs(z[..., None] - _CORNERS)
    if land.sum() == 2 and (middle := _CORNERS[land].mean()):
        return -(z / middle).real / 2
    if land.sum() <= 2:
        return distances.min(axis=-1, where=land, initial=1) - 0.5
    return 0.5 - distances.min(axis=-1, where=~land, initial=1)


def _blob(z: Array, labels: Array, name: str) -> Array:
    """The distance to the nearest thing that is outside: an open side, or a notched corner."""
    if name == "floor":
        return np.ones(z.shape)
    sides = [(z / edge).real / 2 for edge in _EDGES[labels[0::2] == 0]]
    past = np.sqrt(sum((np.maximum(side, 0) ** 2 for side in sides), np.zeros(z.shape)))
    notches = [0.5 - np.abs(z - corner) for corner in _CORNERS[labels[1::2] == 0]]
    return np.max([past, *notches], axis=0)


TEMPLATES = {
    "Pipes": Template(
        "Lines that join at the middle of each edge",
        {
            "empty": ("00000000", 3),
            "end": ("00001000", 0.3),
            "straight": ("10001000", 2),
            "bend": ("10100000", 2),
            "tee": ("00101010", 0.5),
            "cross": ("10101010", 0.6),
        },
        _pipes,
        (0.06, 0.16, 0.23),
        "9be3d6 1f8f90 14343f f6ecd9",
    ),
    "Truchet": Template(
        "Two-tone arcs that wind into a maze",
        {"light": ("01000100", 1), "dark": ("01000100", 1)},
        _truchet,
        (-0.05, 0.05),
        "27336b e2674a f6ecd9",
    ),
    "Terrain": Template(
        "Land and water, decided at the corners",
        {
            "water": ("00000000", 3),
            "cape": ("01000000", 1),
            "shore": ("01000001", 1.2),
            "strait": ("01000100", 0.3),
            "bay": ("01010001", 1),
            "land": ("01010101", 3),
        },
        _terrain,
        (-0.1, 0.02, 0.12),
        "8cc063 f3dfa2 58b4c9 1d5182",
    ),
    "Blob": Template(
        "The 47 shapes of walls and rooms",
        {
            "floor": ("00000000", 6),
            "island": ("00000000", 0.5),
            "end": ("00001000", 0.7),
            "straight": ("10001000", 1),
            "bend": ("10100000", 0.7),
            "corner": ("11100000", 1.5),
            "tee": ("00101010", 0.5),
            "branch": ("00111010", 0.5),
            "edge": ("00111110", 1.5),
            "cross": ("10101010", 0.5),
            "fork": ("11101010", 0.5),
            "neck": ("11101011", 0.5),
            "pinch": ("11101110", 0.5),
            "notch": ("11111011", 1),
            "solid": ("11111111", 3),
        },
        _blob,
        (0.16, 0.24),
        "4a3268 8f6bb3 fbe9c6",
    ),
    "Blank": Template(
        "One empty tile; its edge pixels give the rules",
        {"tile": ("00000000", 1)},
        lambda z, *_: np.zeros(z.shape),
        (),
        "ffffff",
    ),
}


def from_template(name: str, side: int = DEFAULT_SIDE) -> Tileset:
    if not SIDES[0] <= side <= SIDES[1]:
        raise InputError(f"A template's tiles are {SIDES[0]} to {SIDES[1]} pixels a side.")
    template, centres = TEMPLATES[name], (2 * np.arange(side) + 1 - side) / (2 * side)
    colours = tuple(map(parse_colour, template.colours.split()))
    tiles, labels = [], dict[str, Labels]()
    for tile, (digits, weight) in template.tiles.items():
        labels[tile] = tuple(map(int, digits))
        distances = template.distance_field(
            centres + 1j * centres[:, None], np.array(labels[tile]), tile
        )
        # Rounding keeps the last bit of a float from breaking a symmetry.
        image = np.array(colours, np.uint8)[
            np.searchsorted(template.thresholds, distances.round(9))
        ]
        tiles.append(Tile(tile, (image,), symmetry_of(image, labels[tile]), weight))
    design = EditingState(
        "labels" if template.thresholds else "pixels",
        labels=labels,
        detected=frozenset(() if template.thresholds else labels),
        palette=tuple(dict.fromkeys([*colours, *map(parse_colour, _EXTRA_COLOURS.split())])),
    )
    return with_rules(Tileset(f"My {name.lower()}", tuple(tiles), (), design=design))
