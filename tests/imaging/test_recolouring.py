"""Finding inks, recolouring anti-aliased edges, and reading palettes."""

import cv2
import numpy as np
import pytest

from texstudio.errors import InputError
from texstudio.imaging.ink_matching import match_inks
from texstudio.imaging.inks import find_inks
from texstudio.imaging.palette import parse_colours, read_palette
from texstudio.imaging.recolouring import Recolouring

BLACK, GREY, WHITE = (0, 0, 0), (128, 128, 128), (255, 255, 255)
WINE, GOLD, CREAM = (91, 26, 46), (201, 162, 75), (246, 239, 224)


def discs(ground, left, right):
    """Two discs that do not touch, drawn large and reduced, as a stack of one image."""
    large = np.full((256, 512, 4), (*ground, 255), np.uint8)
    for x, colour in ((128, left), (384, right)):
        cv2.circle(large, (x, 128), 90, (*colour, 255), -1)
    return cv2.resize(large, (64, 32), interpolation=cv2.INTER_AREA)[None]


def test_inks_are_found_without_their_blends():
    image = discs(WHITE, BLACK, GREY)
    assert len(np.unique(image.reshape(-1, 4), axis=0)) > 20
    ground, *others = find_inks(image)
    assert (ground, sorted(others)) == (WHITE, [BLACK, GREY])


def test_recoloured_edges_are_those_of_art_drawn_in_the_new_colours():
    """The edge between black and white passes through the grey ink, and must not turn blue."""
    blue = 0, 60, 250
    recolouring = Recolouring(((WHITE, CREAM), (BLACK, WINE), (GREY, blue)))
    result = recolouring.pixels(discs(WHITE, BLACK, GREY))
    errors = np.abs(result.astype(int) - discs(CREAM, WINE, blue)).max(axis=-1)
    assert (errors > 3).mean() < 0.005


def test_unchanged_inks_and_alpha_leave_the_pixels_alone():
    image = discs(CREAM, WINE, GOLD)
    image[0, :, :5, 3] = np.arange(5) * 50
    same = Recolouring(tuple((ink, ink) for ink in (CREAM, WINE, GOLD)))
    assert np.array_equal(same.pixels(image), image)
    assert np.array_equal(same.with_colour(CREAM, WHITE).pixels(image)[..., 3], image[..., 3])


def test_coverage_adds_up_the_inks_that_share_a_colour():
    recolouring = Recolouring(((WHITE, CREAM), (BLACK, WINE), (GREY, WINE)))
    coverage = recolouring.coverage(discs(WHITE, BLACK, GREY))
    expected = discs(BLACK, WHITE, WHITE)[..., 0] / 255
    assert np.abs(coverage[..., 1] - expected).mean() < 0.003
    assert np.allclose(coverage.sum(axis=-1), 1)


@pytest.mark.parametrize("palette", [(WINE, GOLD, CREAM), (CREAM, WINE, GOLD)])
def test_light_inks_get_light_colours_in_any_order(palette):
    matched = match_inks(discs(WHITE, BLACK, GREY), (WHITE, BLACK, GREY), palette)
    assert dict(matched.pairs) == {WHITE: CREAM, BLACK: WINE, GREY: GOLD}


def test_a_motif_is_kept_apart_from_its_ground_when_colours_are_few():
    pale = 200, 200, 200
    matched = match_inks(discs(WHITE, BLACK, pale), (WHITE, BLACK, pale), (WINE, CREAM))
    assert dict(matched.pairs) == {WHITE: CREAM, BLACK: WINE, pale: WINE}


@pytest.mark.parametrize(
    "text",
    [
        "#5b1a2e,#ffd700,#ffffff",
        " 5B1A2E; FFD700;\nFFFFFF\r\n",
        "#5b1a2e#ffd700#fff",
        "rgb(91, 26, 46) / Gold / white.",
        '["#5b1a2e", "0xffd700", "#ffffffff"]',
        "\u201c#5b1a2e\u201d,\u00a0\u2018#ffd700\u2019\uff0c\uff03ffffff",
    ],
)
def test_typed_palettes(text):
    assert parse_colours(text) == (WINE, (255, 215, 0), WHITE)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("#5b1a2e, #c9a24", "'#c9a24' is not a colour"),
        ("cmyk(0, 71, 49, 64)", "'cmyk.0, 71, 49, 64.' is not a colour"),
        ("rgb(300, 0, 0)", "0 to 255"),
        ("#5b1a2e80", "opaque"),
    ],
)
def test_a_bad_colour_is_named(text, words):
    with pytest.raises(InputError, match=words):
        parse_colours(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_palette_files(tmp_path, encoding):
    gimp = "GIMP Palette\r\nName: Crème\r\n#\r\n 91  26  46\tWine\r\n\r\n246 239 224\r\n"
    for name, text in (("a.gpl", gimp), ("a.hex", "5b1a2e\n#F6EFE0")):
        (tmp_path / name).write_bytes(text.encode(encoding))
        assert read_palette(tmp_path / name) == ((*WINE, 255), (*CREAM, 255))
