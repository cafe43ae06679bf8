from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import texstudio
from tests import oracles
from tests.support import (
    checkerboard,
    gumin,
    random_bytes,
    rule,
    shipped_tileset,
    solve,
    tile,
    unconstrained_set,
    wang_set,
)
from texstudio import InputError, NoTiling, Tileset
from texstudio.engines.registry import ENGINES
from texstudio.engines.tasks import Pace, finish
from texstudio.engines.tiles.dense.capacity import measure_capacity
from texstudio.engines.tiles.parameters import TileParameters
from texstudio.engines.tiles.solver.preview import Previewer
from texstudio.engines.tiles.solver.problem import Problem
from texstudio.engines.tiles.solver.solver import UNLIMITED
from texstudio.engines.tiles.solver.wave import (
    DONE,
    REPAIRS,
    collapse,
    labels_of,
    rewind,
    run_propagation,
    wide_of,
)
from texstudio.message.envelope import Message
from texstudio.tileset.variants import expand


def domains_of(wave, count):
    bits = np.unpackbits(wave.domains.view(np.uint8), bitorder="little")
    return bits.reshape(wave.height, wave.width, -1)[..., :count].astype(bool)


@given(
    count=st.sampled_from([12, 20, 64, 65, 81]),
    size=st.tuples(st.integers(1, 6), st.integers(1, 6)),
    periodic=st.booleans(),
    seed=st.integers(0, 5),
    back=st.integers(0, 35),
)
def test_propagation_and_rewinding_match_the_oracle(count, size, periodic, seed, back):
    tileset = wang_set(3, count, seed)
    problem, rng = Problem(expand(tileset), size, periodic), np.random.default_rng(seed)
    _, right, below = oracles.legal_pairs(tileset)
    wave, wide = problem.wave(), wide_of(problem.rules)
    expected, before = np.ones((size[1], size[0], count), bool), []
    for cell, position in enumerate(np.ndindex(size[1], size[0])):
        expected = oracles.propagate(expected, right, below, periodic)
        consistent = run_propagation(wave, problem.rules, wide, UNLIMITED) == DONE
        if not consistent or not expected.any(axis=2).all():
            break
        assert (domains_of(wave, count) == expected).all()
        before.append(expected.copy())
        variant = rng.choice(np.flatnonzero(expected[position]))
        expected[position] = np.arange(count) == variant
        collapse(wave, wide, cell, variant)
    assert consistent == expected.any(axis=2).all()
    if before:
        rewind(wave, problem.rules, wide, back % len(before))
        assert run_propagation(wave, problem.rules, wide, UNLIMITED) == DONE
        assert (domains_of(wave, count) == before[back % len(before)]).all()


@pytest.mark.parametrize("with_message", [False, True])
def test_a_hundred_seeds_give_legal_128_grids(any_set, with_message):
    max_bytes = finish(measure_capacity(Problem(expand(any_set), (128, 128)))).envelope_bytes
    for seed in range(100):
        envelope = random_bytes(max_bytes, seed) if with_message else None
        assert oracles.is_legal(solve(any_set, (128, 128), seed, envelope=envelope), any_set)


@pytest.mark.parametrize("by_entropy", [False, True])
@pytest.mark.parametrize("periodic", [False, True])
def test_each_order_gives_legal_grids_with_and_without_wrapping(any_set, periodic, by_entropy):
    for seed in range(8):
        labels = solve(any_set, (40, 26), seed, periodic=periodic, by_entropy=by_entropy)
        assert labels.shape == (26, 40)
        assert oracles.is_legal(labels, any_set, periodic)


def test_every_subset_is_solved_with_its_own_tiles(corpus):
    knots = gumin(corpus, "Knots")
    for subset in knots.subsets:
        labels = solve(knots, (24, 24), subset=subset, periodic=True)
        assert oracles.is_legal(labels, knots, True, subset)


def test_contradictions_are_repaired():
    tileset = wang_set(3, 24)
    problem = Problem(expand(tileset), (64, 64), periodic=True)
    wave = finish(problem.start())
    solver = problem.solver(wave, 1)
    while solver.advance() != DONE:
        pass
    assert wave.state[REPAIRS] > 0
    assert oracles.is_legal(labels_of(wave, problem.rules), tileset, periodic=True)


