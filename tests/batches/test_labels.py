import re
import shutil
import subprocess

import numpy as np
import pypdfium2
import pytest
from PIL import Image

import texstudio
from tests.output.renderers import pdfium
from tests.support import pdf_streams
from texstudio.batches.labels import DEFAULT_LABEL, save_labels
from texstudio.engines.tasks import finish
from texstudio.imaging.fonts import find_font
from texstudio.imaging.typesetting import rasterise, set_line

needs_fonts = pytest.mark.skipif(
    not all(find_font(each, False) for each in "שم你"),
    reason="needs fonts-noto-core and fonts-noto-cjk",
)
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")
NAMES = ["שולחן 12", "مرحبا Café", "東京のテーブル", "Hi (x) \\"]


@pytest.fixture
def sheet(tmp_path):
    Image.new("RGB", (50, 1), "white").save(blank := tmp_path / "blank.png")

    def save(*names):
        path = tmp_path / "labels.pdf"
        return path, finish(save_labels(path, [(name, blank) for name in names], DEFAULT_LABEL))

    return save


def text_of(path):
    return subprocess.check_output(["pdftotext", path, "-"], encoding="utf-8")


def thumbnail(ink):
    image = Image.fromarray(ink)
    return np.asarray(image.crop(image.getbbox()).resize((96, 16), Image.Resampling.BOX)).ravel()


@needs_fonts
@pytest.mark.parametrize("name", NAMES)
def test_a_caption_is_printed_as_it_was_set(sheet, name):
    path, notes = sheet(name)
    with pypdfium2.PdfDocument(path) as document:
        page = document[0].render(scale=8, crop=(0, 760, 0, 0)).to_pil().convert("L")
    expected = thumbnail(rasterise([set_line(name)], 56, 1))
    assert np.corrcoef(thumbnail(255 - np.asarray(page)), expected)[0, 1] > 0.85
    assert not notes


@needs_fonts
@needs_poppler
def test_captions_can_be_searched_in_reading_order(sheet):
    text = text_of(sheet(*NAMES)[0])
    assert all(word in text for name in NAMES for word in name.split())


@needs_poppler
def test_a_character_without_a_font_is_noted_and_the_rest_is_printed(sheet):
    path, (note,) = sheet("Ale", "Wine \U0010fff0 red")
    assert "U+10FFF0" in note and "No. 2 Wine red" in text_of(path)


def test_shortened_captions_are_counted(sheet):
    _, (note,) = sheet("long " * 40, "short", "", "x" * 10_000)
    assert "labels: 2, such as 'long" in note


def test_tile_labels_are_vector_art_with_each_tile_stored_once_even_when_resumed(tmp_path):
    (tmp_path / "m.csv").write_text("message\none\ntwo\nthree")
    for name in ("first.pdf", "resumed.pdf"):
        texstudio.batch(tmp_path / "m.csv", tmp_path, "tiles", "Bauhaus", labels=tmp_path / name)
    pdf = (tmp_path / "first.pdf").read_bytes()
    assert b"/Subtype /Image" not in pdf
    assert 1 < len(set(re.findall(rb"/Tile\d+ Do", b"".join(pdf_streams(pdf))))) <= 16
    assert np.array_equal(pdfium(pdf, 50), pdfium((tmp_path / "resumed.pdf").read_bytes(), 50))


def test_a_label_without_art_keeps_its_pixels_upright(tmp_path):
    Image.fromarray(np.uint8([[0, 255], [255, 255]])).save(file := tmp_path / "corner.png")
    finish(save_labels(tmp_path / "l.pdf", [("", file)], DEFAULT_LABEL))
    rows, columns = np.nonzero(pdfium((tmp_path / "l.pdf").read_bytes(), 25.4)[..., 0] < 128)
    corners = rows.min(), rows.max(), columns.min(), columns.max()
    assert corners == pytest.approx((10, 34, 18, 42), abs=1)
