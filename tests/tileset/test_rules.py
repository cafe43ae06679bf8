"""Detected symmetries, derived and learnt rules, and findings."""

import dataclasses
from itertools import product

import numpy as np
import pytest

import texstudio
from tests import oracles
from tests.support import (
    checkerboard,
    random_image,
    rule,
    shipped_tileset,
    solve,
    tile,
    unconstrained_set,
    wang_set,
)
from texstudio import InputError, Placed, Rule, Symmetry, Tile, Tileset, load_tileset, save_tileset
from texstudio.imaging.pixels import ORIENTATIONS, compose, inverse, orient
from texstudio.output.save import save_image
from texstudio.painter.surroundings import NO_VARIANT, fill_gap, neighbourhood
from texstudio.painter.templates import TEMPLATES, from_template
from texstudio.tileset import edits
from texstudio.tileset.detection import symmetry_of
from texstudio.tileset.findings import all_findings
from texstudio.tileset.gaps import find_gaps
from texstudio.tileset.learning import learn
from texstudio.tileset.pairs import RIGHT
from texstudio.tileset.rules import implied_by, with_rules
from texstudio.tileset.variants import expand

TURNING = [symmetry for symmetry in Symmetry if symmetry is not Symmetry.UPRIGHT]


def glyph(symmetry):
    marks = [[c == "#" for c in row] for row in oracles.GLYPHS[symmetry.value].split()]
    return np.where(np.array(marks)[..., None], *np.array([[0, 0, 0, 255], [255] * 4], np.uint8))


def expand_draft(draft):
    return expand(with_rules(draft))


def kinds(draft):
    return [finding.kind for finding in all_findings(expand_draft(draft))]


def test_orientations_compose_as_pictures_turn():
    for a, b in product(ORIENTATIONS, repeat=2):
        assert np.array_equal(
            orient(orient(random_image(1), a), b), orient(random_image(1), compose(a, b))
        )
        assert compose(a, inverse(a)) == 0


@pytest.mark.parametrize("symmetry", TURNING)
def test_a_detected_symmetry_shows_each_different_orientation_once(symmetry):
    assert symmetry_of(glyph(symmetry)) is symmetry
    for pose in ORIENTATIONS:
        image = orient(glyph(symmetry), pose)
        made = Tile("t", (image,), symmetry_of(image))
        shown = sorted(made.image(v).tobytes() for v in range(made.symmetry.variants))
        assert shown == sorted({orient(image, k).tobytes() for k in ORIENTATIONS})


@pytest.mark.parametrize("name", list(TEMPLATES)[:4])
@pytest.mark.parametrize("side", [15, 32])
def test_a_template_is_complete_and_its_pixels_agree_with_its_labels(name, side):
    tileset = from_template(name, side)
    assert kinds(tileset) == []
    by_pixels = expand_draft(edits.set_design(tileset, method="pixels", tolerance=15))
    assert np.array_equal(by_pixels.allowed, expand(tileset).allowed)


def test_the_tolerance_decides_whether_near_edges_match():
    greys = [np.full((4, 4, 4), (v, v, v, 255), np.uint8) for v in (100, 110)]
    draft = Tileset("s", tuple(Tile(f"t{k}", (image,)) for k, image in enumerate(greys)), ())
    counts = [
        expand_draft(edits.set_design(draft, method="pixels", tolerance=t)).pair_counts
        for t in (3, 4)
    ]
    assert counts == [(2, 2), (4, 4)]


@pytest.mark.parametrize("method", ["pixels", "labels", "listed"])
def test_tiles_whose_edges_match_can_be_kept_apart(method):
    pipes = edits.set_method(from_template("Pipes"), method)
    facing = Rule(Placed("end", 1), Placed("end", 3))
    apart = edits.set_pair(pipes, facing, False)
    lost = expand_draft(pipes).allowed & ~expand_draft(apart).allowed
    assert np.array_equal(lost, implied_by(expand_draft(pipes), [facing]))
    assert lost[:2].sum() == 2
    grid, numbers = solve(with_rules(apart), (60, 60), uniform=True), expand_draft(pipes).numbers
    assert not (
        (grid[:, :-1] == numbers[facing.first]) & (grid[:, 1:] == numbers[facing.second])
    ).any()
    again = edits.set_pair(apart, facing, True)
    assert again.design.overrides == ()
    assert np.array_equal(expand_draft(again).allowed, expand_draft(pipes).allowed)


