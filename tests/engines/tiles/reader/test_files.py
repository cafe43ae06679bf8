import dataclasses

import numpy as np
import pytest
from PIL import Image

import texstudio
from tests.support import random_bytes, random_image, shipped_tileset, unconstrained_set, wang_set
from texstudio import MessageTooLong, Tile
from texstudio.degrade.damage import add_impulse_noise, recompress, rescale
from texstudio.imaging.pixels import orient

MESSAGE = b"kept \xf0\x9f\x99\x82"


def hide(tileset, message=MESSAGE, **settings):
    return texstudio.tiles(
        tileset, message=message, **{"mode": "dense", "seed": 1} | settings
    ).image


def screenshot(image):
    return np.pad(rescale(image, 0.83), ((31, 50), (77, 12), (0, 0)), constant_values=240)


@pytest.mark.slow
@pytest.mark.kernels
def test_half_the_pixels_may_be_destroyed(any_set):
    if any_set.name == "Rooms":
        pytest.skip("its tiles have nine pixels, and differ in one")
    with pytest.raises(MessageTooLong) as caught:
        hide(any_set, random_bytes(999), size=(24, 24))
    read = 0
    for seed in range(10):
        message = random_bytes(caught.value.capacity_bytes, seed)
        damaged = add_impulse_noise(hide(any_set, message, size=(24, 24), seed=seed), 0.5, seed)
        read += texstudio.decode(damaged, tileset=any_set).data == message
    assert read >= 9


CHANGES = {
    "jpeg": lambda image: recompress(image, 60),
    "smaller": lambda image: rescale(image, 0.83),
    "larger jpeg": lambda image: recompress(rescale(image, 1.7), 75),
    "screenshot": screenshot,
    "screenshot jpeg": lambda image: recompress(screenshot(image), 90),
    "stretched": lambda image: np.asarray(Image.fromarray(image).resize((701, 533))),
    "darker": lambda image: (image * 0.7 + 20).astype(np.uint8),
}


@pytest.mark.slow
@pytest.mark.kernels
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("frame", [False, True])
def test_the_grid_is_found_in_a_changed_file(any_set, change, frame):
    scale = 3 if any_set.name == "Rooms" else 1
    image = CHANGES[change](hide(any_set, size=(26, 22), frame=frame, scale=scale))
    assert texstudio.decode(image, tileset=any_set).data == MESSAGE


@pytest.mark.parametrize(
    "tileset", [shipped_tileset(), wang_set(2, 16, size=(6, 9))], ids=["turning", "oblong"]
)
@pytest.mark.parametrize("orientation", range(8))
@pytest.mark.parametrize("quality", [None, 90])
def test_every_orientation_reads_and_the_corners_follow(tileset, orientation, quality):
    image = hide(tileset, size=(14, 11), scale=2)
    rows, columns = image.shape[:2]
    turned = orient(image, orientation)
    reading = texstudio.decode(recompress(turned, quality) if quality else turned, tileset=tileset)
    assert reading.data == MESSAGE
    where = orient(np.arange(rows * columns).reshape(rows, columns), orientation)
    for corner, pixel in zip(reading.corners, (0, columns - 1), strict=False):
        assert np.abs(np.argwhere(where == pixel)[0][::-1] - corner).max() <= 1


@pytest.mark.parametrize(
    "settings",
    [{"periodic": True}, {"uniform": True}, {"subset": "Loops"}, {"scale": 3, "frame": True}],
)
def test_the_reader_is_told_no_settings(settings):
    assert texstudio.decode(hide(shipped_tileset(), **settings)).data == MESSAGE


@pytest.mark.parametrize("mode", ["dense", "robust"])
def test_margins_of_the_tiles_own_colour_do_not_hide_the_grid(mode):
    images = np.full((3, 8, 8, 4), 255, np.uint8)
    images[1, 2:4, 2:5, 1:3] = images[2, 4:7, 3:6, :2] = 0
    tileset = unconstrained_set(
        *(Tile(f"t{k}", (image,), texstudio.Symmetry.UPRIGHT) for k, image in enumerate(images))
    )
    padded = np.pad(hide(tileset, mode=mode), ((21, 9), (13, 30), (0, 0)), constant_values=255)
    assert texstudio.decode(padded, tileset=tileset).data == MESSAGE


def test_transparent_tiles_are_read_as_on_white():
    images = [random_image(seed) for seed in range(4)]
    for image in images:
        image[2:5, 1:4] = 0
    tileset = unconstrained_set(*(Tile(f"t{k}", (image,)) for k, image in enumerate(images)))
    made = hide(tileset)
    assert made.shape[2] == 4
    assert texstudio.decode(made, tileset=tileset).data == MESSAGE


def test_a_texture_still_reads_after_its_tileset_is_edited(tmp_path):
    folder = tmp_path / "Mine"
    texstudio.save_tileset(wang_set(2, 16), folder)
    image = hide(folder)
    first, *rest = wang_set(2, 16).tiles
    repainted = dataclasses.replace(first, images=(random_image(99),), weight=5)
    texstudio.save_tileset(dataclasses.replace(wang_set(2, 16), tiles=(repainted, *rest)), folder)
    hide(folder)
    assert texstudio.decode(image).data == MESSAGE
    assert texstudio.decode(image, tileset=folder).data == MESSAGE


def test_passwords():
    image = hide(shipped_tileset(), password="caf\u00e9")
    assert texstudio.decode(image, password="cafe\u0301").data == MESSAGE
    for wrong, words in ((None, "needs a password"), ("cafe", "does not open")):
        reading = texstudio.decode(image, password=wrong)
        assert (reading.status, reading.data) == ("password", None)
        assert words in reading.reason
    assert texstudio.decode(hide(shipped_tileset()), password="needless").data == MESSAGE


def test_a_plain_texture_is_recognised_and_holds_nothing(any_set):
    image = texstudio.tiles(any_set, seed=1, scale=2).image
    for copy in (image, recompress(image, 90)):
        reading = texstudio.decode(copy, tileset=any_set)
        assert reading.status == "none"
        assert f"24x24 tiles of {any_set.name}" in reading.reason


@pytest.mark.slow
def test_photos_without_a_hidden_message_give_none_or_their_qr_code(corpus):
    for path in [*(corpus / "no_message").iterdir(), *(corpus / "textures").iterdir()]:
        reading = texstudio.decode(path)
        if path.name.startswith("qrcode") and reading.status == "ok":
            assert {each.engine for each in (reading, *reading.others)} == {"qr"}, path.name
        else:
            assert (reading.status, reading.sighting) == ("none", None), path.name


@pytest.mark.parametrize("shape", [(1, 1), (1, 500), (500, 2), (48, 48), (96, 96)])
@pytest.mark.parametrize("flat", [False, True])
def test_odd_images_give_none(shape, flat):
    image = np.full(shape, 255, np.uint8) if flat else random_image(0, shape)
    assert texstudio.decode(image).status == "none"
