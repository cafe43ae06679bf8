"""When snapshots are kept, who searches them, and what removing one would lose."""

import numpy as np
import pytest

import texstudio
from tests.support import random_image, tile, unconstrained_set
from texstudio.engines.library import Role, removal_warnings
from texstudio.engines.registry import ENGINES
from texstudio.tileset import library

TILESET = unconstrained_set(*(tile(name, seed) for seed, name in enumerate("abcd")))


def stored(engine="tiles"):
    items = ENGINES[engine].sources.library_items()
    return {item.role: item for item in items if item.removable}


def warned(*roles, engine="tiles"):
    removed = [stored(engine)[role] for role in roles]
    return " ".join(removal_warnings(removed, list(ENGINES[engine].sources.library_items())))


def test_a_plain_textures_snapshot_opens_its_recipe_and_is_not_searched(tmp_path):
    before, made = library.searched_paths(), texstudio.tiles(TILESET)
    made.save(tmp_path / "t.jpg")
    assert stored() == {}
    (tmp_path / "t.png").write_bytes(made.encoded(".png"))
    assert list(stored()) == [Role.RECIPE_SNAPSHOT] and library.searched_paths() == before
    assert np.array_equal(texstudio.replay(tmp_path / "t.png").image, made.image)
    assert "settings of textures made from “Free”" in warned(Role.RECIPE_SNAPSHOT)
    assert "stop reading" not in warned(Role.RECIPE_SNAPSHOT)


def test_a_message_reads_without_being_saved_even_if_the_set_made_a_plain_texture_first(tmp_path):
    texstudio.tiles(TILESET).save(tmp_path / "plain.png")
    assert texstudio.decode(texstudio.tiles(TILESET, message="hi").image).text == "hi"
    assert "stop reading" in warned(Role.MESSAGE_SNAPSHOT)
    assert "settings" not in warned(Role.MESSAGE_SNAPSHOT)


def test_the_warning_counts_the_copies_that_stay():
    made = texstudio.tiles(TILESET, message="hi")
    library.add_to_library(TILESET)
    assert warned(Role.OWN) == ""
    assert "only while the library has that very version" in warned(Role.MESSAGE_SNAPSHOT)
    assert "stop reading" in warned(Role.OWN, Role.MESSAGE_SNAPSHOT)
    stored()[Role.MESSAGE_SNAPSHOT].path.unlink()
    assert texstudio.decode(made.image).text == "hi"
    stored()[Role.OWN].path.unlink()
    assert texstudio.decode(made.image).status == "none"


def test_no_message_depends_on_a_picture(tmp_path):
    texstudio.simulate(random_image(1, (40, 40)), message="hi")
    warning = warned(Role.RECIPE_SNAPSHOT, engine="simulate")
    assert "will no longer open" in warning and "reading" not in warning


def test_a_file_that_does_not_open_is_listed(home):
    library.add_to_library(TILESET)
    stored()[Role.OWN].path.write_bytes(b"junk")
    assert "does not open" in warned(Role.OWN)


@pytest.mark.parametrize(
    ("folder", "make", "words"),
    [
        ("recipe snapshots", lambda: texstudio.tiles(TILESET), "Keep the tileset"),
        ("exemplar snapshots", lambda: texstudio.simulate("Oak", size=(8, 8)), "Keep the exemplar"),
    ],
)
def test_a_snapshot_that_cannot_be_kept_is_a_warning_on_saving(folder, make, words, home, tmp_path):
    (home / folder).write_text("in the way")
    (warning,) = make().save(tmp_path / "t.png")
    assert words in warning and (tmp_path / "t.png").exists()
