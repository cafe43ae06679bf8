from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import texstudio
from tests import oracles
from tests.support import (
    guide_picture,
    likeness,
    random_bytes,
    shipped_tileset,
    solve,
    unconstrained_set,
    wang_set,
)
from texstudio import InputError, MessageTooLong, NoTiling, Tile
from texstudio.engines.guide import GuidePicture
from texstudio.engines.tiles.guidance.picture import PictureGuide
from texstudio.tileset.symmetry import Symmetry
from texstudio.tileset.variants import expand


@dataclass(frozen=True)
class RandomGuide:
    seed: int
    nats: float
    refinements: int = 0
    is_idle = False

    def costs(self, variants, size):
        random = np.random.default_rng(self.seed)
        return (self.nats * random.random((size[0] * size[1], len(variants)))).astype(np.float32)

    def total(self, tileset, labels):
        costs = self.costs(expand(tileset), labels.shape[::-1])
        return costs[np.arange(labels.size), labels.ravel()].sum()


def picture_guide(amount):
    return PictureGuide(GuidePicture(texstudio.load_exemplar(guide_picture())), amount)


def flat_tile(name, level, weight, tint=0):
    image = np.full((4, 4, 4), (level + tint, level, level - 3 * tint, 255), np.uint8)
    return Tile(name, (image,), Symmetry.X, weight)


@given(st.integers(0, 999), st.booleans())
def test_on_a_line_the_lookahead_finds_the_cheapest_tiling(seed, upright):
    tileset, guide = wang_set(3, 7, seed % 5), RandomGuide(seed, 1000)
    variants = expand(tileset)
    size, allowed = ((1, 4), variants.allowed[1]) if upright else ((4, 1), variants.allowed[0])
    costs = guide.costs(variants, size)
    totals = [
        costs[range(4), line].sum()
        for line in product(range(len(variants)), repeat=4)
        if allowed[line[:-1], line[1:]].all()
    ]
    if totals:
        assert guide.total(tileset, solve(tileset, size, seed, guide=guide)) <= min(totals) + 30
    else:
        with pytest.raises(NoTiling):
            solve(tileset, size, seed, guide=guide)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("guide", [picture_guide(1), RandomGuide(1, 300, 3)], ids=["disc", "noise"])
def test_guided_tilings_are_legal(any_set, periodic, guide):
    labels = solve(any_set, (24, 20), 5, guide=guide, periodic=periodic)
    assert oracles.is_legal(labels, any_set, periodic)


def test_a_set_of_several_words_is_guided():
    tileset = wang_set(3, 150)
    plain, guided = (solve(tileset, (9, 9), guide=each) for each in (None, RandomGuide(0, 50, 2)))
    assert oracles.is_legal(guided, tileset)
    assert RandomGuide(0, 50).total(tileset, guided) < RandomGuide(0, 50).total(tileset, plain) / 2


def test_refining_lowers_the_cost():
    tileset = shipped_tileset("Bauhaus")
    before, after = (
        RandomGuide(2, 60).total(
            tileset, solve(tileset, (20, 20), guide=RandomGuide(2, 60, passes))
        )
        for passes in (0, 6)
    )
    assert after < before


def test_tiles_of_one_tone_keep_their_weights_and_a_weight_of_0_stays_unused():
    tiles = ("rare", 60, 1, 0), ("common", 60, 4, 8), ("light", 220, 1, 0), ("never", 140, 0, 0)
    tileset = unconstrained_set(*(flat_tile(*each) for each in tiles))
    counts = np.bincount(solve(tileset, (80, 80), guide=picture_guide(1)).ravel(), minlength=4)
    assert counts[1] / counts[0] == pytest.approx(4, rel=0.2) and counts[3] == 0


def test_pins_hold_against_the_guide():
    pins = ((6, 7, "sand"), (18, 2, "sea"))
    labels = solve(shipped_tileset("Lagoon"), (20, 20), guide=picture_guide(1), pins=pins)
    variants = expand(shipped_tileset("Lagoon"))
    assert [labels[y, x] for x, y, _ in pins] == [variants.index(name) for *_, name in pins]


def test_the_likeness_goes_from_the_plain_texture_to_the_picture():
    picture, same = guide_picture(), {"size": (36, 36), "seed": 2}
    images = [
        texstudio.tiles("Bauhaus", guide=picture, likeness=n, **same).image for n in (0, 25, 100)
    ]
    assert np.array_equal(images[0], texstudio.tiles("Bauhaus", **same).image)
    plain, some, closest = (likeness(each, picture) for each in images)
    assert plain + 0.2 < some < closest and closest > 0.95


@pytest.mark.parametrize("amount", [40, 100])
def test_a_message_of_the_stated_capacity_fits_under_a_guide(any_set, amount):
    same = {"guide": guide_picture(), "likeness": amount, "size": (48, 48), "seed": 1}
    try:
        capacity = texstudio.tiles(any_set, message=b"", **same).figures["capacity_bytes"]
    except MessageTooLong as error:
        same["size"] = error.size
        capacity = texstudio.tiles(any_set, message=b"", **same).figures["capacity_bytes"]
    image = texstudio.tiles(any_set, message=random_bytes(capacity), **same).image
    assert texstudio.decode(image, tileset=any_set).data == random_bytes(capacity)
    with pytest.raises(MessageTooLong):
        texstudio.tiles(any_set, message=random_bytes(capacity + 1), **same)


def test_the_picture_still_shows_with_a_message():
    image = texstudio.tiles("Inkwell", guide=guide_picture(), message="under it", seed=1).image
    assert likeness(image, guide_picture()) > 0.85


def test_what_a_guide_cannot_do_is_said():
    with pytest.raises(InputError, match="Dense mode cannot be used with a guide"):
        texstudio.tiles("Lagoon", lettering="A", message="x", mode="dense")
    with pytest.raises(InputError, match="With a guide and 34 variants, the limit is"):
        texstudio.tiles(wang_set(9, 34, size=(2, 2)), lettering="A", size=(2000, 2000))
    flat = unconstrained_set(flat_tile("a", 90, 1), flat_tile("b", 92, 1))
    assert "about one tone" in texstudio.tiles(flat, lettering="A").notes[0]
