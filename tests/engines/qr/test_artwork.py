"""A QR texture's vector art shows what its pixels do."""

import cv2
import numpy as np
import pytest

import texstudio
from tests.engines.qr.test_counterchange import pipes
from tests.output import renderers
from tests.support import BRAND_COLOURS, qr_texts
from texstudio.imaging.pixels import on_white, size_of
from texstudio.output.layout import Layout
from texstudio.output.raster import render_page
from texstudio.vector.artwork import Tiling
from texstudio.vector.drawing import Fill

TEXT, RED, CLEAR = "Lot 7", (200, 30, 60, 255), (0, 0, 0, 0)
CODES = {
    "beads": lambda: texstudio.tiles("Lagoon", qr=TEXT, seed=1, safety=100, surround=2),
    "counterchange": lambda: texstudio.tiles("Ribbons", qr=TEXT, seed=1, frame=True),
    "colourway": lambda: texstudio.tiles("Ribbons", qr=TEXT, seed=1, colourway=BRAND_COLOURS),
    "transparent": lambda: texstudio.tiles(pipes(RED, CLEAR, 24), qr=TEXT, seed=1, surround=2),
    "pixel art": lambda: texstudio.tiles(pipes(RED, CLEAR, 7), qr=TEXT, seed=1, scale=3),
    "annealed": lambda: texstudio.anneal("Ripples", qr=TEXT, seed=1, ipp=8, surround=2),
    "annealed, large": lambda: texstudio.anneal("Spots", qr=TEXT, seed=1, ipp=2, size=(480, 500)),
}


def drawn(artwork):
    """At the size of its image."""
    layout = Layout(artwork.size, 0, (0, 0, *artwork.size))
    return on_white(render_page(artwork, layout, 25.4))


@pytest.mark.parametrize("kind", CODES)
def test_the_artwork_is_outlines_that_agree_with_the_pixels_and_scan(kind):
    result = CODES[kind]()
    artwork, pitch = result.artwork(), result.figures["module_pixels"]
    assert artwork.size == size_of(result.image)
    assert all(drawing.is_vector for part in artwork.parts() for drawing in part.drawings)
    vector = drawn(artwork)
    difference = vector.astype(np.float32) - on_white(result.image)
    errors = np.abs(cv2.GaussianBlur(difference, (0, 0), pitch / 5))
    assert errors.mean() < 3 and errors.max() < 50 and qr_texts(vector) == [TEXT]


def test_the_code_and_its_surround_are_one_grid_with_each_tile_once():
    result = CODES["beads"]()
    tiling, *above = result.artwork().layers
    assert isinstance(tiling, Tiling) and size_of(tiling.labels) == result.figures["size"]
    assert len(tiling.drawings) <= len(texstudio.load_tileset("Lagoon").tiles) + 1
    assert result.figures["retouched"] > 0 and len(above) > 2
    assert all(isinstance(each, Fill) for each in above)


def test_no_hairline_shows_around_the_markers_or_the_quiet_zone():
    result = texstudio.tiles("Lagoon", qr=TEXT, seed=1, surround=2)
    pdf = result.encoded(".pdf")
    reference = renderers.pdfium(pdf, renderers.REFERENCE_DPI)
    assert renderers.hairline(renderers.pdfium(pdf, 101), 101, reference) < 12


def test_a_counterchanged_code_keeps_to_the_colourway():
    result = texstudio.tiles("Trellis", qr=TEXT, seed=1, colourway=BRAND_COLOURS)
    *_, paper, ink = result.artwork().layers
    assert [f"#{bytes(each.colour).hex()}" for each in (ink, paper)] == [*BRAND_COLOURS[::2]]
