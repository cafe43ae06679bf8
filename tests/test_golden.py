"""Files as users have stored them. Add to tests/golden/, but never change what is there."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests import oracles
from tests.engines.coating.oracles import read_painted, seen_bits
from tests.engines.simulation.oracles import read as read_simulation
from texstudio.engines.registry import ENGINES
from texstudio.tileset.library import add_to_library

GOLDEN = Path(__file__).parent / "golden"
MESSAGES = json.loads((GOLDEN / "messages.json").read_text())
COATINGS = json.loads((GOLDEN / "coatings.json").read_text())
TORUS_CODES = json.loads((GOLDEN / "torus-codes.json").read_text())
TILESET = texstudio.load_tileset(GOLDEN / "Golden.tileset")


@pytest.mark.parametrize("name", MESSAGES)
def test_both_readers_get_the_message(name):
    text, password = MESSAGES[name]["text"], MESSAGES[name]["password"]
    image = texstudio.load_image(GOLDEN / name)
    assert texstudio.decode(image, tileset=TILESET, password=password).text == text
    settings = texstudio.read_recipe(GOLDEN / name).settings
    if settings["mode"] == "robust":
        assert oracles.read_robust(image, TILESET, password) == text.encode()
        return
    told = {key: settings[key] for key in ("periodic", "uniform", "subset")}
    assert oracles.read_dense(image, TILESET, password=password, **told) == text.encode()


@pytest.mark.parametrize("name", MESSAGES)
def test_the_recipe_finds_its_tileset_and_makes_the_same_pixels(name):
    add_to_library(TILESET)
    settings = vars(ENGINES["tiles"].restore(texstudio.read_recipe(GOLDEN / name)))
    made = texstudio.tiles(
        message=MESSAGES[name]["text"], password=MESSAGES[name]["password"], **settings
    )
    assert np.array_equal(texstudio.load_image(made.image), texstudio.load_image(GOLDEN / name))


@pytest.mark.parametrize("name", COATINGS)
def test_coatings_read_and_their_recipes_give_the_same_dots_and_picture(name):
    text, password = COATINGS[name]["text"], COATINGS[name]["password"]
    assert texstudio.decode(GOLDEN / name, password=password).text == text
    settings = vars(ENGINES["coat"].restore(texstudio.read_recipe(GOLDEN / name)))
    made = texstudio.coat(message=text, password=password, **settings)
    image = texstudio.load_image(GOLDEN / name)
    # Synthesis uses floats, so the pixels may differ between machines. The code may not, and the
    # picture must be recognisably the same one.
    assert np.corrcoef(made.image[..., 1].ravel(), image[..., 1].ravel())[0, 1] > 0.8
    (width, height), blocks = made.figures["size"], made.figures["blocks"]
    margin, painted = (len(image) - height) // 2, settings["method"] == "dots"
    written = made.dots.signs[made.dots.signs != 0] > 0
    for each in (image, made.image):
        inside = Image.fromarray(each[margin : margin + height, margin : margin + width])
        component = inside.convert("YCbCr").getchannel(made.figures["component"].title())
        seen = seen_bits(np.asarray(component), *blocks, painted)
        assert np.mean(seen == written) > 0.9
    if painted:
        assert read_painted(image, *blocks, password) == text.encode()


def test_a_simulation_reads_by_both_readers_and_is_made_again():
    path, text = GOLDEN / "simulation-1.png", "Orders outlive releases."
    image = texstudio.load_image(path)
    assert texstudio.decode(path).text == text and read_simulation(image) == text.encode()
    settings = vars(ENGINES["simulate"].restore(texstudio.read_recipe(path)))
    assert np.array_equal(texstudio.simulate(message=text, **settings).image, image)


@pytest.mark.parametrize(
    ("name", "engine", "repeat"),
    [
        ("coating-2-blend.png", "coat", (256, 256)),
        ("coating-2-oblong.png", "coat", (395, 265)),
        ("coating-2-annealed.png", "anneal", (192, 192)),
    ],
)
def test_torus_codes_read_and_their_recipes_give_the_same_code(name, engine, repeat):
    text, password = TORUS_CODES[name]["text"], TORUS_CODES[name]["password"]
    reading = texstudio.decode(GOLDEN / name, password=password)
    assert (reading.text, reading.engine) == (text, engine)
    again = texstudio.replay(GOLDEN / name, password=password)
    assert (
        texstudio.decode(again.image, password=password).sighting.envelope
        == reading.sighting.envelope
    )
    assert again.figures["repeat"] == repeat
