"""The `colourway` command, and the `--colourway` flag."""

import numpy as np
from PIL import Image

import texstudio
from tests.support import BRAND_COLOURS, shipped_tileset
from texstudio.degrade import camera
from texstudio.folders import bundled

BRAND = ",".join(BRAND_COLOURS)


def names(report):
    return [each["name"] for each in report["colourways"]]


def test_a_shipped_set_keeps_colourways_in_a_copy(run, home, tmp_path):
    (tmp_path / "sea.hex").write_text("003049\nfcbf49\n")
    assert b"others need the set" in run("colourway", "ribbons", "--add", "Wine", BRAND)
    run("colourway", "Ribbons", "--add", "Sea", "sea.hex")
    (report,) = run("colourway", "Ribbons", "--add", "Mist", "#eee,#f8f8f8", "--json")
    assert report["output"] == str(home / "tilesets" / "Ribbons.tileset")
    assert names(report) == ["Wine", "Sea", "Mist"]
    assert set(report["colourways"][0]["inks"].values()) == set(BRAND_COLOURS)
    assert [len(each["warnings"]) for each in report["colourways"]] == [0, 0, 1]
    assert not texstudio.load_tileset(bundled("tilesets") / "Ribbons").colourways
    assert names(run("colourway", "Ribbons", "--remove", "sea", "--json")[0]) == ["Wine", "Mist"]
    run("tiles", "Ribbons", "--colourway", "wine", "--size", "3x3", "-o", "a.png")
    assert (np.array(Image.open("a.png"))[..., :3] == (0x5A, 0x14, 0x28)).all(axis=2).mean() > 0.2


def test_a_file_is_changed_in_place_unless_its_format_has_no_colourways(run):
    for path in ("own.tileset", "old.xml"):
        texstudio.save_tileset(shipped_tileset(), path)
        run("colourway", path, "--add", "Wine", BRAND)
    assert "old.xml cannot keep colourways" in run.errors
    assert list(texstudio.load_tileset("own.tileset").colourways) == ["Wine"]


def test_mistakes_change_nothing(run, home):
    for arguments, words in (
        (("--add", "Wine", "#5a14"), "'#5a14' is not a colour"),
        (("--add", " ", BRAND), "needs a name"),
        (("--remove", "Wine"), "has no colourway 'Wine'"),
    ):
        run("colourway", "Ribbons", *arguments, code=2)
        assert words in run.errors
    assert not list(home.rglob("*.tileset"))


def test_typed_colours_read_from_a_photo_with_no_hints(run, tmp_path):
    run("tiles", "Ribbons", "--colourway", BRAND, "--message", "Hi", "--seed", "1", "-o", "a.png")
    assert "another may not" in run.errors
    photo, _ = camera.photograph(Image.open("a.png"), camera.LEVELS["phone"], 1)
    (tmp_path / "photo.jpg").write_bytes(photo)
    assert run("decode", "photo.jpg").strip() == b"Hi"
