"""A message lives inside the overhang, and reads whether or not that has been cut off."""

import numpy as np
import pytest

import texstudio
from tests import oracles
from tests.support import (
    random_bytes,
    random_image,
    shape_mask,
    shipped_tileset,
    solve,
    unconstrained_set,
    wang_set,
)
from texstudio import InputError, MessageTooLong, Symmetry, Tile

RIBBONS = shipped_tileset()
TILE = RIBBONS.tile_size[0]


def cut(image, across, down=None):
    """Without so many tiles, or shares of one, at each edge."""
    x, y = round(across * TILE), round((across if down is None else down) * TILE)
    return image[y : len(image) - y, x : image.shape[1] - x]


def read(image, tileset=RIBBONS):
    return texstudio.decode(image, tileset=tileset, first=True).data


@pytest.mark.parametrize("mode", ["robust", "dense"])
@pytest.mark.parametrize("overhang", [1, 5])
def test_the_interior_has_the_capacity_and_the_automatic_size(mode, overhang):
    message = random_bytes(20)
    plain = texstudio.tiles(RIBBONS, message=message, mode=mode, seed=1).figures
    made = texstudio.tiles(RIBBONS, message=message, mode=mode, seed=1, overhang=overhang)
    assert made.figures["size"] == tuple(side + 2 * overhang for side in plain["size"])
    assert made.figures["capacity_bytes"] == plain["capacity_bytes"]
    for tiles in ((0, 0), (overhang, overhang), (overhang - 1, overhang), (overhang - 0.5,) * 2):
        assert read(cut(made.image, *tiles)) == message


@pytest.mark.parametrize(("size", "length"), [((64, 64), 190), ((100, 19), 60)])
def test_contiguous_rows_read_with_their_overhang_and_without(size, length):
    message = random_bytes(length)
    made = texstudio.tiles(RIBBONS, message=message, size=size, overhang=3, seed=1)
    assert [read(cut(made.image, tiles)) for tiles in (0, 1, 3)] == [message] * 3


def test_the_trimmed_texture_has_all_its_correction_to_spare():
    made = texstudio.tiles(RIBBONS, message=random_bytes(20), overhang=2, seed=2)
    for tiles in (0, 2):
        assert texstudio.decode(cut(made.image, tiles), tileset=RIBBONS).correction_used == 0


@pytest.mark.parametrize(
    "settings",
    [
        {"keep_clear": shape_mask("ring"), "overhang": 2},
        {"keep_clear": np.pad(np.full((20, 20), 255, np.uint8), 20)},
        {"pins": [(0, 0, "crossing"), (4, 4, "crossing")]},
        {"guide": shape_mask("disc"), "size": (40, 40)},
        {"periodic": True, "stagger": "brick"},
    ],
    ids=["shape", "hole", "pins", "guide", "repeat"],
)
def test_an_overhang_goes_with_the_other_settings(settings):
    settings = {"overhang": 4} | settings
    made = texstudio.tiles(RIBBONS, message="bleed", seed=1, **settings)
    assert read(made.image) == read(cut(made.image, settings["overhang"])) == b"bleed"


@pytest.mark.parametrize("settings", [{}, {"keep_clear": shape_mask("disc")}], ids=["all", "disc"])
def test_a_fragile_texture_reads_with_its_overhang(settings):
    image = random_image(1)
    tiles = [
        Tile(f"t{k}", (image ^ np.uint8([k, 0, 0, 0]),), Symmetry.parse("upright"))
        for k in range(8)
    ]
    alike = unconstrained_set(*tiles)
    made = texstudio.tiles(alike, message="bleed", overhang=3, seed=1, **settings)
    assert any("fragile" in note for note in made.notes)
    assert read(made.image, alike) == b"bleed"


def test_a_dense_overhang_obeys_the_rules():
    tileset = wang_set(3, 40)
    labels = solve(tileset, (16, 14), envelope=bytes(6), overhang=2)
    assert oracles.is_legal(labels, tileset)


def test_errors_name_the_overhang():
    with pytest.raises(InputError, match="leaves nothing of 8x20"):
        texstudio.tiles(RIBBONS, size=(8, 20), overhang=4)
    with pytest.raises(InputError, match="with a message the limit is 32"):
        texstudio.tiles(RIBBONS, message="x", overhang=33)
    with pytest.raises(MessageTooLong, match="with 4 cut off at each edge") as raised:
        texstudio.tiles(RIBBONS, message="x" * 5, size=(10, 10), overhang=4)
    assert texstudio.tiles(RIBBONS, message="x" * 5, size=raised.value.size, overhang=4).reads_back
