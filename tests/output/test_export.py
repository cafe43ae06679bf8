"""Vector files, and what a printer needs of them."""

import re
import shutil
import subprocess
import sys
from collections import Counter
from functools import cache
from xml.etree import ElementTree

import cv2
import numpy as np
import pypdfium2
import pytest

import texstudio
from tests.output.pages import PAGE, PAGES, TILES, photographs, sprites
from tests.output.renderers import ghostscript, ink_coverage, pdfium, resvg
from tests.support import pdf_streams, shipped_tileset, unconstrained_set
from texstudio import InputError
from texstudio.imaging.pdf import Box, impose
from texstudio.imaging.pixels import on_white, size_of
from texstudio.output.groups import format_numbers
from texstudio.output.page import Page
from texstudio.output.pdf import POINTS_PER_MM
from texstudio.output.press import Press
from texstudio.output.raster import render_page


@cache
def poster():
    tileset = shipped_tileset("Bauhaus")
    return texstudio.tiles(tileset, trim="500x700mm", bleed=3, tile_width=20, seed=1)


def boxes_mm(pdf):
    with pypdfium2.PdfDocument(pdf) as document:
        page = document[0]
        boxes = page.get_mediabox(), page.get_bleedbox(), page.get_trimbox()
    return (np.array(boxes) / POINTS_PER_MM).round(2).tolist()


def test_the_poster_is_small_and_all_vector_with_each_tile_stored_once():
    pdf, (tiling,) = poster().encoded(".pdf"), poster().artwork().layers
    assert len(pdf) < 2_000_000 and b"/Image" not in pdf and b"/ICCBased" in pdf
    placed = Counter(re.findall(rb"/(Tile\d+) Do", b"".join(pdf_streams(pdf))))
    assert placed.total() == tiling.labels.size and len(placed) == len(tiling.drawings) <= 16
    assert pdf == poster().encoded(".pdf")


def test_the_poster_as_svg_has_its_true_size_and_each_tile_once():
    root, (tiling,) = ElementTree.fromstring(poster().encoded(".svg")), poster().artwork().layers
    assert (root.get("width"), root.get("height")) == ("506mm", "706mm")
    defined = [each for each in root.find("{*}defs") if each.get("id").startswith("tile-")]
    assert len(defined) == len(tiling.drawings) and root.find(".//{*}image") is None
    assert len(root.find(".//{*}g[@id='tiles-1']")) == tiling.labels.size


@pytest.mark.parametrize("name", ["Bauhaus", "Lagoon"])
@pytest.mark.parametrize("frame", [False, True])
def test_vector_files_show_the_textures_own_pixels(name, frame):
    result = texstudio.tiles(shipped_tileset(name), size=(5, 4), frame=frame, seed=2)
    page = Page(result.image.shape[1] / POINTS_PER_MM)
    drawn = resvg(result.encoded(".svg", page), 72)
    drawn = cv2.resize(drawn, size_of(result.image))
    assert np.abs(drawn.astype(int) - on_white(result.image)).mean() < 2


def test_a_pdf_has_trim_and_bleed_boxes():
    assert boxes_mm(poster().encoded(".pdf")) == [[0, 0, 506, 706]] * 2 + [[3, 3, 503, 703]]
    marked = boxes_mm(poster().encoded(".pdf", press=Press(marks=True)))
    assert marked == [[0, 0, 520, 720], [7, 7, 513, 713], [10, 10, 510, 710]]


@pytest.mark.parametrize(("suffix", "render"), [(".pdf", pdfium), (".svg", resvg), (".png", None)])
def test_crop_marks_line_up_with_the_trim_outside_a_bleed_of_pattern(suffix, render):
    result = texstudio.tiles(sprites(255, 255, 255), trim="40x30mm", bleed=3, tile_width=7, seed=1)
    data = result.encoded(suffix, press=Press(marks=True, dpi=None if render else 254))
    image = render(data, 254) if render else cv2.imdecode(np.frombuffer(data, np.uint8), 1)
    inked = image.min(axis=2) < 200
    assert inked[71:429, 71:529].all() and not inked[62:69].any() and not inked[:, 62:69].any()
    for line, trim in ((inked[35], (100, 500)), (inked[:, 35], (100, 400))):
        assert {round(each, -1) for each in np.flatnonzero(line)} == set(trim)


def test_cmyk_plates_show_in_ghostscript(profile):
    pdf = poster().encoded(".pdf", press=Press(cmyk=profile))
    assert b"/OutputIntents" in pdf and b"/DeviceRGB" not in pdf
    assert profile.data in pdf_streams(pdf)
    assert min(ink_coverage(pdf)) > 0.3


def test_a_yellow_design_leaves_black_to_the_crop_marks(profile):
    yellow = np.full((8, 8, 4), (255, 240, 0, 255), np.uint8)
    result = texstudio.tiles(unconstrained_set(texstudio.Tile("plain", (yellow,))), **TILES)
    plain, marked = (result.encoded(".pdf", press=Press(m, cmyk=profile)) for m in (False, True))
    assert ink_coverage(plain)[2:] == [1, 0] and 0 < ink_coverage(marked)[3] < 0.02


