import json

import numpy as np
import pytest

import texstudio
from tests.support import shipped_tileset, tile, unconstrained_set
from texstudio import InputError
from texstudio.engines.recipe import Recipe
from texstudio.engines.registry import ENGINES, engine_named
from texstudio.output.save import save_image


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"size": (0, 4)}, r"size is \(0, 4\).*from 1 to 4096"),
        ({"size": 12}, "a width and a height"),
        ({"size": (4096, 4096)}, "limit"),
        ({"size": (2000, 2000)}, "megapixels"),
        ({"seed": -1}, "seed is -1"),
        ({"scale": 1.5}, "scale is 1.5.*whole number"),
        ({"scale": True}, "whole number"),
        ({"periodic": "no"}, "true or false"),
        ({"order": "spiral"}, "one of scanline, entropy"),
        ({"pins": [(1, 2)]}, "list of"),
        ({"subset": "Knots"}, "Choose from: Loops, Weave"),
        ({"colour": "red"}, "not a setting"),
        ({"password": "p"}, "needs a message"),
        ({"message": 5}, "text or bytes"),
    ],
)
def test_bad_settings_are_named_with_their_range(settings, words):
    with pytest.raises(InputError, match=words):
        texstudio.tiles(shipped_tileset(), **settings)


def test_a_recipe_makes_the_same_texture_again(tmp_path):
    tileset = unconstrained_set(tile("a", 1), tile("b", 2, weight=2))
    settings = {
        "size": (7, 5),
        "order": "entropy",
        "scale": 2,
        "frame": True,
        "pins": [(1, 1, "a")],
    }
    made = texstudio.tiles(tileset, **settings)
    made.save(tmp_path / "t.png")
    recipe = texstudio.read_recipe(tmp_path / "t.png")
    restored = ENGINES[recipe.engine].restore(recipe)
    again = texstudio.tiles(restored.tileset, seed=restored.seed, **settings)
    assert np.array_equal(again.image, texstudio.load_image(tmp_path / "t.png"))
    assert (restored.size, restored.pins, restored.frame) == ((7, 5), ((1, 1, "a"),), True)


def test_neither_message_nor_password_is_stored_or_shown(tmp_path, home):
    made = texstudio.tiles(shipped_tileset(), message="SECRETWORDS", password="HUNTER2")
    made.save(tmp_path / "t.png")
    stored = [path.read_bytes() for path in (tmp_path / "t.png", *home.rglob("*.*"))]
    shown = repr(made) + repr(texstudio.decode(made.image, password="HUNTER2"))
    for secret in ("SECRETWORDS", "HUNTER2"):
        assert secret not in shown
        assert not any(secret.encode() in data for data in stored)
    assert set(json.loads(made.recipe.to_json())["settings"]).isdisjoint({"message", "password"})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "damaged"),
        ("[]", "damaged"),
        ('{"version": 2}', "newer"),
        ('{"version": 1, "engine": "weave", "settings": {}}', "no engine 'weave'"),
        ('{"version": 1, "engine": "tiles", "settings": {}}', "which tileset"),
        ('{"version": 1, "engine": "tiles", "settings": {"warp": 1}}', "'warp'"),
        (
            '{"version": 1, "engine": "tiles", '
            '"settings": {"tileset": {"name": "Lost", "fingerprint": "../../x"}}}',
            "'Lost'",
        ),
    ],
)
def test_a_bad_recipe_is_refused_in_words(text, words):
    with pytest.raises(InputError, match=words):
        recipe = Recipe.from_json(text)
        engine_named(recipe.engine).restore(recipe)


def test_an_ordinary_image_has_no_recipe(tmp_path):
    save_image(tmp_path / "plain.png", np.zeros((4, 4, 3), np.uint8))
    assert texstudio.read_recipe(tmp_path / "plain.png") is None


def test_jpeg_is_refused_where_it_would_lose_the_message(tmp_path):
    faint = tile("b", 1).images[0].copy()
    faint[0, 0, 2] ^= 1
    made = texstudio.tiles(
        unconstrained_set(tile("a", 1), texstudio.Tile("b", (faint,))), message="hi", mode="dense"
    )
    with pytest.raises(InputError, match="would not survive"):
        made.save(tmp_path / "t.jpg")
    made.save(tmp_path / "t.png")
    assert [path.name for path in tmp_path.iterdir()] == ["t.png"]
    assert texstudio.decode(tmp_path / "t.png").text == "hi"
    texstudio.tiles(shipped_tileset(), message="hi", frame=True).save(tmp_path / "fine.jpg")
    assert texstudio.decode(tmp_path / "fine.jpg").text == "hi"
