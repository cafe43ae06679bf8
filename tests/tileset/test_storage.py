import dataclasses
import json
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import texstudio
from tests.support import (
    SHIPPED_SETS,
    gumin,
    random_image,
    shipped_tileset,
    tile,
    unconstrained_set,
)
from texstudio import InputError, load_tileset, save_tileset
from texstudio.output.save import save_image
from texstudio.tileset import library
from texstudio.tileset.formats import folder, native
from texstudio.tileset.formats.sheet import Cutting, likely_side
from texstudio.tileset.variants import expand

XML = """<set><tiles><tile name="pré" symmetry="L" weight="0.5"/><tile name="b"/></tiles>
<neighbors><neighbor left="pré 1" right="b"/></neighbors>
<subsets><subset name="Only b"><tile name="b"/></subset></subsets></set>"""

NAMES = st.lists(
    st.text(min_size=1, max_size=8).map(str.strip).filter(bool)
    | st.sampled_from(["a", "A", "a 1", "../up", "CON", 'q"<&>']),
    min_size=1, max_size=5, unique=True,
)  # fmt: skip


@pytest.fixture
def xml(tmp_path):
    (tmp_path / "Set").mkdir()
    for seed, name in enumerate(("pré", "b")):
        save_image(tmp_path / "Set" / f"{name}.png", random_image(seed))
    (tmp_path / "Set.xml").write_text(XML, encoding="utf-8")
    return tmp_path / "Set.xml"


@given(names=NAMES, weight=st.floats(0, 1e9), target=st.sampled_from(["set", "set.tileset"]))
def test_saving_then_loading_changes_nothing(tmp_path_factory, names, weight, target):
    tileset = unconstrained_set(*(tile(name, k, weight=weight) for k, name in enumerate(names)))
    tileset = dataclasses.replace(tileset, name=names[0], subsets={names[0]: (names[-1],)})
    parent = tmp_path_factory.mktemp("saved")
    save_tileset(tileset, parent / target)
    loaded = load_tileset(parent / target)
    assert (loaded.name, loaded.fingerprint) == (tileset.name, tileset.fingerprint)
    assert [path.name for path in parent.iterdir()] == [target]


def test_gumins_sets_survive_our_format(gumin_set, tmp_path):
    save_tileset(gumin_set, tmp_path / "set.tileset")
    assert load_tileset(tmp_path / "set.tileset").fingerprint == gumin_set.fingerprint


@pytest.mark.parametrize("name", ["Knots", "Summer"])
@pytest.mark.parametrize("suffix", ["", "data.xml"])
def test_the_old_layout_loads(corpus, name, suffix):
    old = expand(load_tileset(corpus / "gumin_old_layout" / name / suffix))
    assert old.tileset.name == name
    assert np.array_equal(old.images, expand(gumin(corpus, name)).images)


def test_a_changed_weight_is_one_changed_line(tmp_path):
    def files():
        return {path.name: path.read_bytes() for path in (tmp_path / "set").rglob("*.*")}

    save_tileset(shipped_tileset(), tmp_path / "set")
    before = files()
    tiles = (
        dataclasses.replace(shipped_tileset().tiles[0], weight=7),
        *shipped_tileset().tiles[1:],
    )
    save_tileset(dataclasses.replace(shipped_tileset(), tiles=tiles), tmp_path / "set")
    after = files()
    old, new = (each.pop("tileset.json").splitlines() for each in (before, after))
    assert before == after
    assert sum(a != b for a, b in zip(old, new, strict=True)) == 1


def test_an_interrupted_save_leaves_the_old_set_whole(tmp_path, monkeypatch):
    old, new = (
        unconstrained_set(tile("a", 1), tile("b", 2)),
        unconstrained_set(tile("a", 3), tile("c", 4)),
    )
    save_tileset(old, tmp_path / "set")
    write = native.write_inside

    def all_but_the_manifest(folder, path, data):
        if path.name == "tileset.json":
            raise InputError("The disk is full.")
        write(folder, path, data)

    with monkeypatch.context() as patch, pytest.raises(InputError):
        patch.setattr(native, "write_inside", all_but_the_manifest)
        save_tileset(new, tmp_path / "set")
    assert load_tileset(tmp_path / "set").fingerprint == old.fingerprint
    (tmp_path / "set/tiles/sketch.png").write_bytes(b"the artist's own")
    save_tileset(new, tmp_path / "set")
    assert load_tileset(tmp_path / "set").fingerprint == new.fingerprint
    assert sorted(path.name[0] for path in (tmp_path / "set/tiles").iterdir()) == ["a", "c", "s"]


def test_a_folder_of_other_files_is_not_written_into(tmp_path):
    (tmp_path / "notes.txt").touch()
    with pytest.raises(InputError, match="holds other files"):
        save_tileset(shipped_tileset(), tmp_path)


