"""The manual's examples run, its links lead somewhere, and its reference agrees with the code."""

import dataclasses
import inspect
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import texstudio
from benchmarks.__main__ import commands
from tests.release.command_line import describe_flags
from tests.support import qr_texts, random_image
from texstudio.__main__ import main
from texstudio.output.save import save_image

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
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


@pytest.mark.parametrize("width", [1600, 830])
def test_the_readmes_qr_codes_scan_at_the_width_of_a_page(width):
    picture = Image.open(ROOT / "docs/images/qr-codes.jpg")
    picture.thumbnail((width, width))
    assert len(qr_texts(np.asarray(picture))) == 8


def test_the_example_tileset_loads(tmp_path):
    (tmp_path / "tileset.json").write_text(blocks(ROOT / "docs/tilesets.md", "json")[0])
    (tmp_path / "tiles").mkdir()
    for seed, name in enumerate(("sky", "grass")):
        save_image(tmp_path / "tiles" / f"{name}.png", random_image(seed))
    assert texstudio.inspect(tmp_path)["pairs"] == [2, 3]


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_manuals_index_leads_to_every_page():
    linked = re.findall(r"\]\(([^)#]+)", text_of("README.md") + text_of("how-to.md"))
    assert {ROOT / "docs" / name for name in ("README.md", *linked)} == set(PAGES[1:])


@pytest.mark.parametrize("name", texstudio.__all__)
def test_each_export_is_documented_and_a_function_with_its_true_signature(name):
    exported, page = getattr(texstudio, name), text_of("api.md")
    if isinstance(exported, type):
        assert f"`{name}`" in page
        return
    signature = inspect.signature(exported)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    written = str(inspect.Signature(bare)).replace("'", '"')
    assert f"| `{name}{written}` |" in page


def test_each_documented_member_exists():
    table = text_of("api.md").partition("## Classes")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| `(\w+)` \| (.*)", table, re.MULTILINE)
    assert len(rows) > 10
    for name, words in rows:
        cls = getattr(texstudio, name)
        members = {*dir(cls), *(field.name for field in dataclasses.fields(cls))}
        assert set(re.findall(r"`(\w+)[`(]", words)) <= members, name


def test_the_documented_flags_are_those_that_exist():
    flags = {flag for command in describe_flags().values() for flag in command if flag[:2] == "--"}
    written = set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text_of("cli.md") + text_of("batch.md")))
    assert written - {"--help"} == flags - {"--help"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_each_module_that_is_named_exists(page):
    folders = [ROOT / name for name in ("texstudio", "tests", "benchmarks", "packaging")]
    files = [ROOT / "start.py", *(path for each in folders for path in each.rglob("*.py"))]
    for name in re.findall(r"`([\w/]+\.py)`", page.read_text(encoding="utf-8")):
        assert any(path.as_posix().endswith(f"/{name}") for path in files), name
