import io

import numpy as np
import pytest
from PIL import Image, ImageCms

from tests.support import random_image
from texstudio import InputError, load_image
from texstudio.imaging.border import add_border, border_margin, possible_margins
from texstudio.output.save import save_image


def encoded(image, kind="PNG", **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def distance(a, b):
    return np.abs(a.astype(int) - b).mean()


@pytest.fixture
def photos(corpus):
    return corpus / "photo_formats"


def test_every_photo_format_opens_as_rgb(photos):
    for path in photos.iterdir():
        image = load_image(path)
        assert (image.dtype, image.shape[2]) == (np.uint8, 3), path.name
        assert image.std() > 5, path.name


@pytest.mark.parametrize("number", range(2, 9))
def test_exif_orientations_come_out_upright(photos, number):
    upright = load_image(photos / "Landscape_1.jpg")
    assert distance(load_image(photos / f"Landscape_{number}.jpg"), upright) < 4


def test_heic_and_avif_are_turned_once(photos):
    assert load_image(photos / "iphone8plus_arrow.heic").shape == (4032, 3024, 3)
    stored = np.asarray(Image.open(photos / "rotated_mirrored.avif"))
    assert np.array_equal(load_image(photos / "rotated_mirrored.avif"), stored.swapaxes(0, 1))


def test_a_wide_gamut_profile_is_converted(photos):
    with Image.open(photos / "iphone13mini_p3_gainmap.jpg") as raw:
        profile = ImageCms.ImageCmsProfile(io.BytesIO(raw.info["icc_profile"]))
        expected = np.asarray(
            ImageCms.profileToProfile(raw, profile, ImageCms.createProfile("sRGB"))
        )
        assert distance(np.asarray(raw), expected) > 0.3
    assert np.array_equal(load_image(photos / "iphone13mini_p3_gainmap.jpg"), expected)


def test_16_bits_are_scaled_not_clipped():
    deep = Image.fromarray(np.array([[0, 257 * 100, 65535]], np.uint16))
    assert load_image(encoded(deep))[0, :, 0].tolist() == [0, 100, 255]


def test_cmyk_keeps_its_colour():
    cyan = load_image(encoded(Image.new("CMYK", (8, 8), (255, 0, 0, 0)), "JPEG"))
    assert distance(cyan, np.array([0, 255, 255])) < 3


@pytest.mark.parametrize("mode", ["RGBA", "LA", "P"])
def test_transparent_black_is_white(mode):
    clear = Image.new(mode, (4, 4))
    data = encoded(clear, **({"transparency": 0} if mode == "P" else {}))
    assert (load_image(data) == 255).all()
    assert (load_image(data, keep_alpha=True)[..., 3] == 0).all()


def test_a_broken_profile_is_ignored():
    image = random_image(1)[..., :3]
    assert np.array_equal(load_image(encoded(Image.fromarray(image), icc_profile=b"junk")), image)


@pytest.mark.parametrize("name", ["é ü.PNG", "t.webp", "t.tiff", "t.bmp"])
def test_lossless_files_round_trip_under_any_name(tmp_path, name):
    image = random_image(1)[..., :3]
    save_image(tmp_path / name, image)
    assert np.array_equal(load_image((tmp_path / name).rename(tmp_path / "wrong.JPG")), image)


def test_bad_files_are_named_with_the_cause(tmp_path):
    whole = encoded(Image.fromarray(random_image(1, (64, 64))))
    for data, words in (
        (b"", "not an image"),
        (b"text", "not an image"),
        (whole[:200], "cut short"),
    ):
        (tmp_path / "bad.png").write_bytes(data)
        with pytest.raises(InputError, match=f"bad.png.*{words}"):
            load_image(tmp_path / "bad.png")
    with pytest.raises(InputError, match="No such file"):
        load_image(tmp_path / "absent.png")
    with pytest.raises(InputError, match="uint8"):
        load_image(np.zeros((4, 4), float))
    with pytest.raises(InputError, match="megapixels"):
        load_image(whole, most_pixels=4000)


@pytest.mark.parametrize("size", [(3, 3), (149, 20), (150, 150), (90, 1250)])
def test_a_border_can_be_removed_again(size):
    image, margin = random_image(1, size), border_margin(size)
    bordered = add_border(image)
    assert margin in possible_margins(bordered.shape[1::-1])
    assert np.array_equal(bordered[margin:-margin, margin:-margin], image)
    assert bordered[0, 0].tolist() == [0, 0, 0, 255]
    assert (bordered[margin - 1, margin - 1] == 255).all()
