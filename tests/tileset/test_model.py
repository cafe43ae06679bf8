import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import texstudio
from tests import oracles
from tests.support import SHIPPED_SETS, random_image, rule, shipped_tileset, tile
from texstudio import InputError, Placed, Rule, Symmetry, Tile, Tileset
from texstudio.tileset.findings import all_findings
from texstudio.tileset.pairs import DOWN, LEFT, RIGHT, UP
from texstudio.tileset.variants import expand

COUNTS = {
    "Circles": (22, 242), "Circuit": (40, 448), "Knots": (13, 89),
    "Castle": (29, 170), "Rooms": (28, 113), "Summer": (40, 153),
}  # fmt: skip


def test_variant_and_pair_counts(gumin_set):
    variants, pairs = COUNTS[gumin_set.name]
    report = texstudio.inspect(gumin_set)
    assert (report["variants"], report["pairs"]) == (variants, [pairs, pairs])


@st.composite
def tilesets(draw):
    symmetries = draw(st.lists(st.sampled_from(Symmetry), min_size=1, max_size=4))
    tiles = tuple(tile(f"t{k}", k, symmetry.value) for k, symmetry in enumerate(symmetries))
    placed = [
        Placed(each.name, k)
        for each in tiles
        for k in range(1 if each.symmetry is Symmetry.UPRIGHT else 8)
    ]
    pick = st.sampled_from(placed)
    return Tileset(
        "Any", tiles, tuple(draw(st.lists(st.builds(Rule, pick, pick, st.booleans()), max_size=6)))
    )


@given(tilesets())
def test_implied_pairs_are_those_of_the_turned_drawing(tileset):
    _, right, below = oracles.legal_pairs(tileset)
    allowed = expand(tileset).allowed
    for side, expected in ((RIGHT, right), (DOWN, below), (LEFT, right.T), (UP, below.T)):
        assert np.array_equal(allowed[side], expected)


def test_an_f_tile_has_eight_different_variants():
    variants = expand(Tileset("F", (tile("f", 1, "F"),), ()))
    assert len(np.unique(variants.pixel_classes)) == 8
    assert all(
        np.array_equal(variants.images[k], oracles.turned(random_image(1), k)) for k in range(8)
    )


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: tile("t", 1, "L", size=(4, 6)), "only a square can be turned"),
        (lambda: tile("t", 1, weight=-1), "0 or more"),
        (lambda: tile("t", 1, weight=float("nan")), "0 or more"),
        (lambda: tile("t", 1, "Q"), "not a symmetry"),
        (lambda: Tile("t", (random_image(1),) * 2, Symmetry.L), "4 variants"),
        (lambda: Tileset("s", (), ()), "no tiles"),
        (lambda: Tileset("s", (tile("t", 1), tile("t", 2)), ()), "named 't'"),
        (lambda: Tileset("s", (tile("a", 1), tile("b", 2, size=(5, 5))), ()), "'b' is 5x5"),
        (lambda: Tileset("s", (tile("a", 1),), (rule("a", "b"),)), "'b 0' is not a tile"),
        (lambda: Tileset("s", (tile("a", 1),), (), {"x": ("b",)}), "names 'b'"),
        (
            lambda: Tileset("s", (tile("a", 1, "upright"),), (Rule(Placed("a", 1), Placed("a")),)),
            "upright",
        ),
        (
            lambda: Tileset("s", tuple(tile(f"t{k}", 1, "F") for k in range(513)), ()),
            "limit is 4,096",
        ),
    ],
)
def test_an_invalid_set_cannot_be_made(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_findings_name_the_tile_and_the_side():
    tiles = tuple(
        tile(name, seed, "upright") for name, seed in (("ok", 1), ("cliff", 2), ("path", 1))
    )
    beside = (rule("ok", "ok"), rule("ok", "path"), rule("path", "cliff"))
    stacked = tuple(rule(each.name, each.name, vertical=True) for each in tiles)
    findings = {
        each.kind: each.text for each in all_findings(expand(Tileset("s", tiles, beside + stacked)))
    }
    assert findings["dead-end"] == "Tile 'cliff 0' has no legal neighbour on its right side."
    assert "'path 0' can appear only near an edge" in findings["unusable"]
    assert findings["look-alike"].startswith("'ok 0', 'path 0' are the same")


@pytest.mark.parametrize("name", SHIPPED_SETS)
def test_our_own_sets_have_no_problems(name):
    assert texstudio.inspect(shipped_tileset(name))["problems"] == []
