"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import texstudio
from tests.support import picture
from texstudio import api
from texstudio.__main__ import main
from texstudio.imaging.save import save_image

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for code in blocks(page, "python"):
        exec(code, {})
    for line in "".join(blocks(page, "sh")).splitlines():
        assert main(shlex.split(re.sub("^(texture-studio|python3 start.py)", "", line))) == 0
    for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_the_example_tileset_loads(tmp_path):
    (tmp_path / "tileset.json").write_text(blocks(ROOT / "docs/tilesets.md", "json")[0])
    (tmp_path / "tiles").mkdir()
    for seed, name in enumerate(("sky", "grass")):
        save_image(tmp_path / "tiles" / f"{name}.png", picture(seed))
    assert texstudio.inspect(tmp_path)["pairs"] == [2, 3]


def test_every_exported_name_is_documented():
    manual = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert set(api.__all__) <= set(texstudio.__all__)
    assert all(getattr(texstudio, name) and name in manual for name in texstudio.__all__)
