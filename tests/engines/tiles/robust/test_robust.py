import numpy as np
import pytest

import texstudio
from tests import oracles
from tests.support import (
    checkerboard,
    gumin,
    random_bytes,
    random_image,
    shipped_tileset,
    tile,
    unconstrained_set,
    wang_set,
)
from texstudio import InputError, MessageTooLong, NoResult, Tile
from texstudio.degrade.damage import cover, recompress
from texstudio.engines.tasks import finish
from texstudio.engines.tiles.reader.block_search import find_ring
from texstudio.engines.tiles.reader.cells import extract_labels
from texstudio.engines.tiles.robust import carrier
from texstudio.tileset.appearance import appearance_classes
from texstudio.tileset.variants import expand

MAX_SIDE_TILES = {
    "Circles": 24,
    "Knots": 24,
    "Circuit": 32,
    "Castle": 32,
    "Rooms": 48,
    "Summer": 48,
}


def capacity(tileset, **settings):
    with pytest.raises(MessageTooLong) as caught:
        texstudio.tiles(tileset, message=random_bytes(3000), **settings)
    return caught.value.capacity_bytes


def pixel_classes_of(image, tileset):
    return oracles.pixel_classes_in(image, oracles.variant_images(oracles.legal_pairs(tileset)[0]))


def is_legal_image(image, tileset, periodic):
    """Whether the pixel classes in the image can be those of a legal grid."""
    seen, pixel_classes = pixel_classes_of(image, tileset)
    _, right, below = oracles.legal_pairs(tileset)
    return (
        oracles.propagate(seen[..., None] == pixel_classes, right, below, periodic)
        .any(axis=2)
        .all()
    )


def test_32_bytes_need_no_more_tiles_than_promised(gumin_set):
    made = texstudio.tiles(gumin_set, message=random_bytes(32), seed=1)
    assert made.figures["size"][0] <= MAX_SIDE_TILES[gumin_set.name]
    assert made.recipe.settings["mode"] == "robust"
    assert not made.notes


@pytest.mark.parametrize("periodic", [False, True])
def test_a_message_of_the_stated_capacity_fits_and_the_output_is_legal(any_set, periodic):
    made = texstudio.tiles(any_set, message=random_bytes(20), periodic=periodic, seed=0)
    settings = {"size": made.figures["size"], "periodic": periodic}
    max_bytes = made.figures["capacity_bytes"]
    assert capacity(any_set, **settings) == max_bytes >= 20
    for seed in range(3):
        image = texstudio.tiles(
            any_set, message=random_bytes(max_bytes, seed), seed=seed, **settings
        ).image
        assert is_legal_image(image, any_set, periodic)
        assert texstudio.decode(image, tileset=any_set).data == random_bytes(max_bytes, seed)
    with pytest.raises(MessageTooLong):
        texstudio.tiles(any_set, message=random_bytes(max_bytes + 1), **settings)


@pytest.mark.parametrize("size", [(120, 9), (6, 150), (90, 90)])
def test_strips_and_large_grids_hold_their_full_capacity(size):
    message = random_bytes(capacity(shipped_tileset(), size=size))
    assert len(message) > 40
    assert (
        texstudio.decode(texstudio.tiles(shipped_tileset(), message=message, size=size).image).data
        == message
    )


def test_a_long_message_is_found_among_the_first_guesses():
    message, variants = random_bytes(300), expand(shipped_tileset("Ribbons"))
    made = texstudio.tiles(shipped_tileset("Ribbons"), message=message, seed=1)
    cells = finish(extract_labels(made.image, made.figures["size"], variants, 1))
    _, ring = finish(find_ring([cells], variants, exhaustive=False))
    assert ring.envelope.open() == message


@pytest.mark.slow
@pytest.mark.kernels
def test_more_protection_and_spare_capacity_survive_more_damage():
    def survives(share, **settings):
        image = texstudio.tiles(
            shipped_tileset(), message=random_bytes(32), seed=1, **settings
        ).image
        return texstudio.decode(cover(image, share, 1), tileset=shipped_tileset()).status == "ok"

    capacities = [
        capacity(shipped_tileset(), size=(36, 36), protection=p) for p in ("low", "medium", "high")
    ]
    assert capacities[0] > capacities[1] > capacities[2]
    assert [survives(0.33, protection=p) for p in ("low", "high")] == [False, True]
    assert survives(0.45, size=(48, 48), protection="low")


