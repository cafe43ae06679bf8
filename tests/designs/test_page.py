import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import texstudio
from tests.support import shipped_tileset
from texstudio import InputError, MessageTooLong, PageSetup
from texstudio.designs.fitting import fit_tiles
from texstudio.designs.page import parse_trim
from texstudio.designs.presets import PRESETS, preset_of
from texstudio.output.raster import render_page


@pytest.mark.parametrize(
    ("text", "trim"),
    [
        ("500x700mm", (500, 700)),
        ("8.5x11in", (215.9, 279.4)),
        (" 9 cm × 120MM ", (90, 120)),
        ("10,5x14,8cm", (105, 148)),
        ("a4", (210, 297)),
        ("L7160", (63.5, 38.1)),
    ],
)
def test_a_trim_is_typed_as_designers_write_it(text, trim):
    assert parse_trim(text) == pytest.approx(trim)


@pytest.mark.parametrize(
    "settings",
    [
        {"trim": "500x700"},
        {"trim": "A11"},
        {"trim": "1x700mm"},
        {"trim": (100, float("nan"))},
        {"trim": 100},
        {"trim": "A4", "bleed": -1},
        {"trim": "A4", "bleed": "3"},
        {"trim": "A4", "tile_width": 0},
        {"trim": "A0", "tile_width": "0.1mm"},
        {"trim": "A4", "repeat": "mirror"},
        {"trim": "A4", "tile_width": 10, "size": (8, 8)},
        {"bleed": "3mm"},
    ],
    ids=str,
)
def test_a_page_that_cannot_be_is_refused(settings):
    with pytest.raises(InputError):
        texstudio.tiles("Ribbons", **settings)


def test_each_preset_is_found_by_its_size_and_its_labels_fit_their_sheet():
    for preset in PRESETS:
        assert preset_of(parse_trim(preset.name)) is preset
        if sheet := preset.sheet:
            used = np.multiply(np.subtract(sheet.grid, 1), sheet.pitch_mm) + preset.trim_mm
            assert (used < sheet.paper_mm).all() and (
                used > np.multiply(sheet.paper_mm, 0.85)
            ).all()


@given(
    trim=st.tuples(st.floats(20, 1000), st.floats(20, 1000)),
    bleed=st.floats(0, 30),
    width=st.floats(1, 20),
    aspect=st.sampled_from([1, 2]),
)
def test_the_grid_covers_the_bleed_and_the_cut_spares_its_inside(trim, bleed, width, aspect):
    fit = fit_tiles(PageSetup(trim, bleed), width, aspect)
    start, cell = np.array(fit.texture_mm[:2]), np.array(fit.cell_mm)
    assert (start <= -bleed + 1e-3).all()
    inside = start + fit.overhang * cell
    assert (inside >= -1e-3).all() and (inside < cell / 2).all()


def test_the_bleed_is_the_pattern_carried_on():
    result = texstudio.tiles("Ribbons", trim=(40, 60), bleed=5, tile_width=10, seed=1)
    assert result.figures["size"] == (6, 8) and result.figures["ppi"] is None
    tile = shipped_tileset().tile_size[0]
    page = render_page(result.artwork(), result.layout, dpi=tile * 2.54)
    expected = result.image[tile // 2 : -tile // 2, tile // 2 : -tile // 2]
    assert np.abs(page[..., :3].astype(int) - expected).mean() < 3


def test_an_automatic_tile_width_shrinks_until_the_message_fits():
    message = bytes(range(90))
    result = texstudio.tiles("Ribbons", trim="90x120mm", bleed=3, message=message, seed=1)
    plain = texstudio.tiles("Ribbons", trim="90x120mm", bleed=3, seed=1)
    assert result.figures["tile_width_mm"] < plain.figures["tile_width_mm"]
    assert texstudio.decode(result.image).data == message


def test_tiles_that_are_too_large_for_the_message_get_a_width_that_works():
    settings = {"trim": "90x120mm", "message": "A message of some length", "seed": 1}
    with pytest.raises(MessageTooLong, match=r"Tiles of about ([\d.]+) mm") as refusal:
        texstudio.tiles("Ribbons", tile_width=10, **settings)
    advised = float(str(refusal.value).partition("about ")[2].split()[0])
    assert texstudio.tiles("Ribbons", tile_width=advised, **settings).reads_back


def test_a_pixel_texture_states_its_true_resolution_and_warns_when_that_is_low():
    coarse, fine = (texstudio.coat("Oak", trim=(s, s), size=(128, 128), seed=1) for s in (254, 10))
    assert coarse.figures["ppi"] == 12.8 and coarse.figures["low_resolution"]
    assert any("ppi" in note for note in coarse.notes)
    assert not fine.figures["low_resolution"] and not fine.notes


def test_a_repeat_is_seamless_and_a_stagger_that_shows_seams_is_said_to():
    tiled = texstudio.tiles("Ribbons", trim="A6", repeat="brick", size=(8, 8), seed=1)
    assert tiled.recipe.settings["stagger"] == "brick" and not tiled.notes
    coated = texstudio.coat("Oak", trim="A6", repeat="brick", size=(64, 64), seed=1)
    assert coated.recipe.settings["periodic"]
    assert any("shows seams" in note for note in coated.notes)


def test_a_message_that_no_print_holds_gets_no_page():
    with pytest.raises(InputError, match="exact pixels"):
        texstudio.simulate("Oak", trim="A4", message="a")


@pytest.mark.slow
def test_a_message_in_pixels_does_not_rely_on_the_bleed():
    settings = {"trim": (30, 30), "bleed": 12, "message": "https://example.org/wine", "seed": 1}
    result = texstudio.coat("Oak", **settings)
    bleed = round(len(result.image) * 12 / 54)
    assert texstudio.decode(result.image[bleed:-bleed, bleed:-bleed]).text == settings["message"]
    with pytest.raises(InputError, match="once the bleed is cut off"):
        texstudio.coat("Oak", size=(320, 320), **settings)
