import dataclasses

import numpy as np
import pytest

import texstudio
from tests import oracles
from tests.support import LINK, qr_texts, saved_map, shipped_tileset, unconstrained_set
from texstudio import InputError, Tile
from texstudio.tileset.symmetry import Symmetry
from texstudio.tileset.variants import expand

BOLD = ("Lagoon", "Bauhaus", "Inkwell", "Bracken", "Upstream", "Circles")


def squares(size, *colours):
    images = (np.full((*size[::-1], 4), colour, np.uint8) for colour in colours)
    tiles = (Tile(str(k), (image,), Symmetry.UPRIGHT) for k, image in enumerate(images))
    return unconstrained_set(*tiles)


def test_each_set_forms_a_legal_code(any_set, tmp_path):
    result = texstudio.tiles(any_set, qr=LINK, seed=1)
    assert qr_texts(result.image) == [LINK]
    assert oracles.is_legal(saved_map(result, tmp_path)[0], any_set)
    assert (result.figures["retouched"] == 0) == (any_set.name in BOLD)


def test_an_unretouched_code_is_the_tiles_themselves_and_has_their_colours(tmp_path):
    tileset = shipped_tileset("Bracken")
    result = texstudio.tiles(tileset, qr=LINK, seed=1)
    images = oracles.variant_images(oracles.legal_pairs(tileset)[0])
    between_markers = result.image[12 * 64 : 24 * 64, 4 * 64 : 33 * 64]
    labels, _ = oracles.pixel_classes_in(between_markers, images)
    assert np.array_equal(labels, saved_map(result, tmp_path)[0][12:24, 4:33])
    colours = {tuple(each) for each in np.reshape(images, (-1, 3))[::7]}
    assert {tuple(result.image[0, 0]), tuple(result.image[7 * 64, 7 * 64])} <= colours


@pytest.mark.parametrize(
    "text",
    ["0", "007", "HELLO 1", "12\n", " a\tb\r\n", "é", "点茗", "😀 <b>&", "\x00\x01", "x" * 300],
)
def test_the_text_is_exactly_what_was_typed(text):
    tileset = squares((6, 6), (20, 20, 60, 255), (250, 245, 230, 255))
    image = texstudio.tiles(tileset, qr=text, seed=1).image
    assert qr_texts(image) == [text] and texstudio.decode(image).text == text


@pytest.mark.parametrize("size", [(1, 1), (8, 4), (5, 7)])
def test_tiny_oblong_and_transparent_tiles_form_square_codes(size):
    result = texstudio.tiles(squares(size, (0, 0, 0, 255), (0, 0, 0, 0)), qr=LINK, frame=True)
    height, width, channels = result.image.shape
    assert texstudio.decode(result.image).text == LINK
    assert channels == 4 and 0.8 < width / height < 1.25


def test_tiles_too_oblong_for_a_module_are_refused():
    with pytest.raises(InputError, match="too oblong"):
        texstudio.tiles(squares((24, 2), (0, 0, 0, 255), (255, 255, 255, 255)), qr=LINK)


@pytest.mark.parametrize("greys", [(128,), (120, 130)])
def test_tiles_that_cannot_follow_the_modules_are_refused_with_a_remedy(greys):
    with pytest.raises(InputError, match=r"differ by only \d+ in 255, .* A set with a plain tile"):
        texstudio.tiles(squares((8, 8), *((grey, grey, grey, 255) for grey in greys)), qr=LINK)


def test_a_bold_set_keeps_its_tones_at_the_most_safety_and_gains_beads_at_most():
    result = texstudio.tiles("Inkwell", qr=LINK, seed=1, safety=100)
    assert qr_texts(result.image) == [LINK] and "recoloured" not in result.remark


def test_pins_are_kept_and_a_covered_one_is_noted(tmp_path):
    pins = [(18, 18, "parasol"), (1, 1, "sand")]
    result = texstudio.tiles("Lagoon", qr=LINK, seed=1, pins=pins)
    assert saved_map(result, tmp_path)[0][18, 18] == expand(shipped_tileset("Lagoon")).index(
        "parasol"
    )
    assert result.notes == ("The QR code's finders or quiet zone cover 1 of the pins.",)
    with pytest.raises(InputError, match="The pin at 90,1 is outside"):
        texstudio.tiles("Lagoon", qr=LINK, pins=[(90, 1, "sand")])


def test_a_tile_of_weight_0_stays_out_of_the_code(tmp_path):
    lagoon = shipped_tileset("Lagoon")
    tiles = [dataclasses.replace(t, weight=0) if t.name == "palm" else t for t in lagoon.tiles]
    tileset = dataclasses.replace(lagoon, tiles=tuple(tiles))
    labels, _ = saved_map(texstudio.tiles(tileset, qr=LINK, seed=1), tmp_path)
    assert expand(tileset).index("palm") not in labels
