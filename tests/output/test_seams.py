"""Other programs draw our pages as we do, and without hairlines."""

from dataclasses import replace

import pytest

from tests.output.pages import PAGES
from tests.output.renderers import (
    REFERENCE_DPI,
    RENDERERS,
    hairline,
    is_installed,
    mean_difference,
    pdfium,
)
from texstudio.imaging.pixels import on_white
from texstudio.output import compose
from texstudio.output.raster import render_page

QUICK = ("vector", "cut-out", "brick repeat")
MAX_HAIRLINE = 10
"""In 8-bit steps. Tiles that merely abut give over 30, as the last test shows."""
KNOWN_HAIRLINES = {("translucent", "resvg"): 24}
"""An SVG has no paper, so nothing can lie beneath a translucent colour."""
MAX_DIFFERENCE = {72: 6, 600: 2.5}


def reference_of(result):
    return on_white(render_page(result.artwork(), result.layout, REFERENCE_DPI))


@pytest.mark.parametrize(
    "kind", [pytest.param(k, marks=() if k in QUICK else pytest.mark.slow) for k in PAGES]
)
def test_every_renderer_draws_the_page_alike(kind, tmp_path):
    result = PAGES[kind](tmp_path)
    files, reference = {s: result.encoded(s) for s in (".pdf", ".svg")}, reference_of(result)
    assert reference.std() > 10
    for name in filter(is_installed, RENDERERS):
        render, suffix, _ = RENDERERS[name]
        for dpi in (72, 600):
            image = render(files[suffix], dpi)
            limit = KNOWN_HAIRLINES.get((kind, name), MAX_HAIRLINE)
            assert hairline(image, dpi, reference) <= limit, (name, dpi)
            # Without anti-aliasing, each shape takes every pixel that it touches. And poppler
            # smooths a picture that it enlarges only a little.
            if name != "Ghostscript" and (kind, name, dpi) != ("coating repeat", "poppler", 600):
                assert mean_difference(image, dpi, reference) < MAX_DIFFERENCE[dpi], (name, dpi)


@pytest.mark.parametrize("dpi", [72, 600])
def test_without_their_strips_tiles_show_hairlines(dpi, tmp_path, monkeypatch):
    monkeypatch.setattr(compose, "strip", lambda *_: ())
    result = PAGES["pixel art"](tmp_path)
    assert hairline(pdfium(result.encoded(".pdf"), dpi), dpi, reference_of(result)) > 30


def test_a_logo_ends_at_its_own_edge(tmp_path):
    result = PAGES["logo"](tmp_path)
    artwork = result.artwork()
    tiling, logo = artwork.layers
    (drawing,) = logo.drawings
    half = replace(drawing, size=(drawing.size[0] / 2, drawing.size[1]))
    cropped = replace(artwork, layers=(tiling, replace(logo, drawings=(half,))))
    result = replace(result, artwork=lambda: cropped)
    assert mean_difference(pdfium(result.encoded(".pdf"), 72), 72, reference_of(result)) < 1
