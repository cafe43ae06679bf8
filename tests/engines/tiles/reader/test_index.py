import dataclasses

import numpy as np
import pytest

import texstudio
from tests.support import shipped_tileset, wang_set
from texstudio.engines.tiles.reader import index
from texstudio.engines.tiles.reader.index import Index


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(index, "_cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def saved(tmp_path):
    texstudio.save_tileset(shipped_tileset(), tmp_path / "Mine.tileset")
    return tmp_path / "Mine.tileset"


def summary_in_a_new_process(path):
    index._summaries_of_files.cache_clear()
    index._tileset_of_files.cache_clear()
    return Index([path], []).families[0].summary


def test_a_set_that_was_indexed_is_not_loaded_again(saved, monkeypatch):
    made = summary_in_a_new_process(saved)
    monkeypatch.setattr(index, "read_tileset", None)
    assert all(map(np.array_equal, summary_in_a_new_process(saved), made))


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:900], bytes.swapcase])
def test_a_damaged_cache_is_made_again(saved, cache, damage):
    made = summary_in_a_new_process(saved)
    (file,) = cache.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert all(map(np.array_equal, summary_in_a_new_process(saved), made))


def test_an_edit_is_seen_at_once(saved):
    Index([saved], [])
    texstudio.save_tileset(wang_set(2, 16), saved)
    assert Index([saved], []).families[0].summary.fingerprint == wang_set(2, 16).fingerprint


def test_versions_that_differ_only_in_weights_are_one_family_and_a_broken_set_is_noted(
    tmp_path, saved
):
    first, *rest = shipped_tileset().tiles
    heavier = dataclasses.replace(
        shipped_tileset(), tiles=(dataclasses.replace(first, weight=9), *rest)
    )
    (broken := tmp_path / "Broken.tileset").write_bytes(b"not an archive")
    notes = []
    families = Index(
        [saved, broken, heavier, shipped_tileset(), shipped_tileset("Lagoon")], notes
    ).families
    assert [len(each.members) for each in families] == [2, 1]
    assert len(notes) == 1 and "Broken" in notes[0]
