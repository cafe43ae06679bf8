"""A QR code on a page, and around what is kept clear."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.output import renderers
from tests.support import BRAND_COLOURS, LINK, SHIPPED_SETS, logo_file, qr_texts
from texstudio import InputError
from texstudio.degrade import camera
from texstudio.designs.elements import ClearArea, Logo
from texstudio.designs.masks import place_logo
from texstudio.designs.page import PageSetup
from texstudio.message.qr import Symbol
from texstudio.vision.barcodes import read_qr_codes

LABEL = PageSetup((90, 120), 3)
PALETTES = {
    "wine": BRAND_COLOURS,
    "pale": ("#f7c6c7", "#9fd3c7", "#fff8e7"),
    "dark": ("#101c3a", "#7a1f2b", "#2f5d50"),
}
QUICK = ("Lagoon", "wine"), ("Chipset", "dark")


def label(*elements, source="Lagoon", engine="tiles", page=LABEL, **settings):
    design = texstudio.design(engine, source, qr=LINK, seed=1, **settings)
    return replace(design, page=page, elements=elements)


def disc(mm, y=0.5):
    return ClearArea("ellipse", (0.5 - mm / 180, y - mm / 240, mm / 90, mm / 120))


def code_mm(result):
    """The left, top, right and bottom of the quiet zone on the page, as zxing-cpp finds it."""
    (code,), (left, top, width, _) = read_qr_codes(result.image[::4, ::4]), result.layout.texture_mm
    corners = code.with_quiet_zone * 4 * width / result.image.shape[1] + (left, top)
    return np.r_[corners.min(axis=0), corners.max(axis=0)]


@pytest.mark.parametrize(("version", "level"), [(3, "Q"), (4, "H"), (6, "H"), (9, "H"), (5, "M")])
def test_a_symbol_reads_with_any_clearing_that_it_counts_as_affordable(version, level):
    """Every cleared module is inverted, so the count must be exact: one size more does not read."""
    whole = Symbol(LINK, version, level)
    distances = np.hypot(*(np.indices(whole.dark.shape) - whole.side // 2))
    for radius in np.arange(2, whole.side / 3, 0.7):
        cleared = (distances < radius) & ~whole.in_marker & ~whole.is_essential
        symbol = replace(whole, clearing=frozenset(np.flatnonzero(cleared).tolist()))
        picture = np.where(np.pad(whole.dark ^ cleared, 4), 0, 255).astype(np.uint8)
        reads = qr_texts(picture.repeat(4, 0).repeat(4, 1)) == [LINK]
        assert reads == (symbol.spare_shares.min() >= 0), radius


@pytest.mark.skipif(not renderers.is_installed("poppler"), reason="poppler is not installed")
@pytest.mark.parametrize(
    ("name", "palette"),
    [
        pytest.param(name, palette, marks=[] if (name, palette) in QUICK else [pytest.mark.slow])
        for name, palette in dict.fromkeys([*QUICK, *zip(SHIPPED_SETS, cycle(PALETTES))])
    ],
)
def test_a_label_with_a_logo_reads_from_a_photo_of_its_pdf(name, palette, tmp_path):
    logo = place_logo(Logo.load(logo_file(tmp_path)), (), None, 90 / 120)
    result = label(logo, source=name, colourway=PALETTES[palette]).make()
    pdf = result.encoded(".pdf")
    printed = Image.fromarray(renderers.poppler(pdf, 250))
    photo = texstudio.load_image(camera.photograph(printed, camera.LEVELS["phone"], 1)[0])
    assert qr_texts(photo) == [LINK] and texstudio.decode(photo).text == LINK
    assert result.figures["ppi"] is None
    lacking = [each.split()[5] for each in result.notes if each.startswith("The colourway has no")]
    assert lacking == {"wine": [], "pale": ["dark"], "dark": ["light"]}[palette]


def test_the_code_centres_on_an_area_near_the_middle_and_leaves_it_bare():
    result = label(disc(22, 0.42)).make()
    left, top, right, bottom = code_mm(result)
    assert ((left + right) / 2, (top + bottom) / 2) == pytest.approx((45, 50.4), abs=1.5)
    assert 2 < left < 9 and result.figures["qr"]["level"] == "H" and not result.notes
    x, y, width, _ = result.layout.texture_mm
    ys, xs = np.indices(result.image[::4, ::4].shape[:2]) * 4 * width / result.image.shape[1]
    inside = np.hypot(xs + x - 45, ys + y - 50.4) < 10.5
    assert np.ptp(result.image[::4, ::4][inside], axis=0).max() == 0


def test_the_code_moves_away_from_an_area_at_the_head_of_the_page():
    result = label(disc(24, 0.15)).make()
    left, top, right, bottom = code_mm(result)
    assert top > 29 and bottom < 120 and right - left > 70 and not result.notes


def test_an_area_too_large_for_the_code_says_what_size_would_lie_in_it():
    result = label(disc(42)).make()
    left, top, right, _ = code_mm(result)
    assert top > 80 and (left + right) / 2 == pytest.approx(45, abs=1.5)
    percent = int(result.notes[0].split("Shrink it to ")[1].split("%")[0])
    assert code_mm(label(disc(0.42 * percent)).make())[1] < 30


def test_an_area_that_leaves_no_room_is_refused_with_advice():
    with pytest.raises(InputError, match=r"no room beside it. Shrink it to [34]\d%"):
        label(disc(85)).make()
    with pytest.raises(InputError, match="narrower tiles make a larger grid"):
        label(page=replace(LABEL, tile_width_mm=5)).make()


def test_a_pixel_code_keeps_its_quiet_zone_out_of_a_wide_bleed():
    page = PageSetup((120, 60), 12)
    result = label(source="Ripples", engine="anneal", page=page, ipp=4).make()
    (code,), (_, top, width, _) = read_qr_codes(result.image), result.layout.texture_mm
    ys = code.with_quiet_zone[:, 1] * width / result.image.shape[1] + top
    assert 0 < ys.min() < 8 and 52 < ys.max() < 60


def test_a_fitted_code_replays_and_hides_a_message_too(tmp_path):
    mask = np.zeros((100, 100), np.uint8)
    mask[43:57, 43:57] = 255
    result = texstudio.tiles("Lagoon", qr=LINK, keep_clear=mask, message="Lot 7", seed=1)
    result.save(tmp_path / "code.png")
    reading = texstudio.decode(tmp_path / "code.png")
    assert (reading.text, [each.text for each in reading.others]) == ("Lot 7", [LINK])
    assert np.array_equal(texstudio.replay(tmp_path / "code.png").image, result.image)


@pytest.mark.slow
def test_a_message_in_the_codes_own_tiles_reads_beside_a_logo():
    mask = np.zeros((100, 100), np.uint8)
    mask[39:61, 39:61] = 255
    settings = {"qr": LINK, "keep_clear": mask, "seed": 1}
    result = texstudio.tiles("Bracken", message="B7", **settings)
    assert result.figures["size"] == texstudio.tiles("Bracken", **settings).figures["size"]
    image, middle = (
        result.image.copy(),
        slice(*(np.array([0.4, 0.6]) * len(result.image)).astype(int)),
    )
    image[middle, middle] = 90, 20, 40
    photo, _ = camera.photograph(Image.fromarray(image), camera.LEVELS["phone"], 3)
    reading = texstudio.decode(photo)
    assert (reading.text, [each.text for each in reading.others]) == ("B7", [LINK])