def test_an_upright_tile_is_never_turned():
    draft = edits.add_tile(
        from_template("Blank", 8),
        "tree",
        np.pad(random_image(1), ((1, 1), (1, 1), (0, 0)), constant_values=255),
    )
    assert len(expand_draft(draft)) == 9
    upright = with_rules(edits.set_symmetry(draft, "tree", Symmetry.UPRIGHT))
    assert np.array_equal(expand(upright).images[1:], draft.by_name["tree"].images)
    assert set(solve(upright, (8, 8)).flat) == {0, 1}


def test_a_tile_keeps_its_listed_neighbours_when_its_symmetry_changes():
    before = expand(shipped_tileset())
    after = expand(edits.set_symmetry(shipped_tileset(), "bend", Symmetry.F))
    old_numbers = [before.numbers[placed] for placed in after.placed]
    assert np.array_equal(after.allowed, before.allowed[:, old_numbers][:, :, old_numbers])


def test_a_label_is_repeated_by_a_chosen_symmetry_and_breaks_a_detected_one():
    pipes = from_template("Pipes")
    assert edits.set_label(pipes, "empty", 0, 2).design.labels["empty"] == (2, 0) * 4
    free = edits.set_label(edits.set_symmetry(pipes, "empty", None), "empty", 0, 2)
    assert free.by_name["empty"].symmetry is Symmetry.T


def test_an_example_teaches_pairs_weights_and_new_tiles():
    cells = np.array([random_image(k) for k in (1, 2, 3)])[[[0, 0, 0, 1], [0, 0, 0, 2]]]
    learnt = learn(Tileset("s", (tile("a", 1, "upright"), tile("b", 2, "upright")), ()), cells)
    assert np.argwhere(expand(learnt).allowed[:2]).tolist() == [
        [0, 0, 0], [0, 0, 1], [0, 0, 2], [1, 0, 0], [1, 1, 2],
    ]  # fmt: skip
    assert learnt.tiles[0].weight == 6 * learnt.tiles[1].weight


@pytest.mark.parametrize("count", [16, 15, 11])
def test_missing_combinations_are_counted(count):
    gaps = find_gaps(expand(wang_set(2, count)), 16)
    assert len(gaps) == 16 - count


def test_the_neighbours_of_a_gap_can_stand_around_it(gumin_set):
    variants = expand(gumin_set)
    allowed, gaps = variants.allowed, find_gaps(variants, 4)
    assert bool(gaps) == (gumin_set.name != "Circles")
    for neighbours in gaps:
        assert not np.all([allowed[side, :, v] for side, v in enumerate(neighbours)], axis=0).any()
        for side, after in enumerate((1, 2, 3, 0)):
            assert (allowed[after, neighbours[side]] & allowed[side, neighbours[after]]).any()


@pytest.mark.parametrize("method", ["pixels", "labels", "listed"])
@pytest.mark.parametrize("name", ["cross", "tee"])
def test_a_missing_tile_is_found_once_and_can_be_added(method, name):
    draft = edits.set_method(edits.remove_tiles(from_template("Pipes"), [name]), method)
    (finding,) = all_findings(expand_draft(draft))
    assert finding.kind == "missing"
    assert "missing" not in kinds(fill_gap(expand_draft(draft), finding.tiles))
    accepted = with_rules(edits.set_design(draft, intended=frozenset([finding.key])))
    report = texstudio.inspect(accepted)
    assert (report["problems"], report["findings"][0]["intended"]) == ([], True)


