"""Reading what goes to the printer as vector art."""

import gzip

import pytest

import texstudio
from tests.vector.svg_samples import svg, write_pipes

MESSAGE = "Château 1962"


@pytest.mark.parametrize("suffix", [".svg", ".pdf"])
@pytest.mark.parametrize("mode", ["robust", "dense"])
def test_a_vector_export_of_svg_tiles_reads(tmp_path, suffix, mode):
    pipes, path = write_pipes(tmp_path / "pipes"), tmp_path / f"out{suffix}"
    texstudio.tiles(pipes, message=MESSAGE, mode=mode, seed=1).save(path)
    assert b"<image" not in path.read_bytes() and b"/Subtype /Image" not in path.read_bytes()
    assert texstudio.decode(path, tileset=pipes).text == MESSAGE


def test_a_coating_reads_from_the_image_in_a_compressed_svg(tmp_path):
    texstudio.coat("Oak", message=MESSAGE, seed=1).save(tmp_path / "out.svg")
    assert texstudio.decode(gzip.compress((tmp_path / "out.svg").read_bytes())).text == MESSAGE


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        (svg('<image href="texture.png"/>'), "none", "linked images"),
        (svg("<g>"), "error", "not a well-formed SVG"),
        ("Not found", "error", "not an SVG file"),
    ],
    ids=["linked", "damaged", "misnamed"],
)
def test_an_svg_that_does_not_read_says_why(tmp_path, text, status, words):
    (tmp_path / "a.svg").write_text(text)
    reading = texstudio.decode(tmp_path / "a.svg", tileset="Ribbons")
    assert reading.status == status and words in reading.reason