@pytest.mark.skipif(not shutil.which("qpdf"), reason="needs qpdf")
@pytest.mark.parametrize("kind", ["translucent", "photographic", "brick repeat"])
def test_pdfs_are_well_formed(kind, tmp_path, profile):
    result = PAGES[kind](tmp_path)
    for cmyk in (None, profile):
        result.save(tmp_path / "page.pdf", marks=True, cmyk=cmyk)
        subprocess.run(["qpdf", "--check", tmp_path / "page.pdf"], check=True, capture_output=True)


@pytest.mark.parametrize("suffix", [".pdf", ".svg", ".png"])
def test_the_files_of_the_inks_add_up_to_the_design(suffix, tmp_path):
    result = PAGES["logo"](tmp_path)
    press = Press(inks=True, dpi=144 if suffix == ".png" else None)
    paths = result.export(tmp_path / f"wine.2026{suffix}", press=press).paths
    assert tmp_path / f"wine.2026.c8102e{suffix}" in paths and len(paths) > 3
    printed = 255.0
    for path in paths:
        render = {".pdf": pdfium, ".svg": resvg}.get(suffix)
        grey = render(path.read_bytes(), 144) if render else cv2.imread(str(path))
        ink = np.array(list(bytes.fromhex(path.suffixes[-2][1:])))
        printed = printed - (1 - grey / 255) * (255 - ink)
    whole = on_white(render_page(result.artwork(), result.layout, 144))
    assert np.abs(printed - whole).mean() < 3


@pytest.mark.parametrize(
    ("make", "words"), [(photographs, "picture"), (lambda: sprites(255, 99, 0), "transparent")]
)
def test_inks_need_flat_colours(make, words, tmp_path):
    with pytest.raises(InputError, match=words):
        texstudio.tiles(make(), **TILES).save(tmp_path / "page.pdf", inks=True)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not shutil.which("gs"), reason="needs ghostscript")
def test_a_page_over_5080_mm_keeps_its_size(tmp_path):
    result = texstudio.tiles(sprites(255, 255, 255), trim="12700x1016mm", tile_width=300, seed=1)
    (note,) = result.save(tmp_path / "wall.pdf")
    pdf = (tmp_path / "wall.pdf").read_bytes()
    assert "UserUnit 3" in note and boxes_mm(pdf)[0][2] <= 5080
    assert size_of(ghostscript(pdf, 2)) == (1000, 80)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a.png", {"dpi": 2400}, "lower dpi"),
        ("a.webp", {"dpi": 600}, "16,383 a side"),
        ("a.png", {"dpi": 0}, "from 1 to 9600"),
        ("a.png", {"dpi": float("nan")}, "from 1 to 9600"),
        ("a.pdf", {"width_mm": 50}, "trim sets"),
        ("a.tmx", {"marks": True}, "no crop marks"),
    ],
)
def test_what_cannot_be_written_is_refused(name, options, words, tmp_path):
    with pytest.raises(InputError, match=words):
        poster().save(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_countless_copies_are_refused():
    with pytest.raises(InputError, match="100,000 copies"):
        texstudio.tiles(
            sprites(255, 255, 0), trim=(5e4, 5e4), tile_width=1, repeat="brick", size=(4, 4)
        )


def test_the_resolution_is_that_of_the_coarsest_picture():
    coarse, fine = (texstudio.tiles(photographs(), **PAGE, tile_width=mm) for mm in (12.7, 6.35))
    assert (coarse.figures["ppi"], fine.figures["ppi"]) == (128, 256)
    assert any("128 ppi" in note for note in coarse.notes)
    assert not any("ppi" in note for note in fine.notes)


@pytest.mark.parametrize("mode", ["robust", "dense"])
def test_a_vector_texture_reads_however_small_it_is_printed(mode):
    tileset = shipped_tileset("Bauhaus")
    result = texstudio.tiles(tileset, message="small", mode=mode, size=(20, 20), seed=1)
    reading = texstudio.decode(result.encoded(".pdf", Page(5, "a3")), tileset=tileset)
    assert reading.text == "small"


def test_imposed_copies_are_cut_to_their_parts():
    result = texstudio.tiles(sprites(255, 255, 255), **TILES)
    pdf, part = result.encoded(".pdf"), Box(9, 20, 109, 120)
    sheet = impose(pdf, (300, 200), [(part, Box(x, 50, x + 100, 150)) for x in (10, 150)])
    drawn, expected = pdfium(sheet, 72), np.full((200, 300, 3), 255)
    expected[50:150, 10:110] = expected[50:150, 150:250] = pdfium(pdf, 72)[24:124, 9:109]
    assert np.abs(drawn - expected).mean() < 0.5 and b"/PrintScaling" in sheet


def test_numbers_have_no_exponents_or_idle_zeros():
    assert (
        format_numbers([100, -1e-9, 1e-5, 10.50, -20, 1e7], 6) == "100 0 0.00001 10.5 -20 10000000"
    )


def test_saving_pixels_loads_no_vector_library(tmp_path):
    program = (
        "import sys; from texstudio.__main__ import main\n"
        "main(['tiles', 'Bauhaus', '--size', '4', '-o', sys.argv[1]]); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program, tmp_path / "a.png"], text=True)
    assert (tmp_path / "a.png").exists()
    assert not {"pathops", "pypdfium2", "reportlab", "resvg_py", "vtracer"} & set(loaded.split())
