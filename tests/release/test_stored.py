"""What users stored with a release opens whole in every later one."""

from pathlib import Path

import pytest

import texstudio
from tests.release.compatibility import lost_values
from tests.release.description import contents, recipe_contents, tileset_contents
from tests.release.inputs import working_in
from tests.release.recorded import every_release, every_stored, recorded
from tests.release.stored import unpack
from tests.release.visits import come_back, in_window


@pytest.fixture
def users_files(release, tmp_path):
    unpack(release, tmp_path)
    with working_in(tmp_path):
        yield


def assert_whole(then, now):
    lost = list(lost_values(then, now))
    assert not lost, "\n".join(lost)


@every_stored("tilesets")
def test_tilesets_open(release, name, held):
    assert_whole(held, tileset_contents(texstudio.load_tileset(release / "tilesets" / name)))


@every_stored("library")
def test_the_library_has_everything_by_name(users_files, name, held):
    def load(entry):
        if name == "tileset":
            return tileset_contents(texstudio.load_tileset(entry))
        return contents(texstudio.load_exemplar(entry, name).pixels)

    assert_whole(held, {entry: load(entry) for entry in held})


@every_stored("textures")
def test_textures_read_with_their_library(users_files, name, held):
    reading = texstudio.decode(Path("textures", name), password=held["password"])
    assert reading.text == held["message"], reading.reason


@every_release
def test_a_set_still_reads_what_was_made_before_its_edit(users_files):
    assert texstudio.decode("textures/edited-set.png", tileset="Mine").text == "before the edit"


@every_stored("shipped")
def test_textures_of_shipped_sets_read_with_an_empty_library(release, name, held):
    reading = texstudio.decode(release / "shipped" / name)
    assert reading.text == held, reading.reason


@every_release
def test_what_was_shipped_keeps_its_name(release):
    names = recorded(release, "stored")["shipped names"]
    for name, subsets in names.pop("tileset").items():
        assert set(subsets) <= texstudio.load_tileset(name).subsets.keys()
    for shelf, shelved in names.items():
        assert [texstudio.load_exemplar(name, shelf).name for name in shelved] == shelved


@every_stored("recipes")
def test_recipes_read(release, name, held):
    assert_whole(held, recipe_contents(release / "recipes" / name))


@every_stored("batches")
def test_a_finished_batch_resumes_and_makes_nothing_again(users_files, name, held):
    folder = Path("batches", name)
    before = {path: path.read_bytes() for path in folder.glob("*.png")}
    report = texstudio.batch("batches/messages.csv", folder, **held["arguments"])
    assert_whole([row | {"resumed": True} for row in held["rows"]], contents(report.rows))
    assert {path: path.read_bytes() for path in folder.glob("*.png")} == before


@every_release
def test_the_window_restores_settings_unsaved_work_and_recipes(release, users_files):
    stored = recorded(release, "stored")
    assert_whole(stored["window"] | {"recipes": stored["recipes"]}, in_window(come_back))
