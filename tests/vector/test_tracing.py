import cv2
import numpy as np
import pytest

from tests.support import gumin, material, random_image, shipped_tileset
from texstudio.imaging.pixels import size_of
from texstudio.output.raster import render_drawing
from texstudio.tileset.drawings import tile_drawing
from texstudio.vector.drawing import segments_of
from texstudio.vector.svg_rendering import premultiplied
from texstudio.vector.tracing import is_smooth, trace, trace_rounded

PAPER, RED, BLUE = (250, 240, 220, 255), (200, 30, 40, 255), (20, 50, 140, 255)
CLEAR, GLASS = (0, 0, 0, 0), (20, 50, 140, 128)


def drawn(drawing, zoom, *, smooth=True):
    return render_drawing(drawing, tuple(zoom * side for side in drawing.size), smooth=smooth)


def commands(drawing):
    return [command for fill in drawing.layers for command, _ in segments_of(fill.path)]


def sprite(colours, size=(9, 7), seed=0):
    choices = np.random.default_rng(seed).integers(len(colours), size=size[::-1])
    return np.array(colours, np.uint8)[choices]


def discs(side, ground=PAPER, inner=BLUE):
    """Two anti-aliased discs, of which the outer one runs off the left edge."""
    y, x = (np.indices((8 * side, 8 * side)) + 0.5) / (8 * side)
    radius = np.hypot(x - 0.3, y - 0.5)
    colours = np.array([inner, RED, ground], np.float32)
    colours[:, :3] *= colours[:, 3:] / 255
    fine = colours[np.searchsorted([0.2, 0.4], radius)]
    image = cv2.resize(fine, (side, side), interpolation=cv2.INTER_AREA)
    image[..., :3] *= 255 / np.maximum(image[..., 3:], 1e-3)
    return image.round().astype(np.uint8)


def mean_error(first, second):
    return cv2.absdiff(premultiplied(first), premultiplied(second)).mean()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "colours", [(RED,), (RED, PAPER), (RED, PAPER, BLUE), (RED, CLEAR), (RED, PAPER, GLASS, CLEAR)]
)
def test_pixel_art_becomes_exact_squares(colours, seed):
    image = sprite(colours, seed=seed)
    drawing = trace(image)
    assert len(drawing.layers) == len(set(colours) - {CLEAR}) and "C" not in commands(drawing)
    difference = premultiplied(drawn(drawing, 6)).astype(int)
    difference -= premultiplied(image).repeat(6, 0).repeat(6, 1)
    assert np.abs(difference).max() <= (GLASS in colours)


def test_squares_are_merged_and_no_hairline_shows_between_them():
    image = np.array([[PAPER] * 40 + [RED] * 14 + [BLUE] * 10] * 64, np.uint8)
    drawing = trace(image)
    assert len(commands(drawing)) <= 3 * 6
    # At this size every boundary falls inside a pixel.
    row = render_drawing(drawing, (301, 301))[150]
    assert (row[:, 3] == 255).all() and row[200:, 1].max() <= BLUE[1]


def test_invisible_pixels_leave_nothing_whatever_their_colour():
    image = random_image(0, (40, 40))
    image[..., 3] = 0
    assert trace(image).layers == trace(image, smooth=True).layers == ()


def test_anti_aliased_art_becomes_a_few_curves_in_its_own_inks():
    drawing = trace(discs(48))
    assert {fill.colour for fill in drawing.layers} == {PAPER[:3], RED[:3], BLUE[:3]}
    assert (
        "C" in commands(drawing)
        and len(commands(drawing)) < len(commands(trace(discs(48), smooth=False))) / 5
    )
    enlarged = cv2.resize(discs(48), (192, 192), interpolation=cv2.INTER_CUBIC)
    assert mean_error(drawn(drawing, 4), discs(192)) < mean_error(enlarged, discs(192)) / 2


@pytest.mark.parametrize(("ground", "inner"), [(CLEAR, BLUE), (CLEAR, CLEAR), (PAPER, GLASS)])
def test_a_smooth_trace_keeps_transparency(ground, inner):
    drawing = trace(discs(48, ground, inner))
    image = drawn(drawing, 4)
    assert drawing.is_vector and mean_error(image, discs(192, ground, inner)) < 1.5
    assert (image[0, -1, 3], image[96, 58, 3]) == (ground[3], inner[3])


def test_tiles_with_one_edge_meet_there():
    right = discs(48)
    left = right[:, ::-1].copy()
    left[:, :24] = PAPER
    first, second = (drawn(trace(each), 16, smooth=False) for each in (left, right))
    assert (first[:, -1] != second[:, 0]).any(axis=1).sum() <= 2


def test_the_caller_can_ask_for_squares():
    drawing = trace(discs(32), smooth=False)
    assert drawing.is_vector and np.array_equal(drawn(drawing, 1), discs(32))


@pytest.mark.parametrize("kind", ["noise", "photo", "gradient", "hairlines"])
@pytest.mark.parametrize("smooth", [None, True])
def test_what_outlines_would_spoil_is_kept_as_its_pixels(kind, smooth):
    y, x = np.indices((64, 64))
    veil = (255 - 100 * np.clip(1 - np.abs((x + 0.37 * y) % 6 - 3), 0, 1)).astype(np.uint8)
    image = {
        "noise": random_image(1, (64, 64)),
        "photo": material("Granite")[:64, :64],
        "gradient": np.dstack([4 * x, 4 * y, 255 - 2 * (x + y)]).astype(np.uint8),
        "hairlines": np.where((x < 8)[..., None], 0, veil[..., None].repeat(3, 2)),
    }[kind]
    (picture,) = trace(image, smooth=smooth).layers
    assert np.array_equal(picture.pixels, image) and not picture.sharp


@pytest.mark.parametrize("size", [(1, 1), (1, 20), (20, 1), (2, 2)])
def test_the_smallest_images_are_drawn_whole(size):
    image = sprite((RED, PAPER), size)
    for drawing in (trace(image), trace(image, smooth=True), trace_rounded(image)):
        assert drawing.size == size and mean_error(drawn(drawing, 9)[4::9, 4::9], image) < 8


@pytest.mark.parametrize(
    ("name", "tile"), [("Chipset", "branch"), ("Lagoon", "copse"), ("Trellis", "asters")]
)
def test_a_shipped_tiles_trace_is_near_its_drawn_art(name, tile):
    tile = shipped_tileset(name).by_name[tile]
    drawing = trace(tile.images[0])
    assert "C" in commands(drawing)
    assert mean_error(drawn(drawing, 4), drawn(tile_drawing(tile, 0)[0], 4)) < 1.5


@pytest.mark.parametrize(
    ("name", "kind"),
    [("Castle", "squares"), ("Circuit", "squares"), ("Circles", "curves"), ("Summer", "pictures")],
)
def test_gumins_sets(corpus, name, kind):
    images = [image for tile in gumin(corpus, name).tiles for image in tile.images]
    assert is_smooth(images) == (kind != "squares")
    for image in images:
        drawing = trace(image, smooth=kind != "squares")
        assert drawing.is_vector == (kind != "pictures") and drawing.size == size_of(image)
        assert mean_error(drawn(drawing, 1), image) <= (3 if kind == "curves" else 0)
