import numpy as np
import pytest

import texstudio
from tests.output.renderers import pdfium
from tests.support import sample
from texstudio.engines.annealing import artwork
from texstudio.engines.annealing.artwork import pattern_artwork
from texstudio.output.raster import render_drawing
from texstudio.vector.drawing import Drawing, segments_of

ZOOM = 15


def drawn(art, zoom=ZOOM):
    size = tuple(zoom * side for side in art.size)
    return render_drawing(Drawing(art.size, art.layers), size, smooth=False)[..., :3]


def has_curves(art):
    return any(command == "C" for fill in art.layers for command, _ in segments_of(fill.path))


@pytest.mark.parametrize("name", ["Coral", "Cracks", "Islands"])
def test_a_seamless_pattern_is_traced_with_curves_that_join_its_copies(name):
    made = texstudio.anneal(name, size=(56, 40), periodic=True, ipp=20, seed=1)
    art = made.artwork()
    assert has_curves(art) and not art.notes
    image = drawn(art)
    assert (image[ZOOM // 2 :: ZOOM, ZOOM // 2 :: ZOOM] != made.image).any(axis=2).mean() < 0.03
    for lines in (image, image.swapaxes(0, 1)):
        changed = (lines != np.roll(lines, 1, axis=0)).any(axis=2).sum(axis=1)
        # The seam is no busier than the boundaries between other rows of pixels.
        assert changed[0] <= changed[ZOOM::ZOOM].max()


@pytest.mark.parametrize(("name", "scale"), [("Maze", 1), ("Coral", 3)])
def test_a_maze_and_enlarged_pixels_stay_exact_squares(name, scale):
    made = texstudio.anneal(name, size=(40, 32), scale=scale, ipp=20, seed=1)
    assert not has_curves(made.artwork())
    assert np.array_equal(drawn(made.artwork(), 2), made.image.repeat(2, 0).repeat(2, 1))


@pytest.mark.parametrize(
    ("limit", "kept_as"), [("_MAX_CURVED_PIXELS", "squares"), ("_MAX_CORNERS", "sharp pixels")]
)
def test_too_large_a_pattern_keeps_its_pixels_and_says_so(monkeypatch, limit, kept_as):
    monkeypatch.setattr(artwork, limit, 100)
    art = pattern_artwork(sample("Coral"), 1, periodic=False)
    assert art.notes[0].endswith(f"kept as {kept_as}.")
    assert np.array_equal(drawn(art, 1), sample("Coral"))


def test_the_message_reads_from_a_small_pdf_of_outlines(tmp_path):
    made = texstudio.anneal("Ripples", message="traced", size=(192, 192), ipp=15, seed=1)
    made.save(path := tmp_path / "pattern.pdf", width_mm=80)
    assert b"/Subtype /Image" not in path.read_bytes() and path.stat().st_size < 200_000
    assert texstudio.decode(pdfium(path.read_bytes(), 200)).text == "traced"
