"""Coatings in files and in simulated photos, read without the exemplar or any settings."""

import io
from functools import cache
from unittest import mock

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import material, random_bytes
from texstudio.degrade import camera, damage
from texstudio.engines.tasks import finish
from texstudio.imaging.border import add_border
from texstudio.imaging.pixels import orient
from texstudio.reading.decode import Decoder

MESSAGE = random_bytes(25)


@pytest.fixture(params=["torus", "grid"])
def code(request):
    return request.param


@cache
def coated(code, name="Oak", method="blend", size=None):
    return texstudio.coat(name, message=MESSAGE, method=method, code=code, size=size, seed=1).image


def photo(image, level="phone", seed=1, covered=0):
    return camera.photograph(Image.fromarray(image), camera.LEVELS[level], seed, covered)


def read(image, corners=None):
    return finish(Decoder.for_source("coat", None).read(image, corners=corners))


@pytest.mark.parametrize("orientation", range(8))
def test_any_orientation_reads_and_the_corners_start_at_the_textures_own(orientation, code):
    image = coated(code, size=(400, 300))
    reading = read(orient(image, orientation))
    assert reading.data == MESSAGE
    marks = np.zeros((300, 400))
    marks[0, 0] = 1
    y, x = np.argwhere(orient(marks, orientation))[0]
    assert reading.corners[0] == pytest.approx((x, y), abs=1.5)


@pytest.mark.parametrize(
    "harm",
    [
        lambda image: damage.recompress(image, 30),
        lambda image: damage.rescale(image, 0.5),
        lambda image: damage.cover(image, 0.15, 1),
        lambda image: np.pad(
            damage.rescale(image, 0.83), ((40, 9), (70, 200), (0, 0)), constant_values=240
        ),
        lambda image: add_border(image).repeat(3, 0).repeat(3, 1),
        lambda image: image[..., 1],
    ],
    ids=["JPEG", "halved", "covered", "screenshot", "framed and enlarged", "grey"],
)
def test_altered_files_read(harm, code):
    assert read(harm(coated(code))).data == MESSAGE


@pytest.mark.slow
@pytest.mark.kernels
@pytest.mark.parametrize(
    ("method", "code"), [("blend", "torus"), ("blend", "grid"), ("dots", "grid")]
)
@pytest.mark.parametrize(("level", "framed"), [("phone", False), ("harsh", True)])
def test_photos_read_through_the_whole_decoder(level, framed, method, code):
    image = coated(code, "Cork", method)
    data, corners = photo(add_border(image) if framed else image, level)
    reading = texstudio.decode(data)
    assert (reading.data, reading.engine) == (MESSAGE, "coat")
    assert np.abs(np.subtract(reading.corners, corners)).max() < 25
    assert 0 <= reading.correction_used < 1


@pytest.mark.slow
@pytest.mark.parametrize("number", range(7))
def test_real_materials_hold_100_bytes_within_512_pixels(number, corpus):
    path = sorted((corpus / "textures").iterdir())[number]
    made = texstudio.coat(path, message=random_bytes(100), seed=number)
    assert max(made.image.shape) <= 512 and not made.notes
    assert read(photo(made.image, seed=number)[0]).data == random_bytes(100)


@pytest.mark.slow
def test_a_long_message_and_a_banner_read_from_photos(code):
    long = texstudio.coat(
        "Granite", message=random_bytes(650), code=code, block=16 if code == "grid" else 0, seed=1
    ).image
    assert read(photo(long, "scan")[0]).data == random_bytes(650)
    assert (
        read(
            photo(coated(code, "Granite", size=(900, 300) if code == "torus" else (600, 200)))[0]
        ).data
        == MESSAGE
    )


def test_a_hard_shadow_and_a_print_cut_to_its_edge_read(code):
    data, corners = photo(coated(code))
    pixels = texstudio.load_image(data).copy()
    pixels[:, int(np.mean(corners, axis=0)[0]) :] //= 2
    assert read(pixels).data == MESSAGE
    with mock.patch.object(camera, "MARGIN", 0):
        assert read(photo(coated(code))[0]).data == MESSAGE


def test_two_in_one_photo_both_read(code):
    other = texstudio.coat("Granite", message="second", size=(311, 311), code=code, seed=1).image
    sheet = np.hstack([coated(code, size=(311, 311)), np.full((311, 70, 3), 255, np.uint8), other])
    reading = read(photo(sheet, "scan")[0])
    assert {each.data for each in (reading, *reading.others)} == {MESSAGE, b"second"}


def test_tiles_and_a_coating_in_one_photo_both_read(code):
    tiles = texstudio.tiles("Ribbons", message="tiles", seed=1).image
    tiles = np.asarray(Image.fromarray(tiles).resize((622, 622), Image.Resampling.LANCZOS))
    gap = np.full((622, 140, 3), 255, np.uint8)
    sheet = np.hstack(
        [coated(code, "Granite", size=(311, 311)).repeat(2, 0).repeat(2, 1), gap, tiles]
    )
    reading = texstudio.decode(photo(sheet, "scan")[0])
    assert {each.data for each in (reading, *reading.others)} == {b"tiles", MESSAGE}


def test_marked_corners_find_a_label_on_the_material_itself(code):
    board = texstudio.coat("Oak", size=(700, 600), seed=2).image.copy()
    board[100:411, 200:511] = coated(code, size=(311, 311))
    assert read(board, [(203, 98), (509, 103), (513, 413), (198, 409)]).data == MESSAGE


def test_a_mostly_hidden_code_is_seen_but_gives_no_message():
    image = texstudio.coat("Granite", message=random_bytes(100), code="grid", seed=1).image.copy()
    image[:, 220:] = np.tile(material("Granite"), (2, 1, 1))[:500, :280]
    reading = read(image)
    assert reading.status == "none" and "18x18 blocks" in reading.reason


@pytest.mark.parametrize("shape", [(1, 1), (5, 900), (40, 40), (700, 500)])
def test_blank_and_noisy_images_are_no_message(shape):
    noise = np.random.default_rng(0).integers(0, 256, (*shape, 3), np.uint8)
    assert [read(image).status for image in (noise, noise * 0)] == ["none", "none"]


def test_a_plain_texture_is_no_message():
    plain = texstudio.coat("Tweed", size=(311, 311), seed=1).image
    for image in (plain, photo(plain, "harsh")[0]):
        assert (read(image).status, read(image).sighting) == ("none", None)


def test_the_stress_test_takes_a_coating(mildest_degradations):
    file = io.BytesIO()
    Image.fromarray(coated("torus", "Granite")).save(file, "PNG")
    report = texstudio.stress(file.getvalue(), trials=1)
    assert set(report.rates.values()) == {(1.0,)}
    assert "exemplar" in report.verdict and "tiles" not in report.verdict


@pytest.mark.parametrize(("name", "level"), [("Oak", 128), ("Cork", 255)])
def test_a_print_with_a_logo_in_its_middle_is_found(name, level, code):
    image = coated(code, name).copy()
    start, end = (round(len(image) * share) for share in (0.3, 0.7))
    image[start:end, start:end] = level
    assert read(photo(image)[0]).data == MESSAGE
