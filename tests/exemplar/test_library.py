import numpy as np
import pytest

from tests.support import material
from texstudio import InputError, load_exemplar
from texstudio.engines.exemplars import ExemplarSources
from texstudio.exemplar import library
from texstudio.output.save import save_image


def test_names_ignore_case_and_an_unknown_one_lists_the_rest():
    assert load_exemplar("oAK").name == "Oak"
    with pytest.raises(InputError, match=r"no image at teak.*Cork, Granite, Oak"):
        load_exemplar("teak")


def test_a_file_that_is_no_image_and_a_folder_are_named(tmp_path):
    (tmp_path / "notes.png").write_text("hello")
    with pytest.raises(InputError, match=r"notes\.png is not an image"):
        load_exemplar(tmp_path / "notes.png")
    with pytest.raises(InputError, match="Cannot read"):
        load_exemplar(tmp_path)


def test_adding_never_replaces_another_exemplar_or_doubles_one(tmp_path):
    save_image(tmp_path / "oak.JPG", material("Cork"))
    mine = load_exemplar(tmp_path / "oak.JPG")
    assert [library.add_to_library(mine) for _ in range(2)] == ["oak 2", "oak 2"]
    assert library.add_to_library(load_exemplar("Oak")) == "Oak"
    assert np.array_equal(load_exemplar("oak 2").pixels, mine.pixels)
    assert np.array_equal(load_exemplar("Oak").pixels, material("Oak"))


@pytest.mark.parametrize("fingerprint", ["0" * 16, "../*"])
def test_a_recipe_whose_exemplar_is_missing_names_it(fingerprint):
    library.keep_snapshot(load_exemplar("Oak"))
    with pytest.raises(InputError, match="'Teak', which your library does not have"):
        ExemplarSources().resolve({"name": "Teak", "fingerprint": fingerprint})
