"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import texstudio
from benchmarks.__main__ import commands
from tests.support import random_image
from texstudio import api
from texstudio.__main__ import main
from texstudio.output.save import save_image

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "messages.csv").write_text("".join(blocks(page, "csv")))
    for code in blocks(page, "python"):
        exec(code, {})
    for line in "".join(blocks(page, "sh")).splitlines():
        assert main(shlex.split(re.sub("^(texture-studio|python3 start.py)", "", line))) == 0
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / (target or page.name)
        assert path.exists() and (not anchor or anchor in anchors(path)), (target, anchor)


def test_one_command_runs_every_benchmark():
    scripts = {path.stem for path in (ROOT / "benchmarks").glob("[a-z]*.py")}
    listed = {words[0].removeprefix("benchmarks.") for words in commands()}
    assert scripts - listed == {"cameras", "common", "footage", "real_scenes"}


def test_the_example_tileset_loads(tmp_path):
    (tmp_path / "tileset.json").write_text(blocks(ROOT / "docs/tilesets.md", "json")[0])
    (tmp_path / "tiles").mkdir()
    for seed, name in enumerate(("sky", "grass")):
        save_image(tmp_path / "tiles" / f"{name}.png", random_image(seed))
    assert texstudio.inspect(tmp_path)["pairs"] == [2, 3]


def test_every_exported_name_is_documented():
    manual = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert set(api.__all__) <= set(texstudio.__all__)
    assert all(getattr(texstudio, name) and name in manual for name in texstudio.__all__)
