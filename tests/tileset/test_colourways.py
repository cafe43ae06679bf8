"""Colourways through the API: mapping, keeping, printing, warning and reading."""

import re

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import BRAND_COLOURS, SHIPPED_SETS, pdf_streams, shipped_tileset
from texstudio.degrade import camera
from texstudio.imaging.palette import parse_colours
from texstudio.tileset import library
from texstudio.tileset.colourway_storage import save_edit
from texstudio.tileset.colourways import choose_colourway, inks_of, recoloured
from texstudio.tileset.legibility import TOO_FAINT, colourway_warnings

BRAND = ",".join(BRAND_COLOURS)
FAINT = "#e8e0d0,#f0e8e0,#f6efe0"
EVERY_SET = [
    pytest.param(name, marks=() if name in ("Ribbons", "Bracken") else pytest.mark.slow)
    for name in SHIPPED_SETS
]


def phone_photo(image):
    return camera.photograph(Image.fromarray(image), camera.LEVELS["phone"], 1)[0]


@pytest.mark.parametrize("name", EVERY_SET)
def test_a_pdf_has_the_brand_colours_and_no_others(name, tmp_path):
    """Ribbons has translucent shadows, and some of Bracken's tiles are too fine to trace."""
    tileset = shipped_tileset(name)
    result = texstudio.tiles(tileset, colourway=BRAND, size=(12, 12), seed=1)
    result.save(tmp_path / "a.pdf")
    pdf = (tmp_path / "a.pdf").read_bytes()
    fills = re.findall(rb"([\d.]+) ([\d.]+) ([\d.]+) (?:rg|scn?)\b", b"\n".join(pdf_streams(pdf)))
    colours = {tuple(round(255 * float(part)) for part in fill) for fill in fills}
    assert colours <= set(parse_colours(BRAND))
    assert len(colours) == min(3, len(inks_of(tileset)))
    assert b"/Image" not in pdf.replace(b"/ImageB /ImageC /ImageI", b"") and b"/ca 0" not in pdf


@pytest.mark.parametrize("name", EVERY_SET)
def test_no_trace_of_an_old_hue_is_left_in_the_pixels(name):
    tileset = shipped_tileset(name)
    grey = recoloured(tileset, choose_colourway(tileset, "#111,#888,#eee").recolouring)
    for tile in grey.tiles:
        assert np.ptp(np.stack(tile.images)[..., :3], axis=-1).max() == 0
    assert grey.rules == tileset.rules


def test_colourways_are_kept_by_name_and_leave_the_fingerprint(tmp_path):
    ribbons = shipped_tileset()
    kept = texstudio.add_colourway(ribbons, "Wine", BRAND)
    kept = texstudio.add_colourway(kept, "Sea <b>", [(0, 48, 73), "#fcbf49"])
    texstudio.save_tileset(kept, tmp_path / "a.tileset")
    loaded = texstudio.load_tileset(tmp_path / "a.tileset")
    assert list(loaded.colourways) == ["Wine", "Sea <b>"]
    assert loaded.fingerprint == ribbons.fingerprint
    by_name = texstudio.tiles(loaded, colourway="wine", size=(4, 4), seed=1)
    typed = texstudio.tiles(ribbons, colourway=BRAND, size=(4, 4), seed=1)
    assert np.array_equal(by_name.image, typed.image)
    assert list(texstudio.remove_colourway(loaded, "WINE").colourways) == ["Sea <b>"]


def test_single_inks_can_be_changed():
    inkwell = shipped_tileset("Inkwell")
    changed = choose_colourway(inkwell, {"#000000": "navy"}).recolouring
    assert dict(changed.pairs) == {(0, 0, 0): (0, 0, 128), (255, 255, 255): (255, 255, 255)}


@pytest.mark.parametrize(
    ("colourway", "words"),
    [
        ("Wine", "has no colourway 'Wine'. It has none."),
        ("#123456=#000000", "has no ink #123456. Its inks are"),
        ("#12345,#ffffff", "'#12345' is not a colour"),
        ([], "takes 1 to"),
        ([(1, 2, 300)], "is not a colour"),
        (7, "Give a name, colours or a palette file"),
        ("missing.gpl", "missing.gpl"),
    ],
)
def test_a_bad_colourway_is_explained(colourway, words):
    with pytest.raises(texstudio.InputError, match=words):
        texstudio.tiles(shipped_tileset(), colourway=colourway)


@pytest.mark.parametrize(
    ("colours", "words"), [(BRAND, "does not use #c9a24b"), ("#5a1428", "#ffffff is the second")]
)
def test_colours_that_are_left_out_or_added_are_named(colours, words):
    (note,) = texstudio.tiles(shipped_tileset("Inkwell"), colourway=colours, size=(2, 2)).notes
    assert words in note


def test_a_faint_colourway_is_warned_of():
    ribbons = shipped_tileset()
    assert texstudio.tiles(ribbons, colourway=FAINT, size=(2, 2)).notes == (TOO_FAINT,)
    assert colourway_warnings(ribbons, choose_colourway(ribbons, BRAND).recolouring) == ()


def test_a_colourway_that_merges_most_tiles_is_warned_of():
    knotwork = shipped_tileset("Knotwork")
    (warning,) = colourway_warnings(
        knotwork, choose_colourway(knotwork, "#111,#e63946").recolouring
    )
    assert "of 36 can be told apart" in warning


@pytest.fixture
def forget_snapshots():
    return lambda: [path.unlink() for path in library.snapshots()]


def test_a_kept_colourway_reads_exactly_even_in_dense_mode(forget_snapshots):
    """The library's copy of the shipped set is all that is left of the colours."""
    save_edit("Ribbons", lambda each: texstudio.add_colourway(each, "Wine", BRAND))
    result = texstudio.tiles("Ribbons", colourway="Wine", message="kept", mode="dense", seed=1)
    assert forget_snapshots() and not result.notes
    assert texstudio.decode(result.image).data == b"kept"


@pytest.mark.parametrize(
    ("name", "colours"),
    [
        ("Ribbons", "#0b5394,#fff2cc"),
        pytest.param("Lagoon", BRAND, marks=pytest.mark.slow),
        pytest.param("Orchard", BRAND, marks=pytest.mark.slow),
    ],
)
def test_typed_colours_read_here_and_with_only_the_original_set(name, colours, forget_snapshots):
    """In each of these, some tiles look alike that do not in the original."""
    message = bytes(range(32))
    result = texstudio.tiles(name, colourway=colours, message=message, seed=1)
    assert "another may not" in result.notes[-1]
    photo = phone_photo(result.image)
    assert texstudio.decode(photo, first=True).data == message
    assert forget_snapshots()
    assert texstudio.decode(photo, first=True).data == message


def test_a_colourway_that_a_photo_cannot_tell_from_the_original_reads():
    """Both are near to grey, but the fainter has 5 appearance classes for the original's 26."""
    result = texstudio.tiles(
        "Inkwell", colourway="#bbb9b1,#f0e8d8", message=bytes(range(32)), seed=6
    )
    assert texstudio.decode(phone_photo(result.image), first=True).data == bytes(range(32))


def test_a_recoloured_texture_without_a_message_gives_none():
    image = texstudio.tiles("Ribbons", colourway="#0b5394,#fff2cc", size=(20, 20), seed=1).image
    assert texstudio.decode(phone_photo(image), tileset="Ribbons").status == "none"