def test_pins_subsets_and_entropy_order_are_respected():
    pins = [(x, 5, "flower") for x in range(3, 12)] + [(20, 20, "crossing 1")]
    made = texstudio.tiles(
        shipped_tileset(), message="pinned", pins=pins, subset="Loops", order="entropy"
    )
    seen, _ = pixel_classes_of(made.image, shipped_tileset())
    assert [seen[y, x] for x, y, _ in pins] == [
        expand(shipped_tileset()).index(name) for *_, name in pins
    ]
    assert not any(expand(shipped_tileset()).placed[v].tile == "end" for v in seen.flat)
    assert texstudio.decode(made.image).text == "pinned"


def test_a_message_keeps_the_tile_frequencies(any_set):
    def shares(message):
        images = [
            texstudio.tiles(any_set, message=message, size=(48, 48), seed=s).image for s in range(4)
        ]
        seen = np.array([pixel_classes_of(image, any_set)[0] for image in images])
        return np.bincount(seen.ravel(), minlength=len(expand(any_set))) / seen.size

    assert np.abs(shares("hi") - shares(None)).sum() / 2 < 0.12


def test_weight_zero_stays_unused():
    tileset = unconstrained_set(*(tile(f"t{k}", k, "upright", weight=k) for k in range(5)))
    assert pixel_classes_of(texstudio.tiles(tileset, message="hi").image, tileset)[0].min() == 1


def test_a_set_of_over_64_variants_carries_a_message():
    tileset = wang_set(4, 200, size=(4, 4))
    assert (
        texstudio.decode(texstudio.tiles(tileset, message="wide").image, tileset=tileset).text
        == "wide"
    )


def test_summers_three_waters_share_an_appearance_class(corpus):
    variants = expand(gumin(corpus, "Summer"))
    assert len({appearance_classes(variants)[variants.index(f"water_{k}")] for k in "abc"}) == 1


def test_appearance_classes_are_as_specified(any_set):
    variants = expand(any_set)
    assert appearance_classes(variants).tolist() == oracles.appearance_classes(variants.on_paper)


def test_tiles_too_alike_for_a_camera_are_flagged_and_still_read_from_the_file():
    faint = random_image(1)
    faint[2, 2, :3] ^= 40
    tileset = unconstrained_set(tile("a", 1), Tile("b", (faint,)))
    made = texstudio.tiles(tileset, message="hi")
    assert "fragile" in made.notes[0]
    assert any("fragile" in problem for problem in texstudio.inspect(tileset)["problems"])
    assert texstudio.decode(made.image, tileset=tileset).text == "hi"


def test_tiles_that_differ_only_in_hue_survive_jpeg():
    colours = ((200, 90, 90), (70, 150, 90), (110, 110, 220))
    tiles = (
        Tile(f"t{k}", (np.full((8, 8, 4), (*c, 255), np.uint8),)) for k, c in enumerate(colours)
    )
    tileset = unconstrained_set(*tiles)
    image = recompress(texstudio.tiles(tileset, message="hue", seed=1).image, 75)
    assert texstudio.decode(image, tileset=tileset).text == "hue"


@pytest.mark.parametrize("tileset", [unconstrained_set(tile("only", 1)), checkerboard()])
def test_a_set_without_choices_is_refused(tileset):
    with pytest.raises(InputError, match="cannot carry a message"):
        texstudio.tiles(tileset, message="hi")


def test_a_message_beyond_robust_mode_points_to_dense():
    with pytest.raises(MessageTooLong, match="Use dense mode"):
        texstudio.tiles(shipped_tileset(), message=random_bytes(11_000))


def test_a_texture_that_does_not_read_back_is_not_returned(monkeypatch):
    monkeypatch.setattr(carrier, "encode_ring", lambda *_: np.array(list(random_bytes(255))))
    with pytest.raises(NoResult, match="did not give its message back"):
        texstudio.tiles(shipped_tileset(), message="hi")