@pytest.mark.slow
def test_2048_variants_carry_a_message():
    tileset = wang_set(7, 2048, size=(4, 4))
    made = texstudio.tiles(tileset, mode="dense", message=random_bytes(60), size=(12, 12), seed=1)
    labels, _ = oracles.pixel_classes_in(
        made.image, [each.images[0][..., :3] for each in tileset.tiles]
    )
    allowed = {(int(a.tile[1:]), int(b.tile[1:]), v) for a, b, v in tileset.rules}
    assert all((a, b, False) in allowed for row in labels for a, b in pairwise(row))
    assert all((a, b, True) in allowed for row in labels.T for a, b in pairwise(row))
    assert texstudio.decode(made.image, tileset=tileset).data == random_bytes(60)


def test_entropy_order_decides_the_cell_of_least_entropy_first():
    problem = Problem(expand(shipped_tileset()), (9, 9), pins=((4, 4, "crossing"),))
    wave = finish(problem.start())
    problem.solver(wave, 0, by_entropy=True).advance(1)
    decided = {(int(x), int(y)) for y, x in np.argwhere(labels_of(wave, problem.rules) >= 0)}
    assert decided - {(4, 4)} in ({(3, 4)}, {(5, 4)}, {(4, 3)}, {(4, 5)})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, None),
        ({"order": "entropy"}, None),
        *(({"mode": m}, Message(b"hi")) for m in ("dense", "robust")),
    ],
)
def test_the_pace_does_not_change_the_result(settings, message):
    parameters = TileParameters(
        tileset=wang_set(3, 40), size=(26, 26), periodic=True, seed=5, **settings
    )
    images = [
        finish(ENGINES["tiles"].run(parameters, message, pace)).image.tobytes()
        for pace in (Pace(), Pace(1), Pace(17))
    ]
    assert len(set(images)) == 1


def test_seeds_differ_and_a_drawn_one_is_reported():
    first = texstudio.tiles(shipped_tileset())
    again = texstudio.tiles(shipped_tileset(), seed=first.figures["seed"])
    other = texstudio.tiles(shipped_tileset(), seed=first.figures["seed"] + 1)
    assert np.array_equal(first.image, again.image)
    assert not np.array_equal(first.image, other.image)


@pytest.mark.parametrize("second_image_seed", [1, 2], ids=["look-alike", "distinct"])
@pytest.mark.parametrize("by_entropy", [False, True])
def test_tiles_with_the_same_rules_follow_their_weights(second_image_seed, by_entropy):
    tileset = unconstrained_set(
        tile("rare", 1, weight=1), tile("common", second_image_seed, weight=10)
    )
    share = solve(tileset, (100, 100), by_entropy=by_entropy).mean()
    assert share == pytest.approx(10 / 11, abs=0.01)


def test_a_weight_counts_for_each_variant():
    names = [texstudio.Placed("plain"), *(texstudio.Placed("bend", k) for k in range(4))]
    rules = tuple(texstudio.Rule(a, b) for a in names for b in names)
    tileset = Tileset("Bends", (tile("plain", 1), tile("bend", 2, "L")), rules)
    assert (solve(tileset, (100, 100)) == 0).mean() == pytest.approx(1 / 5, abs=0.015)


def test_weight_zero_is_placed_only_when_nothing_else_fits():
    assert (solve(unconstrained_set(tile("a", 1), tile("never", 2, weight=0)), (30, 30)) == 0).all()
    needed = Tileset("Needed", (tile("a", 1), tile("b", 2, weight=0)), (rule("a", "b"),))
    assert solve(needed, (4, 4)).sum() == 8