def test_tiles_that_never_appear_are_named_with_the_cause():
    both = unconstrained_set(tile("a", 1), tile("b", 2), tile("spare", 3, weight=0))
    lonely = dataclasses.replace(
        both, tiles=(*both.tiles, tile("hermit", 4)), rules=(*both.rules, rule("hermit", "hermit"))
    )
    hermit, spare = (each.text for each in all_findings(expand(lonely)))
    assert "'hermit 0' can never appear with the rest" in hermit
    assert "'spare 0' can never appear: its weight is 0" in spare
    assert kinds(checkerboard()) == []


def test_tiles_that_a_camera_confuses_are_named():
    speck = random_image(1)
    speck[0, 0, 0] ^= 8
    (finding,) = all_findings(
        expand(unconstrained_set(tile("a", 1), Tile("b", (speck,)), tile("c", 2)))
    )
    assert (finding.kind, finding.tiles) == ("confusable", (Placed("a"), Placed("b")))


def test_a_tile_is_shown_among_legal_neighbours_or_none():
    tileset = shipped_tileset("Lagoon")
    for v in range(len(expand(tileset))):
        grid = neighbourhood(expand(tileset), v, 0)
        assert grid[1, 1] == v and oracles.is_legal(grid, tileset)
    assert (neighbourhood(expand(Tileset("s", (tile("a", 1),), ())), 0, 0) == NO_VARIANT).sum() == 8


def test_a_folder_of_pngs_is_a_tileset(tmp_path):
    pipes = from_template("Pipes", 16)
    for each in pipes.tiles:
        save_image(tmp_path / f"{each.name}.PNG", each.images[0])
    save_image(tmp_path / "turned.png", pipes.image(Placed("bend", 1)))
    variants = expand(load_tileset(tmp_path))
    assert (len(variants), variants.pair_counts) == (16, expand(pipes).pair_counts)
    assert len(texstudio.import_tiles(tmp_path, turn=False).tiles) == 7


def test_a_sprite_sheet_round_trips_with_margin_and_spacing(tmp_path):
    blob = from_template("Blob", 16)
    assert "no rules" in save_tileset(blob, tmp_path / "a.png", margin=3, spacing=2)[0]
    cut = expand(
        texstudio.import_tiles(tmp_path / "a.png", tile_size=(16, 16), margin=3, spacing=2)
    )
    assert np.array_equal(cut.images, expand(blob).images)
    assert np.array_equal(cut.allowed, expand(blob).allowed)
    with pytest.raises(InputError, match="--tile-size"):
        load_tileset(tmp_path / "a.png")


def touching_pictures(tileset):
    variants = expand(tileset)
    pairs = variants.images[np.argwhere(variants.allowed[RIGHT])]
    return {pair.tobytes() for pair in pairs}


def test_every_symmetry_that_turns_survives_gumins_xml(tmp_path):
    tiles = tuple(Tile(f"a tile {k}", (glyph(s),), s) for k, s in enumerate(TURNING))
    rules = tuple(
        Rule(Placed(a.name, k % 8), Placed(b.name, 5), k % 3 == 0)
        for k, (a, b) in enumerate(product(tiles, tiles[3:]))
    )
    tileset = Tileset("All", tiles, rules)
    assert len(save_tileset(tileset, tmp_path / "All.xml")) == 2
    assert touching_pictures(load_tileset(tmp_path / "All.xml")) == touching_pictures(tileset)
    with pytest.raises(InputError, match="upright"):
        save_tileset(wang_set(2, 4), tmp_path / "Wang.xml")


def test_gumins_sets_survive_his_format(gumin_set, tmp_path):
    save_tileset(gumin_set, tmp_path / "set.xml")
    loaded = load_tileset(tmp_path / "set.xml")
    assert loaded.subsets == gumin_set.subsets
    for part in ("images", "allowed", "weights"):
        assert np.array_equal(getattr(expand(loaded), part), getattr(expand(gumin_set), part))
