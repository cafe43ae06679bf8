"""All photos here are simulated. benchmarks/photo_rates.py measures the rates."""

import dataclasses
from functools import cache

import cv2
import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import random_bytes, shipped_tileset
from texstudio import Symmetry, Tile, Tileset
from texstudio.degrade import camera
from texstudio.degrade.damage import rescale
from texstudio.imaging.border import add_border
from texstudio.tileset.pairs import DOWN, RIGHT
from texstudio.tileset.variants import expand

MESSAGE = random_bytes(32)


@cache
def texture(tileset, message=MESSAGE, **settings):
    return texstudio.tiles(tileset, message=message, seed=1, **settings).image


def photo(image, level="phone", seed=0, cover=0.0):
    data, corners = camera.photograph(Image.fromarray(image), camera.LEVELS[level], seed, cover)
    return texstudio.load_image(data), np.array(corners)


@pytest.mark.parametrize(
    ("level", "frame", "cover"), [("scan", True, 0), ("harsh", False, 0), ("phone", False, 0.1)]
)
def test_a_photo_reads_and_the_corners_are_the_textures(any_set, level, frame, cover):
    image = add_border(texture(any_set)) if frame else texture(any_set)
    picture, corners = photo(image, level, seed=3, cover=cover)
    reading = texstudio.decode(picture, tileset=any_set)
    assert (reading.data, reading.others) == (MESSAGE, ())
    assert np.abs(reading.corners - corners).max() < 0.07 * np.ptp(corners, axis=0).max()
    assert (reading.correction_used > 0.1) == (cover > 0)


def test_a_mirrored_photo_is_read_from_the_library_after_an_edit():
    before = shipped_tileset("Lagoon")
    image = texture.__wrapped__(before)
    tiles = tuple(
        dataclasses.replace(t, images=(t.images[0][..., [2, 1, 0, 3]],)) for t in before.tiles
    )
    texstudio.tiles(dataclasses.replace(before, tiles=tiles[::-1]))
    assert texstudio.decode(photo(image)[0][:, ::-1]).data == MESSAGE


@pytest.mark.slow
@pytest.mark.parametrize("megapixels", [1, 12, 48])
def test_the_same_print_reads_at_any_resolution(megapixels):
    picture = rescale(photo(texture(shipped_tileset()))[0], (megapixels / 3) ** 0.5)
    assert texstudio.decode(picture, tileset=shipped_tileset()).data == MESSAGE


def test_every_texture_in_a_photo_is_reported():
    made = [
        (shipped_tileset(), b"first"),
        (shipped_tileset("Lagoon"), b"second"),
        (shipped_tileset(), b"third"),
    ]
    sheet = np.full((1400, 1400, 3), 255, np.uint8)
    for (tileset, message), (y, x) in zip(made, ((0, 0), (0, 760), (760, 300)), strict=True):
        image = Image.fromarray(texture(tileset, message, size=(20, 20))).resize((640, 640))
        sheet[y : y + 640, x : x + 640] = image
    reading = texstudio.decode(photo(sheet, seed=1)[0])
    assert sorted(each.data for each in (reading, *reading.others)) == [
        b"first",
        b"second",
        b"third",
    ]


def test_any_large_part_of_a_wallpaper_reads():
    wall = texture(shipped_tileset(), size=(70, 70))[700:2500, 1010:2900]
    turn = cv2.getRotationMatrix2D((945, 900), 20, 0.6)
    view = cv2.warpAffine(wall, turn, wall.shape[1::-1])[480:1320, 520:1370]
    assert texstudio.decode(view, tileset=shipped_tileset()).data == MESSAGE


def test_a_long_message_and_a_dense_one_read_from_a_scan():
    for message, mode in ((random_bytes(200), "robust"), (MESSAGE, "dense")):
        picture, _ = photo(texture(shipped_tileset(), message, mode=mode), "scan")
        assert texstudio.decode(picture, tileset=shipped_tileset()).data == message


@pytest.mark.slow
@pytest.mark.kernels
def test_upright_oblong_tiles_read_at_any_rotation():
    variants = expand(shipped_tileset())
    tiles = tuple(
        Tile(f"t{v}", (np.asarray(Image.fromarray(image).resize((30, 42))),), Symmetry.UPRIGHT)
        for v, image in enumerate(variants.images)
    )
    rules = tuple(
        texstudio.Rule(texstudio.Placed(f"t{a}"), texstudio.Placed(f"t{b}"), side == DOWN)
        for side in (RIGHT, DOWN)
        for a, b in np.argwhere(variants.allowed[side])
    )
    tileset = Tileset("Tall", tiles, rules)
    for seed in range(3):
        assert (
            texstudio.decode(photo(texture(tileset), seed=seed)[0], tileset=tileset).data == MESSAGE
        )


def test_truchet_tiles_read_though_every_pair_is_legal():
    (bend,) = (tile for tile in shipped_tileset().tiles if tile.name == "double bend")
    turns = (texstudio.Placed(bend.name, k) for k in (0, 1))
    tileset = Tileset(
        "Truchet", (bend,), tuple(texstudio.Rule(texstudio.Placed(bend.name), b) for b in turns)
    )
    assert texstudio.decode(photo(texture(tileset))[0], tileset=tileset).data == MESSAGE


def test_corners_by_hand_pick_out_a_texture_and_are_checked():
    picture, corners = photo(texture(shipped_tileset()), "harsh")
    rough = (corners + np.random.default_rng(0).uniform(-8, 8, (4, 2)))[[2, 0, 3, 1]]
    assert texstudio.decode(picture, tileset=shipped_tileset(), corners=rough).data == MESSAGE
    for bad in ([(0, 0)] * 4, [(0, 0), (1, 1)], [(0, 0), (9e9, 0), (5, 500), (500, 500)]):
        assert texstudio.decode(picture, corners=bad).status == "error"


def test_a_plain_texture_is_named_and_gives_no_message():
    reading = texstudio.decode(photo(texture(shipped_tileset(), None))[0])
    assert reading.status == "none"
    assert "24x24 tiles of Ribbons" in reading.reason
    assert "clear" in reading.reason
