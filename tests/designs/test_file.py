import json
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import texstudio
from tests.support import BRAND_COLOURS, logo_file, shape_mask, tile, unconstrained_set
from texstudio import InputError
from texstudio.designs.elements import ClearArea, Pin, Stroke
from texstudio.output.press import Press


@pytest.fixture
def design(tmp_path):
    page = {"trim": "90x120mm", "bleed": 3, "logo": logo_file(tmp_path)}
    made = texstudio.design("tiles", "Ribbons", colourway=",".join(BRAND_COLOURS), seed=4, **page)
    stroke = Stroke.through([(0.1, 0.1), (0.3, 0.15)], 0.05, 0.75)
    return replace(
        made,
        elements=(ClearArea("ellipse", (0.6, 0.8, 0.2, 0.1)), stroke, *made.elements),
        pins=(Pin("Ribbons", "flower", (0.1, 0.9)), Pin("Lagoon", "sea", (0.5, 0.5))),
        press=Press(marks=True, dpi=600),
    )


def rewritten(path, edit):
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    edit(manifest := json.loads(files["design.json"]))
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in (files | {"design.json": json.dumps(manifest)}).items():
            archive.writestr(name, data)
    return path


def test_a_design_opens_whole(design, tmp_path):
    design.save(tmp_path / "a.design")
    (tmp_path / "logo.svg").unlink()
    opened = texstudio.load_design(tmp_path / "a.design")
    assert replace(opened, parameters=design.parameters) == design
    assert opened.make().encoded(".svg") == design.make().encoded(".svg")


@pytest.mark.parametrize(
    ("engine", "source", "settings"),
    [
        ("tiles", unconstrained_set(tile("a", 1), tile("<b>", 2)), {"size": (4, 4)}),
        (
            "coat",
            "Oak",
            {"size": (48, 48), "crop": (0, 0, 96, 96), "keep_clear": shape_mask("disc")},
        ),
        ("anneal", ["Maze", "Coral"], {"size": (16, 16), "weights": (30, 70), "ipp": 2}),
        ("simulate", ["Oak", "Cork"], {"size": (32, 32)}),
    ],
)
def test_a_design_needs_nothing_from_the_library(engine, source, settings, tmp_path, home):
    design = texstudio.design(engine, source, seed=1, **settings)
    design.save(tmp_path / "a.design")
    shutil.rmtree(home)
    assert (texstudio.load_design(tmp_path / "a.design").make().image == design.make().image).all()


def test_a_kept_message_asks_for_its_password_again(tmp_path):
    design = texstudio.design("tiles", "Ribbons", seed=1)
    replace(design, message=b"kept", needs_password=True).save(tmp_path / "a.design")
    opened = texstudio.load_design(tmp_path / "a.design")
    with pytest.raises(InputError, match="had a password"):
        opened.make()
    assert texstudio.decode(opened.make(password="p").image, password="p").text == "kept"


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda m: m.update(version=2), "newer Texture Studio"),
        (lambda m: m.update(layers=[]), '"layers" is unknown'),
        (lambda m: m.pop("pins"), '"pins" is missing'),
        (lambda m: m["page"].update(bleed_mm=-3), "bleed is -3"),
        (lambda m: m["elements"][0].update(box=[0, 0, 1]), "4 numbers"),
        (lambda m: m["elements"][2].update(file="../logo.svg"), "logo.svg"),
        (lambda m: m["settings"].update(order="spiral"), "order"),
    ],
)
def test_a_damaged_design_is_refused_with_its_cause(design, tmp_path, edit, cause):
    design.save(tmp_path / "a.design")
    with pytest.raises(InputError, match=f"a.design: .*{cause}"):
        texstudio.load_design(rewritten(tmp_path / "a.design", edit))


def test_a_file_of_version_1_still_opens():
    """Never write this file again: it stands for those that users have."""
    design = texstudio.load_design(Path(__file__).with_name("version-1.design"))
    assert design.page == texstudio.PageSetup((90, 120), 3, 4)
    assert design.press == Press(marks=True, dpi=600)
    assert [type(each).__name__ for each in design.elements] == ["ClearArea", "Stroke", "Logo"]
    assert design.pins == (Pin("Ribbons", "flower", (0.1, 0.9)),)
    assert design.parameters.colourway.name == "Brand" and "Brand" in design.tileset.colourways
    result = design.make()
    assert result.figures["ppi"] is None and texstudio.decode(result.image).text == "golden"