@pytest.mark.parametrize(
    "data",
    [
        XML.encode("utf-8-sig"),
        XML.encode("utf-16"),
        XML.replace("\n", "\r\n").encode(),
        ('<?xml version="1.0" encoding="windows-1252"?>' + XML).encode("cp1252"),
        XML.replace("0.5", " 0,5 ").replace('"L"', '"l"').replace("tiles>", "Tiles>").encode(),
    ],
)
def test_xml_as_people_save_it_means_the_same(xml, data):
    expected = load_tileset(xml).fingerprint
    xml.write_bytes(data)
    (xml.parent / "Set" / "b.png").rename(xml.parent / "Set" / "B.PNG")
    assert load_tileset(xml).fingerprint == expected


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (XML.encode("cp1252"), "Line 1 is not valid UTF-8"),
        (XML[:-3].encode(), "not well formed"),
        (b'<!DOCTYPE set [<!ENTITY e "x">]><set>&e;</set>', "entities"),
        (b"<samples/>", "<samples>"),
        (XML.replace('right="b"', 'right="c"').encode(), "'c' is not a tile"),
        (XML.replace('right="b"', "").encode(), "has no right"),
        (XML.replace("0.5", "1,000").encode(), "ambiguous"),
        (XML.replace('"b"', '"absent"').encode(), "absent.png"),
        (XML.replace('"b"', '"../b"').encode(), "outside the tileset's folder"),
    ],
)
def test_bad_xml_is_refused_with_the_file_and_the_cause(xml, data, words):
    xml.write_bytes(data)
    with pytest.raises(InputError, match=f"Set.xml: .*{words}"):
        load_tileset(xml)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 99}, "Update Texture Studio"),
        ({"format": "other"}, "not a tileset"),
        ({"tiles": 3}, '"tiles" must be a list'),
        ({"tiles": [{"name": "a", "images": ["tiles/a.png"], "wieght": 2}]}, '"wieght"'),
        ({"tiles": [{"name": "a", "images": ["/etc/a.png"]}]}, "outside"),
        ({"rules": [["a", "a"]]}, '"left" must be text'),
    ],
)
def test_a_bad_manifest_is_refused(tmp_path, change, words):
    save_tileset(unconstrained_set(tile("a", 1)), tmp_path / "set")
    manifest = tmp_path / "set" / "tileset.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | change))
    with pytest.raises(InputError, match=words):
        load_tileset(tmp_path / "set")


def test_a_zipped_folder_loads_unless_it_is_too_large(tmp_path, monkeypatch):
    save_tileset(shipped_tileset(), tmp_path / "set")
    with zipfile.ZipFile(tmp_path / "set.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in (tmp_path / "set").rglob("*"):
            archive.write(path, path.relative_to(tmp_path))
    assert load_tileset(tmp_path / "set.zip").fingerprint == shipped_tileset().fingerprint
    monkeypatch.setattr(folder, "MAX_ARCHIVE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        load_tileset(tmp_path / "set.zip")


def test_the_library_keeps_both_of_two_sets_with_one_name():
    first, second = unconstrained_set(tile("a", 1)), unconstrained_set(tile("a", 2))
    assert [library.add_to_library(each) for each in (first, second, first)] == [
        "Free",
        "Free 2",
        "Free",
    ]
    assert load_tileset("free 2").fingerprint == second.fingerprint
    with pytest.raises(InputError, match=r"which has: .*Ribbons.*Free"):
        load_tileset("Absent")


def test_a_damaged_snapshot_does_not_stop_reading_and_is_mended(home):
    image = texstudio.tiles(shipped_tileset(), message="still here").image
    (snapshot,) = (home / "snapshots").iterdir()
    snapshot.write_bytes(b"junk")
    assert texstudio.decode(image).text == "still here"
    texstudio.tiles(shipped_tileset(), message="another")
    assert load_tileset(snapshot).fingerprint == shipped_tileset().fingerprint


def test_an_unwritable_library_is_a_warning(home):
    (home / "snapshots").touch()
    assert "cannot be read later" in texstudio.tiles(shipped_tileset(), message="hi").notes[0]


@pytest.mark.parametrize("name", ["art.tsx", "art.tsj", "art.png", "art.xml", "art/tileset.json"])
def test_what_another_program_made_or_cannot_be_kept_is_not_replaced(tmp_path, name):
    (tmp_path / "art").mkdir()
    (tmp_path / name).write_text("<project/>")
    target = tmp_path / name.removesuffix("/tileset.json")
    with pytest.raises(InputError, match=r"another program|would be lost"):
        save_tileset(shipped_tileset(), target)
    assert (tmp_path / name).read_text() == "<project/>"
    (tmp_path / name).unlink()
    for _ in range(2):
        save_tileset(shipped_tileset(), target)


@pytest.mark.parametrize("name", SHIPPED_SETS)
def test_the_size_of_a_sheets_tiles_is_guessed(name):
    size = shipped_tileset(name).tile_size
    assert likely_side(Cutting(size).paste(expand(shipped_tileset(name)).images)) == size[0]
