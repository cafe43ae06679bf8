"""The API's types, as a type checker sees them, and `replay`."""

import re
import subprocess
import sys
import typing
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

import texstudio
from tests.support import shipped_tileset, tile, unconstrained_set
from texstudio.engines.parameters import Kind, controls_of, source_field
from texstudio.engines.registry import ENGINES

SETTINGS = {
    "tiles": texstudio.TileSettings,
    "coat": texstudio.CoatSettings,
    "anneal": texstudio.AnnealSettings,
    "simulate": texstudio.SimulateSettings,
}
PROGRAM = """\
import texstudio
from texstudio import BatchReport, Frame, Result, StressReport, Tuning

def watch(frame: Frame) -> None: ...

made: Result = texstudio.tiles("Ribbons", size=(8, 8), mode="dense", watch=watch)
tested: StressReport = texstudio.stress(made.image)
tuned: Tuning = texstudio.tune("Ribbons")
rows: BatchReport = texstudio.batch("a.csv", "out", "coat", "Oak", method="dots", paper="a3")
texstudio.anneal(["Maze"], ipp=5, mask="mask.png")
texstudio.tiles("Ribbons", sise=(8, 8))  # wrong
texstudio.tiles("Ribbons", mode="sparse")  # wrong
texstudio.coat("Oak", strength="high")  # wrong
texstudio.batch("a.csv", "out", "tiles", "Ribbons", method="dots")  # wrong
texstudio.tilez  # wrong
"""


@pytest.mark.parametrize("name", ENGINES)
def test_typed_settings_have_the_parameters_and_their_choices(name):
    controls, hints = controls_of(ENGINES[name].parameters), typing.get_type_hints(SETTINGS[name])
    names = {*controls, *(each.alias for each in controls.values() if each.alias)}
    assert hints.keys() == names - {source_field(ENGINES[name].parameters)}
    for key, hint in hints.items():
        if key in controls and controls[key].kind is Kind.CHOICE:
            assert typing.get_args(hint) == tuple(controls[key].choices)


@pytest.mark.slow
def test_mypy_rejects_the_wrong_lines_and_no_others(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "program.py"]
    said = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    wrong = {n for n, line in enumerate(PROGRAM.splitlines(), 1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"program.py:(\d+): error", said.stdout))) == wrong, said.stdout


def test_every_export_loads_and_a_misspelling_does_not():
    assert all(getattr(texstudio, name).__name__ == name for name in texstudio.__all__)
    assert not hasattr(texstudio, "tilez")


@pytest.mark.parametrize("mode", ["robust", "dense"])
def test_replay_hides_the_same_message_with_the_same_settings(mode, tmp_path):
    settings = {"mode": mode, "subset": "Weave", "frame": True, "scale": 2, "uniform": True}
    made = texstudio.tiles(shipped_tileset(), message=b"\xff\x00 again", **settings)
    made.save(tmp_path / "t.png")
    again = texstudio.replay(tmp_path / "t.png", password="not needed")
    assert np.array_equal(again.image, made.image) and again.notes == made.notes


def test_replay_says_why_it_cannot(tmp_path, monkeypatch):
    texstudio.tiles(shipped_tileset(), message="hi", password="key").save(tmp_path / "locked.png")
    with pytest.raises(texstudio.InputError, match="needs a password"):
        texstudio.replay(tmp_path / "locked.png")
    texstudio.tiles(unconstrained_set(tile("a", 1), tile("b", 2))).save(tmp_path / "t.png")
    Image.open(tmp_path / "t.png").save(tmp_path / "bare.png")
    with pytest.raises(texstudio.InputError, match="has no recipe"):
        texstudio.replay(tmp_path / "bare.png")
    monkeypatch.setenv("TEXTURE_STUDIO_HOME", str(tmp_path / "elsewhere"))
    with pytest.raises(texstudio.InputError, match="does not have that version"):
        texstudio.replay(tmp_path / "t.png")


def test_replay_notes_that_a_file_was_edited(tmp_path):
    made, info = texstudio.tiles(shipped_tileset(), size=(4, 4)), PngImagePlugin.PngInfo()
    info.add_itxt("texture-studio", made.recipe.to_json())
    Image.fromarray(made.image[::-1]).save(tmp_path / "t.png", pnginfo=info)
    again = texstudio.replay(tmp_path / "t.png")
    assert np.array_equal(again.image, made.image) and "differs from the file" in again.notes[0]
