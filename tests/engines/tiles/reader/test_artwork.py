"""Ordinary kinds of art that are hard for a reader. Every photo is simulated."""

import itertools

import cv2
import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import shipped_tileset, unconstrained_set
from texstudio import Placed, Rule, Symmetry, Tile, Tileset
from texstudio.degrade import camera
from texstudio.tileset.library import add_to_library


def terrain(name, draw, side=16):
    """The 16 tiles of two corner colours. `draw` gets each pixel's corner, as 0 or 1."""
    corners = [np.reshape(each, (2, 2)) for each in itertools.product((0, 1), repeat=4)]
    pictures = (draw(each.repeat(side // 2, axis=0).repeat(side // 2, axis=1)) for each in corners)
    tiles = tuple(Tile(f"t{k}", (np.uint8(p),), Symmetry.UPRIGHT) for k, p in enumerate(pictures))
    rules = tuple(
        Rule(Placed(f"t{a}"), Placed(f"t{b}"), vertical)
        for (a, first), (b, second) in itertools.product(enumerate(corners), repeat=2)
        for vertical in (False, True)
        if (first.take(1, 1 - vertical) == second.take(0, 1 - vertical)).all()
    )
    return Tileset(name, tiles, rules)


def painted(*colours):
    return lambda mask: np.array(colours)[mask]


def thin_walls(mask):
    edges = cv2.morphologyEx(np.uint8(mask), cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    return painted((250, 250, 245, 255), (20, 20, 30, 255))(edges)


FLAT = unconstrained_set(
    *(
        Tile(name, (np.full((16, 16, 4), (*colour, 255), np.uint8),))
        for name, colour in {
            "dark": (20, 20, 20),
            "red": (220, 40, 40),
            "pale": (240, 230, 150),
        }.items()
    )
)
BLOCKS = terrain("Blocks", painted((150, 230, 170, 255), (120, 40, 40, 255)))
WALLS = terrain("Walls", thin_walls, 64)
ISLANDS = terrain("Islands", painted((0, 0, 0, 0), (150, 110, 60, 255)))


def hello(tileset):
    return texstudio.tiles(tileset, message="hello", seed=1).image


def photo(image, seed):
    return camera.photograph(Image.fromarray(image), camera.LEVELS["phone"], seed)[0]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("tileset", [FLAT, WALLS, BLOCKS], ids=lambda each: each.name)
def test_flat_colours_thin_lines_and_blocks_read_at_their_own_pitch(tileset, seed):
    image = hello(tileset)
    reading = texstudio.decode(photo(image, seed))
    assert reading.text == "hello"
    assert reading.sighting.confidence.shape == pytest.approx(
        [len(image) / tileset.tile_size[0]] * 2, abs=2
    )


@pytest.mark.parametrize("colour", ["black", "#202124", "#3060c0", "#808080", "#e03030"])
def test_transparent_tiles_read_on_any_plain_background(colour):
    image = Image.fromarray(hello(ISLANDS))
    flat = Image.alpha_composite(Image.new("RGBA", image.size, colour), image)
    assert texstudio.decode(flat).text == "hello"


def test_inverted_colours_read(any_set):
    negative = 255 - texstudio.load_image(hello(any_set))
    assert [texstudio.decode(each).text for each in (negative, photo(negative, 1))] == ["hello"] * 2


@pytest.mark.parametrize("tileset", [FLAT, BLOCKS], ids=lambda each: each.name)
def test_inverted_colours_read_where_they_look_like_other_tiles(tileset):
    assert texstudio.decode(photo(255 - texstudio.load_image(hello(tileset)), 1)).text == "hello"


def test_a_set_of_single_pixels_gives_no_false_sighting_and_spoils_no_other_read(tmp_path):
    rng = np.random.default_rng(0)
    Image.fromarray(np.where(rng.random((12, 12)) < 0.5, 20, 235).astype(np.uint8)).save(
        tmp_path / "dots.png"
    )
    dots = texstudio.import_tiles(tmp_path / "dots.png", tile_size=(1, 1), example=True)
    blobs = np.zeros((240, 240, 3), np.uint8)
    for centre in rng.integers(0, 240, (24, 2)).tolist():
        cv2.ellipse(blobs, centre, (14, 9), 0, 0, 360, (170, 130, 70), -1)
    add_to_library(dots)
    for tileset in (dots, None):
        reading = texstudio.decode(blobs, tileset=tileset)
        assert reading.sighting is None and reading.reason.startswith("No texture was found")
    assert texstudio.decode(photo(hello(shipped_tileset("Inkwell")), 1)).text == "hello"


@pytest.mark.parametrize("seed", range(4))
def test_blobs_are_not_taken_for_flat_tiles_since_their_edges_follow_no_grid(seed):
    rng, blobs = np.random.default_rng(seed), np.zeros((400, 400, 3), np.uint8)
    radius = int(rng.integers(6, 30))
    for centre in rng.integers(0, 400, (70, 2)).tolist():
        cv2.ellipse(blobs, centre, (radius, radius * 2 // 3), 0, 0, 360, (170, 130, 70), -1)
    tiles = tuple(
        Tile(str(level), (np.full((4, 4, 4), (level, level, level, 255), np.uint8),))
        for level in (20, 235)
    )
    assert texstudio.decode(blobs, tileset=unconstrained_set(*tiles)).sighting is None
