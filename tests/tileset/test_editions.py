"""Vector art and colourways: in files, through edits, and in the library."""

import json
import os
from dataclasses import replace

import numpy as np
import pytest

from tests.support import tile, unconstrained_set
from texstudio import InputError, load_tileset, recovery, save_tileset
from texstudio.imaging.recolouring import Recolouring
from texstudio.painter.recovery import recover, write_copy
from texstudio.tileset import edits, library
from texstudio.tileset.placing import Placed
from texstudio.tileset.symmetry import Symmetry

ART = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 4"><!-- é --></svg>\r\n'
WINE = Recolouring((((255, 255, 255), (250, 240, 220)), ((0, 0, 0), (90, 10, 30))))
SEA = Recolouring((((0, 0, 0), (0, 60, 120)),))
PLAIN = unconstrained_set(tile("a", 1), tile("b", 2))


def edition(art=ART, **colourways):
    tiles = (replace(PLAIN.tiles[0], art=(art,) if art else ()), PLAIN.tiles[1])
    return replace(PLAIN, tiles=tiles, colourways=colourways)


@pytest.mark.parametrize("target", ["set", "set.tileset"])
def test_art_and_colourways_are_saved_in_order_and_leave_the_fingerprint(tmp_path, target):
    save_tileset(edition(Wine=WINE, Sea=SEA), tmp_path / target)
    loaded = load_tileset(tmp_path / target)
    assert [each.art for each in loaded.tiles] == [(ART,), ()]
    assert list(loaded.colourways.items()) == [("Wine", WINE), ("Sea", SEA)]
    assert loaded.fingerprint == PLAIN.fingerprint


@pytest.mark.parametrize(
    ("tileset", "version"), [(PLAIN, 1), (edition(), 3), (edition(None, Sea=SEA), 3)]
)
def test_the_oldest_version_that_holds_the_set_is_written(tmp_path, tileset, version):
    save_tileset(tileset, tmp_path / "set")
    assert json.loads((tmp_path / "set/tileset.json").read_text())["version"] == version


@pytest.mark.parametrize(
    ("colourways", "words"),
    [
        ({"x": ["#000000"]}, "must be an object"),
        ({"x": {"#000000": "red"}}, "not a colour"),
        ({"x": {"#000000": "#ff000080"}}, "opaque"),
        ({"x": {"#aa0000": "#000000", "#AA0000": "#ffffff"}}, "one ink twice"),
        ({" ": {"#000000": "#ffffff"}}, "needs a name"),
    ],
)
def test_a_bad_colourway_is_refused(tmp_path, colourways, words):
    save_tileset(PLAIN, tmp_path / "set")
    manifest = tmp_path / "set/tileset.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"colourways": colourways}))
    with pytest.raises(InputError, match=words):
        load_tileset(manifest)


def test_a_save_never_replaces_or_removes_an_svg(tmp_path):
    other = ART.replace("é", "other")
    for tileset in (edition(), edition(other)):
        save_tileset(tileset, tmp_path / "set")
    assert load_tileset(tmp_path / "set").tiles[0].art == (other,)
    for tileset in (edits.rename_tile(edition(other), "a", "z"), PLAIN):
        save_tileset(tileset, tmp_path / "set")
    files = {path.name: path.read_bytes().decode() for path in tmp_path.rglob("*.svg")}
    assert files == {"a.svg": ART, "a 2.svg": other}


def test_another_format_says_what_it_leaves_behind(tmp_path):
    notes = save_tileset(edition(Sea=SEA), tmp_path / "set.tsx")
    assert "vector art and colourways" in notes[-1]


@pytest.mark.parametrize(
    "edit",
    [
        lambda draft: edits.rename_tile(draft, "a", "z"),
        lambda draft: edits.set_weight(draft, "a", 3),
        lambda draft: edits.set_symmetry(draft, "a", Symmetry.F),
        lambda draft: edits.set_method(draft, "pixels"),
        lambda draft: edits.remove_tiles(edits.duplicate_tile(draft, "a"), ["a", "b"]),
        lambda draft: edits.set_image(draft, Placed("a"), draft.tiles[0].images[0].copy()),
    ],
)
def test_edits_keep_art_and_colourways(edit):
    edited = edit(edition(Sea=SEA))
    assert (edited.tiles[0].art, edited.colourways) == ((ART,), {"Sea": SEA})


def test_painting_drops_the_art():
    painted = edits.set_image(edition(), Placed("a"), np.zeros_like(PLAIN.tiles[0].images[0]))
    assert edits.lost_art(edition(), painted) == ["a"]


def test_recovery_keeps_the_edition():
    write_copy(recovery.copy_path("old", ".tileset"), edition(Sea=SEA), None)
    document = recover(recovery.copy_path("old", ".tileset"), recovery.copy_path("new", ".tileset"))
    assert document.draft.edition == edition(Sea=SEA).edition


def test_the_library_takes_a_set_again_only_if_it_brings_something():
    sets = (edition(Sea=SEA), PLAIN, edition(), edition(Sea=WINE))
    assert [library.add_to_library(each) for each in sets] == ["Free", "Free", "Free", "Free 2"]


def test_a_recipe_gets_the_latest_edition_and_what_only_older_ones_have():
    for tileset in (edition(Sea=SEA, Wine=SEA), PLAIN):
        library.keep_snapshot(tileset)
    for path in library.snapshots():
        os.utime(path, (1, 1))
    library.add_to_library(edition(None, Wine=WINE))
    found = library.find_tileset(PLAIN.fingerprint)
    assert (found.tiles[0].art, found.colourways) == ((ART,), {"Wine": WINE, "Sea": SEA})


def test_saving_over_a_colourway_keeps_it_in_a_snapshot(tmp_path):
    for tileset in (edition(Brand=SEA), edition(Brand=WINE)):
        save_tileset(tileset, tmp_path / "set.tileset")
    assert [load_tileset(path).colourways for path in library.snapshots()] == [{"Brand": SEA}]
