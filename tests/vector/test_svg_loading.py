"""SVG files as drawing programs write them."""

import gzip

import numpy as np
import pytest

from tests.vector.svg_samples import BLUE, FLAT, ILLUSTRATOR, INKSCAPE, RED, svg
from texstudio import InputError
from texstudio.vector import loading
from texstudio.vector.drawing import Drawing
from texstudio.vector.loading import load_drawing
from texstudio.vector.svg_drawing import convert
from texstudio.vector.svg_fonts import with_stand_ins
from texstudio.vector.svg_images import data_url
from texstudio.vector.svg_rendering import render, render_drawing
from texstudio.vector.svg_sanitising import sanitise

QUARTERED = np.array([[RED, RED], [RED, BLUE]], np.uint8)


@pytest.fixture(autouse=True)
def small_pictures(monkeypatch):
    monkeypatch.setattr(loading, "_PICTURE_SIDE", 200)
    monkeypatch.setattr(loading, "_PROOF_SIDE", 200)


def assert_quartered(data, name="a.svg"):
    drawing, notes = load_drawing(data, name)
    assert drawing.is_vector and notes == ()
    assert np.array_equal(render_drawing(drawing, (20, 20)), QUARTERED.repeat(10, 0).repeat(10, 1))
    return drawing


@pytest.mark.parametrize(
    ("name", "side"), [("illustrator", 100), ("inkscape", 75.59), ("clones", 96)]
)
def test_flat_art_stays_vector_and_is_cut_at_its_page(name, side):
    drawing = assert_quartered(FLAT[name].encode("latin-1" if name == "illustrator" else "utf-8"))
    assert drawing.size == pytest.approx((side, side), abs=0.01)
    bounds = np.array([layer.path.bounds for layer in drawing.layers])
    assert bounds.min() > -0.01 and bounds.max() < side + 0.01


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(INKSCAPE.encode()),
        INKSCAPE.replace("\n", "\r\n").encode("utf-8-sig"),
        ILLUSTRATOR.replace("iso-8859-1", "utf-16").encode("utf-16"),
        ILLUSTRATOR.replace("iso-8859-1", "utf-16").encode("utf-16-be"),
        gzip.compress(ILLUSTRATOR.encode("utf-16")),
    ],
    ids=["svgz", "windows", "utf-16", "utf-16 unmarked", "svgz of utf-16"],
)
def test_the_content_decides_the_encoding_and_not_the_name(data):
    assert_quartered(data, "logo")


def test_a_gradient_becomes_a_picture_and_says_so():
    stops = '<stop stop-color="red"/><stop offset="1" stop-color="blue"/>'
    body = (
        f'<linearGradient id="g">{stops}</linearGradient><path d="M0 0H100V100H0" fill="url(#g)"/>'
    )
    drawing, (note,) = load_drawing(svg(body).encode(), "a.svg")
    assert "a.svg has a gradient" in note and not drawing.is_vector
    blue = render_drawing(drawing, (5, 5))[2, :, 2]
    assert blue == pytest.approx(np.linspace(0.1, 0.9, 5) * 255, abs=3)


def test_text_in_a_missing_font_is_drawn_in_its_weight():
    def ink(font):
        text = svg(f'<text y="60" font-size="40" font-family="\'{font}\'">Vin</text>')
        drawing, (note,) = load_drawing(text.encode(), "a.svg")
        assert "Convert the text to outlines" in note
        return drawing.layers[0].pixels[..., 3].mean()

    assert ink("NoSuchFont-Bold") > 1.2 * ink("NoSuchFont-Regular") > 0


@pytest.mark.parametrize(
    ("name", "family", "implied"),
    [
        ("MyriadPro-SemiboldIt", "Myriad Pro", {"font-weight": "600", "font-style": "italic"}),
        ("TimesNewRomanPS-BoldMT", "Times New Roman", {"font-weight": "700"}),
        ("ArialMT", "Arial", {}),
        ("serif", "Liberation Serif", {}),
    ],
)
def test_a_postscript_name_gives_its_family_and_style(name, family, implied):
    found = with_stand_ins({"font-family": f"'{name}'"})
    assert f"'{family}'" in found.pop("font-family") and found == implied


def test_a_vast_background_stays_vector_and_near_its_page():
    opened = sanitise(svg('<path d="M-9000-9000H9000V9000H-9000"/>'), "a.svg")
    (layer,) = convert(opened, (10, 10), 32, 32).drawing.layers
    assert layer.path.bounds == pytest.approx((-10, -10, 20, 20))


def test_an_embedded_image_keeps_its_own_pixels():
    body = f'<image x="20" width="80" height="80" xlink:href="{data_url(QUARTERED)}"/>'
    (layer,) = load_drawing(svg(body).encode(), "a.svg")[0].layers
    assert np.array_equal(layer.pixels, QUARTERED) and layer.box == pytest.approx((20, 0, 80, 80))


def test_an_image_that_overhangs_the_page_is_cropped():
    href = data_url(QUARTERED.repeat(10, 0).repeat(10, 1))
    body = f'<image x="-100" y="-100" width="200" height="200" href="{href}"/>'
    (layer,) = load_drawing(svg(body).encode(), "a.svg")[0].layers
    assert (layer.pixels == BLUE).all() and layer.box == pytest.approx((0, 0, 100, 100))


def test_a_large_picture_is_averaged_when_it_is_drawn_small():
    stripes = np.array([[RED, BLUE, BLUE]], np.uint8).repeat(90, 0)[:, np.arange(90) % 3]
    small = render_drawing(Drawing.of_pixels(stripes), (10, 10))
    assert np.abs(small - np.array([85, 0, 170, 255])).max() <= 1


def test_a_file_without_a_size_gets_the_bounds_of_its_art():
    opened = sanitise(svg('<rect x="-50" y="20" width="300" height="100" fill="red"/>', ""), "a")
    assert opened.size == pytest.approx((300, 100), abs=1) and "no size" in opened.notes[0]
    assert tuple(render(opened, (3, 3))[1, 1]) == RED


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "not a well-formed SVG"),
        (INKSCAPE.encode()[:700], "not a well-formed SVG.*line 1[0-9]"),
        (gzip.compress(INKSCAPE.encode())[:200], "damaged or cut short"),
        (b"<html><p>Not found</p></html>", "starts with <html>"),
        (svg('<rect x="200" width="5" height="5"/>').encode(), "shows nothing"),
        (svg(f"<style>a{{x:{'9' * 5000}}}</style>").encode(), "styles are damaged"),
        (svg("<g/>", 'width="1e9" height="5"').encode(), "Resize it"),
        (svg('<image href="photo.png" width="9" height="9"/>').encode(), "Embed the images"),
    ],
    ids=["empty", "cut", "cut svgz", "html", "off the page", "digits", "huge", "only a link"],
)
def test_a_bad_file_is_named_with_the_cause(data, words):
    with pytest.raises(InputError, match=f"^a.svg.*{words}"):
        load_drawing(data, "a.svg")
