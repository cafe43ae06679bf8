"""Raster files state their colour space and their true size, or a note says that they cannot."""

import io
from functools import cache

import numpy as np
import pytest
from PIL import Image, ImageCms

import texstudio
from tests.output.pages import TILES, sprites
from tests.output.renderers import CMYK_PROFILE
from tests.support import random_image, shipped_tileset
from texstudio import InputError
from texstudio.output.press import Press
from texstudio.output.profiles import Profile, soft_proof, srgb_profile
from texstudio.output.raster import render_page


@cache
def texture():
    """256 pixels wide, which at 1,000 mm is 6.5 dpi."""
    return texstudio.tiles(shipped_tileset("Bauhaus"), size=(4, 4), seed=1)


@cache
def page():
    return texstudio.tiles(shipped_tileset("Bauhaus"), **TILES)


def stated_width_mm(image):
    return image.width / float(image.info.get("dpi", [image.getexif().get(282)])[0]) * 25.4


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".webp", ".bmp"])
@pytest.mark.parametrize("width_mm", [50, 1000, 3333])
def test_the_stated_size_is_true_or_there_is_a_note(suffix, width_mm, tmp_path):
    notes = texture().save(path := tmp_path / f"a{suffix}", width_mm=width_mm)
    with Image.open(path) as image:
        is_true = stated_width_mm(image) == pytest.approx(width_mm, abs=0.1)
    assert is_true or (suffix in (".png", ".bmp") and f"{width_mm} x {width_mm} mm" in notes[-1])


def test_a_jpeg_leaves_a_fraction_of_a_dpi_to_its_exif_data(tmp_path):
    (note,) = texture().save(tmp_path / "a.jpg", width_mm=1000)
    with Image.open(tmp_path / "a.jpg") as image:
        assert image.info["jfif_unit"] == 0 and "1000 x 1000 mm" in note


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".webp", ".bmp"])
def test_a_page_has_the_dpi_that_was_asked_for_and_says_that_it_is_srgb(suffix, tmp_path):
    notes = page().save(path := tmp_path / f"a{suffix}", dpi=300)
    with Image.open(path) as image:
        assert image.size == (750, 600) and stated_width_mm(image) == pytest.approx(63.5, abs=0.01)
        is_tagged = "srgb" in image.info or image.info.get("icc_profile") == srgb_profile()
    assert is_tagged != any("cannot state its colour space" in note for note in notes)


@pytest.mark.parametrize("dpi", [9, 72, 333.3])
def test_a_page_is_opaque_but_for_its_clear_parts(dpi):
    solid, holed = (texstudio.tiles(sprites(255, 255, alpha), **TILES) for alpha in (255, 0))
    image = render_page(solid.artwork(), solid.layout, dpi)
    assert image.shape == (round(2 * dpi), round(2.5 * dpi), 3) and image.max() <= 120
    assert 0.2 < 1 - render_page(holed.artwork(), holed.layout, dpi)[..., 3].mean() / 255 < 0.5


@pytest.mark.parametrize("suffix", [".tif", ".jpg"])
def test_a_cmyk_file_holds_its_profile_and_matches_the_soft_proof(suffix, profile):
    image = Image.open(io.BytesIO(page().encoded(suffix, press=Press(dpi=150, cmyk=profile))))
    assert image.mode == "CMYK" and image.info["icc_profile"] == profile.data
    shown = ImageCms.profileToProfile(
        image,
        io.BytesIO(profile.data),
        io.BytesIO(srgb_profile()),
        ImageCms.Intent.RELATIVE_COLORIMETRIC,
        "RGB",
        flags=ImageCms.Flags.BLACKPOINTCOMPENSATION,
    )
    proof = soft_proof(render_page(page().artwork(), page().layout, 150), profile)
    assert np.abs(proof.astype(int) - shown).mean() < 1


def test_a_proof_dulls_only_what_the_press_cannot_print(profile):
    colours = np.array([[(255, 255, 255, 9), (150, 120, 90, 255), (0, 255, 0, 255)]], np.uint8)
    errors = np.abs(soft_proof(colours, profile).astype(int) - colours).max(axis=2)[0]
    assert errors[0] == 0 and errors[1] < 6 and errors[2] > 50
    assert not profile.separate(colours)[0, 0].any()


@pytest.mark.parametrize("suffix", [".png", ".svg", ".webp"])
def test_formats_without_cmyk_are_refused(suffix, profile):
    with pytest.raises(InputError, match="cannot hold CMYK"):
        page().encoded(suffix, press=Press(cmyk=profile))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda _: b"", "not an ICC profile|empty"),
        (lambda _: b"<html>Not found</html>", "not an ICC profile"),
        (lambda _: srgb_profile(), "for RGB colours, not for CMYK"),
        (lambda data: data[:12] + b"link" + data[16:], "not an output profile"),
        (lambda data: data[: len(data) // 3], "damaged or cut short"),
    ],
)
def test_a_bad_profile_is_named_with_its_fault(spoil, words, profile, tmp_path):
    (path := tmp_path / "press.icc").write_bytes(spoil(CMYK_PROFILE.read_bytes()))
    with pytest.raises(InputError, match=rf"press\.icc .*({words})"):
        Profile.load(path)


def test_a_profile_that_little_cms_cannot_write_out_still_separates(profile):
    simple = Profile.load(CMYK_PROFILE.with_name("ps_cmyk.icc"))
    cyan, magenta, yellow, _ = simple.separate(np.uint8([[(255, 0, 0)]]))[0, 0]
    assert cyan < min(magenta, yellow)


def test_a_profile_with_a_damaged_header_works_or_is_refused(profile):
    random, refused = np.random.default_rng(0), 0
    for _ in range(12):
        data = np.frombuffer(profile.data, np.uint8).copy()
        data[random.integers(0, 260, 6)] = random.integers(0, 256, 6)
        try:
            assert soft_proof(random_image(0), Profile.of_bytes(data.tobytes())).shape == (6, 6, 4)
        except InputError:
            refused += 1
    assert 0 < refused < 12