def test_upright_tiles_may_be_oblong_and_never_lie_sideways():
    tiles = tuple(
        tile(n, k, "upright", size=(4, 7)) for k, n in enumerate(("sky", "tree", "ground"))
    )
    stacked = [
        ("sky", "sky"),
        ("sky", "tree"),
        ("tree", "ground"),
        ("sky", "ground"),
        ("ground", "ground"),
    ]
    beside = [("sky", "sky"), ("sky", "tree"), ("tree", "sky"), ("ground", "ground")]
    land = Tileset("Land", tiles, (*(rule(*p, True) for p in stacked), *(rule(*p) for p in beside)))
    made = texstudio.tiles(land, size=(12, 6), pins=[(3, 2, "tree")], seed=1)
    labels, _ = oracles.pixel_classes_in(made.image, [each.images[0][..., :3] for each in tiles])
    assert made.image.shape == (42, 48, 3)
    assert (np.diff(labels, axis=0) >= 0).all()
    assert labels[2, 3] == 1


def test_compatible_pins_survive_repairs():
    tileset = shipped_tileset("Lagoon")
    pins = ((0, 0, "palm"), (5, 5, "ripple"), (6, 5, "shore 3"), (15, 12, "parasol"))
    for seed in range(10):
        labels = solve(tileset, (16, 16), seed, pins=pins, periodic=True)
        assert oracles.is_legal(labels, tileset, periodic=True)
        assert [labels[y, x] for x, y, _ in pins] == [expand(tileset).index(p[2]) for p in pins]


def test_conflicting_pins_are_both_marked():
    with pytest.raises(NoTiling, match=r"'flower 0' at 2,3 .* 'crossing 0' at 3,3") as caught:
        texstudio.tiles(
            shipped_tileset(), pins=[(2, 3, "flower"), (3, 3, "crossing"), (9, 9, "bend")]
        )
    assert set(caught.value.cells) == {(2, 3), (3, 3)}


def test_pins_that_conflict_at_a_distance_are_named():
    with pytest.raises(NoTiling, match="nearest pins") as caught:
        texstudio.tiles(checkerboard(), size=(6, 6), pins=[(0, 0, "a"), (3, 0, "a")])
    assert {(0, 0), (3, 0)} <= set(caught.value.cells)


@pytest.mark.parametrize("pin", [(24, 0, "bend"), (0, 0, "nothing"), (0, 0, "bend 9")])
def test_a_bad_pin_is_refused(pin):
    with pytest.raises(InputError):
        texstudio.tiles(shipped_tileset(), pins=[pin])


def test_an_odd_checkerboard_cannot_wrap_and_says_why():
    with pytest.raises(NoTiling, match=r"no row of 5 tiles can join its own start.* 4 or 6"):
        texstudio.tiles(checkerboard(), size=(5, 5), periodic=True)
    assert oracles.is_legal(solve(checkerboard(), (6, 4), periodic=True), checkerboard(), True)


def test_a_search_that_cannot_succeed_ends_and_says_where():
    # Three ends each on an odd number of tiles cannot all be paired, though every row can wrap.
    tee = tile("tee", 1, "T")
    open_right, open_left = (0, 1, 2), (0, 2, 3)
    rules = tuple(
        texstudio.Rule(texstudio.Placed("tee", a), texstudio.Placed("tee", b))
        for a in range(4)
        for b in range(4)
        if (a in open_right) == (b in open_left)
    )
    with pytest.raises(NoTiling, match=r"repairs.*column \d, row \d") as caught:
        texstudio.tiles(Tileset("Tees", (tee,), rules), size=(5, 5), periodic=True)
    assert len(caught.value.cells) == 1


def test_a_dead_end_is_named_as_the_cause():
    stuck = Tileset("Stuck", (tile("post", 1, "upright"),), (rule("post", "post"),))
    with pytest.raises(NoTiling, match="'post 0' has no legal neighbour on its bottom or top"):
        texstudio.tiles(stuck)
    with pytest.raises(NoTiling, match="no legal neighbour"):
        texstudio.tiles(stuck, message="hi")


def test_an_undecided_cell_shows_the_blend_of_its_candidates():
    tileset = unconstrained_set(tile("a", 1, weight=1), tile("b", 2, weight=3))
    problem = Problem(expand(tileset), (2, 1), pins=((0, 0, "a"),))
    preview = Previewer(problem.variants, problem.rules, problem.size).draw(finish(problem.start()))
    a, b = problem.variants.on_paper.astype(float)
    assert (preview[:, :6] == a).all()
    assert np.abs(preview[:, 6:] - (a + 3 * b) / 4).max() <= 0.51
